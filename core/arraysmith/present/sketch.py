"""Simpler 3D pictures from matplotlib, which needs no OpenGL."""

from typing import Any

import numpy as np
from matplotlib import cm, colors
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from arraysmith.model.constants import Reals
from arraysmith.model.scene import Paint, Scene
from arraysmith.present.palette import LIGHT
from arraysmith.present.renderer import Shot
from arraysmith.present.shading import shading
from arraysmith.present.shapes import rod_paint

_ELEVATION, _AZIMUTH = 24, -55
_BEHIND_PHASES = "#a9b8a6"  # zero phase is as pale as the usual background


def _in_sight(scene: Scene, points: Reals) -> Any:
    """matplotlib hides nothing, so what stands on the far side of a sphere is left out."""
    for surface in scene.surfaces:
        radii = np.linalg.norm(surface.points, axis=1)
        if len(radii) > 100 and surface.opacity == 1 and np.ptp(radii) < 1e-6 * radii.max():
            up, round_z = np.radians([_ELEVATION, _AZIMUTH])
            return points @ [np.cos(up) * np.cos(round_z), np.cos(up) * np.sin(round_z), np.sin(up)] > 0
    return np.ones(len(points), bool)


def sketch(shot: Shot) -> None:
    figure = Figure(figsize=(4, 4 * shot.size[1] / shot.size[0]))
    axes: Any = figure.add_axes((0, 0, 0.82, 1), projection="3d", computed_zorder=False)
    scene, (low, high) = shot.scene, shot.scene.bounds()
    scales = []

    def coloured(paint: Paint | None, count: int, plain: str, corners: Any = None) -> Any:
        """A colour for each of `count` things. `corners` picks the values to average for each."""
        if (shade := shading(paint, shot.colouring)) is None:
            return np.tile(colors.to_rgba(plain), (count, 1))
        scales.append((cm.ScalarMappable(colors.Normalize(*shade.limits), shade.colours), shade.title))
        values = shade.values if corners is None else shade.values[corners]
        return scales[-1][0].to_rgba(values.reshape(count, -1).mean(axis=1))

    surfaces = list(scene.surfaces)
    if shot.balloon is not None:
        surfaces.append(shot.balloon.surface(scene))
    for surface in (surface for surface in surfaces if len(surface.faces)):
        plain = LIGHT.metal if surface.material == "metal" else LIGHT.body
        faces = coloured(surface.paint, len(surface.faces), plain, None if surface.on_faces else surface.faces)
        axes.add_collection3d(Poly3DCollection(surface.points[surface.faces], facecolors=faces, antialiased=False))
        low, high = np.minimum(low, surface.points.min(axis=0)), np.maximum(high, surface.points.max(axis=0))
    scale = scales[-1:] if shot.balloon is not None else []
    if len(ends := scene.rods.ends):
        inside = ((ends >= low) & (ends <= high)).all(axis=(1, 2)) & _in_sight(scene, ends.mean(axis=1))
        lines = coloured(rod_paint(scene), len(ends), LIGHT.metal)
        axes.add_collection3d(Line3DCollection(ends[inside], colors=lines[inside], linewidths=1.2))
    for dots in scene.dots:
        size = min(20, 4000 / max(len(dots.positions), 1))
        seen, tints = _in_sight(scene, dots.positions), coloured(dots.paint, len(dots.positions), LIGHT.metal)
        axes.scatter(*dots.positions[seen].T, c=tints[seen], s=size, linewidths=0, depthshade=False)

    middle, reach = (low + high) / 2, (high - low).max() / 2 or 1
    limits = {f"{name}lim": (at - reach, at + reach) for name, at in zip("xyz", middle, strict=True)}
    axes.set(xticks=[], yticks=[], zticks=[], box_aspect=(1, 1, 1), **limits)
    for name in "xyz":
        getattr(axes, f"set_{name}label")(name, labelpad=-12, fontsize=8)
        if shot.colouring == "phase":
            getattr(axes, f"{name}axis").set_pane_color(_BEHIND_PHASES)
    axes.view_init(elev=_ELEVATION, azim=_AZIMUTH)
    for mappable, title in scale or scales[-1:]:
        bar = figure.colorbar(mappable, cax=figure.add_axes((0.83, 0.2, 0.025, 0.6)))
        bar.set_label(title, fontsize=8, parse_math=False)
        bar.ax.tick_params(labelsize=7)
    figure.savefig(shot.path, dpi=shot.size[0] / 4)
