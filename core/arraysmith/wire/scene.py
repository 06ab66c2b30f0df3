"""An antenna and its currents as a scene. The first parts of the scene are the wires, in their order."""

from dataclasses import replace

import numpy as np

from arraysmith.model.constants import Complexes
from arraysmith.model.scene import Markers, Part, Rods, Scene
from arraysmith.wire.antenna import Antenna
from arraysmith.wire.mom.mesh import Mesh


def geometry_scene(antenna: Antenna, over_ground: bool) -> Scene:
    parts = [Part(antenna.describe(wire), origin.key) for wire, origin in enumerate(antenna.origins)]

    def add_part(name: str, segment: int, origin: Part) -> int:
        wire, place = antenna.address(segment)
        parts.append(Part(f"{name} ({origin.label}), on segment {place} of wire {wire}", origin.key))
        return len(parts) - 1

    ports = [
        (add_part(f"Port {n + 1}", feed.segment, feed.origin), feed.segment) for n, feed in enumerate(antenna.feeds)
    ]
    loads = [(add_part("Load", segment, lump.origin), segment) for lump in antenna.lumps for segment in lump.segments]
    port_parts, port_segments = np.array(ports, int).reshape(-1, 2).T
    load_parts, load_segments = np.array(loads, int).reshape(-1, 2).T
    centres = antenna.segment_centres
    links = np.array([line.segments for line in antenna.lines] + [port.segments for port in antenna.two_ports], int)
    return Scene(
        parts,
        Rods(antenna.ends, antenna.radii, np.arange(len(antenna.radii))),
        (Markers("port", centres[port_segments], port_parts), Markers("load", centres[load_segments], load_parts)),
        centres[links] if len(links) else None,
        over_ground,
    )


def current_scene(antenna: Antenna, over_ground: bool, mesh: Mesh, coefficients: Complexes) -> Scene:
    currents = (mesh.expansion @ coefficients).reshape(-1, 2)
    rods = Rods(mesh.ends, mesh.radii, antenna.wire_of[mesh.segments], currents)
    return replace(geometry_scene(antenna, over_ground), rods=rods)
