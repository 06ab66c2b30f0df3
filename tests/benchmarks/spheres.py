"""Geodesic and spherical arrays: a pattern beside a peer's, Figure 5's sweep, live steering, and mode synthesis."""

import itertools
import time

import numpy as np

FIGURE_2 = {"kind": "geodesic", "frequency": "6 GHz", "radius": "3.33 lambda", "subdivision": 19}
FIGURE_5 = {"kind": "geodesic", "frequency": "6 GHz", "radius": "10 lambda", "subdivision": 40, "phase_mode": [1, 0]}
SIX = {"kind": "spherical", "frequency": "3 GHz", "targets": ["TE1,1", "TE3,1", "TE5,1", "TM2,1", "TM4,1", "TM6,1"]}
ISOTROPIC = {**FIGURE_2, "phase_mode": [3, 2], "element": {"type": "isotropic"}}
BEAM = {"type": "phase-mode", "suppression_db": 30}
FREQUENCIES, LIVE_LU = 10, 0.03
THETA, PHI = np.meshgrid(np.radians(np.arange(181)), np.radians(np.arange(361)), indexing="ij")


def samples(field):
    picked = field.ravel()[::997] / np.abs(field).max()
    return {"field": [picked.real.tolist(), picked.imag.tolist()]}


def our_pattern():
    """From the design to the field on a 1° sphere, with the key figures and tables as well."""
    import arraysmith

    design = arraysmith.design(**ISOTROPIC)
    arraysmith.solve(design)
    return lambda: samples(arraysmith.solve(design).pattern.field(np.degrees(THETA), np.degrees(PHI))[0])


def peer_pattern():
    """In slices of θ, because the peer would take over 7 GB for all directions at once."""
    from phased_array import array_factor_vectorized

    import arraysmith

    design = arraysmith.design(**ISOTROPIC)
    table, k = arraysmith.solve(design).tables["excitation"], 2 * np.pi / design.wavelength
    weights = table["amplitude"] * np.exp(1j * np.radians(table["phase_deg"]))
    elements = table["x_m"], table["y_m"], weights, k, table["z_m"]
    slices = [slice(first, first + 4) for first in range(0, len(THETA), 4)]
    return lambda: samples(np.vstack([array_factor_vectorized(THETA[each], PHI[each], *elements) for each in slices]))


def solving(**keys):
    """Keeps no result, and shifts the size a little each time, so that nothing but the grid is reused."""

    def prepare():
        import arraysmith

        design, steps = arraysmith.design(**keys), itertools.count()

        def job():
            metrics = arraysmith.solve(design.at_frequency(design.frequency * (1 + 1e-7 * next(steps)))).metrics
            return {**metrics, "note": f"{metrics['elements']:,} elements"}

        return job

    return prepare


def live(edits, **keys):
    """The median time of an edit and its solve."""

    def prepare():
        import arraysmith

        design = arraysmith.design(**FIGURE_2, **keys)
        arraysmith.solve(design)

        def job():
            seconds = []
            for changes in edits:
                start = time.perf_counter()
                arraysmith.solve(design.edit(changes))
                seconds.append(time.perf_counter() - start)
            return {"seconds": float(np.median(seconds)), "note": f"{1000 * np.median(seconds):.0f} ms"}

        return job

    return prepare


STEERS = [{"steer": {"theta": theta, "phi": 2 * theta}} for theta in range(10, 180, 20)]
OURS, PEER = "Sphere of 3,612, 1° pattern", "Sphere of 3,612, phased-array-modeling"
SWEPT, COUPLED = f"Sphere of 16,002, {FREQUENCIES} frequencies", "Modes from 162 crossed dipoles"
LIVE = {
    "Sphere of 3,612, steering a beam": live(STEERS, beam=BEAM),
    "Sphere of 3,612, steering a cap": live(STEERS, beam={"type": "conventional"}),
    "Sphere of 3,612, another mode": live([{"phase_mode": [n, n // 2]} for n in range(1, 18, 2)], phase_mode=[3, 2]),
    "Sphere of 3,612, other weights": live([{"beam.suppression_db": db} for db in range(20, 45, 3)], beam=BEAM),
    "Sphere of 3,612, steering with polarisation": live(
        STEERS, beam=BEAM, element={"type": "raised-cosine", "polarization": "rhcp"}
    ),
    "Sphere of 3,612, steering patches": live(STEERS, beam=BEAM, element={"type": "patch", "polarization": "rhcp"}),
}
JOBS = {
    OURS: our_pattern,
    PEER: peer_pattern,
    **LIVE,
    SWEPT: solving(**FIGURE_5, sweep={"start": "2 GHz", "stop": "11 GHz", "points": FREQUENCIES}),
    "Sphere of 36,002, a beam": solving(**{**FIGURE_2, "radius": "20 lambda", "subdivision": 60}, beam=BEAM),
    COUPLED: solving(**SIX, ka=5, layout={"type": "geodesic"}, method="least-squares", dipoles={}),
    "Modes from 1,692 ideal crosses": solving(
        **SIX, ka=16.3, layout={"type": "geodesic", "subdivision": 13}, method="least-squares"
    ),
}


def verdicts(results):
    def in_lu(name):
        return results[name]["seconds"] / results["1 LU"]["seconds"]

    ratio, each = results[PEER]["seconds"] / results[OURS]["seconds"], in_lu(SWEPT) / FREQUENCIES
    difference = np.abs(np.subtract(results[OURS]["field"], results[PEER]["field"])).max()
    megabytes, leakage = results[SWEPT]["megabytes"], results[COUPLED]["worst_leakage_db"]
    return [
        (ratio >= 100, f"the pattern of 3,612 elements is {ratio:.0f} times as fast as the peer's; the target is 100"),
        (difference < 1e-6, f"it is within {difference:.0e} of the peer's; the limit is 1e-06"),
        (each <= 1, f"16,002 elements take {each:.3f} LU a frequency; the limit is 1"),
        (megabytes <= 1000, f"that takes {megabytes:.0f} MB; the limit is 1,000 MB"),
        *((in_lu(name) < LIVE_LU, f"{name} takes {in_lu(name):.3f} LU; the limit is {LIVE_LU}") for name in LIVE),
        (leakage < -60, f"162 coupled dipoles leak {leakage:.0f} dB; the limit is -60 dB"),
    ]
