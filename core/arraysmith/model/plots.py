"""Descriptions of plots. Solvers make them, and one drawing code serves the window and the report."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from arraysmith.model.constants import Complexes, Reals

Colours = Literal["level", "phase", "signed"]
Limits = tuple[float, float]


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    whole: bool = False
    """Whether only whole numbers make sense on it."""
    logarithmic: bool = False
    names: tuple[str, ...] = ()
    """Labels for the places 0, 1, 2 and so on, in place of numbers."""

    def __str__(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    x: Reals
    y: Reals
    style: Literal["line", "dotted-line", "dashed", "points", "bars", "marks", "ceiling", "floor"] = "line"
    """Bars rise from the bottom of the plot. Marks are upright lines at each x, and their y is not used.

    A ceiling or a floor is a bound, with the side beyond it shaded. NaN parts its pieces.
    """


@dataclass(frozen=True)
class Stroke:
    """A level line that a user has drawn on a plot."""

    start: float
    stop: float
    level: float
    sort: Literal["ceiling", "floor", "erase"]


@dataclass(frozen=True, eq=False)
class LinePlot:
    title: str
    x: Axis
    y: Axis
    curves: tuple[Curve, ...]
    polar: Literal["", "from-top", "from-right"] = ""
    """For a polar plot, where x = 0° lies. Angles run clockwise from the top, or anticlockwise from the right."""
    equal_scales: bool = False
    zoom: "Callable[[Limits, Limits], LinePlot] | None" = None
    """Works the plot out again for the x and y limits that a user has zoomed to. It runs on a worker thread."""
    stroke: Callable[[Stroke], Mapping[str, Any]] | None = None
    """The changes to the design, for `Design.edit`, that a drag across it makes. `stroke_hint` says so to users."""
    stroke_hint: str = ""


@dataclass(frozen=True, eq=False)
class Locus:
    label: str
    reflections: Complexes
    notes: tuple[str, ...]
    """What the cursor says of each point, such as its frequency."""
    joined: bool


@dataclass(frozen=True, eq=False)
class SmithPlot:
    title: str
    reference: float
    loci: tuple[Locus, ...]


@dataclass(frozen=True, eq=False)
class MapPlot:
    """`values` has a row for each y and a column for each x, evenly spaced between the axes' limits."""

    title: str
    x: Axis
    y: Axis
    colour: Axis
    values: Reals
    colours: Colours = "level"
    curves: tuple[Curve, ...] = ()
    """Drawn over the map."""
    zoom: "Callable[[Limits, Limits], MapPlot] | None" = None
    """As `LinePlot.zoom`. The new map's axes may have slightly other limits, so that its cells are whole."""
    click: Callable[[float, float], Mapping[str, Any]] | None = None
    """The changes to the design, for `Design.edit`, that a click at x and y makes. `click_hint` says so to users."""
    click_hint: str = ""


Plot = LinePlot | SmithPlot | MapPlot


@dataclass(frozen=True, eq=False)
class Sheet:
    """Plots that are shown side by side: one tab in the window, one figure in the report."""

    title: str
    plots: tuple[Plot, ...]
    caption: str = ""
    leads: bool = False
    """Whether it is the result's point, and so comes before the cuts."""
