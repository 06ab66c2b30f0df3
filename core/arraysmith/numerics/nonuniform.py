"""Non-uniform Fourier transforms. finufft does the same jobs, but its wheels contain FFTW, which is under the GPL."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.fft

from arraysmith.model.constants import Complexes, Indices, Reals
from arraysmith.numerics.compiled import in_parallel
from arraysmith.numerics.gridding import Window, gather, node_numbers, spectrum, spread, window

KERNEL_WIDTH = 8
_FLAT = 1e-9  # radians of phase along an axis that can be left out
_PLACES_A_TASK = 8192


@dataclass(frozen=True, eq=False)
class FineAxis:
    """exp(j s x) ≈ (window at s) `matrix` (window at x) / (spectrum at s), for |x| ≤ reach and |s| ≤ band.

    Only the band is transformed, so a matrix product does it in less time than an FFT would.
    """

    step: float
    band_step: float
    matrix: Complexes  # (nodes in s, nodes in x)

    @classmethod
    def covering(cls, reach: float, band: float) -> "FineAxis":
        if reach * band < _FLAT:
            return cls(math.inf, math.inf, np.ones((1, 1), complex))
        step = math.pi / (2 * band)
        sources = step * node_numbers(reach / step, KERNEL_WIDTH)
        band_step = math.pi / (2 * sources[-1])
        waves: Complexes = np.exp(1j * np.outer(band_step * node_numbers(band / band_step, KERNEL_WIDTH), sources))
        return cls(step, band_step, np.divide(waves, spectrum(band_step * sources, KERNEL_WIDTH)))


def transform_cost(positions: Reals, directions: int, columns: int) -> float:
    """For unit directions, in terms of the direct sum. It is infinite where the grids would take too much memory."""
    extents = np.ptp(positions, axis=0)
    nodes = np.where(extents > _FLAT, extents * 2 / math.pi + 2 * KERNEL_WIDTH, 1)
    if nodes.prod() * columns > 3e7 or nodes.max() > 4000:
        return math.inf
    stencil = KERNEL_WIDTH ** np.count_nonzero(extents > _FLAT)
    on_grids = 0.08 * columns * nodes.prod() * nodes.sum() + 20 * (nodes**2).sum()
    return float(on_grids + (len(positions) + directions) * (250 + 0.5 * columns * stencil) + 5e5)


def nonuniform_transform(positions: Reals, values: Complexes, directions: Reals) -> Complexes:
    """Σₙ values[n] · exp(+j directions[m] · positions[n]) to seven digits, for each column of `values`.

    Both have the same one to three coordinates, and `directions` need not be unit vectors.
    """
    centre, aim = ((points.min(axis=0) + points.max(axis=0)) / 2 for points in (positions, directions))
    offsets, tilts = positions - centre, directions - aim
    every = [FineAxis.covering(*reaches) for reaches in zip(np.abs(offsets).max(0), np.abs(tilts).max(0), strict=True)]
    axes = {index: axis for index, axis in enumerate(every) if math.isfinite(axis.step)}
    values = values * np.exp(1j * (offsets @ aim))[:, None]
    shifts = np.exp(1j * (directions @ centre))[:, None]
    if not axes:
        return shifts * values.sum(axis=0)
    windows = [window(offsets[:, i] / axis.step, axis.matrix.shape[1], KERNEL_WIDTH) for i, axis in axes.items()]
    grid = spread(values, windows, [axis.matrix.shape[1] for axis in axes.values()])
    for axis in axes.values():  # each product also turns the first axis into the last
        grid = np.ascontiguousarray(np.moveaxis(np.tensordot(axis.matrix, grid, 1), 0, -2))
    sums = np.empty((len(directions), values.shape[1]), complex)

    def interpolate(first: int) -> None:
        task = slice(first, first + _PLACES_A_TASK)
        around = [window(tilts[task, i] / axis.band_step, len(axis.matrix), KERNEL_WIDTH) for i, axis in axes.items()]
        spectra = np.prod([spectrum(axis.step * tilts[task, i], KERNEL_WIDTH) for i, axis in axes.items()], axis=0)
        sums[task] = gather(grid, around) * (shifts[task] / spectra[:, None])

    in_parallel(interpolate, range(0, len(directions), _PLACES_A_TASK), lambda share: None)
    return sums


@dataclass(frozen=True)
class _Period:
    """One axis of a Fourier series of `size` terms, whose orders rise from −(size // 2)."""

    size: int
    width: int

    @property
    def nodes(self) -> int:
        return int(scipy.fft.next_fast_len(2 * max(self.size, self.width)))

    @property
    def orders(self) -> Indices:
        return np.arange(self.size) - self.size // 2

    @property
    def margin(self) -> int:
        """The nodes on each side of 0 that a window can reach, from before −π to past π."""
        return int(node_numbers(self.nodes / 2, self.width)[-1])

    @property
    def places(self) -> Indices:
        """Of those nodes, in one period that starts at the first of them."""
        return np.arange(2 * self.margin + 1) % self.nodes

    def factors(self, axis: int, axes: int) -> Complexes:
        """For each order, what undoes the window and the shift of the first node. Shaped for the grid's `axis`."""
        shifts = np.exp(-2j * np.pi * (self.orders * self.margin % self.nodes) / self.nodes)
        factors = shifts / spectrum(2 * np.pi * self.orders / self.nodes, self.width)
        return factors.reshape(-1, *[1] * (axes - axis))

    def window(self, angles: Reals) -> Window:
        turns = angles / (2 * np.pi)
        return window((turns - np.round(turns)) * self.nodes, 2 * self.margin + 1, self.width)


def _periods(sizes: Sequence[int], digits: int) -> list[_Period]:
    return [_Period(size, min(2 * math.ceil((digits + 1) / 2), 16)) for size in sizes]


class SeriesTable:
    """Σₖ terms[…, k] · exp(+j k · angle): a Fourier series in one or two angles, tabulated for scattered places.

    The last `axes` of `terms` are the orders, which rise from −(size // 2).
    """

    def __init__(self, terms: Complexes, axes: int, digits: int = 12) -> None:
        self._leading, self._periods = terms.shape[:-axes], _periods(terms.shape[-axes:], digits)
        grid = np.moveaxis(terms.reshape(-1, *terms.shape[-axes:]), 0, -1)
        for axis, period in reversed(list(enumerate(self._periods))):
            padded = np.zeros((*grid.shape[:axis], period.nodes, *grid.shape[axis + 1 :]), complex)
            padded.swapaxes(0, axis)[period.orders] = (grid * period.factors(axis, axes)).swapaxes(0, axis)
            grid = scipy.fft.ifft(padded, axis=axis, norm="forward", overwrite_x=True).take(period.places, axis)
        self._grid = grid

    def __call__(self, angles: Sequence[Reals]) -> Complexes:
        """Shaped (…, places)."""
        sums = np.empty((len(angles[0]), self._grid.shape[-1]), complex)

        def interpolate(first: int) -> None:
            task = slice(first, first + _PLACES_A_TASK)
            windows = [period.window(each[task]) for period, each in zip(self._periods, angles, strict=True)]
            sums[task] = gather(self._grid, windows)

        in_parallel(interpolate, range(0, len(sums), _PLACES_A_TASK), lambda share: None)
        return sums.T.reshape(*self._leading, len(sums))


def series_at(terms: Complexes, angles: Sequence[Reals], digits: int = 12) -> Complexes:
    """A `SeriesTable` that is read once."""
    return SeriesTable(terms, len(angles), digits)(angles)


def series_of(weights: Complexes, angles: Sequence[Reals], sizes: Sequence[int], digits: int = 12) -> Complexes:
    """Σₙ weights[…, n] · exp(−j k · angle[n]) for each order k, as (…, *sizes): the adjoint of `series_at`."""
    periods = _periods(sizes, digits)
    windows = [period.window(each) for period, each in zip(periods, angles, strict=True)]
    grid = spread(weights.reshape(-1, weights.shape[-1]).T, windows, [2 * period.margin + 1 for period in periods])
    for axis, period in enumerate(periods):
        rows = grid.swapaxes(0, axis)
        rows[: len(rows) - period.nodes] += rows[period.nodes :]
        terms = scipy.fft.fft(rows[: period.nodes].swapaxes(0, axis), axis=axis, overwrite_x=True)
        grid = terms.take(period.orders, axis) * period.factors(axis, len(periods)).conj()
    return np.moveaxis(grid, -1, 0).reshape(*weights.shape[:-1], *sizes)
