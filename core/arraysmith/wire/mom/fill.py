"""Fills the lower triangle of the impedance matrix, the ground's reflection included."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from arraysmith.model.constants import Complexes, Reals
from arraysmith.model.progress import Progress, portion
from arraysmith.numerics.compiled import in_parallel
from arraysmith.wire.ground import FiniteGround, Ground, Soil, SommerfeldGround, fresnel, screen_permittivity
from arraysmith.wire.mom import sommerfeld
from arraysmith.wire.mom.assembly import IMPEDANCE_SCALE, add_rows
from arraysmith.wire.mom.integrals import piece_table
from arraysmith.wire.mom.mesh import Mesh

_ROWS_A_TASK = 48

AddRows = Callable[[int, Complexes], None]


@dataclass(frozen=True)
class Medium:
    """What surrounds the wires, at one frequency."""

    wavenumber: float
    ground: Ground
    screen: tuple[int, float, float] | None = None

    def reflection(self, cosine: Reals, distance: Reals | None = None) -> tuple[Complexes, Complexes]:
        """`fresnel` for rays that meet the soil at `distance` from the origin, or beyond any screen."""
        assert isinstance(self.ground, Soil)
        soil = self.ground.complex_permittivity(self.wavenumber)
        if self.screen is None or distance is None:
            return fresnel(soil, cosine)
        return fresnel(screen_permittivity(soil, self.screen, self.wavenumber, distance), cosine)


def fill_matrix(mesh: Mesh, medium: Medium, progress: Progress) -> Complexes:
    pieces = piece_table(mesh, medium.wavenumber)
    add_reflection = _reflection(mesh, medium, pieces, portion(progress, 0, 0.1))
    matrix = np.zeros((mesh.unknowns, mesh.unknowns), complex)

    def fill(first: int) -> None:
        rows = matrix[first : first + _ROWS_A_TASK]
        add_reflection(first, rows)
        add_rows(pieces, pieces, mesh.halves, mesh.signs, first, 1.0, rows)

    tasks = range(0, mesh.unknowns, _ROWS_A_TASK)
    in_parallel(fill, tasks, lambda share: progress("Filling the matrix", 0.1 + 0.9 * share**2))
    return matrix


def _reflection(mesh: Mesh, medium: Medium, pieces: Reals, progress: Progress) -> AddRows:
    """The function that writes the ground's part into rows that are still zero."""
    ground = medium.ground
    if not ground.present:
        return lambda first, rows: None
    images = piece_table(mesh, medium.wavenumber, mirrored=True)

    def add_image(first: int, rows: Complexes) -> None:
        add_rows(pieces, images, mesh.halves, mesh.signs, first, -1.0, rows)

    if isinstance(ground, FiniteGround):
        return _with_reflection_coefficients(mesh, medium, add_image)
    if not isinstance(ground, SommerfeldGround):
        return add_image

    permittivity = ground.complex_permittivity(medium.wavenumber)
    table = sommerfeld.tabulate(permittivity, pieces, progress)

    def add_exact(first: int, rows: Complexes) -> None:
        add_image(first, rows)
        rows *= sommerfeld.image_factor(permittivity)
        sommerfeld.add_remainder_rows(table, pieces, mesh.halves, mesh.signs, first, rows)

    return add_exact


def _with_reflection_coefficients(mesh: Mesh, medium: Medium, add_image: AddRows) -> AddRows:
    """Weights the perfect image by the plane-wave coefficients of the ray between each two functions.

    The whole image takes the coefficient for the plane of incidence. The part polarised across that plane is then
    corrected, with each function as a short dipole.
    """
    k = medium.wavenumber
    pieces = mesh.halves // 2
    nodes = k * mesh.ends.reshape(-1, 3)[mesh.halves[:, 1]]
    areas = mesh.signs * np.tan(k * mesh.lengths[pieces] / 2)
    moments = np.einsum("fh,fhc->fc", areas, mesh.tangents[pieces])
    extents = np.abs(areas).sum(axis=1) ** 2 / 6
    # A function on the ground has its node there, but its current above it.
    heights = np.maximum(nodes[:, 2], k * mesh.centres[pieces, 2].mean(axis=1) * (mesh.signs[:, 0] == 0))

    def add(first: int, rows: Complexes) -> None:
        add_image(first, rows)
        own, stop = slice(first, first + len(rows)), first + len(rows)
        x, y = (nodes[own, None, axis] - nodes[:stop, axis] for axis in (0, 1))
        z = heights[own, None] + heights[:stop]
        flat = x**2 + y**2
        bounce = None
        if medium.screen:
            share = heights[:stop] / z
            bounce = np.hypot(nodes[:stop, 0] + share * x, nodes[:stop, 1] + share * y) / k
        in_plane, across = medium.reflection(z / np.sqrt(flat + z**2), bounce)
        crosswise = (x * moments[own, None, 1] - y * moments[own, None, 0]) * (
            x * moments[:stop, 1] - y * moments[:stop, 0]
        )
        distance = np.sqrt(flat + z**2)
        inverse = 1 / np.sqrt(distance**2 + extents[own, None] + extents[:stop])
        dipole = np.exp(-1j * distance) * inverse * (1 - 1j * inverse - inverse**2)
        rows[:, :stop] *= in_plane
        rows[:, :stop] -= 1j * IMPEDANCE_SCALE * (across - in_plane) * dipole * crosswise / np.maximum(flat, 1e-30)

    return add
