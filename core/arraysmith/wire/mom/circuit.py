"""Connects lines, two-ports and sources to the antenna's terminals."""

from dataclasses import dataclass

import numpy as np

from arraysmith.model.constants import Complexes
from arraysmith.model.network import Network
from arraysmith.wire.antenna import Antenna


@dataclass(frozen=True, eq=False)
class Circuit:
    network: Network
    terminal_voltages: Complexes  # (terminals, ports) for the network's unit sources
    shunt_admittances: Complexes  # (terminals, terminals) of all that is not a lossless line or the antenna


def solve_circuit(antenna: Antenna, admittances: Complexes, wavenumber: float, reference: float) -> Circuit:
    """`admittances` is the antenna's own matrix at `antenna.terminals`.

    Each line keeps its two currents as unknowns, because its admittances are infinite at multiples of half a wave.
    """
    index = {segment: place for place, segment in enumerate(antenna.terminals)}
    terminals = len(index)
    shunts = np.zeros((terminals, terminals), complex)
    for two_port in antenna.two_ports:
        one, other = (index[segment] for segment in two_port.segments)
        np.add.at(
            shunts,
            ([one, one, other, other], [one, other, one, other]),
            np.array([two_port.y11, two_port.y12, two_port.y12, two_port.y22]),
        )

    system = np.zeros((terminals + 2 * len(antenna.lines),) * 2, complex)
    for number, line in enumerate(antenna.lines):
        one, other = (index[segment] for segment in line.segments)
        into_one, into_other = terminals + 2 * number, terminals + 2 * number + 1
        polarity = -1 if line.crossed else 1
        delay = np.exp(-1j * wavenumber * antenna.line_length(line))
        shunts[one, one] += line.shunts[0]
        shunts[other, other] += line.shunts[1]
        system[one, into_one] += 1
        system[other, into_other] += 1
        # The wave that leaves the line at either end is the one that entered at the other, delayed.
        for row, here, there, into_there in ((into_one, one, other, into_other), (into_other, other, one, into_one)):
            system[row, here] += 1 / line.impedance
            system[row, row] -= 1
            system[row, there] -= polarity * delay / line.impedance
            system[row, into_there] -= polarity * delay

    ports = [index[feed.segment] for feed in antenna.feeds]
    system[:terminals, :terminals] += admittances + shunts
    system[ports, ports] += 1 / reference
    drive = np.zeros((len(system), len(ports)), complex)
    drive[ports, np.arange(len(ports))] = 1 / reference
    voltages = np.linalg.solve(system, drive)[:terminals]
    currents = (np.eye(len(ports)) - voltages[ports]) / reference
    return Circuit(Network(voltages[ports], currents, reference), voltages, shunts)
