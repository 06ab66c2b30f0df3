"""Descriptions of plots. Solvers make them, and one drawing code serves the window and the report."""

from dataclasses import dataclass
from typing import Literal

from arraysmith.model.constants import Complexes, Reals


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    whole: bool = False
    """Whether only whole numbers make sense on it."""

    def __str__(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    x: Reals
    y: Reals
    style: Literal["line", "dashed", "points"] = "line"


@dataclass(frozen=True, eq=False)
class LinePlot:
    title: str
    x: Axis
    y: Axis
    curves: tuple[Curve, ...]
    polar: Literal["", "from-top", "from-right"] = ""
    """For a polar plot, where x = 0° lies. Angles run clockwise from the top, or anticlockwise from the right."""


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


Plot = LinePlot | SmithPlot | MapPlot


@dataclass(frozen=True, eq=False)
class Sheet:
    """Plots that are shown side by side: one tab in the window, one figure in the report."""

    title: str
    plots: tuple[Plot, ...]
