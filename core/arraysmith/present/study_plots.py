"""The plots of a study, with the place of each point in them."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from arraysmith.model.constants import Reals
from arraysmith.model.plots import Axis, Curve, LinePlot, MapPlot, Plot
from arraysmith.model.schema import in_sentence
from arraysmith.model.studies import Optimisation, ToleranceStudy
from arraysmith.present import wording
from arraysmith.studies.optimising import rank, worst_value
from arraysmith.studies.record import Record
from arraysmith.studies.variables import Variable

_MOST_IN_FAMILY = 6
_MOST_DOTS = 200
_MOST_TRACES = 8


@dataclass(frozen=True, eq=False)
class StudyPlot:
    plot: Plot
    places: Reals
    """(places, 3): x, y, and the number of the point that a click there opens."""


def study_plots(record: Record, figure: str) -> list[StudyPlot]:
    if isinstance(record.study, Optimisation):
        return [_history(record, figure), _traces(record)]
    if isinstance(record.study, ToleranceStudy):
        return [_histogram(record, figure), _strongest_influence(record, figure)]
    if len(record.plan.variables) == 1:
        return [_along_one(record, figure)]
    return [_map(record, figure), _family(record, figure)]


def _figure_axis(figure: str) -> Axis:
    return Axis(wording.figure_title(figure), wording.unit(figure))


def _variable_axis(record: Record, index: int) -> Axis:
    variable: Variable = record.plan.variables[index]
    is_logarithmic = any(getattr(row, "logarithmic", False) for row in record.study.fields[index : index + 1])
    is_logarithmic = is_logarithmic and record.plan.ranges[index][0] > 0
    return Axis(variable.title, variable.symbol, whole=variable.whole, logarithmic=is_logarithmic)


def _numbers(record: Record) -> Reals:
    return np.array([point.number for point in record.points], float)


def _places(record: Record, x: Reals, *heights: Reals) -> Reals:
    places = np.concatenate([np.column_stack([x, y, _numbers(record)]) for y in heights])
    return places[np.isfinite(places).all(axis=1)]


def _extremes(record: Record, figure: str) -> dict[str, Reals]:
    low, high = record.spans(figure)
    if np.array_equal(low, high, equal_nan=True):
        return {wording.figure_title(figure): low}
    return {"Highest row": high, "Lowest row": low}


def _worst(record: Record, figure: str) -> tuple[Reals, Axis]:
    """One value a point: of a column, the row that counts for the goal or the limit, or else the highest."""
    (low, high), axis = record.spans(figure), _figure_axis(figure)
    if np.array_equal(low, high, equal_nan=True):
        return low, axis
    goal = next((goal for goal in getattr(record.study, "goals", ()) if goal.figure == figure), None)
    if goal is not None:
        values = np.array([worst_value(goal, span) for span in zip(low, high, strict=True)])
        return values, replace(axis, label=f"{axis.label}, worst row")
    only_below = any(limit.figure == figure and limit.max is None for limit in record.plan.limits)
    return (low if only_below else high), replace(axis, label=f"{axis.label}, {'lowest' if only_below else 'highest'}")


def _bounds(record: Record, figure: str) -> list[float]:
    own = [limit for limit in record.plan.limits if limit.figure == figure]
    return [bound for limit in own for bound in (limit.min, limit.max) if bound is not None]


def _limit_lines(record: Record, figure: str, x: Reals) -> list[Curve]:
    bounds = _bounds(record, figure)
    ends = np.tile([x.min(), x.max(), np.nan], len(bounds))
    return [Curve("Limit", ends, np.repeat(bounds, 3), "dashed")] if bounds else []


def _failures(record: Record, x: Reals) -> list[Curve]:
    failed = x[[bool(point.outcome.problem) for point in record.points]]
    return [Curve("Not solved", failed, failed, "marks")] if len(failed) else []


def _along_one(record: Record, figure: str) -> StudyPlot:
    x, heights = record.values[:, 0], _extremes(record, figure)
    style: Any = "dotted-line" if len(x) <= _MOST_DOTS else "line"
    curves = [Curve(label, x, y, style) for label, y in heights.items()]
    whole = np.array(record.plan.ranges[0])
    curves += [*_limit_lines(record, figure, whole), *_failures(record, x)]
    axis = _variable_axis(record, 0)
    pad = 0 if axis.logarithmic else 0.02 * np.ptp(whole)
    axis = replace(axis, limits=(whole.min() - pad, whole.max() + pad)) if np.ptp(whole) else axis
    return StudyPlot(LinePlot("", axis, _figure_axis(figure), tuple(curves)), _places(record, x, *heights.values()))


def _grid(record: Record, figure: str) -> tuple[Reals, Axis, tuple[Any, ...]]:
    """The values with a row for each value of the first field, and each point's row and column."""
    values, axis = _worst(record, figure)
    grid = np.full([len(steps) for steps in record.plan.ranges], np.nan)
    cells = np.unravel_index(_numbers(record).astype(int) - 1, grid.shape)
    grid[cells] = values
    return grid, axis, cells


def _map(record: Record, figure: str) -> StudyPlot:
    grid, colour, cells = _grid(record, figure)
    axes, places = [], []
    for index, (steps, variable) in enumerate(zip(record.plan.ranges, record.plan.variables, strict=True)):
        gaps = np.diff(steps)
        names: tuple[str, ...]
        if len(gaps) and np.allclose(gaps, gaps[0], rtol=1e-4, atol=0):
            centres, half, names = np.array(steps), gaps[0] / 2, ()
        else:  # a map's cells are all of one size, so uneven steps are counted and named
            centres, half, names = np.arange(len(steps)), 0.5, tuple(f"{step:.4g}" for step in steps)
        limits = (centres[0] - half, centres[-1] + half)
        axes.append(Axis(variable.title, variable.symbol, limits, variable.whole, names=names))
        places.append(centres[cells[index]])
    return StudyPlot(MapPlot("", axes[0], axes[1], colour, grid.T), _places(record, *places))


def _family(record: Record, figure: str) -> StudyPlot:
    (grid, axis, cells), (x, others) = _grid(record, figure), record.plan.ranges
    second = record.plan.variables[1]
    shown = np.unique(np.linspace(0, len(others) - 1, _MOST_IN_FAMILY).round().astype(int))
    style: Any = "dotted-line" if len(x) <= _MOST_DOTS // 4 else "line"
    curves = [Curve(second.text(float(f"{others[i]:.4g}")), np.array(x), grid[:, i], style) for i in shown]
    curves += _limit_lines(record, figure, np.array(x))
    plot = LinePlot(f"By {in_sentence(second.title)}", _variable_axis(record, 0), axis, tuple(curves))
    return StudyPlot(
        plot, _places(record, record.values[:, 0], np.where(np.isin(cells[1], shown), grid[cells], np.nan))
    )


def _histogram(record: Record, figure: str) -> StudyPlot:
    values, axis = _worst(record, figure)
    solved, curves = values[np.isfinite(values)], []
    if len(solved):
        spread = max(np.ptp(solved), 1e-6 * np.abs(solved).max()) or 1.0
        bins = int(np.clip(math.sqrt(len(solved)), 5, 60))
        counts, edges = np.histogram(solved, bins, (solved.min(), max(solved.max(), solved.min() + spread)))
        curves.append(Curve("Trials", (edges[1:] + edges[:-1]) / 2, counts.astype(float), "bars"))
    if bounds := _bounds(record, figure):
        curves.append(Curve("Limit", np.array(bounds), np.array(bounds), "marks"))
    return StudyPlot(LinePlot("Spread", axis, Axis("Trials", whole=True), tuple(curves)), np.zeros((0, 3)))


def _by_verdict(record: Record, x: Reals, y: Reals, noun: str) -> list[Curve]:
    if not record.plan.limits:
        return [Curve(noun, x, y, "points")]
    passed = record.passed
    return [
        Curve("Within the limits", x[passed], y[passed], "points"),
        Curve("Outside", x[~passed], y[~passed], "points"),
    ]


def _strongest_influence(record: Record, figure: str) -> StudyPlot:
    values, axis = _worst(record, figure)
    solved = np.isfinite(values)
    index, title = 0, ""
    if solved.sum() > 2:
        fields, own = (each - each.mean(axis=0) for each in (record.values[solved], values[solved]))
        shares = (own @ fields) ** 2 / np.maximum((own @ own) * (fields**2).sum(axis=0), 1e-300)
        index = int(shares.argmax())
        title = f"Strongest linear influence: {100 * shares[index]:.0f} % of the variance"
    x, variable = record.values[:, index], record.plan.variables[index]
    curves = (*_by_verdict(record, x, values, "Trials"), *_limit_lines(record, figure, x))
    plot = LinePlot(title, Axis(variable.title, variable.symbol, whole=variable.whole), axis, curves)
    return StudyPlot(plot, _places(record, x, values))


def _history(record: Record, figure: str) -> StudyPlot:
    (values, axis), x = _worst(record, figure), _numbers(record)
    ranks, leaders = [rank(record.plan, point.outcome) for point in record.points], [0]
    for index in range(1, len(ranks)):
        leaders.append(index if ranks[index] < ranks[leaders[-1]] else leaders[-1])
    curves = [*_by_verdict(record, x, values, "Each solve"), Curve("At the best so far", x, values[leaders])]
    curves += [*_limit_lines(record, figure, x), *_failures(record, x)]
    return StudyPlot(LinePlot("History", Axis("Solve", whole=True), axis, tuple(curves)), _places(record, x, values))


def _traces(record: Record) -> StudyPlot:
    x, (low, high) = _numbers(record), np.transpose(record.plan.ranges)
    shares = (100 * (record.values - low) / (high - low)).T[:_MOST_TRACES]
    style: Any = "line" if getattr(record.study, "search", "") == "local" else "points"
    curves = tuple(Curve(each.title, x, y, style) for each, y in zip(record.plan.variables, shares, strict=False))
    plot = LinePlot("Fields", Axis("Solve", whole=True), Axis("Place between the bounds", "%", (-3, 103)), curves)
    return StudyPlot(plot, _places(record, x, *shares))
