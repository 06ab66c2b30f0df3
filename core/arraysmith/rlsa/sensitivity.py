"""How uᵀ Y v changes with every slot's position and length, at about the cost of two fills of Y.

A gradient is shaped (3, slots), for x, y and length. Y is symmetric, so the u that makes this the gradient of any
one figure of merit takes a single further solve.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from arraysmith.model.constants import Complexes, Flags, Indices, Reals
from arraysmith.model.progress import Progress
from arraysmith.numerics.compiled import in_parallel, summing_kernel
from arraysmith.rlsa.admittance import neighbour_admittances, neighbour_groups, row_blocks, self_admittances
from arraysmith.rlsa.basis import Functions, four_points
from arraysmith.rlsa.guide import Guide, dyadic, slope_at, value_at
from arraysmith.rlsa.slots import Slots

SlotsT = TypeVar("SlotsT", bound=Slots)

_NUDGE = 1e-6  # of a slot's width


def own_gradient(slots: SlotsT, terms: Callable[[SlotsT], Reals]) -> Reals:
    """Of a sum whose terms each depend on one slot, so that all slots can be nudged at once."""
    step, here = _NUDGE * slots.width, terms(slots)
    nudged = slots.changed(shift=step), slots.changed(shift=1j * step), slots.changed(growth=step)
    return np.array([(terms(each) - here) / step for each in nudged])


def add_mutual_gradient(
    gradient: Reals, slots: SlotsT, later: Indices, earlier: Indices, terms: Callable[[SlotsT, SlotsT], Reals]
) -> None:
    """Of a sum whose terms each depend on the lengths of two slots and on the offset between them."""
    step, here = _NUDGE * slots.width, terms(slots, slots)
    for row, shift in enumerate((step, 1j * step)):
        slopes = (terms(slots.changed(shift=shift), slots) - here) / step
        gradient[row] += np.bincount(later, slopes, len(slots)) - np.bincount(earlier, slopes, len(slots))
    longer = slots.changed(growth=step)
    gradient[2] += np.bincount(later, (terms(longer, slots) - here) / step, len(slots))
    gradient[2] += np.bincount(earlier, (terms(slots, longer) - here) / step, len(slots))


def matrix_gradient(functions: Functions, guide: Guide, u: Complexes, v: Complexes, progress: Progress) -> Reals:
    """Of the real part of uᵀ Y v, as though each function could move by itself."""
    groups = list(neighbour_groups(functions, guide))
    is_neighbour = np.zeros((len(functions), len(functions)), bool)
    is_neighbour[functions.twins()] = True
    for later, earlier, _ in groups:
        is_neighbour[later, earlier] = True
    samples, table = four_points(functions, guide.wavenumber), dyadic(guide, 2 * functions.outer_radii().max())
    blocks, tangents = row_blocks(len(functions)), functions.tangents
    # Each task has its own sums, so the result does not depend on which thread finishes first.
    by_point, by_group = np.zeros((len(blocks), len(functions), 4, 3)), np.zeros((len(groups), 3, len(functions)))

    def work(task: int) -> None:
        if task >= len(groups):
            block = task - len(groups)
            _distant_gradient(*blocks[block], *samples, tangents, u, v, is_neighbour, *table, by_point[block])
            return
        later, earlier, rule = groups[task]
        weights = u[later] * v[earlier] + u[earlier] * v[later]
        add_mutual_gradient(
            by_group[task],
            functions,
            later,
            earlier,
            lambda one, other: (weights * neighbour_admittances(one, other, later, earlier, rule, guide)).real,
        )

    in_parallel(work, range(len(groups) + len(blocks)), lambda share: progress("Finding the gradient", share))
    along_x, along_y, by_current = by_point.sum(axis=0).transpose(2, 0, 1)

    def terms(nudged: Functions) -> Reals:
        points, currents = four_points(nudged, guide.wavenumber)
        moves = points - samples.points
        distant = (along_x * moves.real + along_y * moves.imag + by_current * currents).sum(axis=1)
        return distant + (u * v * self_admittances(nudged.lengths, nudged.width, guide, nudged.odd)).real

    return by_group.sum(axis=0) + own_gradient(functions, terms)


@summing_kernel
def _distant_gradient(
    first: int,
    stop: int,
    points: Complexes,
    currents: Reals,
    tangents: Complexes,
    u: Complexes,
    v: Complexes,
    is_neighbour: Flags,
    rows: Reals,
    density: float,
    sums: Reals,
) -> None:
    """Adds to `sums` the derivatives by each point's x, y and current."""
    for i in range(first, stop):
        for j in range(i):
            if is_neighbour[i, j]:
                continue
            one, other, weight = tangents[i], tangents[j], u[i] * v[j] + u[j] * v[i]
            cosine = one.real * other.real + one.imag * other.imag
            for a in range(4):
                sum_x = sum_y = sum_current = 0.0
                for b in range(4):
                    x, y = points[i, a].real - points[j, b].real, points[i, a].imag - points[j, b].imag
                    distance = np.sqrt(x * x + y * y)
                    row = np.uint32(distance * density)
                    share = distance * density - row
                    p = weight.real * value_at(rows, row, 0, share) - weight.imag * value_at(rows, row, 1, share)
                    q = weight.real * value_at(rows, row, 2, share) - weight.imag * value_at(rows, row, 3, share)
                    dp = weight.real * slope_at(rows, row, 0, share) - weight.imag * slope_at(rows, row, 1, share)
                    dq = weight.real * slope_at(rows, row, 2, share) - weight.imag * slope_at(rows, row, 3, share)
                    on_one, on_other = one.real * x + one.imag * y, other.real * x + other.imag * y
                    value = cosine * p + on_one * on_other * q
                    outward = (cosine * dp + on_one * on_other * dq) * density / distance
                    both = currents[i, a] * currents[j, b]
                    pull_x = both * (outward * x + q * (on_other * one.real + on_one * other.real))
                    pull_y = both * (outward * y + q * (on_other * one.imag + on_one * other.imag))
                    sum_x += pull_x
                    sum_y += pull_y
                    sum_current += currents[j, b] * value
                    sums[j, b, 0] -= pull_x
                    sums[j, b, 1] -= pull_y
                    sums[j, b, 2] += currents[i, a] * value
                sums[i, a, 0] += sum_x
                sums[i, a, 1] += sum_y
                sums[i, a, 2] += sum_current
