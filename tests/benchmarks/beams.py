"""A change of beam on 256 coupled dipoles of 11 segments: the preview, the currents, every port and the key figures."""

import statistics
import time

LIMIT_LU = 0.03
ARRAY = {
    "kind": "wire",
    "frequency": "2.4 GHz",
    "element": {"type": "dipole", "axis": "y", "height": "0.25 lambda"},
    "layout": {"type": "rectangular", "size": [16, 16], "spacing": "0.55 lambda"},
    "ground": {"type": "perfect"},
    "source_resistance": 50,
    "steer": {"theta": 20},
}


def changing(change, **keys):
    """The median of 15 changes, each of which differs from the last."""

    def prepare():
        import arraysmith
        from arraysmith.project.kinds import kind_of

        first = arraysmith.solve(arraysmith.design(**{**ARRAY, **keys}))

        def job():
            seconds = []
            for step in range(15):
                start = time.perf_counter()
                design = first.design.edit(change(step))
                kind_of(design).preview(design)
                result = arraysmith.solve(design)
                seconds.append(time.perf_counter() - start)
            note = f"{result.metrics['gain_dbi']:.2f} dBi"
            return {"seconds": statistics.median(seconds), "note": note}

        return job

    return prepare


def steering(step):
    return {"steer": {"theta": 3 * step + 1, "phi": 23 * step}}


def lowest_sidelobes():
    import arraysmith

    first = arraysmith.solve(arraysmith.design(**ARRAY).edit({"layout.size": [8, 8]}))

    def job():
        result = arraysmith.solve(first.design.edit({"synthesis": {"type": "lowest-sidelobes"}}))
        return {"note": f"{result.metrics['sidelobe_db']:.1f} dB"}

    return job


LIVE = {
    "256 ports, steered": changing(steering),
    "256 ports, another taper": changing(lambda step: {"taper": {"type": "taylor", "suppression_db": 20 + step}}),
    "256 ports, steered with two nulls": changing(steering, nulls=[{"theta": 60}, {"theta": 70, "phi": 200}]),
}
JOBS = {**LIVE, "64 ports, lowest sidelobes": lowest_sidelobes}


def verdicts(results):
    shares = {name: results[name]["seconds"] / results["1 LU"]["seconds"] for name in LIVE}
    return [(share < LIMIT_LU, f"{name}: {share:.3f} LU; the limit is {LIMIT_LU}") for name, share in shares.items()]
