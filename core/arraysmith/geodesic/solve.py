"""Previews and solves a geodesic design."""

import functools
import weakref
from dataclasses import dataclass

import numpy as np

from arraysmith.fields.figures import key_figures, sampling_notices
from arraysmith.fields.lobes import survey
from arraysmith.geodesic import studies
from arraysmith.geodesic.build import Geometry, check
from arraysmith.geodesic.design import CapBeam, GeodesicDesign
from arraysmith.geodesic.excitation import Drive, compensation_factors, unit_vectors
from arraysmith.geodesic.radiation import Array, power_of, scalar_pattern
from arraysmith.geodesic.views import Views, element_scene
from arraysmith.model.constants import Complexes
from arraysmith.model.errors import InputError, Notice
from arraysmith.model.pattern import decibels
from arraysmith.model.progress import Progress, portion
from arraysmith.model.result import Result, Table
from arraysmith.model.scene import Preview
from arraysmith.numerics.harmonics import radiating_degree, resized

_LARGE_DISTORTION_DB = -10.0
_LARGE_NULL_COST = 0.25
_MISSED_BEAM_DB = 1.0


@dataclass(frozen=True, eq=False)
class _Scan:
    table: Table


# A scan does not depend on the steering angle θ, so dragging that reuses it for as long as a result holds it.
_scans: weakref.WeakValueDictionary[GeodesicDesign, _Scan] = weakref.WeakValueDictionary()


def preview(design: GeodesicDesign) -> Preview:
    geometry = Geometry(design)
    scene, summary = element_scene(geometry), f"{geometry.count:,} elements"
    try:
        notices = check(geometry)
    except InputError as error:
        return Preview(scene, (), summary, 0, Notice(f"{error.reason}.", error.key))
    degree = len(geometry.array(design.frequency).amplitudes) + radiating_degree(geometry.ka(geometry.band[1]))
    each = 0.01 + (degree / 800) ** 2 + (degree / 900) ** 3 + geometry.count / 1e6
    transforms = 5 + len(design.nulls) + (design.sweep.points * (2 + len(design.nulls)) if design.sweep else 0)
    transforms += 2 * len(studies.SCAN_ANGLES) * design.scan
    summary += f", {geometry.spacings.mean() / design.wavelength:.2f} λ apart"
    return Preview(scene, tuple(notices), summary, each * transforms)


def solve(design: GeodesicDesign, progress: Progress) -> Result:
    progress("Placing the elements", 0)
    geometry = Geometry(design)
    notices = check(geometry)
    work = np.cumsum([4, design.sweep.points if design.sweep else 0, len(studies.SCAN_ANGLES) * design.scan])
    first, second = work[:2] / work[2]

    progress("Driving the elements", 0.1 * first)
    array = geometry.array(design.frequency)
    drive = geometry.drive(array)
    progress("Summing the modes", 0.2 * first)
    spectrum = array.spectrum(drive.excitations)
    if not power_of(spectrum) > 0 or _misses_every_element(drive):
        raise InputError("every element lies on a null of the modes. Use more elements", key=geometry.density_key)
    progress("Summing the modes", 0.4 * first)
    detail = max(array.ka, array.driven_degree)
    grid = survey(scalar_pattern(spectrum, detail), portion(progress, 0.5 * first, 0.9 * first))
    figures = {name: value for name, value in key_figures(grid).items() if name not in ("gain_dbi", "axial_ratio_db")}
    progress("Comparing with a continuous array", 0.9 * first)
    continuous = None if drive.driven is None else studies.continuous_spectrum(geometry, array, drive.driven)

    metrics = figures | _drive_figures(design, array, drive, spectrum, continuous) | _layout_figures(geometry)
    tables = {"elements": _element_table(geometry, array, drive.excitations)}
    if drive.wanted is not None and not design.beam:
        tables["modes"] = _mode_table(drive.wanted, spectrum)
    if design.nulls:
        tables["nulls"] = _null_table(design, array, drive, spectrum, figures["directivity_dbi"])
    if design.sweep:
        tables["sweep"] = studies.sweep_table(geometry, design.sweep.frequencies(), portion(progress, first, second))
    scan = None
    if design.scan:
        key = design.model_copy(update={"steer": design.steer.model_copy(update={"theta": 0.0}), "nulls": ()})
        scan = _scans[key] = _scans.get(key) or _Scan(studies.scan_table(geometry, array, portion(progress, second, 1)))
        tables["scan"] = scan.table
    progress("Done", 1)
    views = Views(
        geometry, array, drive.excitations, spectrum, continuous, grid.pattern, metrics["directivity_dbi"], tables
    )
    return Result(
        design,
        metrics,
        tables,
        (*notices, *_doubts(geometry, drive, metrics, bool(notices)), *sampling_notices(grid)),
        views.scene(),
        grid.pattern,
        _other_patterns={}
        if continuous is None
        else {"of a continuous array": functools.partial(scalar_pattern, continuous, detail)},
        _views=views.scenes,
        _sheets=views.sheets,
        _retained=scan,
    )


def _misses_every_element(drive: Drive) -> bool:
    return drive.driven is not None and np.abs(drive.excitations).sum() < 1e-10 * np.abs(drive.driven).max()


def _drive_figures(
    design: GeodesicDesign, array: Array, drive: Drive, spectrum: Complexes, continuous: Complexes | None
) -> dict[str, float]:
    figures: dict[str, float] = {}
    if design.beam:
        along = array.toward(unit_vectors([design.steer])[0]) @ drive.excitations
        figures["steered_directivity_dbi"] = float(decibels(4 * np.pi * abs(along) ** 2 / power_of(spectrum)))
    if drive.wanted is None or continuous is None:
        return figures | {"active_elements": int(np.count_nonzero(drive.excitations))}
    if not design.beam and len(modes := design.all_modes) == 1:
        degree, compensation = modes[0].degree, design.applied_compensation
        amplitude = float(abs(np.vdot(drive.wanted, resized(spectrum, degree))) / power_of(drive.wanted))
        figures["mode_amplitude"] = amplitude / float(abs(compensation_factors(array, compensation, degree)[degree]))
        if compensation != "none":
            figures["compensated_amplitude"] = amplitude
    return figures | {"distortion_db": studies.distortion_db(spectrum, continuous)}


def _layout_figures(geometry: Geometry) -> dict[str, float]:
    spacings, areas = geometry.spacings, geometry.cell_areas
    return {
        "elements": geometry.count,
        "mean_spacing_m": float(spacings.mean()),
        "least_spacing_m": float(spacings.min()),
        "greatest_spacing_m": float(spacings.max()),
        "cell_area_spread": round(float(areas.std() / areas.mean()), 12),
    }


def _element_table(geometry: Geometry, array: Array, excitations: Complexes) -> Table:
    return {
        "element": np.arange(1, geometry.count + 1),
        "theta_deg": np.degrees(array.theta),
        "phi_deg": np.degrees(array.phi),
        **dict(zip(("x_m", "y_m", "z_m"), geometry.radius * array.points.T, strict=True)),
        "amplitude": np.abs(excitations) / np.abs(excitations).max(),
        "phase_deg": np.angle(excitations, deg=True),
        "cell_area_share": geometry.cell_areas / (4 * np.pi),
    }


def _mode_table(wanted: Complexes, spectrum: Complexes) -> Table:
    """The modes that are driven, after any turn, and what is radiated of each."""
    degree = len(wanted) - 1
    degrees, columns = np.nonzero(np.abs(wanted) > 1e-9 * np.abs(wanted).max())
    weights, radiated = wanted[degrees, columns], resized(spectrum, degree)[degrees, columns]
    return {
        "degree": degrees,
        "order": columns - degree,
        "weight": np.abs(weights),
        "weight_phase_deg": np.angle(weights, deg=True),
        "radiated_amplitude": np.abs(radiated),
        "radiated_phase_deg": np.angle(radiated, deg=True),
    }


def _null_table(design: GeodesicDesign, array: Array, drive: Drive, spectrum: Complexes, peak_db: float) -> Table:
    fields = array.toward(unit_vectors(design.nulls)) @ drive.excitations
    return {
        "theta_deg": np.array([null.theta for null in design.nulls]),
        "phi_deg": np.array([null.phi for null in design.nulls]),
        "level_db": decibels(4 * np.pi * np.abs(fields) ** 2 / power_of(spectrum) / 10 ** (peak_db / 10)),
    }


def _doubts(geometry: Geometry, drive: Drive, metrics: dict[str, float], explained: bool) -> list[Notice]:
    design, doubts = geometry.design, []
    if not explained and metrics.get("distortion_db", -np.inf) > _LARGE_DISTORTION_DB:
        text = f"The distortion is {metrics['distortion_db']:.1f} dB. Use more elements, or the equal-area layout."
        doubts.append(Notice(text, geometry.density_key))
    if geometry.is_dome and not design.beam:
        text = "A dome cannot radiate pure phase modes. The distortion is measured against a continuous dome."
        doubts.append(Notice(text, "dome"))
    if drive.null_cost > _LARGE_NULL_COST:
        text = f"The nulls take {drive.null_cost:.0%} of the pattern's power. Move them away from its main lobes."
        doubts.append(Notice(text, "nulls"))
    if design.beam and (miss := metrics["directivity_dbi"] - metrics["steered_directivity_dbi"]) > _MISSED_BEAM_DB:
        doubts.append(Notice(f"The steered direction is {miss:.1f} dB below the pattern's peak.", "steer"))
    if isinstance(design.beam, CapBeam) and design.compensation in ("linear", "exact"):
        doubts.append(Notice("Compensation applies to phase modes, so a conventional beam ignores it.", "compensation"))
    return doubts
