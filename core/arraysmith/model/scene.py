"""What a design looks like in space, as plain arrays in metres."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from arraysmith.model.constants import Complexes, Indices, Reals
from arraysmith.model.errors import Notice


@dataclass(frozen=True)
class Part:
    """Something that a click or a warning can point at, and the field of the design that made it."""

    label: str
    key: str


@dataclass(frozen=True, eq=False)
class Rods:
    """Straight conductors."""

    ends: Reals  # (rods, 2, 3)
    radii: Reals  # (rods,)
    parts: Indices  # (rods,) into Scene.parts
    currents: Complexes | None = None  # (rods, 2) peak amperes at both ends, positive from the first to the second


@dataclass(frozen=True, eq=False)
class Markers:
    role: Literal["port", "load"]
    positions: Reals  # (markers, 3)
    parts: Indices


@dataclass(frozen=True, eq=False)
class Scene:
    parts: Sequence[Part]
    rods: Rods
    markers: tuple[Markers, ...] = ()
    links: Reals | None = None  # (links, 2, 3) connections that do not radiate
    ground: bool = False

    def bounds(self) -> tuple[Reals, Reals]:
        """The corners of the box to frame. Specks far from everything else, such as circuit nodes, are left out."""
        ends = self.rods.ends
        if not len(ends):
            return np.full(3, -0.5), np.full(3, 0.5)
        centres = ends.mean(axis=1)
        lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        distances = np.linalg.norm(centres - np.average(centres, axis=0, weights=lengths), axis=1)
        order = np.argsort(distances)
        bulk = distances[order][np.searchsorted(np.cumsum(lengths[order]), 0.95 * lengths.sum())]
        points = ends[distances <= 4 * bulk + lengths.max()].reshape(-1, 3)
        return points.min(axis=0), points.max(axis=0)


@dataclass(frozen=True, eq=False)
class Preview:
    """What can be said of a design without solving it."""

    scene: Scene
    warnings: tuple[Notice, ...]
    summary: str
    seconds: float
    """A rough time for the solve, from which the window decides whether to solve after each edit."""
    obstacle: Notice | None = None
    """Why the design cannot be solved as it stands."""
