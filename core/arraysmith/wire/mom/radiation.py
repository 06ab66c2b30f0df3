"""The far field of the currents on a mesh."""

import functools
import math
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from arraysmith.fields.directions import angles
from arraysmith.model.constants import ETA_0, Complexes, Reals
from arraysmith.model.pattern import Pattern
from arraysmith.numerics.plane_waves import plane_wave_sum
from arraysmith.numerics.quadrature import gauss
from arraysmith.numerics.wave_table import WaveTable, is_worth_a_table
from arraysmith.wire.ground import Soil
from arraysmith.wire.mom.fill import Medium
from arraysmith.wire.mom.mesh import Mesh

_NEGLIGIBLE = 1e-3  # of the field of an isotropic radiator with the same power
_FLAT = 0.3  # radians: the thickness below which sources lie in a plane
_MIRROR = np.array([1, 1, -1])


def currents_along(mesh: Mesh, wavenumber: float, coefficients: Complexes, shares: Reals) -> Complexes:
    """The current at `shares` of the way along each piece, shaped (pieces, shares)."""
    at_ends = (mesh.expansion @ coefficients).reshape(-1, 2)
    angle = wavenumber * mesh.lengths[:, None]
    return (at_ends[:, :1] * np.sin(angle * (1 - shares)) + at_ends[:, 1:] * np.sin(angle * shares)) / np.sin(angle)


class _Dipoles:
    """Short dipoles at Gauss points, which stand for the currents. Positions are in radians."""

    def __init__(self, mesh: Mesh, wavenumber: float) -> None:
        nodes, weights = gauss(3)
        shares, angle = (1 + nodes) / 2, wavenumber * mesh.lengths[:, None]
        points = mesh.ends[:, :1] * (1 - shares[:, None]) + mesh.ends[:, 1:] * shares[:, None]
        self.positions: Reals = wavenumber * points.reshape(-1, 3)
        self.strengths = np.sin(angle[..., None] * np.stack([1 - shares, shares], axis=1))  # (pieces, points, ends)
        self.strengths *= (angle * weights / 2 / np.sin(angle))[..., None]
        columns = int(mesh.tangents.any(axis=0).sum())
        self.table = WaveTable(self.positions) if is_worth_a_table(self.positions, columns) else None


_dipoles: weakref.WeakKeyDictionary[Mesh, tuple[float, _Dipoles]] = weakref.WeakKeyDictionary()


def _dipoles_of(mesh: Mesh, wavenumber: float) -> _Dipoles:
    known = _dipoles.get(mesh)
    if known is None or known[0] != wavenumber:
        known = _dipoles[mesh] = wavenumber, _Dipoles(mesh, wavenumber)
    return known[1]


def far_field(mesh: Mesh, medium: Medium, coefficients: Complexes, power: float) -> Pattern:
    """The field of the currents, with the ground's reflection."""
    dipoles, at_ends = _dipoles_of(mesh, medium.wavenumber), (mesh.expansion @ coefficients).reshape(-1, 2)
    positions, table = dipoles.positions, dipoles.table
    strengths = dipoles.strengths[..., 0] * at_ends[:, :1] + dipoles.strengths[..., 1] * at_ends[:, 1:]
    strengths = strengths * (-1j * ETA_0 / (4 * np.pi))
    moments: Any = (strengths[..., None] * mesh.tangents[:, None]).reshape(-1, 3)

    @functools.cache
    def summed() -> Callable[[Reals], Complexes]:
        return table.of(moments) if table else functools.partial(plane_wave_sum, positions, moments)

    def evaluate(theta: Reals, phi: Reals) -> tuple[Complexes, Complexes]:
        directions, polarisations = _frames(theta, phi)
        direct = summed()(directions)
        field = np.einsum("pdc,dc->pd", polarisations, direct)
        if medium.screen is not None:
            field += _from_screen(medium, positions * _MIRROR, -moments * _MIRROR, directions, polarisations)
        elif medium.ground.present:
            # The images' sum is that of the sources toward the mirrored direction.
            if table and table.height is not None:
                mirrored = direct * np.exp(-2j * table.height * directions[:, 2:])
            else:
                mirrored = summed()(directions * _MIRROR)
            factors = _reflection(medium, positions, directions)[..., 0]
            field -= factors * np.einsum("pdc,dc->pd", polarisations * _MIRROR, mirrored)
        if medium.ground.present:
            field[:, directions[:, 2] < -1e-12] = 0
        return field[0], field[1]

    points = _significant(positions, np.abs(strengths).ravel(), power)
    if medium.ground.present:
        points = np.concatenate([points, points * _MIRROR[:, None]], axis=1)
    points = points - (points.min(axis=1) + points.max(axis=1))[:, None] / 2
    radius, width = (math.sqrt((points[:axes] ** 2).sum(axis=0).max()) for axes in (3, 2))
    return Pattern(evaluate, power, radius, width, medium.ground.present, _plane_normal(points))


def _frames(theta: Reals, phi: Reals) -> tuple[Reals, Reals]:
    """r̂ as (directions, 3), and θ̂ and φ̂ as (2, directions, 3)."""
    down, up, x, y = np.sin(theta), np.cos(theta), np.cos(phi), np.sin(phi)
    frames = np.array([[down * x, down * y, up], [up * x, up * y, -down], [-y, x, 0 * x]]).swapaxes(1, 2)
    return frames[0], frames[1:]


def basis_fields(mesh: Mesh, medium: Medium, directions: Reals) -> Complexes:
    """E_θ and E_φ of each basis function on its own, as `far_field` gives them: (directions, 2, unknowns)."""
    dipoles = _dipoles_of(mesh, medium.wavenumber)
    positions, strengths = dipoles.positions, dipoles.strengths
    polarisations = _frames(*angles(directions))[1].swapaxes(0, 1)

    def radiated(points: Reals, tangents: Reals, factors: Any = 1) -> Complexes:
        waves = np.exp(1j * (directions @ points.T))[:, None] * factors
        waves = waves.reshape(*waves.shape[:2], -1, 3, 1)
        return (polarisations @ tangents.T)[..., None] * sum(waves[..., i, :] * strengths[:, i] for i in range(3))

    at_ends = radiated(positions, mesh.tangents)
    if medium.ground.present:
        images = positions * _MIRROR
        factors = _reflection(medium, images, directions).swapaxes(0, 1)
        at_ends += radiated(images, -mesh.tangents * _MIRROR, factors)
        at_ends[directions[:, 2] < -1e-12] = 0
    fields = at_ends.reshape(2 * len(directions), -1) @ mesh.expansion
    return -1j * ETA_0 / (4 * np.pi) * fields.reshape(len(directions), 2, -1)


def _reflection(medium: Medium, images: Reals, directions: Reals) -> Complexes:
    """The ground's factors on the images' fields, as (2, directions, images), or 1 wide where all are alike."""
    cosine = np.abs(directions[:, 2:])
    if medium.screen is None:
        return np.array(medium.reflection(cosine)) if isinstance(medium.ground, Soil) else np.ones((1, 1, 1), complex)
    # Each ray meets the ground at its own distance from the screen's hub.
    slopes = directions[:, :2] / np.maximum(cosine, 1e-12)
    bounces = np.linalg.norm(images[:, :2] - slopes[:, None] * images[:, 2:], axis=2) / medium.wavenumber
    return np.array(medium.reflection(cosine, bounces))


def _from_screen(
    medium: Medium, images: Reals, moments: Complexes, directions: Reals, polarisations: Reals
) -> Complexes:
    field = np.empty((2, len(directions)), complex)
    batch = max(1, 200_000 // len(images))
    for rays in (slice(first, first + batch) for first in range(0, len(directions), batch)):
        waves = _reflection(medium, images, directions[rays]) * np.exp(1j * directions[rays] @ images.T)
        field[:, rays] = (polarisations[:, rays] * (waves @ moments)).sum(axis=2)
    return field


def _significant(positions: Reals, sizes: Reals, power: float) -> Reals:
    """As (3, points), and without the outermost ones that radiate next to nothing, such as far-away circuit nodes."""
    points, sizes = np.ascontiguousarray(positions.T), sizes + 1e-300
    order = np.argsort(-((points - (points @ sizes / sizes.sum())[:, None]) ** 2).sum(axis=0))
    scale = min(np.sqrt(ETA_0 * power / (2 * np.pi)), sizes.sum())
    return points.take(order[np.cumsum(sizes[order]) >= _NEGLIGIBLE * scale], axis=1)


def _plane_normal(points: Reals) -> Reals | None:
    centred = points - points.mean(axis=1, keepdims=True)
    normal = np.linalg.eigh(centred @ centred.T)[1][:, 0]
    return normal if np.ptp(normal @ centred) < _FLAT else None
