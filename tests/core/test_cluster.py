"""A real scheduler and real worker processes, on loopback."""

import contextlib
import itertools
import json
import socket
import subprocess
import sys

import pytest
from distributed import Client
from pytest import approx

import arraysmith
from arraysmith import InputError, run_study
from arraysmith.cli import main
from arraysmith.studies import cluster, points
from support.studies import RESONANCE, dipole, sweep

PATIENCE = 300


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes, file = folder, [], folder / "scheduler.json"
        self._start("scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file)
        self.client = Client(scheduler_file=str(file), timeout=PATIENCE, set_as_default=False)
        self.address = self.client.scheduler.address

    def _start(self, role, *arguments):
        command = [sys.executable, "-m", "dask", role, "--host", "127.0.0.1", "--no-dashboard", *map(str, arguments)]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def add_worker(self):
        count = len(self.client.nthreads())
        options = [
            "--nthreads",
            1,
            "--no-nanny",
            "--local-directory",
            self.folder,
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        worker = self._start("worker", self.address, *options)
        self.client.wait_for_workers(count + 1, timeout=PATIENCE)
        return worker

    def close(self):
        self.client.close()
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def workers(tmp_path_factory):
    with contextlib.closing(Cluster(tmp_path_factory.mktemp("cluster"))) as workers:
        workers.add_worker()
        yield workers


def assert_same(remote, local):
    assert (remote.metrics, remote.warnings) == (local.metrics, local.warnings)
    assert_same_tables(remote.to_dict(), local.to_dict())


def assert_same_tables(remote, local):
    for name, table in local["tables"].items():
        assert list(remote["tables"][name]) == list(table)
        for heading, values in table.items():
            close = [approx(value, rel=1e-9, abs=1e-9) if isinstance(value, float) else value for value in values]
            assert remote["tables"][name][heading] == close, heading


def forbid_solving_here(monkeypatch):
    monkeypatch.setattr(points, "solve", lambda *_: pytest.fail("a point was solved in this process"))


def test_results_are_the_same_when_a_worker_dies_midway(workers, monkeypatch):
    design = dipole(sweep("element.radius", "-0.1 mm", "3 mm", 40))
    local = run_study(design)
    forbid_solving_here(monkeypatch)
    doomed = workers.add_worker()

    def end_it_while_it_has_work(so_far):
        if doomed.poll() is None and all(workers.client.processing().values()):
            doomed.kill()
            doomed.wait()

    with arraysmith.cluster(workers.address):
        remote = run_study(design, restart=True, interim=end_it_while_it_has_work)
    assert doomed.poll() is not None
    assert remote.metrics["failed_points"] == 2
    assert_same(remote, local)


def test_an_optimisation_takes_the_same_path(workers, monkeypatch):
    design = dipole({**RESONANCE, "search": "global", "solves": 25})
    local = run_study(design)
    forbid_solving_here(monkeypatch)
    with arraysmith.cluster(workers.address):
        assert_same(run_study(design, restart=True), local)


def test_linked_files_travel_with_the_design(workers, tmp_path):
    (sites := tmp_path / "sites.csv").write_text("x_m,y_m,z_m\n0,0,0\n0.5,0,0\n")
    layout = {"type": "table", "file": sites}
    arraysmith.save(arraysmith.Project([dipole(layout=layout)]), project := tmp_path / "element.toml")
    element = {"type": "design", "file": project}
    design = dipole(sweep("steer.theta", 0, 30), kind="custom", layout=layout, element=element)
    local = run_study(design)

    def remove_the_files(stage, fraction):
        if any(workers.client.processing().values()):
            sites.unlink(missing_ok=True)
            project.unlink(missing_ok=True)

    with arraysmith.cluster(workers.address):
        remote = run_study(design, restart=True, progress=remove_the_files)
    assert not sites.exists()
    assert remote.metrics["failed_points"] == 0
    assert_same(remote, local)


def test_fault_trials_are_the_same_on_the_cluster(workers, tmp_path, capsys):
    trials = {"count": 100, "ratios": [0.05, 0.2]}
    design = arraysmith.design(kind="planar", frequency="2.5 GHz", size=[12, 10], method="iem-lac", trials=trials)
    arraysmith.save(arraysmith.Project([design]), tmp_path / "a.toml")

    def done_by_workers():
        return sum(workers.client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    before = done_by_workers()
    assert main(["run", str(tmp_path / "a.toml"), "--json", "--scheduler", workers.address]) == 0
    assert done_by_workers() > before + 1
    remote, local = json.loads(capsys.readouterr().out)["designs"][0], arraysmith.solve(design).to_dict()
    assert remote["metrics"] == approx(local["metrics"], rel=1e-9)
    assert_same_tables(remote, local)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECTING_SECONDS", 0.5)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        with pytest.raises(InputError, match=f"{address}: does not answer"), arraysmith.cluster(address):
            run_study(dipole(RESONANCE))


def test_a_cluster_without_workers_says_so_and_so_does_one_that_goes(tmp_path, monkeypatch):
    # Both runs share one connection, so the scheduler cannot end before it is made.
    with contextlib.closing(Cluster(tmp_path)) as empty, arraysmith.cluster(empty.address):
        with monkeypatch.context() as patch:
            patch.setattr(cluster, "IDLE_SECONDS", 0.3)
            with pytest.raises(InputError, match="no worker"):
                run_study(dipole(RESONANCE))
        reports = itertools.count()

        def end_the_scheduler(stage, fraction):
            if next(reports) == 3:
                empty.client.close()
                empty.processes[0].kill()

        with pytest.raises(InputError, match="has gone"):
            run_study(dipole(RESONANCE), progress=end_the_scheduler)
