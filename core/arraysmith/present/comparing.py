"""Results beside each other: pinned ones over the plots of others, and key figures in one table."""

import copy
import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arraysmith.model.design import Design
from arraysmith.model.plots import Axis, Curve, Limits, LinePlot, Plot, Sheet, SmithPlot
from arraysmith.model.quantities import format_quantity
from arraysmith.model.result import Result
from arraysmith.present import wording
from arraysmith.present.wording import TextTable

_MOST_CURVES = 3


def with_pinned(result: Result, others: Sequence[Result]) -> Result:
    """A copy whose cuts, curves and Smith charts also show those of `others` whose designs are pinned."""
    pinned = tuple(each for each in others if each.design.pinned and each.design.name != result.design.name)
    if not pinned:
        return result
    sheets = result.sheets
    for other in pinned:
        name = wording.legend_name(other.design.name)
        theirs = {sheet.title: sheet.plots for sheet in other.sheets}
        sheets = tuple(_sheet_with(sheet, theirs.get(sheet.title, ()), name) for sheet in sheets)
    overlaid = copy.copy(result)  # it keeps the views that are already worked out
    vars(overlaid).update(pinned=pinned, sheets=sheets)
    return overlaid


def _sheet_with(sheet: Sheet, theirs: Sequence[Plot], name: str) -> Sheet:
    by_title = {plot.title: plot for plot in theirs}
    return replace(sheet, plots=tuple(_plot_with(plot, by_title.get(plot.title), name) for plot in sheet.plots))


def _plot_with(plot: Plot, other: Plot | None, name: str) -> Plot:
    if isinstance(plot, SmithPlot) and isinstance(other, SmithPlot) and plot.reference == other.reference:
        return replace(plot, loci=(*plot.loci, *(replace(locus, label=name) for locus in other.loci[:1])))
    if not (isinstance(plot, LinePlot) and isinstance(other, LinePlot)):
        return plot
    if (str(plot.x), str(plot.y), plot.x.names) != (str(other.x), str(other.y), other.x.names):
        return plot
    curves = [curve for curve in other.curves if curve.style != "marks"][:_MOST_CURVES]
    added = [_as_pinned(curve, f"{name}: {curve.label}" if len(curves) > 1 else name) for curve in curves]
    zoom = functools.partial(_zoomed, plot, other, name) if plot.zoom or other.zoom else None
    y = plot.y if plot.polar else _widened(plot.y, other.y)
    return replace(plot, y=y, curves=(*plot.curves, *added), zoom=zoom)


def _as_pinned(curve: Curve, label: str) -> Curve:
    return replace(curve, label=label, style="dashed" if curve.style == "line" else curve.style)


def _zoomed(plot: LinePlot, other: LinePlot, name: str, x: Limits, y: Limits) -> LinePlot:
    closer = _plot_with(plot.zoom(x, y) if plot.zoom else plot, other.zoom(x, y) if other.zoom else other, name)
    assert isinstance(closer, LinePlot)
    return closer


def _widened(axis: Axis, other: Axis) -> Axis:
    if axis.limits is None or other.limits is None or np.diff(axis.limits) < 0:
        return axis
    return replace(axis, limits=(min(axis.limits[0], other.limits[0]), max(axis.limits[1], other.limits[1])))


def side_by_side(subjects: Sequence[Result | Design]) -> TextTable:
    """A column for each. A design stands for a result that is not there yet."""
    designs = [each.design if isinstance(each, Result) else each for each in subjects]
    columns = [{"Frequency": format_quantity(design.frequency, "Hz", 9)} for design in designs]
    for column, result in zip(columns, subjects, strict=True):
        if isinstance(result, Result):
            column |= dict(wording.figure_rows(result.metrics, result.tables))
            if verdicts := result.verdicts:
                column["Limits met"] = f"{sum(verdict.passed for verdict in verdicts)} of {len(verdicts)}"
            column["Warnings"] = str(len(result.warnings))
    labels: list[str] = []
    for column in columns:  # a figure that the earlier ones lack goes after its own neighbour
        place = 0
        for label in column:
            if label not in labels:
                labels.insert(place, label)
            place = labels.index(label) + 1
    order = sorted(labels, key=lambda label: {"Limits met": 1, "Warnings": 2}.get(label, 0))
    rows = [[label, *(column.get(label, wording.NO_VALUE) for column in columns)] for label in order]
    return TextTable(["", *(design.name for design in designs)], rows)
