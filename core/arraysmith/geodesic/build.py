"""Turns a design into elements and wanted modes, and refuses or warns about what they cannot do."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arraysmith.geodesic.design import CapBeam, Direction, EqualArea, Equiangular, GeodesicDesign, ModeBeam
from arraysmith.geodesic.excitation import (
    WEAKEST_AMPLITUDE,
    Drive,
    cap_drive,
    mode_drive,
    pencil_beam,
    steered,
    sum_of_modes,
)
from arraysmith.geodesic.grids import Grid, equiangular_grid, icosahedral_grid, least_subdivision
from arraysmith.geodesic.radiation import Array
from arraysmith.model.constants import SPEED_OF_LIGHT, Complexes, Reals
from arraysmith.model.errors import InputError, Notice
from arraysmith.model.pattern import decibels
from arraysmith.model.quantities import format_quantity

SMALLEST_KA, LARGEST_KA = 1e-3, 320.0
_WEAK_AMPLITUDE = 0.03  # of the strongest mode's


def too_few_elements(grid: Grid, degree: int, equiangular: bool) -> str:
    """The end of a message about a mode that `grid` cannot carry."""
    remedy = (
        f"Use a step of at most {180 / (degree + 1):.5g}°"
        if equiangular
        else f"Use a subdivision of at least {least_subdivision(degree)}"
    )
    return (
        f"needs more elements: {len(grid.points):,} on a full sphere carry degrees up to {grid.highest_degree}. "
        f"{remedy}, or a lower degree"
    )


@dataclass(frozen=True, eq=False)
class Geometry:
    """The design's elements are the first `count` points of its grid."""

    design: GeodesicDesign

    @cached_property
    def grid(self) -> Grid:
        layout, subdivision = self.design.layout, self.design.subdivision
        if isinstance(layout, Equiangular):
            return equiangular_grid(layout.divisions(subdivision))
        return icosahedral_grid(subdivision, isinstance(layout, EqualArea))

    @cached_property
    def count(self) -> int:
        return int(np.count_nonzero(self.grid.angles[0] <= math.radians(self.design.dome or 180) + 1e-7))

    @property
    def is_dome(self) -> bool:
        return self.count < len(self.grid.points)

    @property
    def radius(self) -> float:
        return self.design.radius.metres(self.design.wavelength)

    @cached_property
    def spacings(self) -> Reals:
        return self.radius * self.grid.spacings[self.grid.neighbours.max(axis=1) < self.count]

    @property
    def cell_areas(self) -> Reals:
        """In steradians. The cells at a dome's rim are those that the full sphere would have."""
        return self.grid.cell_areas[: self.count]

    @property
    def band(self) -> tuple[float, float]:
        sweep, frequency = self.design.sweep, self.design.frequency
        return (min(sweep.start, frequency), max(sweep.stop, frequency)) if sweep else (frequency, frequency)

    @property
    def density_key(self) -> str:
        return "layout.step" if getattr(self.design.layout, "step", None) else "subdivision"

    def ka(self, frequency: float) -> float:
        return 2 * np.pi * frequency / SPEED_OF_LIGHT * self.radius

    @cached_property
    def beam_degree(self) -> int:
        given = self.design.beam.degree if isinstance(self.design.beam, ModeBeam) else None
        return given or max(1, min(int(self.ka(self.band[0])), self.grid.highest_degree))

    @cached_property
    def unsteered(self) -> Complexes:
        """The wanted modes. For a conventional beam, those of the beam that it is compared with."""
        if (beam := self.design.beam) is None:
            return sum_of_modes(self.design.all_modes)
        return pencil_beam(self.beam_degree, beam.suppression_db if isinstance(beam, ModeBeam) else None)

    @cached_property
    def wanted(self) -> Complexes:
        return steered(self.unsteered, self.design.steer)

    def array(self, frequency: float) -> Array:
        kept, (theta, phi) = slice(self.count), self.grid.angles
        shares, degree = self.grid.weights[kept] / (4 * np.pi), len(self.unsteered) - 1
        return Array(
            self.grid.points[kept], theta[kept], phi[kept], shares, self.design.element, self.ka(frequency), degree
        )

    def drive(self, array: Array, compensation: str = "") -> Drive:
        design = self.design
        if isinstance(design.beam, CapBeam):
            return cap_drive(array, design.beam, design.steer, design.nulls)
        return mode_drive(array, self.wanted, compensation or design.applied_compensation, design.nulls)


def check(geometry: Geometry) -> list[Notice]:
    """Raises `InputError` for what cannot be solved."""
    design = geometry.design
    if design.beam and design.all_modes:
        raise InputError("a beam takes the place of phase modes: leave out `beam`, or the modes", key="beam")
    if not design.beam and not design.all_modes:
        raise InputError("nothing drives the array: give a phase mode such as [3, 2], or a beam", key="phase_mode")
    for frequency in geometry.band:
        if not SMALLEST_KA <= geometry.ka(frequency) <= LARGEST_KA:
            raise InputError(
                f"must be from {SMALLEST_KA / (2 * np.pi):.2g} to {LARGEST_KA / (2 * np.pi):.1f} wavelengths, but is "
                f"{geometry.ka(frequency) / (2 * np.pi):.4g} at {format_quantity(frequency, 'Hz', 5)}",
                key="radius",
            )
    if not len(geometry.spacings):
        raise InputError(f"{design.dome:g}° holds fewer than two elements. Widen it, or use more elements", key="dome")
    if (degree := len(geometry.unsteered) - 1) > geometry.grid.highest_degree:
        complaint = too_few_elements(geometry.grid, degree, isinstance(design.layout, Equiangular))
        raise InputError(f"degree {degree} {complaint}", key=geometry.density_key)
    if np.abs(geometry.unsteered).max() <= 1e-12 * max((mode.amplitude for mode in design.all_modes), default=0):
        raise InputError("the modes add up to nothing. Give one an amplitude that the others leave", key="modes")
    notices = list(_spacing_notices(geometry))
    if isinstance(design.beam, CapBeam):
        _check_cap(geometry, design.beam, design.steer)
    else:
        notices += _weak_mode_notices(geometry)
    return notices


def _check_cap(geometry: Geometry, beam: CapBeam, steer: Direction) -> None:
    if not cap_drive(geometry.array(geometry.design.frequency), beam, steer).excitations.any():
        raise InputError(
            f"no element lies within {beam.cap:g}° of the beam. Widen the cap, or steer back", key="beam.cap"
        )


def _spacing_notices(geometry: Geometry) -> Iterator[Notice]:
    highest, equiangular = geometry.band[1], isinstance(geometry.design.layout, Equiangular)
    # The equiangular grid's mean hides its equator behind its crowded poles.
    which, spacing = ("widest", geometry.spacings.max()) if equiangular else ("mean", geometry.spacings.mean())
    if (ratio := 2 * spacing * highest / SPEED_OF_LIGHT) > 1:
        remedy = f"a subdivision of {math.ceil(geometry.design.subdivision * ratio * 1.005)}"
        if geometry.density_key != "subdivision":
            remedy = f"a step of {180 / math.ceil(geometry.ka(highest)):.5g}°"
        yield Notice(
            f"The {which} spacing is {ratio / 2:.3g} λ at {format_quantity(highest, 'Hz', 5)}. Past half a wavelength, "
            f"unwanted modes distort the pattern. Use {remedy}, or a smaller radius.",
            geometry.density_key,
        )


def _weak_mode_notices(geometry: Geometry) -> Iterator[Notice]:
    design = geometry.design
    array = geometry.array(design.frequency)
    degrees = np.flatnonzero(geometry.unsteered.any(axis=1))
    strengths = np.abs(array.amplitudes[degrees]) / np.abs(array.amplitudes).max()
    degree, strength = int(degrees[strengths.argmin()]), float(strengths.min())
    if strength >= _WEAK_AMPLITUDE:
        return
    if degree > array.ka:
        key, why = "radius", f"the sphere is too small for it. Use a radius of {degree / (2 * np.pi):.3g} λ or more"
    else:
        key, why = "element", "this radius is at one of its nulls. Use raised-cosine elements, or another radius"
    if strength < WEAKEST_AMPLITUDE and (degree > array.ka or design.applied_compensation == "exact"):
        raise InputError(f"degree {degree} does not radiate: {why}", key=key)
    yield Notice(
        f"Degree {degree} radiates {-float(decibels(strength**2)):.0f} dB less than the strongest: {why}.", key
    )
