"""Connects lines, two-ports and sources to the antenna's terminals.

The unknowns are the terminals' voltages, and then the two currents of each line, whose admittances would be infinite
at multiples of half a wave. A terminal's equation is the sum of the currents that leave it, which a source supplies.
"""

from dataclasses import dataclass

import numpy as np

from arraysmith.model.constants import Complexes, Indices
from arraysmith.wire.antenna import Antenna


@dataclass(frozen=True, eq=False)
class Circuit:
    matrix: Complexes  # without the antenna and the sources
    terminals: int
    ports: Indices  # each source's terminal

    def with_antenna(self, admittances: Complexes) -> Complexes:
        """`admittances` is the antenna's own matrix at the terminals."""
        matrix = self.matrix.copy()
        matrix[: self.terminals, : self.terminals] += admittances
        return matrix

    def with_sources(self, admittances: Complexes, on_voltage: Complexes, on_current: Complexes) -> Complexes:
        """Each port's equation becomes `on_voltage` × V + `on_current` × I = the source's value."""
        matrix = self.with_antenna(admittances)
        matrix[self.ports] *= on_current[:, None]
        matrix[self.ports, self.ports] += on_voltage
        return matrix

    def dissipated_power(self, unknowns: Complexes) -> float:
        voltages = unknowns[: self.terminals]
        return float(np.vdot(voltages, self.matrix[: self.terminals, : self.terminals] @ voltages).real / 2)


def build_circuit(antenna: Antenna, wavenumber: float) -> Circuit:
    index = {segment: place for place, segment in enumerate(antenna.terminals)}
    terminals = len(index)
    matrix = np.zeros((terminals + 2 * len(antenna.lines),) * 2, complex)
    for two_port in antenna.two_ports:
        one, other = (index[segment] for segment in two_port.segments)
        entries = np.array([two_port.y11, two_port.y12, two_port.y12, two_port.y22])
        np.add.at(matrix, ([one, one, other, other], [one, other, one, other]), entries)
    for number, line in enumerate(antenna.lines):
        one, other = (index[segment] for segment in line.segments)
        into_one, into_other = terminals + 2 * number, terminals + 2 * number + 1
        delay = np.exp(-1j * wavenumber * antenna.line_length(line)) * (-1 if line.crossed else 1)
        matrix[one, one] += line.shunts[0]
        matrix[other, other] += line.shunts[1]
        # The wave that leaves the line at either end is the one that entered at the other, delayed.
        for here, into_here, there, into_there in (
            (one, into_one, other, into_other),
            (other, into_other, one, into_one),
        ):
            matrix[here, into_here] += 1
            matrix[into_here, here] += 1 / line.impedance
            matrix[into_here, into_here] -= 1
            matrix[into_here, there] -= delay / line.impedance
            matrix[into_here, into_there] -= delay
    return Circuit(matrix, terminals, np.array([index[feed.segment] for feed in antenna.feeds], int))
