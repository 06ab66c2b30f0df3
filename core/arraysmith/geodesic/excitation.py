"""From phase modes, beams and nulls to the excitation of each element."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import eval_chebyt

from arraysmith.fields.directions import radial
from arraysmith.geodesic.design import CapBeam, Direction, Mode, Null
from arraysmith.geodesic.radiation import Array, power_of
from arraysmith.model.constants import Complexes, Reals
from arraysmith.model.errors import InputError
from arraysmith.numerics.harmonics import legendre, rotated
from arraysmith.numerics.quadrature import gauss
from arraysmith.numerics.sphere_transforms import scalar_projections, scalar_series

WEAKEST_AMPLITUDE = 1e-9
"""Of a mode, over the strongest one. Below it only rounding errors would be compensated."""


@dataclass(frozen=True, eq=False)
class Drive:
    excitations: Complexes
    wanted: Complexes | None = None
    """The coefficients of the wanted pattern, nulls included, before compensation. Conventional beams have none."""
    driven: Complexes | None = None
    """The same after compensation."""
    null_cost: float = 0.0
    """The share of the wanted pattern's power, or of the excitations', that the nulls took."""


def unit_vectors(directions: Sequence[Direction | Null]) -> Reals:
    return radial(*np.radians([[each.theta, each.phi] for each in directions]).T)


def sum_of_modes(modes: Sequence[Mode]) -> Complexes:
    degree = max(mode.degree for mode in modes)
    coefficients = np.zeros((degree + 1, 2 * degree + 1), complex)
    for mode in modes:
        coefficients[mode.degree, degree + mode.order] += mode.amplitude * np.exp(1j * math.radians(mode.phase))
    return coefficients


def pencil_beam(degree: int, suppression_db: float | None) -> Complexes:
    """The coefficients of a beam along +z whose peak is 1.

    Without sidelobe control it is the truncated impulse, whose directivity (L + 1)² is the greatest possible.
    With it, it is T_2L(x₀ cos(θ/2)), a polynomial of degree L in cos θ whose sidelobes are all equal.
    """
    coefficients = np.zeros((degree + 1, 2 * degree + 1), complex)
    if suppression_db is None:
        coefficients[:, degree] = np.sqrt(4 * np.pi * (2 * np.arange(degree + 1) + 1)) / (degree + 1) ** 2
        return coefficients
    ratio = 10 ** (suppression_db / 20)
    cosines, weights = gauss(degree + 1)
    shape = eval_chebyt(2 * degree, math.cosh(math.acosh(ratio) / (2 * degree)) * np.sqrt((1 + cosines) / 2)) / ratio
    coefficients[:, degree] = 2 * np.pi * legendre(0, degree, np.arccos(cosines)) @ (weights * shape)
    return coefficients


def steered(coefficients: Complexes, steer: Direction) -> Complexes:
    if steer.theta == steer.phi == 0:
        return coefficients
    return rotated(coefficients, math.radians(steer.theta), math.radians(steer.phi))


def compensation_factors(array: Array, compensation: str, degree: int) -> Complexes:
    if compensation == "exact":
        amplitudes, floor = array.amplitudes[: degree + 1], WEAKEST_AMPLITUDE * np.abs(array.amplitudes).max()
        return np.reciprocal(np.where(np.abs(amplitudes) < floor, floor, amplitudes))
    return np.full(degree + 1, array.ka * np.exp(-1j * array.ka) if compensation == "linear" else 1, complex)


def mode_drive(array: Array, wanted: Complexes, compensation: str, nulls: Sequence[Null] = ()) -> Drive:
    """Nulls change the wanted modes as little as can be, and are exact for the real elements, on a dome too."""
    degree, cost = len(wanted) - 1, 0.0
    factors = compensation_factors(array, compensation, degree)[:, None]
    if nulls:
        fields = array.shares * array.toward(unit_vectors(nulls))
        responses = factors * scalar_projections(array.theta, array.phi, fields.conj(), degree).conj()
        kept, cost = _without(responses.reshape(len(nulls), -1), wanted.ravel())
        wanted = kept.reshape(wanted.shape)
    driven = factors * wanted
    return Drive(array.shares * scalar_series(driven)(array.theta, array.phi), wanted, driven, cost)


def cap_drive(array: Array, beam: CapBeam, steer: Direction, nulls: Sequence[Null] = ()) -> Drive:
    """Brings the elements round the beam's direction in step there. All excitations are 0 if there are none."""
    cosines = np.clip(array.points @ unit_vectors([steer])[0], -1, 1)
    rim = math.radians(beam.cap)
    active = np.arccos(cosines) <= rim + 1e-7
    # The taper runs over the aperture as it is seen from the beam.
    across = np.sqrt(1 - np.maximum(cosines, 0) ** 2) / math.sin(min(rim, np.pi / 2))
    excitations = active * array.shares * 10 ** (-beam.edge_db * across**2 / 20) * np.exp(-1j * array.ka * cosines)
    cost = 0.0
    if nulls and active.any():
        excitations[active], cost = _without(array.toward(unit_vectors(nulls))[:, active], excitations[active])
    return Drive(excitations, null_cost=cost)


def _without(responses: Complexes, vector: Complexes) -> tuple[Complexes, float]:
    """The nearest vector to which every row of `responses` gives 0, and the share of power that it lacks."""
    kept = vector - np.linalg.lstsq(responses, responses @ vector, rcond=1e-10)[0]
    left = power_of(kept) / power_of(vector)
    if left < 1e-10:
        raise InputError("they cancel the whole pattern. Use fewer nulls, or more modes or elements", key="nulls")
    return kept, 1 - left
