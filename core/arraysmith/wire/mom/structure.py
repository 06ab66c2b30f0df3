"""The costly stage of a solve: everything that does not depend on the sources' values."""

import hashlib
import pickle
import weakref
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from arraysmith.model.constants import SPEED_OF_LIGHT, Complexes
from arraysmith.model.errors import InputError
from arraysmith.model.network import Network
from arraysmith.model.progress import Progress, portion, silent
from arraysmith.model.quantities import format_quantity
from arraysmith.numerics.memory import allowed_bytes
from arraysmith.numerics.symmetric import BYTES_AN_ENTRY, SymmetricSolver
from arraysmith.wire.antenna import Antenna, Feed
from arraysmith.wire.mom.circuit import Circuit, build_circuit
from arraysmith.wire.mom.fill import Medium, fill_matrix
from arraysmith.wire.mom.loading import gap_matrix, load_matrix
from arraysmith.wire.mom.mesh import Mesh, build_mesh, estimate_unknowns
from arraysmith.wire.topology import Topology

_MOST_CORRECTIONS = 8
_SETTLED = 1e-9
_PRODUCTS_A_STEP = 2.5e8  # a few tenths of a second


@dataclass(frozen=True, eq=False)
class State:
    """The antenna under one excitation."""

    coefficients: Complexes
    port_voltages: Complexes
    port_currents: Complexes
    dissipated_power: float

    @property
    def accepted_power(self) -> float:
        return float(np.vdot(self.port_currents, self.port_voltages).real / 2)


@dataclass(frozen=True, eq=False)
class PortResponse:
    """Column n of each matrix is the state with a value of 1 at source n, and 0 at the others."""

    unknowns: Complexes
    """Of the circuit."""
    terminal_voltages: Complexes
    voltages: Complexes
    currents: Complexes
    behind: Complexes
    """The impedance behind each port."""

    @cached_property
    def accepted(self) -> Complexes:
        """The Hermitian form of the sources' values that gives the accepted power."""
        product = self.currents.conj().T @ self.voltages
        return (product + product.conj().T) / 4

    @cached_property
    def available(self) -> Complexes:
        waves = (self.voltages + self.behind[:, None] * self.currents) / np.sqrt(8 * self.behind.real[:, None])
        return waves.conj().T @ waves


@dataclass(eq=False)
class Structure:
    mesh: Mesh
    medium: Medium
    solver: SymmetricSolver
    gaps: sparse.csr_array
    loads: sparse.csr_array
    circuit: Circuit
    reference: float
    _rough_inverse: tuple[bytes, Complexes] | None = field(default=None, repr=False)
    _terminal_currents: Complexes | None = field(default=None, repr=False)
    _port_response: tuple[bytes, PortResponse] | None = field(default=None, repr=False)

    @cached_property
    def admittances(self) -> Complexes:
        """The antenna's own matrix at the terminals. With many ports it costs a third of a solve."""
        if self._terminal_currents is not None:
            return self.gaps.T @ self._terminal_currents
        return self.solver.project(self.gaps)

    @cached_property
    def _rough_admittances(self) -> Complexes:
        return self.admittances if self.solver.pivoted else self.solver.project_roughly(self.gaps)

    @cached_property
    def network(self) -> Network:
        ports = self.circuit.ports
        weights = np.ones(len(ports), complex), np.full(len(ports), self.reference, complex)
        unknowns = _inverted(self.circuit.with_sources(self.admittances, *weights))[:, ports]
        return Network(unknowns[ports], self.circuit.with_antenna(self.admittances)[ports] @ unknowns, self.reference)

    def terminal_currents(self, progress: Progress) -> Complexes:
        """The coefficients with 1 V across each terminal and the others shorted, as (unknowns, terminals)."""
        if self._terminal_currents is None:
            unknowns, terminals = self.gaps.shape
            currents = np.empty((unknowns, terminals), complex)
            batch = max(8, int(_PRODUCTS_A_STEP / unknowns**2))
            for first in range(0, terminals, batch):
                progress("Solving the ports", first / terminals)
                currents[:, first : first + batch] = self.solver.solve(self.gaps[:, first : first + batch].toarray())
            self._terminal_currents = currents
        return self._terminal_currents

    def port_response(self, feeds: Sequence[Feed], progress: Progress) -> PortResponse:
        """It depends on the sources' types and impedances, and not on their values."""
        weights = np.array([_source_weights(feed) for feed in feeds], complex).T
        known = self._port_response
        if known is None or known[0] != weights.tobytes():
            circuit, admittances = self.circuit, self.gaps.T @ self.terminal_currents(progress)
            unknowns = _inverted(circuit.with_sources(admittances, *weights))[:, circuit.ports]
            currents = circuit.with_antenna(admittances)[circuit.ports] @ unknowns
            states = unknowns, unknowns[: circuit.terminals], unknowns[circuit.ports], currents
            known = self._port_response = weights.tobytes(), PortResponse(*states, self.behind(feeds))
        return known[1]

    def behind(self, feeds: Sequence[Feed]) -> Complexes:
        """The impedances that available power refers to. An ideal source counts as having the reference impedance."""
        own = np.array([feed.impedance for feed in feeds], complex)
        return np.where(own.real > 0, own, self.reference)

    def drive(self, feeds: Sequence[Feed], ports: PortResponse | None = None) -> State:
        """The state with these sources at the ports. Their `port_response` saves all solving."""
        circuit, terminals = self.circuit, slice(self.circuit.terminals)
        weights = np.array([_source_weights(feed) for feed in feeds], complex).T
        values: Complexes = np.zeros(len(circuit.matrix), complex)
        values[circuit.ports] = [feed.value for feed in feeds]
        if ports is not None:
            unknowns: Complexes = ports.unknowns @ values[circuit.ports]
            coefficients: Complexes = self.terminal_currents(silent) @ unknowns[terminals]
        elif len(feeds) == len(values) and not weights[1].any():  # ideal sources set every terminal's voltage
            unknowns, coefficients = values, self.solver.solve(self.gaps @ values)
        else:
            unknowns, coefficients = self._settle(values, weights)
        currents = (self.gaps.T @ coefficients + circuit.matrix[terminals] @ unknowns)[circuit.ports]
        in_wires = float(np.vdot(coefficients, self.loads @ coefficients).real / 2)
        return State(coefficients, unknowns[circuit.ports], currents, in_wires + circuit.dissipated_power(unknowns))

    def _settle(self, values: Complexes, weights: Complexes) -> tuple[Complexes, Complexes]:
        """Solves the circuit with the rough admittances, and feeds back the current that they miss."""
        terminals = slice(self.circuit.terminals)
        known = self._rough_inverse
        if known is None or known[0] != weights.tobytes():
            known = weights.tobytes(), _inverted(self.circuit.with_sources(self._rough_admittances, *weights))
        self._rough_inverse, inverse = known, known[1]
        on_current = np.ones(self.circuit.terminals, complex)
        on_current[self.circuit.ports] = weights[1]
        unknowns = inverse @ values
        for _ in range(_MOST_CORRECTIONS):
            coefficients = self.solver.solve(self.gaps @ unknowns[terminals])
            missed = self.gaps.T @ coefficients - self._rough_admittances @ unknowns[terminals]
            corrected = inverse @ values - inverse[:, terminals] @ (on_current * missed)
            if np.abs(corrected - unknowns).max() <= _SETTLED * np.abs(unknowns).max():
                return unknowns, coefficients
            unknowns = corrected
        # A sharp resonance magnifies what they miss.
        unknowns = _inverted(self.circuit.with_sources(self.admittances, *weights)) @ values
        return unknowns, self.solver.solve(self.gaps @ unknowns[terminals])


def _inverted(system: Complexes) -> Complexes:
    try:
        return np.linalg.inv(system)
    except np.linalg.LinAlgError:
        raise InputError(
            "the circuit has no single solution: a line shorts a source, or a current has no path"
        ) from None


def _source_weights(feed: Feed) -> tuple[complex, complex]:
    """a and b in a·V + b·I = the source's value."""
    if feed.is_current:
        return 1 / feed.impedance if feed.impedance else 0, 1
    return 1, feed.impedance


# A structure lives for as long as a result holds it, so steering reuses it and nothing piles up.
_alive: weakref.WeakValueDictionary[bytes, Structure] = weakref.WeakValueDictionary()


def solve_structure(
    antenna: Antenna, topology: Topology, medium: Medium, reference: float, progress: Progress
) -> Structure:
    passive = (antenna.lumps, antenna.spreads, antenna.lines, antenna.two_ports, medium, reference)
    arrays = (antenna.ends, antenna.radii, antenna.counts, np.array([feed.segment for feed in antenna.feeds]))
    key = hashlib.sha256(pickle.dumps([repr(passive), *(array.tobytes() for array in arrays)])).digest()
    structure = _alive.get(key)
    if structure is None:
        structure = _alive[key] = _solve(antenna, topology, medium, reference, progress)
    return structure


def refuse_if_too_large(antenna: Antenna, topology: Topology, wavenumber: float) -> None:
    unknowns, terminals = estimate_unknowns(antenna, topology, wavenumber), len(antenna.terminals)
    needed = BYTES_AN_ENTRY * unknowns**2 + 16 * (
        4 * unknowns * terminals + 6 * (terminals + 2 * len(antenna.lines)) ** 2
    )
    allowed = allowed_bytes()
    if needed > allowed:
        frequency = format_quantity(wavenumber * SPEED_OF_LIGHT / (2 * np.pi), "Hz", 6)
        wavelengths = wavenumber * antenna.segment_lengths.sum() / (2 * np.pi)
        raise InputError(
            f"at {frequency} the {wavelengths:,.0f} wavelengths of wire take {unknowns:,.0f} unknowns and "
            f"{needed / 1e9:,.1f} GB, but this computer can give {allowed / 1e9:.1f} GB. "
            "Check the frequency and the units, or use fewer segments or elements"
        )


def _solve(antenna: Antenna, topology: Topology, medium: Medium, reference: float, progress: Progress) -> Structure:
    wavenumber = medium.wavenumber
    refuse_if_too_large(antenna, topology, wavenumber)
    mesh = build_mesh(antenna, topology, wavenumber)
    loads = load_matrix(antenna, mesh, topology, wavenumber)
    gaps = gap_matrix(mesh, topology, wavenumber, antenna.terminals)
    filling = 1 / (1.1 + mesh.unknowns / 1500)
    matrix = fill_matrix(mesh, medium, portion(progress, 0, filling))
    lower = sparse.tril(loads, format="coo")
    matrix[lower.row, lower.col] += lower.data
    try:
        solver = SymmetricSolver(matrix, portion(progress, filling, 0.95))
    except np.linalg.LinAlgError:
        raise InputError("the equations have no single solution. Look for wires that overlap") from None
    progress("Solving the ports", 0.95)
    circuit = build_circuit(antenna, wavenumber)
    return Structure(mesh, medium, solver, gaps, loads, circuit, reference)
