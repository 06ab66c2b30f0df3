"""Steering custom arrays: from the edit to the key figures, while the last result is alive."""

import itertools

PATCH = {"type": "patch", "polarization": "rhcp"}
WIRES = {"type": "wire", "shape": {"type": "crossed-dipole", "height": "0.25 lambda"}, "ground": {"type": "perfect"}}
LIVE = 0.03  # LU


def steering(element, layout, **more):
    def prepare():
        import arraysmith

        design = arraysmith.design(kind="custom", frequency="10 GHz", element=element, layout=layout, **more)
        latest, angles = [arraysmith.solve(design)], itertools.count(20)

        def job():
            latest[0] = arraysmith.solve(design.edit({"steer.theta": next(angles)}))
            return {"note": f"{latest[0].metrics['gain_dbi']:.2f} dBi"}

        return job

    return prepare


def lattice(side):
    return {"type": "rectangular", "size": (side, side), "spacing": "0.5 lambda"}


def cylinder(around, rings):
    radius = f"{around / 12.5} lambda"
    return {"type": "cylinder", "size": (around, rings), "radius": radius, "spacing": "0.5 lambda"}


def sunflower(count):
    return {"type": "sunflower", "count": count, "spacing": "0.55 lambda", "turn": True}


USUAL = {
    "custom: 256 patches in a lattice": steering(PATCH, lattice(16)),
    "custom: 256 wire elements, sequential": steering(WIRES, lattice(16), sequential="rhcp"),
    "custom: 256 patches on a cylinder": steering(PATCH, cylinder(32, 8), align="rhcp", active_angle=90),
    "custom: 256 patches, each turned its own way": steering(PATCH, sunflower(256), align="rhcp"),
}
JOBS = {
    **USUAL,
    "custom: 2,601 patches in a lattice": steering(PATCH, lattice(51)),
    "custom: 2,560 patches on a cylinder": steering(PATCH, cylinder(128, 20), align="rhcp", active_angle=90),
    "custom: 2,560 patches, each turned its own way": steering(PATCH, sunflower(2560), align="rhcp"),
}


def verdicts(results):
    times = {name: results[name]["seconds"] / results["1 LU"]["seconds"] for name in USUAL}
    return [(time < LIVE, f"{name} steer in {time:.3f} LU; live is {LIVE}") for name, time in times.items()]
