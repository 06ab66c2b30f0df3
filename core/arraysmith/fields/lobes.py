"""Samples a pattern finely enough to see every lobe, and climbs to the true top of the ones that matter."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from arraysmith.fields.directions import STENCIL, angles, radial, tangents
from arraysmith.model.constants import Flags, Indices, Reals
from arraysmith.model.pattern import Pattern, decibels
from arraysmith.model.progress import Progress, silent
from arraysmith.numerics.quadrature import panels

_MOST_SAMPLES = 3_000_000
_SAMPLES_A_CALL = 200_000
_MOST_CLIMBS = 24
_MOST_BATCHES = 100
_CLIMB_STEPS = 14
_SAMPLING_LOSS_DB = 2.0  # the most by which the grid can miss the top of a lobe
_LOWEST_SIDELOBE_DB = -80.0


@dataclass(frozen=True, eq=False)
class Survey:
    """Gain on a grid with about 2.5 samples across the narrowest lobe that the antenna's size allows."""

    pattern: Pattern
    theta: Reals
    phi: Reals
    gain: Reals
    radiated_share: float
    """The radiated power over the pattern's reference power."""
    resolved: bool

    @cached_property
    def levels(self) -> Reals:
        return decibels(self.gain / max(self.gain.max(), 1e-300))

    @cached_property
    def summits(self) -> Indices:
        """The flat indices of the local maxima: highest first, and equal ones by rising θ and φ."""
        levels = np.round(self.levels, 7)
        over_poles = np.roll(levels[[0, -1]], len(self.phi) // 2, axis=1)
        padded = np.vstack([over_poles[:1], levels, levels[-1:] if self.pattern.over_ground else over_poles[1:]])
        found = np.flatnonzero(levels >= ndimage.maximum_filter(padded, 3, mode="wrap")[1:-1])
        return found[np.argsort(-levels.ravel()[found], kind="stable")]

    def directions(self, flat: Indices) -> Reals:
        row, column = np.divmod(flat, len(self.phi))
        return radial(self.theta[row], self.phi[column])

    def nearest(self, direction: Reals) -> int:
        theta, phi = angles(direction)
        column = round(float(phi) / self.phi[1]) % len(self.phi)
        return int(np.abs(self.theta - theta).argmin()) * len(self.phi) + column


def survey(pattern: Pattern, progress: Progress = silent) -> Survey:
    tall = (2.7 * pattern.electrical_radius + 24) * pattern.theta_limit / np.pi
    wide = 5 * pattern.electrical_width + 24
    coarsening = max(1.0, math.sqrt(tall * wide / _MOST_SAMPLES), tall / 1e5)
    edges = np.linspace(0, pattern.theta_limit, math.ceil(tall / coarsening / 5) + 1)
    if pattern.over_ground:
        # Over good soil the field falls to zero within the last fraction of a degree.
        edges = np.union1d(edges, np.pi / 2 - edges[1] * np.array([0.3, 0.08, 0.02]))
    theta, weights = panels(edges, 6)
    columns = 4 * math.ceil(max(wide / coarsening, 24) / 4)
    phi = np.arange(columns) * (2 * np.pi / columns)
    gain = np.empty((len(theta), columns))
    rows = max(1, _SAMPLES_A_CALL // columns)
    for first in range(0, len(theta), rows):
        progress("Sampling the pattern", first / len(theta))
        gain[first : first + rows] = pattern.gain(theta[first : first + rows, None], phi)
    share = float(gain.mean(axis=1) @ (weights * np.sin(theta))) / 2
    return Survey(pattern, theta, phi, gain, share, resolved=coarsening < 1.25)


def find_peak(grid: Survey) -> tuple[Reals, float]:
    """The direction and gain of the highest point. Of equal lobes it takes the one with the lowest θ, then φ."""
    summits = grid.summits[:_MOST_CLIMBS]
    directions, gains, _ = climb(grid.pattern, grid.directions(summits[grid.levels.flat[summits] > -_SAMPLING_LOSS_DB]))
    theta, phi = np.round(angles(directions), 3)
    order = np.lexsort((phi % round(2 * np.pi, 3), theta))
    best = order[np.argmax(gains[order] >= gains.max() * (1 - 1e-6))]
    return directions[best], float(gains[best])


def highest_sidelobe(grid: Survey, peak: Reals) -> float | None:
    """The gain of the highest local maximum outside the main lobe's half-power area.

    The main lobe's twin behind the plane of a flat antenna does not count. Grating lobes do.
    """
    seeds = [grid.nearest(peak)]
    if (normal := grid.pattern.mirror_normal) is not None:
        twin = peak - 2 * (peak @ normal) * normal
        if not grid.pattern.over_ground or twin[2] >= 0:
            seeds.append(grid.nearest(twin))
    regions = _regions(grid.levels > -3, grid.pattern.over_ground).ravel()
    in_main_lobe = np.isin(regions, regions[seeds]) & (grid.levels.ravel() > -3)
    summits = grid.summits[(grid.levels.flat[grid.summits] > _LOWEST_SIDELOBE_DB) & ~in_main_lobe[grid.summits]]
    highest = 0.0
    for first in range(0, min(len(summits), _MOST_BATCHES * _MOST_CLIMBS), _MOST_CLIMBS):
        batch = summits[first : first + _MOST_CLIMBS]
        batch = batch[grid.gain.flat[batch] > highest * 10 ** (-_SAMPLING_LOSS_DB / 10)]
        if not len(batch) or (highest and first >= _MOST_CLIMBS and grid.gain.flat[batch[0]] < highest):
            break
        # A narrow ridge that crosses the grid at a slant shows false summits, from which the climb just goes on.
        tops, gains, still_rising = climb(grid.pattern, grid.directions(batch))
        true = ~still_rising & ~in_main_lobe[[grid.nearest(top) for top in tops]]
        highest = max(highest, gains[true].max(initial=0))
    return float(highest) or None


def _regions(inside: Flags, over_ground: bool) -> Indices:
    """Numbers the connected areas of the sphere, across the seam at φ = 0 and over the poles."""
    labels, count = ndimage.label(inside, np.ones((3, 3)))
    poles = labels[[0] if over_ground else [0, -1]]
    seam, across = labels[:, 0], labels[:, -1]
    one = np.concatenate([seam, seam[1:], seam[:-1], poles.ravel()])
    other = np.concatenate([across, across[:-1], across[1:], np.roll(poles, poles.shape[1] // 2, axis=1).ravel()])
    both = (one > 0) & (other > 0)
    graph = coo_array((np.ones(both.sum()), (one[both], other[both])), shape=(count + 1,) * 2)
    return connected_components(graph, directed=False)[1][labels]


def climb(pattern: Pattern, starts: Reals) -> tuple[Reals, Reals, Flags]:
    """Newton's method on all `starts` at once, in each one's tangent plane so that the poles are not special.

    Returns the best directions, their gains, and which were still rising at the end.
    """

    def above_ground(vectors: Reals) -> Reals:
        vectors = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
        if pattern.over_ground:
            vectors[..., 2] = np.abs(vectors[..., 2])
        return vectors

    here, best, best_gain = starts.copy(), starts.copy(), np.zeros(len(starts))
    widest = 0.5 / (pattern.electrical_radius + 3)
    steps, rose_at = np.full(len(starts), widest), np.zeros(len(starts))
    active = np.arange(len(starts))
    for step in range(_CLIMB_STEPS):
        axes = tangents(here[active])
        g = pattern.gain(*angles(above_ground(here[active, None] + steps[active, None, None] * (STENCIL @ axes)))).T
        rose_at[active[g[0] > best_gain[active] * (1 + 1e-4)]] = step
        higher = g[0] > best_gain[active] * (1 + 1e-12)
        best[active[higher]], best_gain[active[higher]] = here[active[higher]], g[0, higher]

        twist = (g[8] - g[7] - g[5] + g[4]) / 4
        curvature = np.stack([g[6] + g[3] - 2 * g[0], twist, twist, g[2] + g[1] - 2 * g[0]], axis=1).reshape(-1, 2, 2)
        bends, frames = np.linalg.eigh(curvature)
        slopes = np.einsum("kab,ak->kb", frames, np.array([g[6] - g[3], g[2] - g[1]]) / 2)
        # Along the crest of a ring-shaped beam the slope is rounding noise, and the climb must not wander.
        slopes[np.abs(slopes) < 1e-11 * g[0, :, None]] = 0
        moves = steps[active, None] * slopes / np.maximum(np.abs(bends), 1e-9 * g[0, :, None] + 1e-300)
        moves = np.clip(moves, -2 * widest, 2 * widest)
        here[active] = above_ground(here[active] + np.einsum("kab,kb,kac->kc", frames, moves, axes))
        distances = np.linalg.norm(moves, axis=1)
        settled = (distances < 1e-4 * widest) & (steps[active] < 0.05 * widest)
        steps[active] = np.clip(distances / 4, 0.003 * widest, widest)
        active = active[~settled]
        if not len(active):
            break
    return best, best_gain, rose_at >= _CLIMB_STEPS - 3
