"""Sums of plane waves from one set of points, tabulated once so that each direction then costs next to nothing.

It is `nonuniform_transform` in three stages: for the points, for their vectors, and for the directions.
"""

import math
from collections.abc import Callable

import numpy as np

from arraysmith.model.constants import Complexes, Reals
from arraysmith.numerics.gridding import gather, spectrum, spread, window
from arraysmith.numerics.nonuniform import KERNEL_WIDTH, FineAxis, transform_cost

_FEWEST_POINTS = 1500
_USUAL_DIRECTIONS = 4000
_DIRECTIONS_A_BATCH = 4096


def is_worth_a_table(positions: Reals, columns: int) -> bool:
    count = len(positions)
    return count >= _FEWEST_POINTS and transform_cost(positions, _USUAL_DIRECTIONS, columns) < count * _USUAL_DIRECTIONS


class WaveTable:
    """`positions` (n, 3) are in radians, and do not all coincide."""

    def __init__(self, positions: Reals) -> None:
        self._centre = (positions.min(axis=0) + positions.max(axis=0)) / 2
        offsets = positions - self._centre
        every = [FineAxis.covering(reach, 1) for reach in np.abs(offsets).max(axis=0)]
        self._axes = {index: axis for index, axis in enumerate(every) if math.isfinite(axis.step)}
        self._windows = [
            window(offsets[:, i] / axis.step, axis.matrix.shape[1], KERNEL_WIDTH) for i, axis in self._axes.items()
        ]

    def of(self, vectors: Complexes) -> Callable[[Reals], Complexes]:
        """The function from (m, 3) unit vectors d to Σₙ vectors[n] · exp(+j d · positions[n]), to seven digits."""
        axes, used = self._axes, np.flatnonzero([column.any() for column in vectors.T])
        grid = spread(vectors[:, used], self._windows, [axis.matrix.shape[1] for axis in axes.values()])
        for axis in axes.values():  # each product also turns the first axis into the last
            grid = np.ascontiguousarray(np.moveaxis(np.tensordot(axis.matrix, grid, 1), 0, -2))

        def toward(directions: Reals) -> Complexes:
            sums = np.zeros((len(directions), vectors.shape[1]), complex)
            for first in range(0, len(directions) * bool(len(used)), _DIRECTIONS_A_BATCH):
                some = directions[first : first + _DIRECTIONS_A_BATCH]
                around = [
                    window(some[:, i] / axis.band_step, len(axis.matrix), KERNEL_WIDTH) for i, axis in axes.items()
                ]
                spectra = math.prod(spectrum(axis.step * some[:, i], KERNEL_WIDTH) for i, axis in axes.items())
                factors = np.exp(1j * (some @ self._centre)) / spectra
                sums[first : first + len(some), used] = gather(grid, around) * factors[:, None]
            return sums

        return toward

    @property
    def height(self) -> float | None:
        """The z of the points, where they all have the same."""
        return None if 2 in self._axes else float(self._centre[2])
