"""Gathers the integrals between pieces into rows of the impedance matrix.

Zₘₙ = (jη/4π) ∬ [t̂·t̂′ fₘ fₙ − fₘ′ fₙ′] e^(−jR)/R ds ds′, with lengths in radians.
"""

import math

import numpy as np

from arraysmith.model.constants import ETA_0, Complexes, Indices, Reals
from arraysmith.numerics.compiled import inlined, kernel
from arraysmith.wire.mom.integrals import HALF, NEAR, OVER_COS, OVER_SIN, TX, TY, TZ, X, Y, Z, far_row, near_pair

IMPEDANCE_SCALE = ETA_0 / (4 * math.pi)


@kernel
def add_rows(
    test: Reals, source: Reals, halves: Indices, signs: Reals, first: int, sign: float, out: Complexes
) -> None:
    """Add `sign` times the coupling of `source` to `test` to rows of the lower triangle.

    `out` holds the rows from `first` on. `source` is the same table of pieces as `test`, or its mirror image.
    """
    stop = first + len(out)
    count = halves[stop - 1, 1] // 2 + 1
    integrals, point = np.empty((8, count)), np.empty((4, count))
    reactions = np.empty((2, 2 * count), np.complex128)
    stack = np.empty((64, 2))
    for i in pieces_of(halves, first, stop):
        far_row(test, i, source, count, point, integrals)
        _refine_near(test, i, source, count, stack, integrals)
        _to_reactions(test, i, source, count, sign * IMPEDANCE_SCALE, integrals, reactions)
        scatter(i, reactions, halves, signs, first, out)


@kernel
def pieces_of(halves: Indices, first: int, stop: int) -> Indices:
    used = np.zeros(halves[stop - 1, 1] // 2 + 1, np.bool_)
    for m in range(first, stop):
        used[halves[m, 0] // 2] = used[halves[m, 1] // 2] = True
    return np.nonzero(used)[0]


@kernel
def scatter(piece: int, reactions: Complexes, halves: Indices, signs: Reals, first: int, out: Complexes) -> None:
    """Add the `reactions` of both halves on `piece` with all other halves to the rows that use that piece."""
    for row in range(len(out)):
        m = first + row
        for side in range(2):
            if halves[m, side] // 2 == piece and signs[m, side] != 0:
                with_half, own_sign = reactions[halves[m, side] % 2], signs[m, side]
                for n in range(m + 1):
                    one, other = with_half[halves[n, 0]], with_half[halves[n, 1]]
                    one_sign, other_sign = own_sign * signs[n, 0], own_sign * signs[n, 1]
                    out[row, n] += complex(
                        one_sign * one.real + other_sign * other.real, one_sign * one.imag + other_sign * other.imag
                    )


@kernel
def _refine_near(test: Reals, i: int, source: Reals, count: int, stack: Reals, integrals: Reals) -> None:
    for j in range(count):
        squared = (test[X, i] - source[X, j]) ** 2 + (test[Y, i] - source[Y, j]) ** 2 + (test[Z, i] - source[Z, j]) ** 2
        if squared < (1.001 * NEAR * max(test[HALF, i], source[HALF, j])) ** 2:
            # A pair is always integrated the same way round, or the charges of a small loop would not cancel.
            if i >= j:
                cc, cd, dc, dd = near_pair(test, i, source, j, stack)
            else:
                cc, dc, cd, dd = near_pair(test, j, source, i, stack)
            if i == j:
                cd = dc = (cd + dc) / 2
            integrals[0, j], integrals[2, j], integrals[4, j], integrals[6, j] = cc, cd, dc, dd


@kernel
def _to_reactions(
    test: Reals, i: int, source: Reals, count: int, scale: float, integrals: Reals, reactions: Complexes
) -> None:
    """The half that peaks at a piece's start is c/(2 cos h) − d/(2 sin h); the one at its end has a plus."""
    own_cos, own_sin = scale * test[OVER_COS, i], scale * test[OVER_SIN, i]
    x, y, z = test[TX, i], test[TY, i], test[TZ, i]
    for j in range(count):
        alignment = x * source[TX, j] + y * source[TY, j] + z * source[TZ, j]
        weights = own_cos, own_sin, source[OVER_COS, j], source[OVER_SIN, j]
        real = _halves(alignment, weights, integrals[0, j], integrals[2, j], integrals[4, j], integrals[6, j])
        imag = _halves(alignment, weights, integrals[1, j], integrals[3, j], integrals[5, j], integrals[7, j])
        reactions[0, 2 * j], reactions[0, 2 * j + 1] = complex(-imag[0], real[0]), complex(-imag[1], real[1])
        reactions[1, 2 * j], reactions[1, 2 * j + 1] = complex(-imag[2], real[2]), complex(-imag[3], real[3])


@inlined
def _halves(
    alignment: float, weights: tuple[float, float, float, float], cc: float, cd: float, dc: float, dd: float
) -> tuple[float, float, float, float]:
    own_cos, own_sin, other_cos, other_sin = weights
    even_even, even_odd = own_cos * other_cos * (alignment * cc - dd), own_cos * other_sin * (alignment * cd + dc)
    odd_even, odd_odd = own_sin * other_cos * (alignment * dc + cd), own_sin * other_sin * (alignment * dd - cc)
    return (
        even_even - even_odd - odd_even + odd_odd,
        even_even + even_odd - odd_even - odd_odd,
        even_even - even_odd + odd_even - odd_odd,
        even_even + even_odd + odd_even + odd_odd,
    )
