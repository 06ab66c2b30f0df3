"""What a cursor on a plot points at."""

import math
from dataclasses import dataclass

import numpy as np

from arraysmith.model.plots import Axis, LinePlot, MapPlot, Plot, SmithPlot, Stroke


@dataclass(frozen=True)
class Reading:
    text: str
    points: tuple[tuple[float, float], ...]
    """Where to mark it, in the coordinates of the drawn axes."""


def read_plot(plot: Plot, x: float, y: float) -> Reading | None:
    """`x` and `y` are in the coordinates of the drawn axes, where a polar plot's x is in radians."""
    if isinstance(plot, SmithPlot):
        return _on_smith(plot, complex(x, y))
    return _on_map(plot, x, y) if isinstance(plot, MapPlot) else _on_lines(plot, x)


def read_stroke(plot: LinePlot, stroke: Stroke) -> str:
    start, stop = (_value(plot.x, round(end, 1)) for end in sorted((stroke.start, stroke.stop)))
    level = _value(plot.y, round(2 * stroke.level) / 2)
    what = {"ceiling": f"At most {level}", "floor": f"At least {level}", "erase": "Rub out"}[stroke.sort]
    return f"{what} from {start} to {stop}"


def _value(axis: Axis, value: float) -> str:
    if math.isfinite(value) and 0 <= round(value) < len(axis.names):
        return axis.names[round(value)]
    digits = f"{value:.2f}" if axis.unit.startswith("dB") else f"{value:.5g}"
    return f"{digits}{'' if axis.unit in ('', '°') else ' '}{axis.unit}".replace("-", "−")


def _on_lines(plot: LinePlot, x: float) -> Reading:
    if plot.polar and plot.x.limits:
        x = (math.degrees(x) - plot.x.limits[0]) % 360 + plot.x.limits[0]
    samples = []
    for curve in plot.curves:
        if curve.style not in ("marks", "ceiling", "floor") and np.isfinite(curve.x).any():
            nearest = int(np.nanargmin(np.abs(curve.x - x)))
            samples.append((curve.label, float(curve.x[nearest]), float(curve.y[nearest])))
    if not samples:
        return Reading("", ())
    place = _value(plot.x, min((at for _, at, _ in samples), key=lambda at: abs(at - x)))
    texts, points = [f"{plot.x.label} = {place}"], []
    for label, at, value in samples:
        if not math.isfinite(value):
            continue
        own = _value(plot.x, at)  # a pinned sweep may have other points, or end before the cursor
        texts.append(f"{label}: {_value(plot.y, value)}" + ("" if own == place else f" at {own}"))
        shown = float(np.clip(value, *plot.y.limits)) if plot.y.limits else value
        points.append((math.radians(at) if plot.polar else at, shown))
    return Reading("    ".join(texts), tuple(points))


def _on_smith(plot: SmithPlot, cursor: complex) -> Reading | None:
    reflections = np.concatenate([locus.reflections for locus in plot.loci])
    if not np.isfinite(reflections).any():
        return None
    nearest = int(np.nanargmin(np.abs(reflections - cursor)))
    note, reflection = [note for locus in plot.loci for note in locus.notes][nearest], complex(reflections[nearest])
    if reflection == 1:
        return Reading(f"{note}    Open circuit", ((1.0, 0.0),))
    impedance = plot.reference * (1 + reflection) / (1 - reflection)
    text = f"{note}    Z = {impedance.real:.5g} {'−' if impedance.imag < 0 else '+'} j{abs(impedance.imag):.5g} Ω"
    if abs(reflection) < 1:
        text += f"    VSWR {(1 + abs(reflection)) / (1 - abs(reflection)):.2f}"
    return Reading(text, ((reflection.real, reflection.imag),))


def _on_map(plot: MapPlot, x: float, y: float) -> Reading | None:
    cells, centres = [], []
    for axis, place, count in ((plot.y, y, plot.values.shape[0]), (plot.x, x, plot.values.shape[1])):
        first, last = axis.limits or (0, 1)
        cells.append(int(np.clip((place - first) / (last - first) * count, 0, count - 1)))
        centres.append(first + (cells[-1] + 0.5) / count * (last - first))
    if not math.isfinite(value := float(plot.values[cells[0], cells[1]])):
        return None
    places = "    ".join(
        f"{axis.label}: {_value(axis, float(f'{at:.5g}'))}" for axis, at in ((plot.x, centres[1]), (plot.y, centres[0]))
    )
    return Reading(f"{places}    {plot.colour.label}: {_value(plot.colour, value)}", ((centres[1], centres[0]),))
