"""The field in a slot, and short currents that stand for it.

A slot with 1 V across its middle carries the magnetic current f(ξ) g(η) along its axis, with
f = sin k₀(l/2 − |ξ|) / sin(k₀l/2) and g = 1 / (π √((w/2)² − η²)): equations 3 and 4 of Takahashi, Ando and Goto.
"""

from typing import NamedTuple

import numpy as np

from arraysmith.model.constants import Complexes, Reals
from arraysmith.numerics.quadrature import panels
from arraysmith.rlsa.slots import Slots


class Samples(NamedTuple):
    """Each is shaped (slots, points)."""

    points: Complexes
    currents: Reals
    """Weights for integrals over f g, in metres."""


def shape(wavenumber: float, lengths: Reals, along: Reals) -> tuple[Reals, Reals]:
    """f and df/dξ at ξ = `along`."""
    phase, scale = wavenumber * (lengths / 2 - np.abs(along)), np.sin(wavenumber * lengths / 2)
    return np.sin(phase) / scale, -wavenumber * np.sign(along) * np.cos(phase) / scale


def effective_lengths(wavenumber: float, lengths: Reals) -> Reals:
    """∫ f dξ"""
    return 2 / wavenumber * np.tan(wavenumber * lengths / 4)


def four_points(slots: Slots, wavenumber: float) -> Samples:
    """Gauss's three-point rule for the weight f, with its middle point split in two to give the slot its width.

    From half a wavelength away it gives the field of a resonant slot to about 0.1 %.
    """
    nodes, weights = panels(np.array([0, 0.5]), 6)
    lengths = slots.lengths[:, None]
    along = lengths * nodes
    density = 2 * lengths * weights * shape(wavenumber, lengths, along)[0]
    total, second, fourth = ((density * along**power).sum(axis=1) for power in (0, 2, 4))
    outer = second**2 / fourth
    tip, side = np.sqrt(fourth / second), 1j * slots.width * np.sqrt(total / (8 * (total - outer)))
    points = slots.centres[:, None] + slots.tangents[:, None] * np.column_stack([tip, -tip, side, -side])
    return Samples(points, np.column_stack([outer, outer, total - outer, total - outer]) / 2)


def many_points(slots: Slots, wavenumber: float, along: int, across: int) -> tuple[Samples, Reals]:
    """`along` Gauss points on each half by `across` Chebyshev points, and the weights for integrals over g df/dξ."""
    nodes, weights = panels(np.array([-0.5, 0, 0.5]), along)
    sides = 0.5j * slots.width * np.cos(np.pi * (np.arange(across) + 0.5) / across)
    lengths = slots.lengths[:, None]
    offsets = ((lengths * nodes)[..., None] + sides).reshape(len(slots), -1)
    currents, charges = (
        np.repeat(each * lengths * weights / across, across, axis=1)
        for each in shape(wavenumber, lengths, lengths * nodes)
    )
    return Samples(slots.centres[:, None] + slots.tangents[:, None] * offsets, currents), charges
