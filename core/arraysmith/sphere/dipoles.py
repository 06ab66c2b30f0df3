"""Real crossed dipoles on the sphere, through the wire solver.

Each port is a voltage source behind R₀ and the reactance that tunes a lone dipole, so that the power available from
the sources is a fair measure of what a target costs.
"""

import weakref
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from arraysmith.geodesic.grids import Grid
from arraysmith.model.constants import Complexes, Reals
from arraysmith.model.progress import Progress, portion, silent
from arraysmith.model.scene import Part
from arraysmith.numerics.quadrature import gauss
from arraysmith.sphere.fitting import Response, arm_directions, mode_count
from arraysmith.sphere.modes import mode_rows
from arraysmith.wire.antenna import Antenna, Feed
from arraysmith.wire.ground import FreeSpace
from arraysmith.wire.mom.fill import Medium
from arraysmith.wire.mom.mesh import Mesh
from arraysmith.wire.mom.structure import Structure, solve_structure
from arraysmith.wire.topology import connect

CROSSING_RADII = 4.0
"""How far the φ arm lies outside the θ arm, between their axes."""

_ORIGIN = Part("crossed dipole", "dipoles")
_WORK_A_SOLVE = 4e8  # ports × unknowns²


@dataclass(frozen=True)
class Shape:
    """In metres."""

    length: float
    wire_radius: float
    segments: int

    def antenna(self, centres: Reals, directions: Reals) -> Antenna:
        count = len(centres)
        ends = centres[:, None] + self.length * np.array([-0.5, 0.5])[:, None] * directions[:, None]
        feeds = tuple(Feed(self.segments * wire + self.segments // 2, 1, False, 0, _ORIGIN) for wire in range(count))
        return Antenna(ends, np.full(count, self.wire_radius), np.full(count, self.segments), [_ORIGIN] * count, feeds)

    def crossed(self, grid: Grid, radius: float) -> Antenna:
        """All θ arms, and then all φ arms."""
        radii = radius + CROSSING_RADII * self.wire_radius * np.array([-0.5, 0.5])
        return self.antenna((radii[:, None, None] * grid.points).reshape(-1, 3), arm_directions(grid))


@dataclass(frozen=True, eq=False)
class CoupledArray:
    """The matrices have a column for 1 V at each source."""

    antenna: Antenna
    mesh: Mesh
    functions: Complexes  # the coefficients of the mesh's functions
    port_currents: Complexes
    response: Response
    source_impedance: complex
    lone_moment: complex
    """k·p of one dipole on its own, for 1 V at its source."""


def _structure(antenna: Antenna, wavenumber: float, progress: Progress) -> Structure:
    ground = FreeSpace()
    return solve_structure(antenna, connect(antenna, ground), Medium(wavenumber, ground), 50.0, progress)


def _point_currents(mesh: Mesh, wavenumber: float) -> tuple[Reals, Reals, sparse.csr_array]:
    """Short currents at Gauss points: k·r, k·p for 1 A, and the matrix from the mesh's functions to their amperes."""
    nodes, weights = gauss(3)
    shares, lengths = (1 + nodes) / 2, wavenumber * mesh.lengths[:, None]
    positions = wavenumber * mesh.centres[:, None] + (lengths * nodes / 2)[..., None] * mesh.tangents[:, None]
    moments = (lengths * weights / 2)[..., None] * mesh.tangents[:, None]
    shapes = np.sin(lengths[..., None] * np.stack([1 - shares, shares], axis=1)) / np.sin(lengths)[..., None]
    pieces = np.arange(len(lengths) + 1)
    along = sparse.bsr_array((shapes, pieces[:-1], pieces))
    return positions.reshape(-1, 3), moments.reshape(-1, 3), sparse.csr_array(along @ mesh.expansion)


def _lone_dipole(shape: Shape, wavenumber: float, resistance: float) -> tuple[complex, complex]:
    """The source impedance that tunes it, and its k·p for 1 V behind that."""
    antenna = shape.antenna(np.zeros((1, 3)), np.array([[0.0, 0, 1]]))
    structure = _structure(antenna, wavenumber, silent)
    state = structure.drive(antenna.feeds)
    own = complex(1 / state.port_currents[0])
    _, moments, amperes = _point_currents(structure.mesh, wavenumber)
    return complex(resistance, -own.imag), moments[:, 2] @ (amperes @ state.coefficients) * own / (
        resistance + own.real
    )


_alive: weakref.WeakValueDictionary[tuple[object, ...], CoupledArray] = weakref.WeakValueDictionary()


def coupled_array(
    grid: Grid, radius: float, shape: Shape, wavenumber: float, resistance: float, degree: int, progress: Progress
) -> CoupledArray:
    key = grid, radius, shape, wavenumber, resistance, degree
    if (known := _alive.get(key)) is not None:
        return known
    antenna = shape.crossed(grid, radius)
    structure = _structure(antenna, wavenumber, portion(progress, 0, 0.4))
    mesh, gaps, ports = structure.mesh, structure.gaps, len(antenna.feeds)
    functions = np.empty((mesh.unknowns, ports), complex)
    step = max(8, int(_WORK_A_SOLVE / mesh.unknowns**2))
    for first in range(0, ports, step):
        progress("Solving the ports", 0.4 + 0.35 * first / ports)
        some = slice(first, first + step)
        functions[:, some] = structure.solver.solve(gaps[:, some].toarray().astype(complex))
    source, lone_moment = _lone_dipole(shape, wavenumber, resistance)
    behind_sources = np.linalg.inv(np.eye(ports) + source * (gaps.T @ functions))
    for first in range(0, len(functions), 512):
        progress("Adding the sources", 0.75 + 0.05 * first / len(functions))
        functions[first : first + 512] @= behind_sources

    positions, moments, amperes = _point_currents(mesh, wavenumber)
    matrix = np.empty((mode_count(degree), ports), complex)
    for index, (rows, block) in enumerate(mode_rows(positions, moments, degree)):
        progress("Projecting the dipoles on the modes", 0.8 + 0.1 * (index / (2 * degree)) ** 2)
        matrix[rows] = (block @ amperes) @ functions
    response = Response.of(matrix, degree, portion(progress, 0.9, 1))
    array = CoupledArray(antenna, mesh, functions, gaps.T @ functions, response, source, lone_moment)
    _alive[key] = array
    return array
