"""The shapes of a 3D picture as plain arrays, which can be worked out on any thread and sent to another process."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from arraysmith.fields.directions import radial
from arraysmith.model.constants import Complexes, Indices, Reals
from arraysmith.model.pattern import DEFAULT_RANGE_DB, Pattern
from arraysmith.model.scene import Scene
from arraysmith.present.palette import CURRENT_COLOURS, PHASE_COLOURS, SIGNED_COLOURS

Colouring = Literal["metal", "magnitude", "phase", "instant"]
VIEWS = {
    "Oblique": ((1.0, -1.45, 0.8), (0, 0, 1)),
    "From +x": ((1, 0, 0), (0, 0, 1)),
    "From +y": ((0, 1, 0), (0, 0, 1)),
    "From +z": ((0, -1e-3, 1), (0, 0, 1)),
}
"""The direction to the camera, and the one that points up."""


@dataclass(frozen=True, eq=False)
class Balloon:
    """A pattern on a grid, to be drawn with its level in decibels as the radius."""

    theta: Reals
    phi: Reals
    levels: Reals  # (theta, phi) in dBi
    limits: tuple[float, float]
    over_ground: bool

    def points(self, scene: Scene) -> Reals:
        """(theta, phi, 3), sized and placed to go with the scene."""
        low, high = self.limits
        radii = np.clip((self.levels - low) / (high - low), 0, 1)
        return self.centre(scene) + 0.62 * scene_size(scene) * radii[..., None] * radial(self.theta[:, None], self.phi)

    def centre(self, scene: Scene) -> Reals:
        return np.mean(scene.bounds(), axis=0) * [1, 1, not self.over_ground]


def balloon(pattern: Pattern, peak_db: float, range_db: float = DEFAULT_RANGE_DB) -> Balloon:
    rows = int(np.clip(7 * pattern.electrical_radius, 90, 360) * pattern.theta_limit / np.pi)
    columns = 4 * math.ceil(np.clip(12 * pattern.electrical_width, 120, 480) / 4)
    theta, phi = np.linspace(0, pattern.theta_limit, rows + 1), np.linspace(0, 2 * np.pi, columns + 1)
    levels = pattern.gain_dbi(np.degrees(theta)[:, None], np.degrees(phi))
    return Balloon(theta, phi, levels, (peak_db - range_db, peak_db), pattern.over_ground)


def scene_size(scene: Scene) -> float:
    """The diagonal of the box to frame, the way down to the ground included."""
    low, high = scene.bounds()
    return float(np.linalg.norm(high - low * [1, 1, not scene.ground])) or 1.0


def drawn_radii(scene: Scene) -> Reals:
    """True radii, but never so thin that a wire vanishes."""
    return np.maximum(scene.rods.radii, scene_size(scene) / (200 + 8 * math.sqrt(len(np.unique(scene.rods.parts)))))


def tubes(ends: Reals, radii: Reals) -> tuple[Reals, Reals, Indices]:
    """Prisms round rods: points and normals shaped (rods, 2, sides, 3), and their four-cornered faces."""
    sides = 10 if len(ends) < 2000 else 5 if len(ends) < 20_000 else 3
    along = ends[:, 1] - ends[:, 0]
    along = np.where(along.any(axis=1, keepdims=True), along, [0, 0, 1])
    first = np.cross(along, np.eye(3)[np.abs(along).argmin(axis=1)])
    first, second = (v / np.linalg.norm(v, axis=1, keepdims=True) for v in (first, np.cross(along, first)))
    turn = 2 * np.pi * np.arange(sides)[:, None] / sides
    normals = np.repeat((np.cos(turn) * first[:, None] + np.sin(turn) * second[:, None])[:, None], 2, axis=1)
    here, beside = np.arange(sides), (np.arange(sides) + 1) % sides
    faces = (
        np.stack([here, beside, beside + sides, here + sides], axis=1) + 2 * sides * np.arange(len(ends))[:, None, None]
    )
    return ends[:, :, None] + radii[:, None, None, None] * normals, normals, faces.reshape(-1, 4)


@dataclass(frozen=True, eq=False)
class Shading:
    values: Reals  # (rods, 2)
    limits: tuple[float, float]
    colours: str
    title: str


def shading(currents: Complexes, colouring: Colouring, phase: float = 0) -> Shading:
    """The colours of rods. `phase` is ωt in radians, for the current at one instant."""
    if colouring == "phase":
        # One value a rod, because a blend from +180° to −180° would run through every colour.
        degrees = np.degrees(np.angle(currents.sum(axis=1, keepdims=True))).repeat(2, axis=1)
        return Shading(degrees, (-180, 180), PHASE_COLOURS, "Phase (deg)")
    peak = float(np.abs(currents).max()) or 1.0
    unit, size = ("A", 1.0) if peak >= 0.5 else ("mA", 1e-3) if peak >= 5e-4 else ("uA", 1e-6)
    if colouring == "instant":
        values = (currents * np.exp(1j * phase)).real / size
        return Shading(values, (-peak / size, peak / size), SIGNED_COLOURS, f"Current ({unit})")
    return Shading(np.abs(currents) / size, (0, peak / size), CURRENT_COLOURS, f"Current ({unit})")


def balloon_mesh(shape: Balloon, scene: Scene) -> tuple[Reals, Indices]:
    """Points, and four-cornered faces that look outward."""
    index = np.arange(shape.levels.size).reshape(shape.levels.shape)
    faces = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1)
    return shape.points(scene).reshape(-1, 3), faces.reshape(-1, 4)
