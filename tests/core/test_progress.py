"""What a waiting user is told, and how soon Cancel is heard."""

import threading

import numba
import pytest

from arraysmith.model.errors import Cancelled
from arraysmith.model.progress import COMPILING, told_of_compiling
from arraysmith.numerics.compiled import in_parallel


def test_a_kernel_announces_that_it_is_being_compiled_and_only_then():
    double, reports = numba.njit(lambda x: 2 * x), []
    with told_of_compiling(lambda *report: reports.append(report)) as progress:
        progress("Filling", 0.25)
        assert (double(1), double(2)) == (2, 4)
    assert double(0.5) == 1  # for another type, with nobody waiting
    assert reports == [("Filling", 0.25), (COMPILING, 0.25)]


def test_a_cancel_comes_before_the_compiler_starts_and_leaves_it_working():
    def cancel(stage, fraction):
        raise Cancelled

    double, stages = numba.njit(lambda x: 2 * x), []
    with pytest.raises(Cancelled), told_of_compiling(cancel):
        double(1)
    assert not double.signatures
    with told_of_compiling(lambda stage, fraction: stages.append(stage)):
        assert double(1) == 2
    assert stages == [COMPILING]


def test_compiling_on_another_thread_is_announced_on_the_solves_own():
    heard, threads = threading.Event(), set()

    def listen(stage, fraction):
        threads.add(threading.current_thread())
        if stage == COMPILING:
            heard.set()

    def work(item):
        with numba.core.event.trigger_event("numba:compile"):
            assert heard.wait(60)

    with told_of_compiling(listen) as progress:
        in_parallel(work, [1, 2], lambda share: progress("Filling", share))
    assert threads == {threading.current_thread()}


def test_progress_goes_on_during_one_long_piece_of_work():
    heard, shares = threading.Event(), []

    def done(share):
        shares.append(share)
        heard.set()

    in_parallel(lambda item: heard.wait(60), [1, 2], done)
    assert (shares[0], shares[-1]) == (0, 1)
