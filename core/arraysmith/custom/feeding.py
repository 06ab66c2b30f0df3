"""The weights of a custom array: the shared beam, and what elements that are turned differently add to it."""

from dataclasses import dataclass

import numpy as np

from arraysmith.custom.array import VOLTS, ElementArray
from arraysmith.custom.design import CustomDesign
from arraysmith.custom.placing import Placing
from arraysmith.fields.beams.response import Response
from arraysmith.fields.beams.weights import Beam, form_beam, unit_vectors
from arraysmith.fields.directions import angles
from arraysmith.fields.element_patterns import ludwig3
from arraysmith.formats.weights import read_weights
from arraysmith.model.constants import Complexes, Flags, Reals
from arraysmith.model.errors import InputError
from arraysmith.model.pattern import Pattern
from arraysmith.model.progress import Progress, silent

_NO_FIELD = 1e-9  # of an isotropic element's


@dataclass(frozen=True, eq=False)
class Feeding:
    beam: Beam
    fixed: Complexes
    """Phase factors that lie behind the beamformer, and so are neither shared nor rounded."""

    def at(self, frequency: float) -> Complexes:
        return self.beam.at(frequency) * self.fixed


def feed(design: CustomDesign, placing: Placing, array: ElementArray | None, progress: Progress = silent) -> Feeding:
    """Without `array` the weights lack all that depends on the element's pattern, which is enough for a preview."""
    count, fixed = len(placing.positions), placing.feed_lines
    aim = unit_vectors(design.aims)[0] if design.aims else placing.front
    alignment = _active(design, placing, aim).astype(complex)
    imported = read_weights(design.weights_file.path, {"elements": count}) if design.weights_file else None
    if array is None:
        return Feeding(form_beam(design, placing.sites, imported, alignment=alignment), fixed)
    if design.align is not None:
        # θ̂ and φ̂ at a pole follow the φ that was typed.
        direction = np.radians([design.aims[0].theta, design.aims[0].phi]) if design.aims else np.array(angles(aim))
        alignment *= _alignment(design.align, array, direction, fixed * alignment)

    def fields(directions: Reals) -> Complexes:
        return array.embedded(*angles(directions)).transpose(0, 2, 1) * fixed

    def accepted() -> Complexes:
        return fixed.conj()[:, None] * array.overlaps(progress) * fixed

    def pattern(weights: Complexes) -> Pattern:
        return array.pattern(weights * fixed / VOLTS)

    response = Response(fields, accepted, over_ground=array.over_ground, pattern=pattern)
    beam = form_beam(design, placing.sites, imported, response, progress, alignment)
    if not beam.weights.any():
        raise InputError("leave no element with a weight: use fewer, or more elements", key="nulls")
    return Feeding(beam, fixed)


def _active(design: CustomDesign, placing: Placing, aim: Reals) -> Flags:
    if design.active_angle is None:
        return np.ones(len(placing.positions), bool)
    aims = unit_vectors(design.aims) if design.aims else aim[None]
    offsets = np.degrees(np.arccos(np.clip(placing.frames[:, :, 2] @ aims.T, -1, 1))).min(axis=1)
    if offsets.min() > design.active_angle + 1e-6:
        raise InputError(
            f"leaves no element on: the nearest faces {offsets.min():.4g}° away from the beam", key="active_angle"
        )
    return offsets <= design.active_angle + 1e-6


def _alignment(polarization: str, array: ElementArray, direction: Reals, fed: Complexes) -> Complexes:
    """Phase factors that give every element the strongest one's phase in that polarisation."""
    theta, phi = direction[:1], direction[1:]
    if theta[0] < 0:
        theta, phi = -theta, phi + np.pi
    wanted = {"theta": np.array([1, 0]), "phi": np.array([0, 1])}.get(polarization)
    wanted = ludwig3(polarization, phi)[:, 0] if wanted is None else wanted
    fields = fed * (array.in_place(theta, phi)[0] @ wanted.conj())
    sizes = np.abs(fields)
    if sizes.max() < _NO_FIELD:
        raise InputError(f"the elements have no field polarised as '{polarization}' toward the beam", key="align")
    strongest = fields[np.argmax(sizes > sizes.max() * (1 - 1e-9))]
    return np.where(sizes > _NO_FIELD, np.exp(1j * (np.angle(strongest) - np.angle(fields))), 1)
