"""Puts a scene on a PyVista plotter, for the window and for the report's pictures alike."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkCellPicker

from arraysmith.fields.directions import angles
from arraysmith.model.constants import Reals
from arraysmith.model.scene import Scene
from arraysmith.present.palette import GAIN_COLOURS, Palette
from arraysmith.present.shapes import VIEWS, Balloon, Colouring, balloon_mesh, drawn_radii, scene_size, shading, tubes

_MOST_SPHERES = 3000


class Stage:
    """Nothing here renders: the caller does, once it has made its changes."""

    def __init__(self, plotter: Any, palette: Palette, font_size: int = 12, legends: bool = True) -> None:
        self.plotter = plotter
        self.palette = palette
        self.scene: Scene | None = None
        self._balloon: tuple[Any, Reals] | None = None  # its actor and its centre
        self._font_size = font_size
        self._legends = legends
        self._actors: list[Any] = []
        self._highlight: Any = None
        self._wires: pv.PolyData | None = None
        self._framed: Reals = np.zeros((1, 3))
        self.set_palette(palette)

    def set_palette(self, palette: Palette) -> None:
        """Takes full effect at the next `show`."""
        self.palette = palette
        self.plotter.set_background(palette.surface, top=palette.sky)
        if self._legends:
            self.plotter.add_axes(color=palette.text, viewport=(0, 0, 0.16, 0.26), xlabel="x", ylabel="y", zlabel="z")

    def show(self, scene: Scene | None, colouring: Colouring = "metal", balloon: Balloon | None = None) -> None:
        for title in list(self.plotter.scalar_bars.keys()):
            self.plotter.remove_scalar_bar(title, render=False)
        for actor in self._actors:
            self.plotter.remove_actor(actor, render=False)
        self.highlight(())
        self.scene, self._actors, self._wires, self._balloon = scene, [], None, None
        if scene is None or not len(scene.rods.ends):
            return
        self._framed = _corners(*scene.bounds())
        self._add_wires(scene, colouring)
        self._add_markers(scene)
        if scene.ground:
            self._add_ground(scene)
        if balloon is not None:
            self._add_balloon(scene, balloon)

    def set_instant(self, phase: float) -> None:
        """Moves a scene that is shown as "instant" to ωt = `phase`."""
        if self._wires is not None and self.scene is not None and self.scene.rods.currents is not None:
            values = shading(self.scene.rods.currents, "instant", phase).values
            self._wires.point_data["values"][:] = np.repeat(values, self._wires.n_points // values.size)

    def highlight(self, parts: Sequence[int]) -> None:
        if self._highlight is not None:
            self.plotter.remove_actor(self._highlight, render=False)
            self._highlight = None
        if self.scene is not None and (chosen := np.isin(self.scene.rods.parts, parts)).any():
            sleeves = _tube_mesh(self.scene.rods.ends[chosen], 2.4 * drawn_radii(self.scene)[chosen])
            self._highlight = self.plotter.add_mesh(
                sleeves, color=self.palette.accent, opacity=0.55, lighting=False, reset_camera=False, render=False
            )

    def frame(self, view: str | None = None) -> None:
        """Fits the scene to the picture, from one of `VIEWS` or from where the camera stands."""
        camera = self.plotter.camera
        if view is not None:
            camera.focal_point, camera.position, camera.up = (0, 0, 0), *VIEWS[view]
        toward = -np.array(camera.direction)
        right = np.cross(camera.up, toward)
        right /= np.linalg.norm(right)
        axes = np.array([right, np.cross(toward, right), toward])
        seen = self._framed @ axes.T
        middle = (seen.min(axis=0) + seen.max(axis=0)) / 2
        width, height = self.plotter.window_size
        # The colour bars take the picture's right edge.
        aspect = max(width, 1) / max(height, 1) * (0.72 if self._legends else 1)
        slopes = np.tan(np.radians(camera.view_angle / 2)) * np.array([aspect, 1]) / 1.1
        distance = float(((np.abs(seen - middle)[:, :2] / slopes).max(axis=1) + (seen - middle)[:, 2]).max())
        distance = max(distance, 1.2 * float(np.ptp(seen[:, 2]))) or 1.0
        camera.focal_point, camera.position = middle @ axes, middle @ axes + distance * toward
        self.plotter.renderer.ResetCameraClippingRange()

    def part_at(self, x: float, y: float, reach: float) -> tuple[int, int | None] | None:
        """The part within `reach` pixels of a point counted from the lower left, and the rod there if it is one."""
        if self.scene is None or not len(self.scene.rods.ends):
            return None
        for markers in self.scene.markers:
            distances = np.linalg.norm(self.to_pixels(markers.positions) - [x, y], axis=1)
            if len(distances) and distances.min() < 0.7 * reach:
                return int(markers.parts[distances.argmin()]), None
        ends = self.to_pixels(self.scene.rods.ends)
        along, offset = ends[:, 1] - ends[:, 0], [x, y] - ends[:, 0]
        shares = np.clip((along * offset).sum(axis=1) / ((along**2).sum(axis=1) + 1e-12), 0, 1)
        distances = np.linalg.norm(offset - shares[:, None] * along, axis=1)
        rod = int(distances.argmin())
        return (int(self.scene.rods.parts[rod]), rod) if distances[rod] < reach else None

    def direction_at(self, x: float, y: float) -> tuple[float, float] | None:
        """θ and φ in degrees of the pattern's surface at a point counted from the lower left."""
        if self._balloon is None:
            return None
        picker = vtkCellPicker()
        picker.PickFromListOn()
        picker.AddPickList(self._balloon[0])
        if not picker.Pick(x, y, 0, self.plotter.renderer):
            return None
        theta, phi = np.degrees(angles(np.array(picker.GetPickPosition()) - self._balloon[1]))
        return float(theta), float(phi)

    def to_pixels(self, points: Reals) -> Reals:
        size = np.array(self.plotter.window_size)
        matrix = pv.array_from_vtkmatrix(
            self.plotter.camera.GetCompositeProjectionTransformMatrix(size[0] / size[1], -1, 1)
        )
        projected = points @ matrix[:, :3].T + matrix[:, 3]
        return (projected[..., :2] / np.maximum(projected[..., 3:], 1e-12) + 1) / 2 * size

    def _add(self, mesh: pv.DataSet, **style: Any) -> Any:
        self._actors.append(
            self.plotter.add_mesh(mesh, reset_camera=False, render=False, show_scalar_bar=False, **style)
        )
        return self._actors[-1]

    def _add_bar(self, actor: Any, title: str, number_format: str) -> None:
        if not self._legends:
            return
        bar = self.plotter.add_scalar_bar(
            title,
            mapper=actor.mapper,
            vertical=True,
            position_x=0.89,
            position_y=0.05 if len(self.plotter.scalar_bars) else 0.54,
            width=0.05,
            height=0.4,
            fmt=number_format,
            color=self.palette.text,
            title_font_size=self._font_size,
            label_font_size=self._font_size,
            unconstrained_font_size=True,
            render=False,
        )
        bar.SetVerticalTitleSeparation(self._font_size // 2 + 2)
        bar.SetMaximumWidthInPixels(4 * self._font_size)

    def _add_wires(self, scene: Scene, colouring: Colouring) -> None:
        mesh = _tube_mesh(scene.rods.ends, drawn_radii(scene))
        if colouring == "metal" or scene.rods.currents is None:
            actor = self._add(mesh, color=self.palette.metal, specular=0.5, specular_power=20, ambient=0.25)
        else:
            shade = shading(scene.rods.currents, colouring)
            mesh.point_data["values"] = np.repeat(shade.values, mesh.n_points // shade.values.size)
            actor = self._add(mesh, scalars="values", cmap=shade.colours, clim=shade.limits, ambient=0.55, diffuse=0.55)
            self._add_bar(actor, shade.title, "%.3g")
            self._wires = actor.mapper.dataset
        actor.prop.interpolation = "Gouraud"

    def _add_markers(self, scene: Scene) -> None:
        radius = 2 * float(np.median(drawn_radii(scene)))
        for markers in scene.markers:
            colour = self.palette.error if markers.role == "port" else self.palette.curves[2]
            if len(markers.positions) > _MOST_SPHERES:
                self._add(pv.PolyData(markers.positions), color=colour, point_size=4)
            elif len(markers.positions):
                ball = pv.Sphere(radius=radius, theta_resolution=10, phi_resolution=8)
                shape = ball if markers.role == "port" else pv.Cube().scale(1.7 * radius)
                self._add(
                    pv.PolyData(markers.positions).glyph(geom=shape, orient=False, scale=False),
                    color=colour,
                    ambient=0.3,
                )
        if scene.links is not None:
            self._add(pv.line_segments_from_points(scene.links.reshape(-1, 3)), color=self.palette.muted, line_width=2)

    def _add_ground(self, scene: Scene) -> None:
        centre, radius = np.mean(scene.bounds(), axis=0) * [1, 1, 0], 0.62 * scene_size(scene)
        disc = pv.Disc(center=centre, inner=0, outer=radius, r_res=1, c_res=72)
        self._add(disc, color=self.palette.ground, opacity=0.55, lighting=False)
        self._framed = np.concatenate([self._framed, disc.points])

    def _add_balloon(self, scene: Scene, balloon: Balloon) -> None:
        points, faces = balloon_mesh(balloon, scene)
        mesh = pv.PolyData.from_regular_faces(points, faces)
        mesh.point_data["gain"] = np.clip(balloon.levels, *balloon.limits).ravel()
        actor = self._add(
            mesh.compute_normals(cell_normals=False, consistent_normals=False),
            scalars="gain",
            cmap=GAIN_COLOURS,
            clim=balloon.limits,
            opacity=0.62,
            culling="back",
            ambient=0.35,
            diffuse=0.7,
        )
        actor.prop.interpolation = "Gouraud"
        self._balloon = actor, balloon.centre(scene)
        self._add_bar(actor, "Gain (dBi)", "%.1f")
        self._framed = np.concatenate([self._framed, points[::7]])


def _corners(low: Reals, high: Reals) -> Reals:
    return np.stack(np.meshgrid(*zip(low, high, strict=True)), axis=-1).reshape(-1, 3)


def _tube_mesh(ends: Reals, radii: Reals) -> pv.PolyData:
    points, normals, faces = tubes(ends, radii)
    mesh = pv.PolyData.from_regular_faces(points.reshape(-1, 3), faces)
    mesh.point_data.active_normals = normals.reshape(-1, 3)
    return mesh
