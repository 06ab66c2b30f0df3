"""The tables of a solved wire antenna's ports and currents."""

import numpy as np

from arraysmith.fields import ports
from arraysmith.model.constants import Reals
from arraysmith.model.result import Table
from arraysmith.wire.mom.radiation import currents_along
from arraysmith.wire.operating import OperatingPoint
from arraysmith.wire.topology import Topology


def match_columns(point: OperatingPoint) -> dict[str, Reals]:
    """An element that is switched off only receives, so it has no active impedance."""
    columns = ports.match_columns(point.state.port_voltages, point.state.port_currents, point.structure.reference)
    idle = np.array([not feed.value for feed in point.antenna.feeds])
    idle[: point.antenna.array_ports.start] = False
    return {name: np.where(idle, np.nan, column) for name, column in columns.items()}


def port_table(point: OperatingPoint) -> Table:
    voltages, currents = point.state.port_voltages, point.state.port_currents
    fed = np.array([feed.segment for feed in point.antenna.feeds])
    wires = point.antenna.wire_of[fed]
    return {
        "port": np.arange(1, len(wires) + 1),
        "wire": wires + 1,
        "segment": fed - point.antenna.first_segments[wires] + 1,
        **match_columns(point),
        "voltage_v": np.abs(voltages),
        "voltage_phase_deg": np.degrees(np.angle(voltages)),
        "current_a": np.abs(currents),
        "current_phase_deg": np.degrees(np.angle(currents)),
        "power_w": (voltages * currents.conj()).real / 2,
    }


def current_table(point: OperatingPoint, topology: Topology) -> Table:
    """The current at the centre of each segment. The pieces follow the segments' order, so lengths locate it."""
    antenna, mesh = point.antenna, point.structure.mesh
    segments = np.flatnonzero(topology.kept)
    lengths = np.linalg.norm(np.diff(topology.points[topology.nodes[segments]], axis=1)[:, 0], axis=1)
    centres, stops = np.cumsum(lengths) - lengths / 2, np.cumsum(mesh.lengths)
    pieces = np.minimum(np.searchsorted(stops, centres), len(stops) - 1)
    shares = np.zeros((len(stops), 1))
    currents = np.empty(len(segments), complex)
    # A piece that was stretched toward a wire's tip holds the centres of two segments.
    for turn in (slice(0, None, 2), slice(1, None, 2)):
        on = pieces[turn]
        shares[on, 0] = 1 - (stops[on] - centres[turn]) / mesh.lengths[on]
        currents[turn] = currents_along(mesh, point.structure.medium.wavenumber, point.state.coefficients, shares)[
            on, 0
        ]
    wires = antenna.wire_of[segments]
    return {
        "wire": wires + 1,
        "segment": segments - antenna.first_segments[wires] + 1,
        **dict(zip(("x_m", "y_m", "z_m"), antenna.segment_centres[segments].T, strict=True)),
        "current_a": np.abs(currents),
        "current_phase_deg": np.degrees(np.angle(currents)),
    }
