"""The plate and its slots in three dimensions."""

from dataclasses import replace

import numpy as np

from arraysmith.model.constants import Complexes
from arraysmith.model.scene import Paint, Scene, Surface
from arraysmith.rlsa.design import RlsaDesign
from arraysmith.rlsa.maps import Maps
from arraysmith.rlsa.plate import Plate
from arraysmith.rlsa.slots import circle, in_space

_RIM_CORNERS = 120
_LIFT = 1e-3  # of the plate's radius, so that what lies on the plate is drawn in front of it


def plate_scene(design: RlsaDesign, plate: Plate, voltages: Complexes | None = None) -> Scene:
    rim, height = circle(plate.radius, _RIM_CORNERS), design.metres(design.height)
    this, following = np.arange(_RIM_CORNERS), np.roll(np.arange(_RIM_CORNERS), -1)
    wall = np.column_stack([this, this + _RIM_CORNERS, following + _RIM_CORNERS, following])
    surfaces = (
        _disc(plate.radius, 0),
        _disc(plate.radius, -height),
        Surface(np.concatenate([in_space(rim, 0), in_space(rim, -height)]), wall, material="body"),
        replace(_disc(min(design.metres(design.feed_radius), plate.radius), _LIFT * plate.radius), material="body"),
        _slots(plate, voltages),
    )
    return Scene(plate.parts, surfaces=surfaces)


def field_views(plate: Plate, maps: Maps) -> dict[str, Scene]:
    """The field keeps its own phase, so that it can be seen to travel, and its size is over that without slots."""
    solution, points = maps.solution, maps.drawn_points.ravel()
    field = maps.relative_field.ravel() * np.exp(1j * np.angle(solution.incident_field(points)))
    index = np.arange(len(points)).reshape(maps.points.shape)
    faces = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1).reshape(-1, 4)
    used, faces = np.unique(faces[maps.inside.ravel()[faces].any(axis=1)], return_inverse=True)
    paint = Paint(field[used], "Inner Ez ratio", limits=(0, float(np.percentile(np.abs(field[used]), 99.5))))
    guide = Surface(in_space(points[used], 0), faces.reshape(-1, 4), paint)
    # A border keeps the slots apart from a field of the same colour.
    borders = replace(plate.slots.changed(growth=0.6 * plate.slots.width), width=1.6 * plate.slots.width).corners()
    border = Surface(
        in_space(borders.ravel(), _LIFT * plate.radius), np.arange(borders.size).reshape(-1, 4), material="body"
    )
    return {
        "Slots over the inner field": Scene(plate.parts, surfaces=(guide, border, _slots(plate, solution.voltages)))
    }


def _slots(plate: Plate, voltages: Complexes | None) -> Surface:
    """A slot's sign follows its axis, which may point either way, so here every axis points anticlockwise."""
    slots, paint = plate.slots, None
    if voltages is not None:
        signs = np.where((slots.tangents * slots.centres.conj()).imag < 0, -1, 1)
        paint = Paint(signs * voltages, "Slot voltage", "V", limits=(0, float(np.abs(voltages).max())))
    points, faces = (
        in_space(slots.corners().ravel(), 2 * _LIFT * plate.radius),
        np.arange(4 * len(slots)).reshape(-1, 4),
    )
    return Surface(points, faces, paint, on_faces=True, parts=np.arange(len(slots)), material="body")


def _disc(radius: float, z: float) -> Surface:
    this = np.arange(_RIM_CORNERS)
    faces = np.column_stack([np.full(_RIM_CORNERS, _RIM_CORNERS), this, np.roll(this, -1)])
    return Surface(in_space(np.append(circle(radius, _RIM_CORNERS), 0), z), faces)
