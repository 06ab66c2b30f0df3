"""Shapes and maps that both kinds of spherical array show."""

from typing import Any

import numpy as np

from arraysmith.geodesic.grids import Grid, icosahedral_grid
from arraysmith.model.constants import Complexes, Reals
from arraysmith.model.pattern import Pattern, decibels
from arraysmith.model.plots import Axis, MapPlot
from arraysmith.model.scene import Paint, Scene, Surface

PATTERN_REACH = 0.66
PHASE_AXIS = Axis("Phase", "°", (-180, 180))

_RANGE_DB = 25
_NO_PHASE = 1e-5  # of the peak field


def smooth_mesh(detail: float) -> Grid:
    """A mesh that is fine enough for harmonics of about that degree."""
    return icosahedral_grid(22 if detail < 10 else 37 if detail < 30 else 56)


def body(radius: float, dome_deg: float = 180) -> Surface:
    """The plain sphere or dome that carries the elements."""
    mesh, rim = icosahedral_grid(16), np.radians(dome_deg)
    theta, _ = mesh.angles
    # Squeezing the mesh in θ keeps the rim round.
    stretch = np.sin(np.minimum(theta, rim)) / np.maximum(np.sin(theta), 1e-9)
    points = np.column_stack([mesh.points[:, :2] * stretch[:, None], np.cos(np.minimum(theta, rim))])
    return Surface(radius * points, mesh.triangles[theta[mesh.triangles].min(axis=1) < rim], material="body")


def stronger_component(fields: Complexes) -> int:
    """Which of E_θ (0) and E_φ (1) shows the phase. A circular field has both, and gets E_θ."""
    along_theta, along_phi = np.linalg.norm(fields.reshape(2, -1), axis=1)
    return int(along_phi > 1.1 * along_theta)


def phase_scene(pattern: Pattern, component: int, label: str) -> Scene:
    """The pattern with its level as the radius, coloured by the phase of its θ (0) or φ (1) component."""
    mesh = smooth_mesh(pattern.electrical_radius)
    fields = np.array(pattern.evaluate(*mesh.angles))
    sizes = np.linalg.norm(fields, axis=0)
    radii = np.maximum(1 + decibels((sizes / sizes.max()) ** 2) / _RANGE_DB, 0)
    paint = Paint(np.angle(fields[component], deg=True), label, "deg", (-180, 180), "phase")
    return Scene(surfaces=(Surface(mesh.points * radii[:, None], mesh.triangles, paint),))


def map_angles(pattern: Pattern) -> tuple[Reals, Reals]:
    """θ and φ in degrees at the cells of `sphere_map`."""
    rows = int(np.clip(5 * pattern.electrical_radius, 90, 360))
    return 180 * (np.arange(rows)[::-1, None] + 0.5) / rows, 180 * (np.arange(2 * rows) + 0.5) / rows


def sphere_map(title: str, colour: Axis, values: Reals, **more: Any) -> MapPlot:
    return MapPlot(title, Axis("φ", "°", (0, 360)), Axis("θ", "°", (180, 0)), colour, values, **more)


def phase_map(title: str, field: Complexes) -> MapPlot:
    phases = np.where(np.abs(field) > _NO_PHASE * np.abs(field).max(), np.angle(field, deg=True), np.nan)
    return sphere_map(title, PHASE_AXIS, phases, colours="phase")
