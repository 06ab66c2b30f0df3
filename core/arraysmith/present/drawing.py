"""Draws plot descriptions with matplotlib. It touches no global state, so reports can be drawn on any thread."""

import functools
import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import AutoLocator, MaxNLocator, MultipleLocator
from matplotlib.transforms import Bbox

from arraysmith.model.constants import Reals
from arraysmith.model.plots import Axis, Curve, Limits, LinePlot, MapPlot, Plot, SmithPlot
from arraysmith.present.palette import COLOUR_MAPS, LIGHT, Palette

_FONT_SIZE = 8
_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Yu Gothic",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Hiragino Sans",
    "Arial Unicode MS",
)
_MOST_NAMES = 36
_LISTED = "\u200b"  # before a label, which matplotlib would leave out of the legend if it began with an underscore
_OVER_MAPS = ("#ff4d4d", "#ffa552", "#e08fdb", "#62aaf7")
_SMITH_GRID = (0.2, 0.5, 1, 2, 5)
_STYLES: dict[str, dict[str, Any]] = {
    "line": {"linewidth": 1.6},
    "dotted-line": {"linewidth": 1.6, "marker": "o", "markersize": 3.5},
    "dashed": {"linewidth": 1.2, "linestyle": "--"},
    "points": {"linestyle": "none", "marker": "o", "markersize": 3.5},
}


def draw_plots(figure: Figure, plots: Sequence[Plot], palette: Palette) -> list[Axes]:
    """Replace the figure's content with `plots`, side by side."""
    figure.clear()
    figure.set_facecolor(palette.surface)
    figure.set_layout_engine("constrained")
    drawn = []
    for index, plot in enumerate(plots, start=1):
        polar = isinstance(plot, LinePlot) and plot.polar
        axes = figure.add_subplot(1, len(plots), index, projection="polar" if polar else None)
        _style(axes, palette)
        axes.set_title(plot.title, fontsize=_FONT_SIZE + 1, color=palette.text, parse_math=False)
        if isinstance(plot, SmithPlot):
            _smith(axes, plot, palette)
        elif isinstance(plot, MapPlot):
            _map(figure, axes, plot, palette)
        elif polar:
            _polar(axes, plot, palette)
            if plot.polar == "from-top" and plot.x.limits == (-90, 90):
                _enlarge_half_disc(axes, index - 1, len(plots), palette)
        else:
            _lines(axes, plot, palette)
        drawn.append(axes)
    return drawn


def plot_file(plots: Sequence[Plot], suffix: str, zooms: Mapping[int, tuple[Limits, Limits]] | None = None) -> bytes:
    """The plots as .png, .svg or .pdf, as wide as a page's text and in the colours of paper."""
    figure = Figure(figsize=(7.2, 2.7))
    axes = draw_plots(figure, plots, LIGHT)
    for index, limits in (zooms or {}).items():
        zoom_axes(axes[index], *limits)
    figure.savefig(file := io.BytesIO(), format=suffix[1:], dpi=250)
    return file.getvalue()


def zoom_axes(axes: Axes, x: Limits, y: Limits) -> None:
    axes.set(xlim=x, ylim=y)
    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(axis.get_major_locator(), MultipleLocator):
            axis.set_major_locator(_RoomyLocator() if axis is axes.xaxis else AutoLocator())


@functools.cache
def _font_families() -> list[str]:
    """DejaVu Sans, and then whichever installed fonts have the Chinese, Japanese and Korean letters that it lacks."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]


def _style(axes: Axes, palette: Palette) -> None:
    axes.set_facecolor(palette.surface)
    axes.tick_params(which="both", colors=palette.muted, labelsize=_FONT_SIZE - 0.5, length=2)
    for spine in axes.spines.values():
        spine.set_color(palette.line)


class _RoomyLocator(AutoLocator):
    """Fewer ticks along x where a narrow range makes their labels long."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        axis: Any = self.axis
        letters = np.log10(max(abs(vmin), abs(vmax), 1e-300) / (abs(vmax - vmin) or 1)) + 6
        room = axis.get_tick_space() * 5 / max(letters, 5)  # matplotlib allows for five letters
        self.set_params(nbins=int(np.clip(room, 2, 9)))
        return super().tick_values(vmin, vmax)


def _label_axes(axes: Axes, plot: LinePlot | MapPlot, palette: Palette) -> None:
    for axis, described in ((axes.xaxis, plot.x), (axes.yaxis, plot.y)):
        axis.set_label_text(str(described), fontsize=_FONT_SIZE, color=palette.text, parse_math=False)
        axis.get_offset_text().set(color=palette.muted, fontsize=_FONT_SIZE - 1)
        if described.names:
            step = -(-len(described.names) // _MOST_NAMES)
            crowded = axis is axes.xaxis and sum(map(len, described.names[::step])) > 30
            turned: dict[str, Any] = {"rotation": 90, "fontsize": _FONT_SIZE - 1.5} if crowded else {}
            axis.set_ticks(range(len(described.names))[::step], described.names[::step], parse_math=False, **turned)
        elif described.logarithmic:
            axes.set(**{f"{'x' if axis is axes.xaxis else 'y'}scale": "log"})
        elif described.whole:
            axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
        elif described.unit == "°" and described.limits and (span := abs(np.diff(described.limits)[0])) >= 90:
            axis.set_major_locator(MultipleLocator(60 if span > 180 else 30))
        elif axis is axes.xaxis:
            axis.set_major_locator(_RoomyLocator())


def _legend(axes: Axes, palette: Palette, beside: bool) -> None:
    if len(axes.get_legend_handles_labels()[0]) < 2:
        return
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.04, 1.02)} if beside else {"loc": "best"}
    legend = axes.legend(
        fontsize=_FONT_SIZE - 0.5,
        labelcolor=palette.text,
        facecolor=palette.surface,
        edgecolor="none",
        handlelength=1.6,
        **place,
    )
    for text in legend.get_texts():
        text.set(parse_math=False, fontfamily=_font_families(), text=text.get_text().removeprefix(_LISTED))


def _colour(palette: Palette, index: int) -> str:
    return palette.curves[index % len(palette.curves)]


def _curves(axes: Axes, curves: Sequence[Curve], y: Axis, colours: Sequence[str]) -> None:
    bars = [curve for curve in curves if curve.style == "bars"]
    for index, curve in enumerate(curves):
        look: dict[str, Any] = {"color": colours[index % len(colours)], "label": curve.label and _LISTED + curve.label}
        if curve.style == "marks":
            axes.vlines(curve.x, 0, 1, transform=axes.get_xaxis_transform(), linewidth=1, linestyle=":", **look)
        elif curve.style in ("ceiling", "floor"):
            assert y.limits
            axes.plot(curve.x, curve.y, linewidth=1.6, solid_capstyle="butt", **look)
            edge = y.limits[curve.style == "ceiling"]
            axes.fill_between(curve.x, curve.y, edge, color=look["color"], alpha=0.14, linewidth=0)
        elif curve.style == "bars":
            # Several sets of bars stand side by side where they share their places.
            sharing = [other for other in bars if np.isin(other.x, curve.x).any()] or [curve]
            places = np.unique(np.concatenate([other.x for other in bars]))
            width = 0.8 * (np.diff(places).min() if len(places) > 1 else 1) / len(sharing)
            floor = y.limits[0] if y.limits else min(float(np.nanmin(other.y, initial=0)) for other in bars)
            shift = width * (sharing.index(curve) - (len(sharing) - 1) / 2)
            axes.bar(curve.x + shift, np.maximum(curve.y - floor, 0), width, floor, **look)
        elif curve.style == "points" and _is_covered(curve, curves[index + 1 :]):
            axes.plot(curve.x, curve.y, "o", markersize=8, markerfacecolor="none", **look)
        else:
            axes.plot(curve.x, curve.y, **look, **_STYLES[curve.style])


def _is_covered(curve: Curve, later: Sequence[Curve]) -> bool:
    """Whether later points, such as found directions on true ones, would hide its few points."""
    points = [other for other in later if other.style == "points" and 0 < len(other.x) <= 20]
    gaps = [np.hypot(curve.x[:, None] - other.x, curve.y[:, None] - other.y) for other in points]
    return 0 < len(curve.x) <= 20 and any(gap.min() < 0.01 * (np.abs([curve.x, curve.y]).max() or 1) for gap in gaps)


def _lines(axes: Axes, plot: LinePlot, palette: Palette) -> None:
    _curves(axes, plot.curves, plot.y, palette.curves)
    axes.set_axisbelow(True)
    axes.grid(color=palette.line, linewidth=0.6)
    axes.ticklabel_format(useOffset=False)
    if plot.equal_scales:
        axes.set_aspect("equal")
    _label_axes(axes, plot, palette)
    if plot.x.limits:
        axes.set_xlim(*plot.x.limits)
    elif all(curve.style not in ("points", "bars") for curve in plot.curves):
        axes.margins(x=0)
    if plot.y.limits:
        axes.set_ylim(*plot.y.limits)
    _legend(axes, palette, beside=sum(bool(curve.label) for curve in plot.curves) > 4)


def _polar(axes: Any, plot: LinePlot, palette: Palette) -> None:
    assert plot.x.limits
    assert plot.y.limits
    (low, high), (first, last) = plot.y.limits, plot.x.limits
    if plot.polar == "from-top":
        axes.set_theta_zero_location("N")
        axes.set_theta_direction(-1)
    for index, curve in enumerate(plot.curves):
        if curve.style in ("marks", "bars"):
            tops = high if curve.style == "marks" else np.clip(curve.y, low, high)
            axes.vlines(
                np.radians(curve.x),
                low,
                tops,
                color=_colour(palette, index),
                label=curve.label and _LISTED + curve.label,
                linestyle=":",
            )
            continue
        radii = np.clip(curve.y, low, high)
        axes.plot(
            np.radians(curve.x),
            radii,
            color=_colour(palette, index),
            label=curve.label and _LISTED + curve.label,
            **_STYLES[curve.style],
        )
        if index == 0:
            axes.fill_between(np.radians(curve.x), low, radii, color=_colour(palette, 0), alpha=0.12, linewidth=0)
    whole = last - first >= 360
    ticks = np.arange(first, last + 1, 30)
    ticks = ticks[1:] if whole and first < 0 else ticks[:-1] if whole else ticks
    axes.set_thetalim(np.radians(first), np.radians(last))
    axes.set_thetagrids(ticks, [f"{tick:.0f}°".replace("-", "−") for tick in ticks])
    rings = np.arange(high, low, -10 * np.ceil((high - low) / 50) if high - low >= 20 else (low - high) / 4)[::-1]
    axes.set_rgrids(rings, [f"{ring:.3g}".replace("-", "−") for ring in rings])
    axes.set_rlim(low, high)
    if whole:
        _label_rings(axes, plot, rings, ticks + 15, palette)
    axes.tick_params(axis="x", pad=0)
    axes.grid(color=palette.line, linewidth=0.6)
    axes.title.set_text(f"{plot.title}, {plot.y.unit}".rstrip(", "))
    _legend(axes, palette, beside=True)


def _label_rings(axes: Any, plot: LinePlot, rings: Reals, spokes: Reals, palette: Palette) -> None:
    """Along the spoke where the curves are lowest, and over them where they reach that far."""

    def height(spoke: float) -> float:
        near = [curve.y[np.abs((curve.x - spoke + 180) % 360 - 180) < 12] for curve in plot.curves]
        return float(np.nanmax(np.concatenate([rings[:1] - 3, *near])))

    upright = spokes[np.abs(np.cos(np.radians(spokes + 90 * (plot.polar == "from-right")))) > 0.5]  # room for digits
    spoke = np.radians(min(upright, key=lambda spoke: round(height(spoke) / 3)))
    look = {"fontsize": _FONT_SIZE - 1, "color": palette.muted, "ha": "center", "va": "center"}
    backing = {"facecolor": palette.surface, "edgecolor": "none", "alpha": 0.85, "pad": 0.6}
    axes.tick_params(axis="y", labelleft=False)
    for ring in rings:
        axes.text(spoke, ring, f"{ring:.3g}".replace("-", "−"), bbox=backing, in_layout=False, **look)


def _enlarge_half_disc(axes: Axes, place: int, count: int, palette: Palette) -> None:
    """matplotlib fits a whole square round it, and so leaves half of a low figure's height unused."""
    legend = axes.get_legend()

    def locate(axes: Any, renderer: Any) -> Bbox:
        (width, height), point = axes.figure.bbox.size, axes.figure.dpi / 72
        side = max(min(width / count - 64 * point, 2 * (height - 58 * point)), point)
        left, bottom = (place + 0.5) * width / count - side / 2, height / 2 - 10 * point - side / 2
        return Bbox.from_bounds(left / width, bottom / height, side / width, side / height)

    axes.set_in_layout(False)
    axes.set_axes_locator(locate)
    axes.set_title(axes.get_title(), fontsize=_FONT_SIZE + 1, color=palette.text, parse_math=False, y=0.75, pad=24)
    if legend is not None:
        legend.set_loc("upper right")
        legend.set_bbox_to_anchor(((place + 1) / count, 0.97), axes.figure.transFigure)


def _smith(axes: Axes, plot: SmithPlot, palette: Palette) -> None:
    rim = axes.add_patch(Circle((0, 0), 1, fill=False, color=palette.muted, linewidth=0.8))
    grid: dict[str, Any] = {"fill": False, "color": palette.line, "linewidth": 0.6}
    small: dict[str, Any] = {"fontsize": _FONT_SIZE - 2, "color": palette.muted, "ha": "center"}
    axes.plot([-1, 1], [0, 0], color=palette.line, linewidth=0.6)
    for value in _SMITH_GRID:
        axes.add_patch(Circle((value / (1 + value), 0), 1 / (1 + value), **grid))
        axes.text((value - 1) / (value + 1), 0.02, f"{value:g}", va="bottom", **small)
        for sign, symbol in ((1, "+"), (-1, "−")):
            axes.add_patch(Circle((1, sign / value), 1 / value, **grid)).set_clip_path(rim)
            edge = 1.12 * (1j * sign * value - 1) / (1j * sign * value + 1)
            axes.text(edge.real, edge.imag, f"{symbol}j{value:g}", va="center", **small)
    reach = 1.2
    for index, locus in enumerate(plot.loci):
        points, colour = locus.reflections, _colour(palette, index)
        look = _STYLES["line" if locus.joined else "points"]
        axes.plot(points.real, points.imag, color=colour, label=locus.label and _LISTED + locus.label, **look)
        if locus.joined:
            axes.plot(points.real[0], points.imag[0], "o", color=colour, markerfacecolor="none", markersize=4)
        reach = max(reach, min(1.05 * np.abs(points[np.isfinite(points)]).max(initial=0), 3))
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.set_axis_off()
    _legend(axes, palette, beside=True)


def _map(figure: Figure, axes: Axes, plot: MapPlot, palette: Palette) -> None:
    assert plot.x.limits
    assert plot.y.limits
    low, high = plot.colour.limits or (None, None)
    proportion = abs(np.diff(plot.x.limits)[0] / np.diff(plot.y.limits)[0])
    square = plot.x.unit == plot.y.unit and 0.6 < proportion < 1.7
    image = axes.imshow(
        plot.values,
        origin="lower",
        extent=(*plot.x.limits, *plot.y.limits),
        aspect="equal" if square else "auto",
        cmap=COLOUR_MAPS[plot.colours],
        interpolation="nearest" if max(plot.values.shape) < 100 or plot.colours == "phase" else "auto",
        vmin=low,
        vmax=high,
    )
    _curves(axes, plot.curves, plot.y, _OVER_MAPS)
    axes.set(xlim=plot.x.limits, ylim=plot.y.limits)
    _legend(axes, palette, beside=False)
    _label_axes(axes, plot, palette)
    bar = figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.04, 1)))
    _style(bar.ax, palette)
    bar.set_label(str(plot.colour), fontsize=_FONT_SIZE, color=palette.text, parse_math=False)
