"""Gaps and loads, as sparse matrices on the current functions."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse, special

from arraysmith.model.constants import EPSILON_0, MU_0, SPEED_OF_LIGHT, Complexes, Reals
from arraysmith.model.errors import InputError
from arraysmith.wire.antenna import Antenna, Circuit, Lump, Spread
from arraysmith.wire.mom.mesh import LONGEST_PIECE, Mesh
from arraysmith.wire.topology import Topology

_OPEN_CIRCUIT = 1e12


def gap_matrix(mesh: Mesh, topology: Topology, wavenumber: float, segments: Sequence[int]) -> sparse.csr_array:
    """(functions, gaps): each function's mean over each segment.

    A gap's voltage is a uniform field along its segment, and its current is the mean there. One matrix then serves
    both, so the port matrices are exactly reciprocal and the power at a port is exactly the power in the wires.
    The mean is scaled to read a standing wave's value at the centre, so that a long segment acts as a narrow gap.
    """
    wanted = np.asarray(segments, int)
    total = len(topology.nodes)
    lengths = np.bincount(mesh.segments, weights=mesh.lengths, minlength=total)
    means = np.tan(wavenumber * mesh.lengths / 2) / (wavenumber * lengths[mesh.segments])
    means /= np.sinc(np.minimum(wavenumber * lengths[mesh.segments] / 2, LONGEST_PIECE) / np.pi)
    halves = np.arange(2 * len(means))
    by_segment = sparse.csc_array((np.repeat(means, 2), (halves, np.repeat(mesh.segments, 2))), (len(halves), total))
    originals = topology.originals[wanted]
    directions = np.where(topology.nodes[wanted, 0] == topology.nodes[originals, 0], 1.0, -1.0)
    return sparse.csr_array(mesh.expansion.T @ by_segment[:, originals] @ sparse.diags_array(directions))


def load_matrix(antenna: Antenna, mesh: Mesh, topology: Topology, wavenumber: float) -> sparse.csr_array:
    """What all loads add to the impedance matrix."""
    omega = wavenumber * SPEED_OF_LIGHT
    lumped, per_metre, elastance = (np.zeros(antenna.segment_count, complex) for _ in range(3))
    radii, lengths = antenna.radii[antenna.wire_of], antenna.segment_lengths
    for lump in antenna.lumps:
        lumped[list(lump.segments)] += lump_impedance(lump, omega)
    for spread in antenna.spreads:
        on = list(spread.segments)
        per_metre[on] += spread_impedance(spread, omega, radii[on], lengths[on])
        elastance[on] += coat_elastance(spread, radii[on])

    half = wavenumber * mesh.lengths / 2
    of_cos, of_sin = half + np.sin(2 * half) / 2, half - np.sin(2 * half) / 2
    of_sin = np.where(half < 1e-2, 2 * half**3 / 3 * (1 - half**2 / 5), of_sin)
    on_current = per_metre[mesh.segments] / wavenumber
    on_charge = elastance[mesh.segments] * wavenumber / (1j * omega)
    even = (on_current * of_cos + on_charge * of_sin) / (4 * np.cos(half) ** 2)
    odd = (on_current * of_sin + on_charge * of_cos) / (4 * np.sin(half) ** 2)
    blocks = np.stack([even + odd, even - odd, even - odd, even + odd], axis=1).reshape(-1, 2, 2)
    along = sparse.bsr_array((blocks, np.arange(len(half)), np.arange(len(half) + 1))).tocsr()
    loaded = np.flatnonzero(lumped)
    gaps = gap_matrix(mesh, topology, wavenumber, loaded.tolist())
    return sparse.csr_array(
        mesh.expansion.T @ along @ mesh.expansion + gaps @ sparse.diags_array(lumped[loaded]) @ gaps.T
    )


def _combine(circuit: Circuit, branches: list[Complexes]) -> Complexes:
    if circuit == "series" or not branches:
        return np.sum(branches, axis=0, dtype=complex)
    return 1 / (np.sum([1 / branch for branch in branches], axis=0) + 1 / _OPEN_CIRCUIT)


def lump_impedance(lump: Lump, omega: float) -> complex:
    coil = omega * lump.inductance * (1j + (1 / lump.coil_q if lump.coil_q else 0))
    capacitor = 1 / (1j * omega * lump.capacitance) if lump.capacitance else 0
    branches = [lump.resistance, 1j * lump.reactance, coil, capacitor]
    return complex(_combine(lump.circuit, [np.array(branch, complex) for branch in branches if branch]))


def spread_impedance(spread: Spread, omega: float, radii: Reals, lengths: Reals) -> Complexes:
    """Ohms per metre. As in NEC-2, each segment holds its length times the resistance, inductance and capacitance."""
    branches = [np.full(len(radii), value, complex) for value in (spread.resistance, 1j * omega * spread.inductance)]
    branches = [branch for branch in branches if branch.any()]
    if spread.capacitance:
        branches.append(-1j / (omega * spread.capacitance * lengths**2))
    impedance = _combine(spread.circuit, branches) + np.zeros(len(radii))
    if spread.conductivity:
        gamma = np.sqrt(1j * omega * MU_0 * spread.conductivity)
        depths = gamma * radii
        # Past this the Bessel functions lose their digits, and the skin is thin enough for the first terms.
        thin = np.abs(depths) > 1e4
        exact = np.where(thin, 1, depths)
        crowding = np.where(thin, 1 + 0.5 / depths, special.ive(0, exact) / special.ive(1, exact))
        impedance += gamma * crowding / (2 * np.pi * radii * spread.conductivity)
    return impedance


def coat_elastance(spread: Spread, radii: Reals) -> Reals:
    """What a thin dielectric coat adds to the potential of each coulomb per metre on the wire."""
    if not spread.coat_radius:
        return np.zeros(len(radii))
    if spread.coat_radius < radii.max():
        raise InputError(
            f"{spread.origin.label}: the coat's outer radius, {spread.coat_radius:.4g} m, "
            f"is less than the wire's radius, {radii.max():.4g} m",
            key=spread.origin.key,
        )
    return (1 / spread.coat_permittivity - 1) * np.log(spread.coat_radius / radii) / (2 * np.pi * EPSILON_0)
