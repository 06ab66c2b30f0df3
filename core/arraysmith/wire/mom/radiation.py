"""The far field of the currents on a mesh."""

from typing import Any

import numpy as np

from arraysmith.fields.directions import angles, phi_hat, radial, theta_hat
from arraysmith.model.constants import ETA_0, Complexes, Reals
from arraysmith.model.pattern import Pattern
from arraysmith.numerics.plane_waves import plane_wave_sum
from arraysmith.numerics.quadrature import gauss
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


def far_field(mesh: Mesh, medium: Medium, coefficients: Complexes, power: float) -> Pattern:
    """Stands short dipoles at Gauss points for the currents, and adds the ground's reflection to their field."""
    k = medium.wavenumber
    nodes, weights = gauss(3)
    shares = (1 + nodes) / 2
    positions = k * (mesh.ends[:, :1] * (1 - shares[:, None]) + mesh.ends[:, 1:] * shares[:, None]).reshape(-1, 3)
    strengths = currents_along(mesh, k, coefficients, shares) * (k * mesh.lengths[:, None] * weights / 2)
    moments: Any = (-1j * ETA_0 / (4 * np.pi) * strengths[..., None] * mesh.tangents[:, None]).reshape(-1, 3)

    def evaluate(theta: Reals, phi: Reals) -> tuple[Complexes, Complexes]:
        directions, polarisations = radial(theta, phi), np.stack([theta_hat(theta, phi), phi_hat(phi)])
        field = (polarisations * plane_wave_sum(positions, moments, directions)).sum(axis=2)
        if medium.ground.present:
            field += _reflected(medium, positions * _MIRROR, -moments * _MIRROR, directions, polarisations)
            field[:, directions[:, 2] < -1e-12] = 0
        return field[0], field[1]

    points = _significant(positions, moments, power)
    if medium.ground.present:
        points = np.concatenate([points, points * _MIRROR])
    points = points - (points.min(axis=0) + points.max(axis=0)) / 2
    radius, width = (float(np.linalg.norm(points[:, :axes], axis=1).max()) for axes in (3, 2))
    return Pattern(evaluate, power, radius, width, medium.ground.present, _plane_normal(points))


def basis_fields(mesh: Mesh, medium: Medium, directions: Reals) -> Complexes:
    """E_θ and E_φ of each basis function on its own, as `far_field` gives them: (directions, 2, unknowns)."""
    k, (nodes, weights) = medium.wavenumber, gauss(3)
    shares, angle = (1 + nodes) / 2, k * mesh.lengths[:, None]
    positions = k * (mesh.ends[:, :1] * (1 - shares[:, None]) + mesh.ends[:, 1:] * shares[:, None])
    strengths = np.sin(angle[..., None] * np.stack([1 - shares, shares], axis=1))  # (pieces, points, ends)
    strengths *= (angle * weights / 2 / np.sin(angle))[..., None]
    theta, phi = angles(directions)
    polarisations = np.stack([theta_hat(theta, phi), phi_hat(phi)], axis=1)

    def radiated(points: Reals, tangents: Reals, factors: Any = 1) -> Complexes:
        waves = np.exp(1j * (directions @ points.reshape(-1, 3).T))[:, None] * factors
        waves = waves.reshape(*waves.shape[:2], -1, 3, 1)
        return (polarisations @ tangents.T)[..., None] * sum(waves[..., i, :] * strengths[:, i] for i in range(3))

    at_ends = radiated(positions, mesh.tangents)
    if medium.ground.present:
        images = positions * _MIRROR
        factors = _reflection(medium, images.reshape(-1, 3), directions).swapaxes(0, 1)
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


def _reflected(medium: Medium, images: Reals, moments: Complexes, directions: Reals, polarisations: Reals) -> Complexes:
    if medium.screen is None:
        field = (polarisations * plane_wave_sum(images, moments, directions)).sum(axis=2)
        return field * _reflection(medium, images, directions)[..., 0]
    field = np.empty((2, len(directions)), complex)
    batch = max(1, 200_000 // len(images))
    for rays in (slice(first, first + batch) for first in range(0, len(directions), batch)):
        waves = _reflection(medium, images, directions[rays]) * np.exp(1j * directions[rays] @ images.T)
        field[:, rays] = (polarisations[:, rays] * (waves @ moments)).sum(axis=2)
    return field


def _significant(positions: Reals, moments: Complexes, power: float) -> Reals:
    """The positions without the outermost ones that radiate next to nothing, such as far-away circuit nodes."""
    sizes = np.linalg.norm(moments, axis=1) + 1e-300
    order = np.argsort(-np.linalg.norm(positions - np.average(positions, axis=0, weights=sizes), axis=1))
    scale = min(np.sqrt(ETA_0 * power / (2 * np.pi)), sizes.sum())
    return positions[order[np.cumsum(sizes[order]) >= _NEGLIGIBLE * scale]]


def _plane_normal(points: Reals) -> Reals | None:
    centred = points - points.mean(axis=0)
    normal = np.linalg.eigh(centred.T @ centred)[1][:, 0]
    return normal if np.ptp(centred @ normal) < _FLAT else None
