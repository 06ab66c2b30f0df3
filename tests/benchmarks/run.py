"""Prints each speed target beside its peer or the yardstick. Every measurement has a process of its own."""

import importlib
import json
import resource
import subprocess
import sys
import time
from pathlib import Path

REPEATS = 3
PATIENCE_SECONDS = 45


def lu_yardstick():
    import numpy as np
    import scipy.linalg

    matrix = np.random.default_rng(0).random((4000, 8000)).view(complex)
    return lambda: scipy.linalg.lu_factor(matrix) and {}


def jobs_of(subject):
    """A subject is a module here with `JOBS` and `verdicts`. A job prepares, and returns the function to time."""
    return {"1 LU": lu_yardstick} if subject == "yardstick" else importlib.import_module(subject).JOBS


def measure(subject, name):
    """The best of a few warm runs, and the process's peak memory."""
    job = jobs_of(subject)[name]()
    seconds = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        facts = job()
        seconds.append(facts.pop("seconds", time.perf_counter() - start))
        if sum(seconds) > PATIENCE_SECONDS:
            break
    peaks = (resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    peak = max(peaks) * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps({"seconds": min(seconds), "megabytes": peak / 1e6, **facts}))


def main(subjects):
    subjects = subjects or sorted(path.stem for path in Path(__file__).parent.glob("*.py") if path.stem != "run")
    results = {}
    for subject, name in [(each, job) for each in ("yardstick", *subjects) for job in jobs_of(each)]:
        child = subprocess.run(
            [sys.executable, __file__, "--job", subject, name], stdout=subprocess.PIPE, text=True, check=True
        )
        result = results[name] = json.loads(child.stdout.splitlines()[-1])
        in_lu = result["seconds"] / results["1 LU"]["seconds"]
        figures = f"{result['seconds']:8.3f} s{in_lu:8.3f} LU{result['megabytes']:7.0f} MB"
        print(f"{name:48}{figures}  {result.get('note', '')}", flush=True)
    verdicts = [verdict for subject in subjects for verdict in importlib.import_module(subject).verdicts(results)]
    print(*(f"{'met   ' if met else 'MISSED'} {text}" for met, text in verdicts), sep="\n")
    return 0 if all(met for met, _ in verdicts) else 1


if __name__ == "__main__":
    sys.exit(measure(*sys.argv[2:]) if sys.argv[1:2] == ["--job"] else main(sys.argv[1:]))
