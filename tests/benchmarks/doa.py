"""Direction finding with the handset over the whole sphere in steps of 1°, once its matrix is solved."""

import itertools
import time

import arraysmith
from arraysmith_resources import EXAMPLES

SPHERE = {"signals": [{"theta": 70, "phi": 70}], "snapshots": 1000, "polarization": "theta", "source_count": 1}


def handset():
    return arraysmith.load(EXAMPLES / "handset.toml").designs[0].edit({"sweep": None})


def first_spectrum(compare):
    """From the factored matrix: the steering vectors, the spectrum, its peaks and the warnings."""

    def job():
        solved = arraysmith.solve(handset())
        start = time.perf_counter()
        result = arraysmith.solve(solved.design.edit({"direction_finding": SPHERE | {"compare": compare}}))
        seconds = time.perf_counter() - start
        return {"seconds": seconds, "note": "{} × {} directions".format(*result.sheets[0].plots[0].values.shape)}

    return job


def moved_source(search):
    """With all six methods, and every sheet and view that the window shows."""
    results = [arraysmith.solve(handset().edit({"direction_finding": SPHERE | search}))]
    angles = itertools.count(20, 7)

    def job():
        results[0] = arraysmith.solve(results[0].design.edit({"direction_finding.signals.1.phi": next(angles)}))
        assert results[0].sheets
        assert results[0].views
        return {}

    job()
    return job


def whole_solve(design):
    """From nothing, with the sheets and views. A new frequency each time keeps the caches out of it."""
    frequencies = itertools.count(design.frequency, 1e3)

    def job():
        result = arraysmith.solve(design.edit({"frequency": next(frequencies)}))
        assert result.sheets
        assert result.views
        return {"note": f"{result.metrics['unknowns']:,} unknowns, {result.port_count} ports"}

    return job


def ring(ports):
    return arraysmith.design(
        kind="wire",
        frequency="300 MHz",
        element={"type": "dipole"},
        layout={"type": "circular", "count": ports, "radius": f"{0.064 * ports} lambda"},
        direction_finding=SPHERE,
    )


ALONE, COMPARED, MOVED = "handset, 1° sphere", "  with five more methods", "  source moved, six methods and plots"
JOBS = {
    ALONE: lambda: first_spectrum(False),
    COMPARED: lambda: first_spectrum(True),
    MOVED: lambda: moved_source({}),
    "  source moved, along a cut": lambda: moved_source({"theta": 70}),
    "handset, whole solve": lambda: whole_solve(handset()),
    "  with ten times the cells": lambda: whole_solve(handset().edit({"chassis.cell": "2.6 mm"})),
    "ring of 7, solve and six sphere searches": lambda: whole_solve(ring(7)),
    "  ring of 70": lambda: whole_solve(ring(70)),
}


def verdicts(results):
    alone, compared, moved = (
        results[name]["seconds"] / results["1 LU"]["seconds"] for name in (ALONE, COMPARED, MOVED)
    )
    return [
        (alone < 0.25, f"the handset's 1° spectrum takes {alone:.3f} LU; the limit is 0.25"),
        (compared < 0.25, f"six such spectra take {compared:.3f} LU; the limit is 0.25"),
        (moved < 0.1, f"moving a source takes {moved:.3f} LU; the limit for feeling live is 0.1"),
    ]
