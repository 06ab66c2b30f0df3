"""Plots for a report's page. Nobody can zoom past a legend on paper, so legends stand below the plots."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from arraysmith.model.plots import MapPlot, Plot, SmithPlot
from arraysmith.present.drawing import draw_plots
from arraysmith.present.palette import LIGHT

_WIDTH, _HEIGHT = 7.2, 2.5  # inches, without the legends
_LETTERS_ACROSS = 112  # of a legend or of tick labels, in the whole width
_HANDLE_LETTERS = 7


def page_svg(plots: Sequence[Plot]) -> bytes:
    page_figure(plots).savefig(file := io.BytesIO(), format="svg", dpi=250)
    return file.getvalue()


def page_figure(plots: Sequence[Plot]) -> Figure:
    figure = Figure(figsize=(_WIDTH, _HEIGHT))
    drawn = draw_plots(figure, plots, LIGHT)
    for axes, plot in zip(drawn, plots, strict=True):
        names = () if isinstance(plot, SmithPlot) else plot.x.names
        room = (0.5 if isinstance(plot, MapPlot) else 0.8) * _LETTERS_ACROSS / len(plots)
        if len(names) * (max(map(len, names), default=0) + 1) > room:
            axes.tick_params(axis="x", labelrotation=90)
    legends = {place: legend for place, axes in enumerate(drawn) if (legend := _taken_legend(axes))}
    if not legends:
        return figure
    is_shared = len(legends) == len(plots) and len({_entries(legend) for legend in legends.values()}) == 1
    slots = 1 if is_shared else len(plots)
    below = {
        place: _legend_below(figure, old, _LETTERS_ACROSS // slots) for place, old in legends.items() if place < slots
    }
    strip = max(legend.get_window_extent().height for legend in below.values()) / figure.dpi + 0.04
    figure.set_figheight(_HEIGHT + strip)
    share = strip / (_HEIGHT + strip)
    figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))
    for place, legend in below.items():
        legend.set_bbox_to_anchor(((place + 0.5) / slots, share), figure.transFigure)
    return figure


def _taken_legend(axes: Axes) -> Legend | None:
    if (legend := axes.get_legend()) is not None:
        legend.remove()
    return legend


def _entries(legend: Legend) -> tuple[str, ...]:
    """Curves take their colours in turn, so the same labels in the same order have the same colours."""
    return tuple(text.get_text() for text in legend.get_texts())


def _legend_below(figure: Figure, old: Legend, letters: int) -> Legend:
    """In as many columns as fit the width of that many letters."""
    labels = [textwrap.fill(label, letters - _HANDLE_LETTERS) for label in _entries(old)]
    handles: Any = old.legend_handles
    look: dict[str, Any] = {"frameon": False, "handlelength": 1.6, "columnspacing": 1.2, "borderaxespad": 0}
    rows = 1
    while True:
        columns = -(-len(labels) // rows)
        font = old.get_texts()[0].get_fontproperties()
        legend = figure.legend(handles, [" "] * len(labels), loc="upper center", ncols=columns, prop=font, **look)
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, parse_math=False, color=LIGHT.text)
        if columns == 1 or legend.get_window_extent().width <= 0.97 * figure.bbox.width * letters / _LETTERS_ACROSS:
            return legend
        legend.remove()
        rows += 1
