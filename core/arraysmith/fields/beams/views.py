"""The table, figures and plots of a beam, which are the same for every kind."""

import functools
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.fields.beams import masks
from arraysmith.fields.beams.design import ArrayDesign, MaskPiece, MeetMask
from arraysmith.fields.cuts import Plane, cut_angles, framed_cut, principal_planes
from arraysmith.fields.directions import angles, unit_vectors
from arraysmith.model.constants import Complexes, Reals
from arraysmith.model.errors import Notice
from arraysmith.model.pattern import LARGEST_RATIO_DB, Pattern, decibels
from arraysmith.model.plots import Axis, Curve, LinePlot, Sheet, Stroke
from arraysmith.model.result import Result, Table

_SHALLOWEST_NULL_DB = -50.0
_MOST_CUTS = 3
_MOST_PLOTTED_PORTS = 5000
_DRAWING_HINT = "Drag for an upper level, with Shift for a lower one, and with Ctrl to rub out."


def with_beam(result: Result, positions: Reals, values: Complexes) -> Result:
    """Adds what every kind shows of its beam. `positions` and `values` are those of the ports' sources."""
    design, pattern, table = result.design, result.pattern, excitation_table(positions, values)
    assert isinstance(design, ArrayDesign)
    assert pattern is not None
    metrics, notices = {}, []
    if design.nulls:
        depths = decibels(pattern.gain(*angles(unit_vectors(design.nulls)))) - result.peak_db
        metrics["null_depth_db"] = max(float(depths.max()), -LARGEST_RATIO_DB)
        if depths.max() > _SHALLOWEST_NULL_DB and (design.phase_bits or design.attenuator_bits):
            text = f"Rounding the weights to their bits fills a null up to {depths.max():.1f} dB."
            notices.append(Notice(text, f"nulls.{depths.argmax() + 1}"))
    if design.mask:
        rooms = masks.margins(design.mask, pattern, result.peak_db)
        row = min(range(len(rooms)), key=lambda index: rooms[index][0])
        metrics["mask_margin_db"] = rooms[row][0]
        notices += [_broken(design, row, *rooms[row])] if rooms[row][0] < 0 else []

    def sheets() -> tuple[Sheet, ...]:
        own = [_weights_sheet(table)] if design.has_beam and 1 < len(values) <= _MOST_PLOTTED_PORTS else []
        if (design.mask or isinstance(design.synthesis, MeetMask)) and not pattern.too_fine:
            own.append(_mask_sheet(design, result, pattern))
        return (*result.sheets, *own)

    return replace(
        result,
        metrics={**result.metrics, **metrics},
        tables={**result.tables, "excitation": table},
        warnings=(*result.warnings, *notices),
        _sheets=sheets,
    )


def excitation_table(positions: Reals, values: Complexes) -> Table:
    """The sources of the ports. Exported as CSV, it reads back as a weights file."""
    positions = np.where(np.abs(positions) > 1e-13 * np.abs(positions).max(initial=0), positions, 0)  # rounding errors
    return {
        "port": np.arange(1, len(values) + 1),
        **dict(zip(("x_m", "y_m", "z_m"), positions.T, strict=True)),
        "amplitude": np.abs(values),
        "phase_deg": np.degrees(np.angle(values + 0.0)).round(11) + 0.0,
    }


def _broken(design: ArrayDesign, row: int, room: float, angle: float) -> Notice:
    symbol = "θ" if design.mask[row].cut == "theta" else "φ"
    text = f"The pattern breaks row {row + 1} of the mask by {-room:.2f} dB, at {symbol} = {angle:.1f}°."
    if isinstance(design.synthesis, MeetMask):
        rounded = design.phase_bits or design.attenuator_bits
        text += " Ease the mask, or use more " + ("bits or elements." if rounded else "elements.")
    return Notice(text, f"mask.{row + 1}")


def _weights_sheet(table: Table) -> Sheet:
    ports, amplitudes, axis = table["port"], table["amplitude"], Axis("Port", whole=True)
    phases = np.where(amplitudes > 0, table["phase_deg"], np.nan)
    return Sheet(
        "Weights",
        (
            LinePlot(
                "Amplitude",
                axis,
                Axis("Amplitude", "", (0, 1.08 * amplitudes.max())),
                (Curve("Amplitude", ports, amplitudes, "bars" if len(ports) <= 64 else "points"),),
            ),
            LinePlot("Phase", axis, Axis("Phase", "°", (-190, 190)), (Curve("Phase", ports, phases, "points"),)),
        ),
    )


def _mask_sheet(design: ArrayDesign, result: Result, pattern: Pattern) -> Sheet:
    """The cuts that the mask has pieces on, and those through the beam where there is room for them."""
    beam = result.metrics["peak_theta_deg"], result.metrics["peak_phi_deg"]
    if design.aims:
        theta, phi = design.aims[0].theta, design.aims[0].phi
        beam = (theta, phi) if abs(theta) < 5 else (abs(theta), phi + 180 * (theta < 0))
    elif shaped := next((piece for piece in design.mask if piece.min_db), None):  # its peak wanders over the ripple
        middle = masks.directions_along(shaped, np.array((shaped.start + shaped.stop) / 2))
        theta, phi = np.degrees(angles(middle)).tolist()
        beam = theta, shaped.at if shaped.cut == "theta" and theta < 5 else phi
    planes = list(dict.fromkeys((piece.cut, piece.at) for piece in design.mask))[:_MOST_CUTS]
    through = [(cut, round(math.remainder(at, 360), 1) + 0.0) for cut, at in principal_planes(abs(beam[0]), beam[1])]
    for plane in through:
        twins = [other for other in planes if other[0] == plane[0]]
        if len(planes) < 2 and (
            not twins or (through[0][0] == through[1][0] and abs(math.remainder(twins[0][1] - plane[1], 180)) > 45)
        ):
            planes.append(plane)
    planes.sort(key=lambda plane: (plane[0] == "phi", plane[1]))  # so that drawing on one does not move it
    deepest = min((level for piece in design.mask for level in (piece.min_db, piece.max_db) if level), default=0)
    axis = Axis("Level over the peak", "dB", (min(-50, 10 * math.floor(deepest / 10) - 10), 3))
    plots = tuple(_mask_plot(design.mask, pattern, result.peak_db, *plane, axis) for plane in planes)
    return Sheet("Mask", plots)


def _mask_plot(
    mask: tuple[MaskPiece, ...], pattern: Pattern, peak_db: float, cut: Plane, at: float, axis: Axis
) -> LinePlot:
    shown, theta, phi = cut_angles(pattern, cut, at)
    curves = [Curve("Pattern", shown, decibels(pattern.gain(theta, phi)) - peak_db)]
    for label, name in (("At most", "max_db"), ("At least", "min_db")):
        points = [
            point
            for piece in mask
            if (piece.cut, piece.at) == (cut, at) and (level := getattr(piece, name)) is not None
            for turn in (-360, 0, 360)
            if piece.start + turn < 180 and piece.stop + turn > -180
            for point in ((piece.start + turn, level), (piece.stop + turn, level), (np.nan, np.nan))
        ]
        if points:
            places, levels = np.array(points).T
            curves.append(Curve(label, places, levels, "ceiling" if name == "max_db" else "floor"))
    plot = framed_cut(cut, at, curves, axis, polar=False)
    return replace(plot, stroke=functools.partial(_stroked, mask, cut, at), stroke_hint=_DRAWING_HINT)


def _stroked(mask: tuple[MaskPiece, ...], cut: Plane, at: float, stroke: Stroke) -> Mapping[str, Any]:
    """The angles are rounded to a degree, or finer for a short stroke, and the level to half a decibel."""
    digits = int(abs(stroke.stop - stroke.start) < 5)
    start, stop = sorted(round(angle, digits) + 0.0 for angle in (stroke.start, stroke.stop))
    level, new = max(round(2 * stroke.level) / 2, -100.0), None
    if stroke.sort != "erase":
        bound = {"min_db": min(level, -0.5)} if stroke.sort == "floor" else {"max_db": min(level, 0.0)}
        new = MaskPiece(cut=cut, at=at, start=start, stop=stop, **bound)
    return {"mask": masks.drawn(mask, new, cut, at, start, stop)}
