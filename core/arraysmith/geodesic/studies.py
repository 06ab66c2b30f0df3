"""The array over frequency, over its radius and over the scan angle, and beside its continuous limit."""

import math

import numpy as np

from arraysmith.fields.directions import radial
from arraysmith.geodesic.build import Geometry
from arraysmith.geodesic.design import CapBeam, Direction, ModeBeam
from arraysmith.geodesic.excitation import Drive, cap_drive, mode_drive, steered, unit_vectors
from arraysmith.geodesic.radiation import Array, power_of
from arraysmith.model.constants import Complexes, Reals
from arraysmith.model.pattern import decibels
from arraysmith.model.progress import Progress
from arraysmith.model.quantities import format_quantity
from arraysmith.model.result import Table
from arraysmith.numerics.harmonics import resized
from arraysmith.numerics.nonuniform import nonuniform_transform
from arraysmith.numerics.quadrature import gauss
from arraysmith.numerics.sphere_transforms import scalar_projections, scalar_series

SCAN_ANGLES = np.arange(0.0, 181, 10)


def continuous_spectrum(geometry: Geometry, array: Array, driven: Complexes) -> Complexes:
    """What the same sphere or dome would radiate if its elements had no space between them."""
    degree = len(array.amplitudes) - 1
    if not geometry.is_dome:
        return array.amplitudes[:, None] * resized(driven, degree)
    count, rim = degree + len(driven), math.cos(math.radians(geometry.design.dome or 180))
    nodes, weights = gauss(count // 2 + 1)
    theta = np.repeat(np.arccos(rim + (1 - rim) * (1 + nodes) / 2), count)
    phi = np.tile(2 * np.pi * np.arange(count) / count, len(nodes))
    values = np.repeat(weights, count) * (np.pi * (1 - rim) / count) * scalar_series(driven)(theta, phi)
    return array.amplitudes[:, None] * scalar_projections(theta, phi, values, degree)


def distortion_db(spectrum: Complexes, continuous: Complexes) -> float:
    return float(decibels(power_of(spectrum - continuous) / power_of(continuous)))


def strongest_direction(geometry: Geometry, wanted: Complexes) -> tuple[Reals, complex]:
    """Where the wanted pattern peaks, or where the beam points, and the wanted pattern's value there."""
    design = geometry.design
    if design.beam:
        theta, phi = np.radians([[design.steer.theta], [design.steer.phi]])
    else:
        rows = 4 * min(len(wanted), 40) + 24
        places = np.meshgrid(
            np.linspace(0, math.radians(design.dome or 180), rows + 1), np.arange(2 * rows) * np.pi / rows
        )
        theta, phi = (each.ravel() for each in places)
    values = scalar_series(wanted)(theta, phi)
    best = int(np.argmax(np.abs(values) >= np.abs(values).max() * (1 - 1e-8)))
    return radial(theta[best], phi[best]), complex(values[best])


def sampled_amplitudes(geometry: Geometry, array: Array, mode: Complexes, ka: Reals) -> Reals:
    """The field of the real elements at the peak of one uncompensated mode, over that mode, at each `ka`."""
    direction, value = strongest_direction(geometry, mode)
    cosines = np.clip(array.points @ direction, -1, 1)
    strengths = mode_drive(array, mode, "none").excitations * array.element.amplitude(cosines)
    return np.abs(nonuniform_transform(cosines[:, None], strengths[:, None], ka[:, None])[:, 0] / value)


def _directivity_dbi(array: Array, drive: Drive, direction: Reals, spectrum: Complexes | None = None) -> float:
    if not drive.excitations.any():
        return math.nan
    power = power_of(array.spectrum(drive.excitations) if spectrum is None else spectrum)
    return float(decibels(4 * np.pi * abs(array.toward(direction) @ drive.excitations) ** 2 / power))


def sweep_table(geometry: Geometry, frequencies: list[float], progress: Progress) -> Table:
    """All in the direction where the wanted pattern peaks. A response is the field there over the wanted one."""
    direction, value = strongest_direction(geometry, geometry.wanted)
    rows = []
    for index, frequency in enumerate(frequencies):
        progress(f"Sweeping, {format_quantity(frequency, 'Hz', 5)}", index / len(frequencies))
        array = geometry.array(frequency)
        drive = geometry.drive(array)
        spectrum = array.spectrum(drive.excitations)
        row = {"frequency_hz": frequency, "directivity_dbi": _directivity_dbi(array, drive, direction, spectrum)}
        if drive.driven is not None:
            row["distortion_db"] = distortion_db(spectrum, continuous_spectrum(geometry, array, drive.driven))
            fields = array.toward(direction) / value
            for name, compensation in {"uncompensated": "none", "linear": "linear", "exact": "exact"}.items():
                response = fields @ geometry.drive(array, compensation).excitations
                row[f"{name}_response_db"] = float(decibels(abs(response) ** 2))
                row[f"{name}_phase_deg"] = float(np.angle(response, deg=True))
        rows.append(row)
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def scan_table(geometry: Geometry, array: Array, progress: Progress) -> Table:
    """The directivity along each sort of beam, without nulls. The sort that the design lacks has its defaults."""
    design = geometry.design
    cap = design.beam if isinstance(design.beam, CapBeam) else CapBeam()
    if not isinstance(design.beam, ModeBeam):
        geometry = Geometry(design.model_copy(update={"beam": ModeBeam(), "compensation": "exact"}))
        array = geometry.array(design.frequency)
    levels = np.empty((2, len(SCAN_ANGLES)))
    for index, theta in enumerate(SCAN_ANGLES):
        progress("Scanning the beam", index / len(SCAN_ANGLES))
        steer = Direction(theta=float(theta), phi=design.steer.phi)
        by_modes = mode_drive(array, steered(geometry.unsteered, steer), geometry.design.applied_compensation)
        for row, drive in enumerate((by_modes, cap_drive(array, cap, steer))):
            levels[row, index] = _directivity_dbi(array, drive, unit_vectors([steer])[0])
    return {"theta_deg": SCAN_ANGLES, "phase_mode_dbi": levels[0], "conventional_dbi": levels[1]}
