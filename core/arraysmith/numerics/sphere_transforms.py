"""Between harmonic coefficients and values at scattered points, in O(L³ + points) time.

Carried on past the poles, a harmonic of degree L is a Fourier series of L terms in both θ and φ. So the Legendre
functions are needed on only L + 1 rings, and a non-uniform FFT goes between those rings and the points.
Leading axes of all arrays are batches.
"""

from dataclasses import dataclass

import numpy as np

from arraysmith.model.constants import Complexes, Reals
from arraysmith.numerics.harmonics import all_orders, scalar_rows, vector_rows
from arraysmith.numerics.nonuniform import series_at, series_of

_FEW_POINTS = 100  # for which a direct sum beats planning a transform


@dataclass(frozen=True, eq=False)
class Series:
    """A function on the sphere that can be evaluated anywhere."""

    terms: Complexes  # (..., 2L + 1, 2L + 1) of e^(jkθ) e^(jmφ)

    def __call__(self, theta: Reals, phi: Reals) -> Complexes:
        """Its values at flat arrays of angles, shaped (..., points)."""
        size = self.terms.shape[-1]
        if len(theta) <= _FEW_POINTS:
            down, around = (np.exp(1j * np.outer(angle, all_orders(size // 2))) for angle in (theta, phi))
            return ((down @ self.terms) * around).sum(axis=-1)
        return series_at(self.terms, (theta, phi))


def _rings(degree: int) -> Reals:
    return np.pi * (np.arange(degree + 1) + 0.5) / (degree + 1)


def _fourier_matrices(degree: int, parity: int) -> list[tuple[slice, Complexes]]:
    """For the orders that are even in θ and those that are odd: the matrix from rings to Fourier terms."""
    angles = np.outer(all_orders(degree), _rings(degree))
    first_even = (degree + parity) % 2
    return [
        (slice(first_even, None, 2), (np.cos(angles) + 0j) / (degree + 1)),
        (slice(1 - first_even, None, 2), -1j * np.sin(angles) / (degree + 1)),
    ]


def _from_rings(rings: Complexes, parity: int) -> Series:
    """`rings` is (..., orders, rings). `parity` is 1 for vector components, which change sign over a pole."""
    size = rings.shape[-2]
    terms = np.empty((*rings.shape[:-2], size, size), complex)
    for orders, matrix in _fourier_matrices(size // 2, parity):
        terms[..., orders] = matrix @ np.ascontiguousarray(rings[..., orders, :]).swapaxes(-1, -2)
    return Series(terms)


def _onto_rings(theta: Reals, phi: Reals, weights: Complexes, degree: int, parity: int) -> Complexes:
    """The adjoint of `_from_rings` and evaluation."""
    size = 2 * degree + 1
    terms = series_of(weights, (theta, phi), (size, size))
    rings = np.empty((*weights.shape[:-1], size, degree + 1), complex)
    for orders, matrix in _fourier_matrices(degree, parity):
        rings[..., orders, :] = np.ascontiguousarray(terms[..., orders]).swapaxes(-1, -2) @ matrix.conj()
    return rings


def scalar_series(coefficients: Complexes) -> Series:
    """Σ coefficients · Y."""
    degree = coefficients.shape[-2] - 1
    rings = np.zeros((*coefficients.shape[:-2], 2 * degree + 1, degree + 1), complex)
    for n, span, values in scalar_rows(all_orders(degree), degree, _rings(degree)):
        rings[..., span, :] += coefficients[..., n, span, None] * values
    return _from_rings(rings, 0)


def scalar_projections(theta: Reals, phi: Reals, weights: Complexes, degree: int) -> Complexes:
    """Σ weights · Y* over the points, for every harmonic up to `degree`."""
    rings = _onto_rings(theta, phi, weights, degree, 0)
    sums = np.zeros((*weights.shape[:-1], degree + 1, 2 * degree + 1), complex)
    for n, span, values in scalar_rows(all_orders(degree), degree, _rings(degree)):
        sums[..., n, span] = _dot(rings[..., span, :], values)
    return sums


def vector_series(on_psi: Complexes, on_phi: Complexes) -> Series:
    """Σ on_psi · Ψ + on_phi · Φ. The series has the θ and φ components along its first axis."""
    degree = on_psi.shape[-2] - 1
    used = np.flatnonzero(np.any((on_psi != 0) | (on_phi != 0), axis=tuple(range(on_psi.ndim - 1))))
    orders = slice(used[0], used[-1] + 1) if len(used) else slice(1)
    rings = np.zeros((2, *on_psi.shape[:-2], 2 * degree + 1, degree + 1), complex)
    for n, span, tau, pi in vector_rows(all_orders(degree)[orders], degree, _rings(degree)):
        gradient, curl = on_psi[..., n, orders][..., span, None], on_phi[..., n, orders][..., span, None]
        rings[0, ..., orders, :][..., span, :] += gradient * tau - 1j * curl * pi
        rings[1, ..., orders, :][..., span, :] += 1j * gradient * pi + curl * tau
    return _from_rings(rings, 1)


def vector_projections(theta: Reals, phi: Reals, components: Complexes, degree: int) -> tuple[Complexes, Complexes]:
    """Σ Ψ* · v and Σ Φ* · v over the points. `components` has v's θ and φ parts along its first axis."""
    rings = _onto_rings(theta, phi, components, degree, 1)
    on_psi, on_phi = np.zeros((2, *components.shape[1:-1], degree + 1, 2 * degree + 1), complex)
    for n, span, tau, pi in vector_rows(all_orders(degree), degree, _rings(degree)):
        with_tau, with_pi = _dot(rings[..., span, :], tau), _dot(rings[..., span, :], pi)
        on_psi[..., n, span] = with_tau[0] - 1j * with_pi[1]
        on_phi[..., n, span] = 1j * with_pi[0] + with_tau[1]
    return on_psi, on_phi


def _dot(rings: Complexes, values: Reals) -> Complexes:
    """The sum over rings, on real and imaginary parts so that `values` need not be made complex."""
    parts = rings.view(float).reshape(*rings.shape, 2)
    return (values[:, None, :] @ parts).view(complex)[..., 0, 0]
