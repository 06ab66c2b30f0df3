"""Previews and solves a custom design."""

import functools
import math
import weakref
from dataclasses import replace

import numpy as np

from arraysmith.custom import receiving
from arraysmith.custom.array import ElementArray
from arraysmith.custom.checks import layout_notices, sweep_notices
from arraysmith.custom.design import CustomDesign
from arraysmith.custom.elements import WiredElement
from arraysmith.custom.feeding import Feeding, feed
from arraysmith.custom.placing import Placing, place
from arraysmith.custom.radiator import Radiator, is_ready, radiator_of
from arraysmith.custom.scene import array_scene
from arraysmith.custom.sheets import element_sheet, sweep_sheet
from arraysmith.custom.sums import Copies, quickest
from arraysmith.custom.wired import preview_alone, wire_design
from arraysmith.doa.manifold import Manifold
from arraysmith.doa.solve import estimate_seconds, with_directions
from arraysmith.fields.beams.views import with_beam
from arraysmith.fields.cuts import uv_sheet
from arraysmith.fields.figures import key_figures, sampling_notices
from arraysmith.fields.layouts import Linear
from arraysmith.fields.lobes import Survey, survey
from arraysmith.formats.site_table import euler_angles
from arraysmith.model.constants import SPEED_OF_LIGHT, Complexes
from arraysmith.model.errors import InputError, Notice
from arraysmith.model.pattern import decibels
from arraysmith.model.plots import Sheet
from arraysmith.model.progress import Progress, portion, silent
from arraysmith.model.result import Result, Table
from arraysmith.model.scene import NO_RODS, Preview, Scene

_MOST_SAMPLES = 3_000_000  # of a survey
_SECONDS_A_LOOKUP = 2e-8
_MOST_LOOKUPS = 1e10
_CANCELLED = 1e-20  # of the elements' own power: rounding noise
_MOST_RETAINED = 50  # frequencies whose elements are kept for the next solve
_SWEPT = ("gain_dbi", "directivity_dbi", "peak_theta_deg", "peak_phi_deg", "beamwidth_deg", "sidelobe_db")

# An array lives for as long as a result holds it, so steering reuses its groups, overlaps and manifold.
_alive: weakref.WeakValueDictionary[tuple[Radiator, bytes, bytes], ElementArray] = weakref.WeakValueDictionary()


def preview(design: CustomDesign) -> Preview:
    scene, summary = Scene(), "No elements"
    try:
        placing = place(design)
        count, element = len(placing.positions), design.element
        scene, summary = array_scene(design, placing, NO_RODS, False), f"{count:,} element{'s' * (count > 1)}"
        notices = [*layout_notices(design, placing), *feed(design, placing, None).beam.notices]
        receiving.check(design, count)
        copies = Copies.of(2 * np.pi / design.wavelength * placing.positions, placing.frames)
        if isinstance(element, WiredElement) and not is_ready(element, design.frequency):
            alone = preview_alone(element, wire_design(element, design.frequency)[0])
            return Preview(
                array_scene(design, placing, alone.scene.rods, alone.scene.ground),
                tuple(notices),
                summary,
                _seconds(design, placing, alone.seconds + _SECONDS_A_LOOKUP * _lookups(None, copies)),
            )
        radiator = radiator_of(element, design.frequency)
        scene = array_scene(design, placing, radiator.rods, radiator.pattern.over_ground)
        seconds = _seconds(design, placing, _SECONDS_A_LOOKUP * _lookups(radiator, copies))
        return Preview(scene, (*notices, *radiator.notices), summary, seconds)
    except InputError as error:
        return Preview(scene, (), summary, 0, Notice(f"{error.reason}.", error.key))


def solve(design: CustomDesign, progress: Progress) -> Result:
    progress("Placing the elements", 0)
    placing = place(design)
    count = len(placing.positions)
    receiving.check(design, count)
    end = 0.3 if design.direction_finding else 1.0
    step = end / (1 + (design.sweep.points if design.sweep else 0))
    radiator = radiator_of(design.element, design.frequency, portion(progress, 0, 0.2 * step))
    array = _array(radiator, placing, design.frequency)
    _lookups(radiator, array.copies)
    feeding = feed(design, placing, array, portion(progress, 0.2 * step, 0.5 * step))
    weights = feeding.at(design.frequency)
    grid, metrics = _radiate(array, weights, portion(progress, 0.5 * step, step))
    metrics["elements"] = count
    if (driven := int(np.count_nonzero(weights))) < count:
        metrics["active_elements"] = driven
    tables = {"elements": _element_table(placing)}
    notices = [*layout_notices(design, placing, array), *radiator.notices, *feeding.beam.notices]
    retained = [array]
    if design.sweep:
        tables["sweep"] = _sweep(design, placing, feeding, notices, retained, portion(progress, step, end))
    result = Result(
        design,
        metrics,
        tables,
        (*notices, *_sampling_notices(design, grid)),
        array_scene(design, placing, radiator.rods, radiator.pattern.over_ground, weights),
        grid.pattern,
        _sheets=functools.partial(_sheets, grid, metrics, radiator, tables),
        _retained=retained,
    )
    result = with_beam(result, placing.positions, weights)
    if (finding := design.direction_finding) is not None:

        def respaced(spacing: float, report: Progress) -> tuple[Manifold, list[Notice]]:
            report("Placing the elements", 0)
            return receiving.manifold_of(
                _array(radiator, place(receiving.respaced(design, spacing)), design.frequency)
            ), []

        result = replace(result, warnings=(*result.warnings, *receiving.unused_loads(finding)))
        result = with_directions(result, finding, receiving.manifold_of(array), respaced, portion(progress, end, 1))
    progress("Done", 1)
    return result


def _array(radiator: Radiator, placing: Placing, frequency: float) -> ElementArray:
    positions = 2 * np.pi * frequency / SPEED_OF_LIGHT * placing.positions
    key = radiator, positions.tobytes(), placing.frames.tobytes()
    return _alive.setdefault(key, ElementArray(radiator, positions, placing.frames))


def _radiate(array: ElementArray, weights: Complexes, progress: Progress = silent) -> tuple[Survey, dict[str, float]]:
    """The gain is the directivity of the summed fields, times the element's efficiency."""
    weights, latest = weights / np.abs(weights).max(), ("Sampling the pattern", 0.0)

    def remember(stage: str, fraction: float) -> None:
        nonlocal latest
        progress(*(latest := (stage, 0.9 * fraction)))

    grid = survey(array.pattern(weights, lambda: progress(*latest)), remember)
    efficiency = array.radiator.efficiency
    if not (excess := grid.radiated_share / efficiency) > _CANCELLED:
        raise InputError("the elements' fields cancel, and nothing is radiated", key="layout")
    pattern = replace(grid.pattern, power=grid.pattern.power * excess)
    grid = replace(grid, pattern=pattern, gain=grid.gain / excess, radiated_share=efficiency)
    latest = ("Finding the lobes", 0.9)
    metrics = key_figures(grid)
    metrics["summed_gain_dbi"] = metrics["gain_dbi"] + float(decibels(excess))
    if array.radiator.is_scalar:
        del metrics["axial_ratio_db"]
    # The result's pattern outlives the solve, so it must not report to it.
    return replace(grid, pattern=replace(pattern, evaluate=array.pattern(weights).evaluate)), metrics


def _sweep(
    design: CustomDesign,
    placing: Placing,
    feeding: Feeding,
    notices: list[Notice],
    retained: list[ElementArray],
    progress: Progress,
) -> Table:
    assert design.sweep is not None
    frequencies, rows, doubts = design.sweep.frequencies(), [], []
    for index, frequency in enumerate(frequencies):
        step = portion(progress, index / len(frequencies), (index + 1) / len(frequencies), "Sweeping the frequency")
        radiator = radiator_of(design.element_at(frequency), frequency, portion(step, 0, 0.2))
        array = _array(radiator, placing, frequency)
        if len(frequencies) <= _MOST_RETAINED:
            retained.append(array)
        grid, figures = _radiate(array, feeding.at(frequency), portion(step, 0.2, 1))
        doubts += [*radiator.notices, *([] if grid.resolved else sampling_notices(grid))]
        rows.append([figures.get(name, np.nan) for name in _SWEPT])
    notices += sweep_notices(doubts, notices)
    return {"frequency_hz": np.array(frequencies), **dict(zip(_SWEPT, np.array(rows).T, strict=True))}


def _sampling_notices(design: CustomDesign, grid: Survey) -> list[Notice]:
    is_row = isinstance(design.layout, Linear) and design.layout.axis != "z"
    hint = " The same row along z gets exact figures." * is_row
    return [Notice(notice.text + hint, "layout") for notice in sampling_notices(grid)]


def _element_table(placing: Placing) -> Table:
    """Exported as CSV, it reads back as a table of positions."""
    return {
        "element": np.arange(1, len(placing.positions) + 1),
        **dict(zip(("x_m", "y_m", "z_m"), placing.positions.T, strict=True)),
        **dict(zip(("theta_deg", "phi_deg", "roll_deg"), np.degrees(euler_angles(placing.frames)), strict=True)),
    }


def _sheets(grid: Survey, metrics: dict[str, float], radiator: Radiator, tables: dict[str, Table]) -> tuple[Sheet, ...]:
    sheets = uv_sheet(grid.pattern, metrics["gain_dbi"]), element_sheet(radiator)
    return (*sheets, sweep_sheet(tables["sweep"])) if "sweep" in tables else sheets


def _lookups(radiator: Radiator | None, copies: Copies) -> float:
    """The work of sampling the pattern once, in readings of the element's table. Refuses too much of it."""
    spread, reach = np.ptp(copies.positions, axis=0) / 2, radiator.reach if radiator else 2.0
    samples = (3.3 * (math.hypot(*spread) + reach) + 29) * (5 * (math.hypot(*spread[:2]) + reach) + 24)
    lookups = min(samples, _MOST_SAMPLES) * quickest(radiator, copies)[0]
    if lookups > _MOST_LOOKUPS:
        turned = len(copies.frames)
        elements = f"{len(copies.positions):,} elements" + f" in {turned:,} different orientations" * (turned > 1)
        raise InputError(
            f"is too wide for {elements}: they take {lookups:.2g} evaluations of the element, and the limit is "
            f"{_MOST_LOOKUPS:.2g}. Use fewer elements{', or turn them alike' * (turned > 1)}",
            key="layout",
        )
    return lookups


def _seconds(design: CustomDesign, placing: Placing, each: float) -> float:
    count = len(placing.positions)
    seconds = (0.03 + each) * (1 + (design.sweep.points if design.sweep else 0))
    if design.synthesis is not None:
        from arraysmith.fields.beams import synthesis  # slow to import, and seldom needed

        seconds += synthesis.estimate_seconds(design, count)
    return seconds + (estimate_seconds(design.direction_finding, count, 0.05) if design.direction_finding else 0)
