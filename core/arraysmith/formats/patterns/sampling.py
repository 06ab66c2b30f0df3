"""Samples a pattern for a file, on a grid that is checked to hold it."""

from collections.abc import Iterator

import numpy as np

from arraysmith.formats.files import LARGEST_FILE
from arraysmith.model.constants import Complexes, Reals
from arraysmith.model.errors import InputError
from arraysmith.model.pattern import Pattern
from arraysmith.model.progress import Progress, portion
from arraysmith.numerics.sphere_spline import SphereSpline, roughness
from arraysmith.numerics.sphere_table import SphereTable

FIELD_ROW = "% .8E % .8E % .8E % .8E\n"
WORST_ERROR = 0.01
"""The most by which a file may differ from the pattern in any direction, as a share of the peak field."""

_STEPS = (2, 1, 0.5, 0.4, 0.3, 0.25, 0.2, 0.15, 0.125, 0.1, 0.075, 0.05, 0.04, 0.025, 0.02, 0.01)
_SMOOTH = 0.012  # the roughness of six samples a period
_SAMPLES_A_CALL = 50_000
_PROBES = 1500


def field_at(pattern: Pattern, theta: Reals, phi: Reals, progress: Progress) -> Complexes:
    """Volts shaped (θ, φ, 2), on a grid of rising angles in degrees."""
    field = np.zeros((len(theta), len(phi), 2), complex)
    above = np.flatnonzero(np.radians(theta) <= pattern.theta_limit + 1e-12)
    for rows in np.array_split(above, min(len(above), 1 + len(above) * len(phi) // _SAMPLES_A_CALL)):
        progress("Sampling the pattern", rows[0] / len(above))
        field[rows] = np.stack(pattern.field(theta[rows, None], phi), axis=-1)
    if not np.isfinite(field).all():
        raise InputError("the pattern has no data in some directions, and the file must cover the whole sphere")
    if not field.any() or not pattern.power > 0:
        raise InputError("the pattern is zero in every direction")
    return field


def sample(pattern: Pattern, row_format: str, progress: Progress) -> tuple[Reals, Reals, Complexes]:
    """θ from 0 to 180, φ from 0 to 360 inclusive, and the volts there, for a file that can be read back.

    It takes six samples a period of the finest ripple where they fit. The pattern's own size is only the first
    guess at that, because the phase also turns with the antenna's distance from the origin.
    """
    most = int(0.98 * LARGEST_FILE) // len(row_format % ((0.0,) * row_format.count("%")))
    sizes = np.array([pattern.electrical_radius, pattern.electrical_width]) + 3
    choice = [next((i for i, step in enumerate(_STEPS) if np.radians(step) * size <= 2), -1) for size in sizes]
    if min(choice) < 0 or _count(choice) > most:
        raise _too_many(pattern, most)
    rough = np.sin(np.radians([_STEPS[index] for index in choice]) * sizes / 2) ** 6
    table = None
    while True:
        finer = _refined(choice, rough, most)
        if table is not None and finer == choice:
            break
        choice = finer
        theta, phi = (
            np.linspace(0, span, round(span / _STEPS[i]) + 1) for span, i in zip((180, 360), choice, strict=True)
        )
        field = field_at(pattern, theta, phi[:-1], portion(progress, 0, 0.6))
        above = np.radians(theta) <= pattern.theta_limit + 1e-12
        table = SphereTable(theta[above], phi[:-1], field[above])
        rough = np.array([roughness(table.field, axis) for axis in (0, 1)])
    if _error_between(pattern, table) > WORST_ERROR:
        raise _too_many(pattern, most)
    return theta, phi, np.concatenate([field, field[:, :1]], axis=1)


def text_rows(row_format: str, columns: Reals, progress: Progress) -> Iterator[str]:
    """The text of each block of a table shaped (blocks, rows, columns)."""
    for index, block in enumerate(columns):
        progress("Writing the pattern", 0.6 + 0.4 * index / len(columns))
        # Rounding noise would otherwise need a third digit in its exponent.
        yield row_format * len(block) % tuple(np.where(np.abs(block) < 1e-99, 0, block).ravel().tolist())


def parts(field: Complexes) -> Reals:
    """Complex columns, as columns of real and imaginary parts."""
    return np.ascontiguousarray(field).view(float)


def _count(choice: list[int]) -> float:
    return (180 / _STEPS[choice[0]] + 1) * (360 / _STEPS[choice[1]] + 1)


def _refined(choice: list[int], rough: Reals, most: int) -> list[int]:
    """Finer steps, for the rougher axis first, until both should be smooth or no more samples fit."""
    choice, turns = list(choice), 2 * np.arcsin(np.minimum(rough, 1) ** (1 / 6))
    while turns.max() > 2 * np.arcsin(_SMOOTH ** (1 / 6)):
        axis = int(turns.argmax())
        finer = [index + (place == axis) for place, index in enumerate(choice)]
        if finer[axis] == len(_STEPS) or _count(finer) > most:
            break
        turns[axis] *= _STEPS[finer[axis]] / _STEPS[choice[axis]]
        choice = finer
    return choice


def _error_between(pattern: Pattern, table: SphereTable) -> float:
    """The worst error of interpolation over the peak field, in the strongest cells and in others all over."""
    strength = np.linalg.norm(table.field, axis=-1)
    # Over soil the field drops to zero in a sliver above the horizon, which no even grid follows.
    cells = strength[: -6 if pattern.over_ground else -1]
    chosen = np.append(np.argsort(-cells, axis=None)[:_PROBES], np.random.default_rng(0).choice(cells.size, _PROBES))
    rows, columns = np.unravel_index(chosen, cells.shape)
    theta, phi = np.radians((rows + 0.45) * table.theta[1]), np.radians((columns + 0.45) * table.phi[1])
    errors = SphereSpline(table)(theta, phi) - np.array(pattern.evaluate(theta, phi))
    return float(np.linalg.norm(errors, axis=0).max() / strength.max())


def _too_many(pattern: Pattern, most: int) -> InputError:
    return InputError(
        f"the pattern needs more than the {most:,} samples that fit in a file of {LARGEST_FILE // 10**6} MB: "
        f"{too_large(pattern)}"
    )


def too_large(pattern: Pattern) -> str:
    return (
        f"the antenna is {pattern.electrical_radius / np.pi:,.1f} wavelengths across, "
        "and its distance from the origin adds to that"
    )
