"""The costly stage of a solve: everything that does not depend on the sources' values."""

import hashlib
import pickle
import weakref
from dataclasses import dataclass, field

import numpy as np
import psutil
import scipy.linalg
from scipy import sparse

from arraysmith.model.constants import SPEED_OF_LIGHT, Complexes
from arraysmith.model.errors import InputError
from arraysmith.model.progress import Progress, portion
from arraysmith.model.quantities import format_quantity
from arraysmith.numerics.symmetric import SymmetricSolver
from arraysmith.wire.antenna import Antenna
from arraysmith.wire.mom.circuit import Circuit, solve_circuit
from arraysmith.wire.mom.fill import Medium, fill_matrix
from arraysmith.wire.mom.loading import gap_matrix, load_matrix
from arraysmith.wire.mom.mesh import Mesh, build_mesh, estimate_unknowns
from arraysmith.wire.topology import Topology

_MEMORY_SHARE = 0.8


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


@dataclass(eq=False)
class Structure:
    mesh: Mesh
    medium: Medium
    solver: SymmetricSolver
    gaps: sparse.csr_array
    loads: sparse.csr_array
    circuit: Circuit
    _sources: tuple[bytes, tuple[Complexes, np.ndarray]] | None = field(default=None, repr=False)

    def respond(self, voltages: Complexes) -> State:
        """The state with `voltages` behind the reference impedance at the ports."""
        terminals = self.circuit.terminal_voltages @ voltages
        coefficients = self.solver.solve(self.gaps @ terminals)
        in_wires = np.vdot(coefficients, self.loads @ coefficients)
        in_circuits = np.vdot(terminals, self.circuit.shunt_admittances @ terminals)
        network = self.circuit.network
        return State(
            coefficients, network.voltages @ voltages, network.currents @ voltages, (in_wires + in_circuits).real / 2
        )

    def drive(self, antenna: Antenna) -> State:
        """The state with the antenna's own sources, each of which sets a·V + b·I at its port."""
        weights = np.array(
            [
                (1 / feed.impedance if feed.impedance else 0, 1) if feed.is_current else (1, feed.impedance)
                for feed in antenna.feeds
            ],
            complex,
        )
        sources = self._sources
        if sources is None or sources[0] != weights.tobytes():
            network = self.circuit.network
            system = weights[:, :1] * network.voltages + weights[:, 1:] * network.currents
            factors, swaps, failed = scipy.linalg.lapack.zgetrf(system)
            if failed:
                raise InputError("the sources contradict each other: an ideal source is shorted, or has no path")
            sources = self._sources = weights.tobytes(), (factors, swaps)
        return self.respond(scipy.linalg.lu_solve(sources[1], np.array([feed.value for feed in antenna.feeds])))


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
    needed = 16 * (unknowns**2 + 3 * unknowns * terminals + 6 * (terminals + 2 * len(antenna.lines)) ** 2)
    allowed = _MEMORY_SHARE * psutil.virtual_memory().total
    if needed > allowed:
        frequency = format_quantity(wavenumber * SPEED_OF_LIGHT / (2 * np.pi), "Hz", 6)
        wavelengths = wavenumber * antenna.segment_lengths.sum() / (2 * np.pi)
        raise InputError(
            f"at {frequency} the {wavelengths:,.0f} wavelengths of wire take {unknowns:,.0f} unknowns and "
            f"{needed / 1e9:,.0f} GB, but this computer can give {allowed / 1e9:.0f} GB. "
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
        progress("Solving the ports", 0.95)
        circuit = solve_circuit(antenna, solver.project(gaps.toarray()), wavenumber, reference)
    except np.linalg.LinAlgError:
        raise InputError(
            "the equations have no single solution. Look for wires that overlap, and for lines that short each other"
        ) from None
    return Structure(mesh, medium, solver, gaps, loads, circuit)
