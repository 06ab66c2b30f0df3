"""An irregular array of 361 dipoles of 11 segments, from its wires to every port's active impedance.

Arraysmith's time also covers the model checks and the pattern's key figures. The peers' does not.
"""

import numpy as np

SIDE, SEGMENTS, RADIUS = 19, 11, 0.001
FREQUENCY = 299.792458e6  # so that a metre is a wavelength


def dipoles():
    """(361, 2, 3) ends: a jittered lattice of dipoles that differ in length and direction."""
    random = np.random.default_rng(1)
    lattice = 0.7 * np.stack(np.meshgrid(np.arange(SIDE), np.arange(SIDE), [0]), axis=-1).reshape(-1, 3)
    centres = lattice + random.uniform(-0.08, 0.08, lattice.shape)
    directions = np.array([0, 1, 0]) + random.uniform(-0.2, 0.2, lattice.shape)
    halves = directions / np.linalg.norm(directions, axis=1, keepdims=True) * random.uniform(0.23, 0.245, (SIDE**2, 1))
    return np.stack([centres - halves, centres + halves], axis=1)


def facts(impedances, **more):
    return {
        "note": f"mean Z = {np.mean(impedances):.1f} ohm",
        "z": [np.real(impedances).tolist(), np.imag(impedances).tolist()],
        **more,
    }


def with_arraysmith(port_matrices=False):
    import arraysmith

    def job():
        wires = [
            {"start": start, "end": end, "radius": RADIUS, "segments": SEGMENTS} for start, end in dipoles().tolist()
        ]
        sources = [{"wire": wire + 1} for wire in range(len(wires))]
        result = arraysmith.solve(arraysmith.design(kind="wire", frequency=FREQUENCY, wires=wires, sources=sources))
        assert not port_matrices or result.network.s.shape == (SIDE**2, SIDE**2)
        ports = result.tables["ports"]
        return facts(ports["resistance_ohm"] + 1j * ports["reactance_ohm"], unknowns=result.metrics["unknowns"])

    return job


def generated(size):
    """A tapered and steered array over a ground, at the usual size and at ten times that."""

    def prepare():
        import arraysmith

        design = arraysmith.design(
            kind="wire",
            frequency=FREQUENCY,
            element={"type": "dipole", "axis": "y", "height": 0.25},
            layout={"type": "rectangular", "size": size, "spacing": 0.55},
            ground={"type": "perfect"},
            taper={"type": "taylor"},
            steer={"theta": 25},
            source_resistance=50,
        )
        return lambda: {"note": f"{arraysmith.solve(design).metrics['gain_dbi']:.2f} dBi"}

    return prepare


def with_pynec():
    import PyNEC

    def job():
        context = PyNEC.nec_context()
        geometry = context.get_geometry()
        for tag, ends in enumerate(dipoles(), start=1):
            geometry.wire(tag, SEGMENTS, *ends.ravel(), RADIUS, 1.0, 1.0)
        context.geometry_complete(0)
        context.fr_card(0, 1, FREQUENCY / 1e6, 0)
        for tag in range(1, SIDE**2 + 1):
            context.ex_card(0, tag, SEGMENTS // 2 + 1, 0, 1.0, 0, 0, 0, 0, 0)
        context.xq_card(0)
        return facts(np.array(context.get_input_parameters(0).get_impedance()))

    return job


def with_momwire(solver_name):
    def prepare():
        import momwire

        def job():
            ends = dipoles()
            feeds = [(wire, np.linalg.norm(end - start) / 2, 1.0) for wire, (start, end) in enumerate(ends)]
            solver = getattr(momwire, solver_name)(
                wires=list(ends),
                n_per_edge_per_wire=[[SEGMENTS]] * len(ends),
                feeds=feeds,
                wavelength=1.0,
                wire_radius=RADIUS,
            )
            return facts(solver.compute_impedance()[0])

        return job

    return prepare


def with_lapack_alone():
    """The symmetric factorisation of a matrix with one unknown for each segment."""
    from scipy.linalg import lapack

    size = SIDE**2 * SEGMENTS
    matrix = np.random.default_rng(0).random((size, 2 * size)).view(complex).T
    workspace = int(lapack.zsytrf_lwork(size)[0].real)
    return lambda: lapack.zsytrf(matrix, lwork=workspace) and {}


LAPACK = "361 dipoles, LAPACK's factorisation alone"
OURS = "361 dipoles, Arraysmith"
PEERS = {
    "361 dipoles, pynec-accel": with_pynec,
    "361 dipoles, momwire sinusoidal": with_momwire("SinusoidalSolver"),
    "361 dipoles, momwire B-spline": with_momwire("BSplineSolver"),
}
JOBS = {OURS: with_arraysmith, "  with its 361 × 361 S matrix": lambda: with_arraysmith(port_matrices=True), **PEERS}
JOBS[LAPACK] = with_lapack_alone
JOBS |= {"36 steered dipoles over a ground": generated([6, 6]), "  and 360 of them": generated([20, 18])}


def verdicts(results):
    ours, fastest = results[OURS], min(PEERS, key=lambda name: results[name]["seconds"])
    ratio = results[fastest]["seconds"] / ours["seconds"]
    allowed = 2 * 16 * ours["unknowns"] ** 2 / 1e6 + 500
    mine, theirs = (np.array([1, 1j]) @ np.array(result["z"]) for result in (ours, results[fastest]))
    difference = np.abs(mine / theirs - 1).max()
    share = ours["seconds"] / results[LAPACK]["seconds"]
    return [
        (share <= 1.3, f"the whole solve takes {share:.2f} times LAPACK's factorisation alone; the limit is 1.3"),
        (ratio >= 2, f"{ratio:.2f} times as fast as {fastest.split(', ')[1]}; the target is 2"),
        (ours["megabytes"] < allowed, f"{ours['megabytes']:.0f} MB; the limit is {allowed:.0f} MB"),
        (difference < 0.1, f"every impedance is within {difference:.1%} of that peer's; the limit is 10%"),
    ]
