"""The far field of each of an element's unknowns, for all of them at once."""

from dataclasses import dataclass

import numpy as np

from arraysmith.model.constants import ETA_0, Complexes, Reals
from arraysmith.numerics.quadrature import gauss
from arraysmith.wire.mom.mesh import Mesh
from arraysmith.wire.mom.radiation import currents_along


@dataclass(frozen=True, eq=False)
class Arm:
    """A straight wire centred on the z axis, as the short dipoles that stand for the half of it beyond its centre.

    Its even currents radiate as cosines and its odd ones as sines. Lengths are in radians.
    """

    axis: int
    height: float
    places: Reals  # (dipoles,) from the centre
    even: Reals  # (dipoles, even unknowns) moments
    odd: Reals

    def fields(self, direction: Reals, polarisations: Reals, over_ground: bool) -> Complexes:
        """(2, directions, unknowns), for unit vectors `direction` (3, directions) and `polarisations` (3, 2, …)."""
        phases, rise = np.outer(direction[self.axis], self.places), np.exp(1j * self.height * direction[2])[:, None]
        even = odd = rise
        if over_ground:
            # The image of a level current is reversed. That of an upright one is upside down, which reverses it if odd.
            above = direction[2, :, None] >= -1e-12
            odd = 2j * rise.imag * above
            even = 2 * rise.real * above if self.axis == 2 else odd
        shapes = np.hstack([np.cos(phases) @ self.even * (-1j * even), np.sin(phases) @ self.odd * odd])
        return polarisations[self.axis, :, :, None] * shapes


def arm_of(mesh: Mesh, wavenumber: float, axis: int, basis: Reals) -> Arm:
    """`basis` (the mesh's functions, unknowns) holds the wire's even currents and then its odd ones, one fewer."""
    nodes, weights = gauss(3)
    shares, own = (1 + nodes) / 2, abs(mesh.tangents[:, axis]) > 0.5
    points = wavenumber * (mesh.ends[own, :1] * (1 - shares[:, None]) + mesh.ends[own, 1:] * shares[:, None])
    centre = (points.min(axis=(0, 1)) + points.max(axis=(0, 1))) / 2
    places = (points - centre)[..., axis]
    spans = (wavenumber * mesh.lengths * mesh.tangents[:, axis])[own, None] * weights / 2
    currents = np.stack([currents_along(mesh, wavenumber, column, shares)[own].real for column in basis.T], axis=-1)
    moments = ETA_0 / (2 * np.pi) * (currents * spans[..., None])[places > 0]
    even, odd = np.split(moments, [basis.shape[1] // 2 + 1], axis=1)
    return Arm(axis, float(centre[2]), places[places > 0], even, odd)


def arm_fields(arms: list[Arm], theta: Reals, phi: Reals, over_ground: bool) -> Complexes:
    """(θ and φ components, directions, unknowns): r·E in volts for 1 A of each unknown."""
    sine, cosine, along_x, along_y = np.sin(theta), np.cos(theta), np.cos(phi), np.sin(phi)
    direction = np.array([sine * along_x, sine * along_y, cosine])
    polarisations = np.array([[cosine * along_x, -along_y], [cosine * along_y, along_x], [-sine, 0 * sine]])
    return np.concatenate([arm.fields(direction, polarisations, over_ground) for arm in arms], axis=-1)
