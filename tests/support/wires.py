"""Short ways to write wire designs. At this frequency a metre is a wavelength."""

import arraysmith

FREQUENCY = 299.792458e6


def wire(start, end, radius=1e-3, segments=11):
    return {"start": list(map(float, start)), "end": list(map(float, end)), "radius": radius, "segments": segments}


def dipole(length=0.48, centre=(0, 0, 0), axis=2, **more):
    start, end = list(centre), list(centre)
    start[axis] -= length / 2
    end[axis] += length / 2
    return wire(start, end, **more)


def design(wires=(), sources=({"wire": 1},), **keys):
    return arraysmith.design(**{"kind": "wire", "frequency": FREQUENCY, "wires": wires, "sources": sources, **keys})


def solve(wires=(), sources=({"wire": 1},), **keys):
    return arraysmith.solve(design(wires, sources, **keys))


def impedances(result):
    ports = result.tables["ports"]
    return ports["resistance_ohm"] + 1j * ports["reactance_ohm"]


def impedance(wires=(), sources=({"wire": 1},), **keys):
    return impedances(solve(wires, sources, **keys))[0]
