"""The far field of elements that look outward from a sphere, as a sum of harmonics.

An element's field g(cos ψ) e^(j ka cos ψ) is Σ (2l + 1) b_l P_l(cos ψ). A continuous array driven by the harmonic Y
therefore radiates b_l Y (Huang and Tan, equations 9 and 16), and a real one radiates every harmonic that its samples
hold, each times its own b_l.
"""

import functools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import spherical_jn

from arraysmith.fields.element_patterns import CosinePower, ElementPattern, RaisedCosine
from arraysmith.model.constants import ETA_0, Complexes, Indices, Reals
from arraysmith.model.pattern import Pattern
from arraysmith.numerics.harmonics import legendre_polynomials, radiating_degree
from arraysmith.numerics.quadrature import gauss
from arraysmith.numerics.sphere_transforms import scalar_projections, scalar_series

_NEGLECTED_POWER = 1e-7
_MOST_EXTRA_DEGREES = 150


def mode_amplitudes(element: ElementPattern, degrees: Indices, ka: Reals) -> Complexes:
    """b_l, shaped (degrees, ka)."""
    if isinstance(element, CosinePower):
        # cos ψ = u² takes the kink at ψ = 90° out of the integrand.
        nodes, weights = gauss(32 * math.ceil((degrees.max() + ka.max() + element.exponent) / 32) + 32)
        cosines = ((1 + nodes) / 2) ** 2
        weights = weights * (1 + nodes) / 4 * element.amplitude(cosines)
        polynomials = legendre_polynomials(int(degrees.max()), cosines)[degrees]
        waves: Complexes = np.exp(1j * np.outer(cosines, ka))
        return np.dot(polynomials * weights, waves)
    column = degrees[:, None]
    radial = spherical_jn(column, ka) + 0j
    if isinstance(element, RaisedCosine):
        radial -= 1j * spherical_jn(column, ka, derivative=True)
    return 1j ** (column % 4) * radial


@functools.lru_cache(maxsize=32)
def radiating_amplitudes(element: ElementPattern, ka: float, least_degree: int) -> Complexes:
    """b_l for every degree that matters. They are shared, so leave them unchanged."""
    degree = max(radiating_degree(ka) + 1, least_degree)
    if not isinstance(element, CosinePower):
        return mode_amplitudes(element, np.arange(degree + 1), np.array([ka]))[:, 0]
    # The pattern's kink makes the series fall only as a power of the degree.
    degrees = np.arange(degree + _MOST_EXTRA_DEGREES + 1)
    amplitudes = mode_amplitudes(element, degrees, np.array([ka]))[:, 0]
    missing = 1 - np.cumsum((2 * degrees + 1) * np.abs(amplitudes) ** 2) * (4 * element.exponent + 2)
    return amplitudes[: max(degree, int(np.count_nonzero(missing > _NEGLECTED_POWER))) + 1]


@dataclass(frozen=True, eq=False)
class Array:
    """The elements at one frequency. Their field is Σ excitation · g · e^(jβ·a), which is the paper's equation 22."""

    points: Reals  # (elements, 3) on the unit sphere
    theta: Reals
    phi: Reals
    shares: Reals  # of the full sphere, that each element stands for
    element: ElementPattern
    ka: float
    driven_degree: int

    @cached_property
    def amplitudes(self) -> Complexes:
        return radiating_amplitudes(self.element, self.ka, self.driven_degree)

    def spectrum(self, excitations: Complexes) -> Complexes:
        """The coefficients of the far field."""
        sums = scalar_projections(self.theta, self.phi, excitations, len(self.amplitudes) - 1)
        return 4 * np.pi * self.amplitudes[:, None] * sums

    def toward(self, directions: Reals) -> Complexes:
        """Each element's field in each direction, shaped (..., elements)."""
        cosines = np.clip(directions @ self.points.T, -1, 1)
        return self.element.amplitude(cosines) * np.exp(1j * self.ka * cosines)


def power_of(spectrum: Complexes) -> float:
    """The squared field, integrated over all directions."""
    return float(np.vdot(spectrum, spectrum).real)


def scalar_pattern(spectrum: Complexes, electrical_radius: float) -> Pattern:
    """The field is taken as polarised along θ, as in the paper, and its gain is its directivity."""
    series = scalar_series(spectrum)

    def evaluate(theta: Reals, phi: Reals) -> tuple[Complexes, Complexes]:
        return series(theta, phi), np.zeros(len(theta), complex)

    return Pattern(evaluate, power_of(spectrum) / (2 * ETA_0), electrical_radius, electrical_radius)
