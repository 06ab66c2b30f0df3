"""Copies of one element, each moved and rotated. The field is Σ wₙ Rₙ e(Rₙᵀ r̂) exp(+jk r̂·pₙ)."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arraysmith.custom.lookup import LARGEST_REACH, add_rotated
from arraysmith.custom.radiator import Radiator
from arraysmith.fields.directions import angles, phi_hat, radial, theta_hat
from arraysmith.model.constants import ETA_0, Complexes, Indices, Reals
from arraysmith.model.errors import InputError
from arraysmith.model.pattern import Pattern
from arraysmith.model.progress import Progress
from arraysmith.numerics.compiled import in_parallel
from arraysmith.numerics.plane_waves import plane_wave_sum
from arraysmith.numerics.quadrature import panels

Field = Callable[[Reals, Reals], tuple[Complexes, Complexes]]
Pulse = Callable[[], None]

_LARGE_GROUP = 2000  # elements of one orientation, from which a transform beats the compiled loop
_DIRECTIONS_A_CALL = 256  # so that the kernel's rows stay in the first cache
_DIRECTIONS_A_PULSE = 70_000
_PAIRS_A_TASK = 500_000
_VALUES_A_BATCH = 200_000
_MOST_OVERLAP_WORK = 2e11
_FLAT = 0.3  # radians: the thickness below which elements lie in a plane
_STEP_DETAIL = 20.0
_VOLTS = math.sqrt(ETA_0 / (2 * math.pi))  # of a gain of 1 with 1 W


def _no_pulse() -> None:
    """For work that nobody can cancel."""


def _reads_table(elements: int, orientations: int, reach: float) -> bool:
    return orientations > 1 and elements < _LARGE_GROUP * orientations and reach <= LARGEST_REACH


def distinct_frames(frames: Reals) -> tuple[Reals, Indices]:
    """The different ones, and which of them each frame is."""
    rounded = np.round(frames.reshape(-1, 9), 10) + 0.0
    _, firsts, members = np.unique(rounded.view("V72"), return_index=True, return_inverse=True)
    return frames[firsts], members.ravel()


@dataclass(frozen=True, eq=False)
class ElementArray:
    radiator: Radiator
    positions: Reals  # (elements, 3) in radians: k times metres
    frames: Reals  # (elements, 3, 3), whose columns are each element's own x, y and z
    _overlaps: list[Complexes] = dataclasses.field(default_factory=list, repr=False)

    def __len__(self) -> int:
        return len(self.positions)

    @cached_property
    def groups(self) -> tuple[Reals, Indices]:
        return distinct_frames(self.frames)

    @cached_property
    def is_upright(self) -> bool:
        return bool((self.groups[0][:, 2, 2] > 1 - 1e-12).all())

    @property
    def over_ground(self) -> bool:
        return self.radiator.pattern.over_ground and self.is_upright

    def in_place(self, theta: Reals, phi: Reals) -> Complexes:
        """As `embedded`, with each element's phase referred to its own site."""
        frames, members = self.groups
        return self._rotated(frames, theta, phi).transpose(2, 1, 0)[:, members]

    def embedded(self, theta: Reals, phi: Reals) -> Complexes:
        """Each element's θ and φ components, shaped (directions, elements, 2), whose squares add up to its gain."""
        return self.in_place(theta, phi) * np.exp(1j * (radial(theta, phi) @ self.positions.T))[..., None]

    def overlaps(self, progress: Progress) -> Complexes:
        """The Hermitian matrix P for which wᴴPw is the mean over all directions of the array's squared field."""
        if self._overlaps:
            return self._overlaps[0]
        pattern = self.pattern(np.ones(len(self), complex))
        columns = math.ceil(2.2 * pattern.electrical_width) + 24
        theta, weights = panels(np.linspace(0, pattern.theta_limit, math.ceil(pattern.electrical_radius / 5) + 3), 12)
        if len(theta) * columns * len(self) ** 2 > _MOST_OVERLAP_WORK:
            raise InputError(f"is too large a job for {len(self):,} elements over so wide an area", key="synthesis")
        scales = np.repeat(np.sqrt(weights * np.sin(theta) / (2 * columns)), columns)
        theta, phi = np.repeat(theta, columns), np.tile(np.arange(columns) * (2 * np.pi / columns), len(theta))
        matrix, batch = np.zeros((len(self), len(self)), complex), max(1, _VALUES_A_BATCH // len(self))
        for some in (slice(first, first + batch) for first in range(0, len(theta), batch)):
            progress("Integrating the elements' fields", some.start / len(theta))
            rows = (self.embedded(theta[some], phi[some]) * scales[some, None, None]).transpose(0, 2, 1)
            rows = rows.reshape(-1, len(self))
            matrix += rows.conj().T @ rows
        self._overlaps.append(matrix)
        return matrix

    def field(self, weights: Complexes, pulse: Pulse = _no_pulse) -> Field:
        """The sum of `embedded` with these weights, at flat arrays of θ and φ. It calls `pulse` as it works."""
        driven = np.flatnonzero(weights)
        used, members = np.unique(self.groups[1][driven], return_inverse=True)
        frames, order = self.groups[0][used], driven[np.argsort(members, kind="stable")]
        starts = np.concatenate([[0], np.cumsum(np.bincount(members))])
        positions, weights = self.positions[order], np.asarray(weights, complex)[order]
        if _reads_table(len(order), len(frames), self.radiator.reach):
            return self._tabled(frames, starts, np.column_stack([positions, weights.real, weights.imag]), pulse)
        columns = weights[:, None] * [1, 0, 0]

        def evaluate(theta: Reals, phi: Reals) -> tuple[Complexes, Complexes]:
            directions, total = radial(theta, phi), np.zeros((2, len(theta)), complex)
            for frame, first, stop in zip(frames, starts, starts[1:], strict=False):
                for some in (slice(at, at + _DIRECTIONS_A_PULSE) for at in range(0, len(theta), _DIRECTIONS_A_PULSE)):
                    pulse()
                    factor = plane_wave_sum(positions[first:stop], columns[first:stop], directions[some])[:, 0]
                    total[:, some] += self._rotated(frame[None], theta[some], phi[some])[:, 0] * factor
            return total[0], total[1]

        return evaluate

    def pattern(self, weights: Complexes, pulse: Pulse = _no_pulse) -> Pattern:
        """A weight of 1 gives an element 1 W, and `power` is their sum, which holds without coupling."""
        radiator, frames = self.radiator, self.groups[0]
        own, field = radiator.pattern, self.field(_VOLTS * weights, pulse)
        points = self.positions[np.flatnonzero(weights)]
        points = points - (points.min(axis=0) + points.max(axis=0)) / 2
        upright = self.is_upright
        # An element's distance from its own origin shows only against others that are turned differently.
        radius = own.electrical_radius if len(frames) == 1 else max(radiator.reach, own.electrical_radius)
        radius += _STEP_DETAIL * (radiator.has_step and not upright)
        width = own.electrical_width if len(frames) == 1 and upright else radius
        radius += float(np.linalg.norm(points, axis=1).max())
        width += float(np.linalg.norm(points[:, :2], axis=1).max())
        power = float(np.vdot(weights, weights).real)
        return Pattern(field, power, radius, width, self.over_ground, self._mirror(points))

    @staticmethod
    def work_a_direction(elements: int, orientations: int, reach: float) -> float:
        """In readings of the element's table, for estimates of time."""
        if _reads_table(elements, orientations, reach):
            return orientations + elements / 8
        return orientations * (20 + min(elements / orientations / 8, 30))

    def _mirror(self, points: Reals) -> Reals | None:
        """The normal of a plane that holds the elements, if their own pattern is alike on both sides of it.

        A row lies in many planes. The twin of its beam is behind the one that the element faces most.
        """
        if self.radiator.pattern.over_ground:
            return None
        centred, frames = points - points.mean(axis=0), self.groups[0][:8]
        probes = np.random.default_rng(0).standard_normal((32, 3))

        def strengths(directions: Reals) -> Reals:
            return np.linalg.norm(self._rotated(frames, *angles(directions)), axis=0)

        normals = np.vstack([frames[0].T[::-1], np.linalg.eigh(centred.T @ centred)[1][:, 0]])
        normals = normals[np.ptp(centred @ normals.T, axis=0) < _FLAT]
        if not len(normals):
            return None
        here = strengths(probes)
        for normal in normals[np.argsort(-strengths(normals)[0].round(3), kind="stable")]:
            if np.abs(strengths(probes - 2 * np.outer(probes @ normal, normal)) - here).max() < 0.1 * here.max():
                return normal
        return None

    def _rotated(self, frames: Reals, theta: Reals, phi: Reals) -> Complexes:
        """The element's field in each frame, along the array's θ̂ and φ̂, shaped (2, frames, directions)."""
        if len(frames) == 1 and np.abs(frames[0] - np.eye(3)).max() < 1e-14 and np.all((theta >= 0) & (theta <= np.pi)):
            return self.radiator.amplitudes(theta, phi)[:, None]
        own_theta, own_phi = angles(radial(theta, phi) @ frames)
        own = self.radiator.amplitudes(own_theta.ravel(), own_phi.ravel()).reshape(2, len(frames), -1)
        if self.radiator.is_scalar:
            return own
        # Both pairs of unit vectors are right-handed about the direction, so one angle takes one to the other.
        around = phi_hat(own_phi)
        sine, cosine = (
            np.einsum("gma,gma->gm", axis @ frames, around) for axis in (theta_hat(theta, phi), phi_hat(phi))
        )
        return np.array([cosine * own[0] + sine * own[1], cosine * own[1] - sine * own[0]])

    def _tabled(self, frames: Reals, starts: Indices, elements: Reals, pulse: Pulse) -> Field:
        table, is_scalar = self.radiator.table, self.radiator.is_scalar
        fixed = (table.values, table.step, table.front_only, is_scalar, np.ascontiguousarray(frames), starts, elements)
        a_task = max(16, _PAIRS_A_TASK // len(elements))

        def evaluate(theta: Reals, phi: Reals) -> tuple[Complexes, Complexes]:
            directions, parts = np.nan_to_num(radial(theta, phi)), np.empty((len(theta), 6))

            def work(start: int) -> None:
                stop = min(start + a_task, len(theta))
                for first in range(start, stop, _DIRECTIONS_A_CALL):
                    some = slice(first, min(first + _DIRECTIONS_A_CALL, stop))
                    sums = np.zeros((6, some.stop - first))
                    add_rotated(*fixed, np.ascontiguousarray(directions[some].T), sums)
                    parts[some] = sums.T

            in_parallel(work, range(0, len(theta), a_task), lambda share: pulse())
            vectors = parts.view(complex)
            if is_scalar:
                return vectors[:, 0], vectors[:, 1]
            return (vectors * theta_hat(theta, phi)).sum(axis=1), (vectors * phi_hat(phi)).sum(axis=1)

        return evaluate
