"""The weights of an array's elements: the one function that every kind calls."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from arraysmith.fields.beams.design import ArrayDesign, DensityThinning, RandomThinning, Subarrays
from arraysmith.fields.beams.response import Response
from arraysmith.fields.beams.tapers import Uniform, amplitudes_of
from arraysmith.fields.directions import unit_vectors
from arraysmith.fields.layouts import Sites
from arraysmith.model.constants import SPEED_OF_LIGHT, Complexes, Indices, Reals
from arraysmith.model.errors import InputError, Notice
from arraysmith.model.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class Beam:
    weights: Complexes
    """At the design's frequency."""
    leads: Reals
    """The seconds by which true time delay makes each element early."""
    frequency: float
    notices: tuple[Notice, ...]

    def at(self, frequency: float) -> Complexes:
        """The weights that the same settings of the hardware give at another frequency."""
        return self.weights * np.exp(2j * np.pi * (frequency - self.frequency) * self.leads)


def form_beam(
    design: ArrayDesign,
    sites: Sites,
    imported: Complexes | None = None,
    response: Response | None = None,
    progress: Progress = silent,
    alignment: Complexes | None = None,
) -> Beam:
    """`imported` has each element's factor from the design's weights file.

    `alignment` is the kind's own factor on each element: 0 to keep it off, or a phase that steering needs.
    Without a `response` it leaves nulls and synthesis out, but still checks their settings, as a preview needs.
    """
    count, wavenumber = len(sites.positions), 2 * np.pi / design.wavelength
    groups = _groups(design.subarrays, sites)
    members = sparse.csr_array((np.ones(count), (np.arange(count), groups)))
    means = sparse.diags_array(1 / np.bincount(groups)) @ members.T
    centres = means @ sites.positions
    given = _typed(design, count) * (1 if imported is None else imported)

    taper = design.taper if _uses_taper(design) else Uniform()
    aligned = np.ones(count) if alignment is None else alignment
    # An element that is off takes nothing from the others of its subarray.
    inside = ((given != 0) & (aligned != 0)).astype(complex)
    shared = np.exp(1j * np.angle(means @ (aligned * inside)))
    factors = means @ (given * inside) / np.maximum(means @ inside.real, 1 / count)
    channels = _thinned(design, means @ amplitudes_of(taper, sites)) * factors * shared
    is_on = channels != 0
    aims = unit_vectors(design.aims)
    if design.aims:
        strengths = [aim.strength for aim in design.aims]
        channels = channels * (np.exp(-1j * wavenumber * centres @ aims.T) @ strengths) / np.abs(strengths).sum()
    if design.subarrays is not None and design.subarrays.phased:
        paths = wavenumber * (sites.positions - centres[groups]) @ aims[0] if design.aims else 0
        inside *= _phase_steps(np.exp(-1j * paths) * aligned / shared[groups], design.phase_bits)
    if not np.abs(channels).max() > 1e-12 * np.abs(given).max():
        culprits = ("weights", "weights_file", "thinning", "beams", "subarrays", "taper")
        raise InputError("no element is left with a weight", key=next(key for key in culprits if getattr(design, key)))

    notices = _combined(design, sites, given)
    if design.needs_response:
        from arraysmith.fields.beams import synthesis

        synthesis.check(design, int(is_on.sum()))
        if response is not None:
            basis = (sparse.diags_array(inside) @ members)[:, np.flatnonzero(is_on)]
            free, doubts = synthesis.shape(
                design, wavenumber * sites.positions, response, basis, channels[is_on], progress
            )
            channels = np.zeros(len(channels), complex)
            channels[is_on] = free
            notices += doubts

    channels = quantised(channels, design.phase_bits, design.attenuator_bits, design.attenuator_step_db)
    delayed = design.steer_by == "delay" and design.aims
    leads = -(centres[groups] @ aims[0]) / SPEED_OF_LIGHT if delayed else np.zeros(count)
    return Beam(inside * channels[groups], leads, design.frequency, tuple(notices))


def _groups(subarrays: Subarrays | None, sites: Sites) -> Indices:
    """Each element's subarray: tiles of an area, or runs of consecutive elements."""
    numbers = np.arange(len(sites.positions))
    if subarrays is None:
        return numbers
    if len(sites.spans) < 2:
        return numbers // subarrays.size[0]
    heights, rows = sites.spans[1]
    if len(numbers) % rows == 0 and not np.ptp(heights.reshape(rows, -1), axis=1).any():  # numbered row by row
        cells = list(np.divmod(numbers, len(numbers) // rows)[::-1])
    else:
        cells = [np.clip(((places + 1) / 2 * count).astype(int), 0, count - 1) for places, count in sites.spans]
    tiles = [cell // size for cell, size in zip(cells, subarrays.size, strict=False)]
    return np.unique(tiles[1] * (tiles[0].max() + 1) + tiles[0], return_inverse=True)[1]


def _typed(design: ArrayDesign, count: int) -> Complexes:
    factors = np.ones(count, complex)
    rows: dict[int, int] = {}
    for row, weight in enumerate(design.weights, start=1):
        element, key = weight.element or row, f"weights.{row}.element"
        if element > count:
            raise InputError(f"must be one of the {count:,} elements (got {element})", key=key)
        if rows.setdefault(element, row) != row:
            raise InputError(f"element {element} has its weight in row {rows[element]} already", key=key)
        factors[element - 1] = weight.amplitude * np.exp(1j * np.radians(weight.phase))
    return factors


def _uses_taper(design: ArrayDesign) -> bool:
    return design.synthesis is None or isinstance(design.thinning, DensityThinning)


def _thinned(design: ArrayDesign, amplitudes: Reals) -> Reals:
    if design.thinning is None:
        return amplitudes
    draws = np.random.default_rng(design.thinning.seed).random(len(amplitudes))
    if isinstance(design.thinning, RandomThinning):
        return amplitudes * (draws.argsort().argsort() < max(1, round(design.thinning.fraction * len(draws))))
    return np.sign(amplitudes) * (draws * np.abs(amplitudes).max() < np.abs(amplitudes))


def quantised(weights: Complexes, phase_bits: int | None, attenuator_bits: int | None, step_db: float) -> Complexes:
    """The strongest weight has no attenuation. One below the attenuators' range gets the most that they give."""
    weights = _phase_steps(weights, phase_bits)
    if attenuator_bits is None or not weights.any():
        return weights
    sizes = np.abs(weights)
    is_on = sizes > 1e-12 * sizes.max()
    steps = np.round(-20 * np.log10(np.where(is_on, sizes / sizes.max(), 1)) / step_db)
    attenuation = step_db * np.minimum(steps, 2**attenuator_bits - 1)
    return is_on * sizes.max() * 10 ** (-attenuation / 20) * np.exp(1j * np.angle(weights))


def _phase_steps(weights: Complexes, bits: int | None) -> Complexes:
    if bits is None:
        return weights
    step = 2 * np.pi / 2**bits
    # Phases that lie half way all go up, whatever their rounding errors.
    return np.abs(weights) * np.exp(1j * step * np.floor(np.angle(weights) / step + 0.5 + 1e-9))


def _combined(design: ArrayDesign, sites: Sites, given: Complexes) -> list[Notice]:
    """Warnings of settings that act together in a way that is easy to overlook."""
    notices = []
    tapered = not isinstance(design.taper, Uniform)
    if design.synthesis is not None:
        if (tapered and not _uses_taper(design)) or not np.isin(given, (0, 1)).all():
            text = "Synthesis finds its own weights. It does not use the taper, and of given weights only the zeros."
            notices.append(Notice(text, "synthesis"))
    elif design.weights_file is not None and (tapered or (design.aims and np.abs(np.angle(given)).max() > 1e-6)):
        text = "The file's weights multiply the taper and the steering. Switch those off if the file holds them."
        notices.append(Notice(text, "weights_file"))
    if design.steer_by == "delay" and len(design.aims) > 1:
        notices.append(Notice("The delays follow the first beam, so the others squint over frequency.", "steer_by"))
    if design.subarrays is not None and design.subarrays.size[1] > 1 and len(sites.spans) < 2:
        text = f"This layout has no rows, so each subarray is a run of {design.subarrays.size[0]:,} in their order."
        notices.append(Notice(text, "subarrays.size"))
    return notices
