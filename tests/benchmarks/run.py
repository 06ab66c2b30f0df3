"""Prints each speed target beside its peer or the yardstick. Every measurement has a process of its own."""

import json
import resource
import subprocess
import sys
import time

import wire_array

REPEATS = 3


def lu_yardstick():
    import numpy as np
    import scipy.linalg

    matrix = np.random.default_rng(0).random((4000, 8000)).view(complex)
    return lambda: scipy.linalg.lu_factor(matrix) and {}


JOBS = {"1 LU": lu_yardstick, **wire_array.JOBS}


def measure(name):
    """The best of a few warm runs, and the process's peak memory."""
    job = JOBS[name]()
    seconds = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        facts = job()
        seconds.append(time.perf_counter() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps({"seconds": min(seconds), "megabytes": peak / 1e6, **facts}))


def main():
    results = {}
    for name in JOBS:
        child = subprocess.run([sys.executable, __file__, name], stdout=subprocess.PIPE, text=True, check=True)
        result = results[name] = json.loads(child.stdout.splitlines()[-1])
        in_lu = result["seconds"] / results["1 LU"]["seconds"]
        print(f"{name:34}{result['seconds']:7.2f} s{in_lu:7.2f} LU{result['megabytes']:7.0f} MB  {result.get('note', '')}")
    verdicts = wire_array.verdicts(results)
    print(*(f"{'met   ' if met else 'MISSED'} {text}" for met, text in verdicts), sep="\n")
    return 0 if all(met for met, _ in verdicts) else 1


if __name__ == "__main__":
    sys.exit(measure(sys.argv[1]) if len(sys.argv) > 1 else main())
