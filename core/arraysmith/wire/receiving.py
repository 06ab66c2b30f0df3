"""A wire antenna as a receiving array: the universal steering vector of Yuan, Chen and Sawaya.

Their equation 9 is A = z_l Y_ter V_inc. The loaded matrix is symmetric, so row m of Y_ter is the current that 1 V
behind the load of port m drives: one solve a port, and no inverse. Its product with V_inc is the integral of that
current times the incident field, which is the current's far field over −jkη/4π. That form also holds over a ground.
"""

import math
import weakref
from collections.abc import Callable, Sequence

import numpy as np

from arraysmith.doa.design import GROUP
from arraysmith.doa.manifold import Manifold
from arraysmith.fields import layouts
from arraysmith.fields.directions import radial
from arraysmith.model.constants import ETA_0, Complexes, Reals
from arraysmith.model.errors import InputError, Notice
from arraysmith.model.pattern import Pattern
from arraysmith.model.progress import Progress, portion
from arraysmith.wire.antenna import Antenna, Feed
from arraysmith.wire.design import WireDesign
from arraysmith.wire.mom.radiation import basis_fields, far_field
from arraysmith.wire.mom.structure import State, Structure

_MOST_PORTS_APART = 24
_FIELDS_A_BATCH = 50_000

_alive: weakref.WeakValueDictionary[tuple[Structure, tuple[complex, ...]], Manifold] = weakref.WeakValueDictionary()


def driven_alone(structure: Structure, feeds: Sequence[Feed], loads: Sequence[complex], port: int) -> State:
    """With 1 V behind the load of `port`, counted from 0, and only their loads at the others."""
    ended = [Feed(feed.segment, n == port, False, loads[n], feed.origin) for n, feed in enumerate(feeds)]
    return structure.drive(ended)


def embedded_pattern(structure: Structure, feeds: Sequence[Feed], port: int) -> Pattern:
    state = driven_alone(structure, feeds, [structure.reference] * len(feeds), port)
    return far_field(structure.mesh, structure.medium, state.coefficients, 1 / (8 * structure.reference))


def manifold_of(antenna: Antenna, structure: Structure, loads: Sequence[complex], progress: Progress) -> Manifold:
    """A port's voltage is its load times the current along its wire. The loads take the place of the sources."""
    key = structure, tuple(loads)
    manifold = _alive.get(key)
    if manifold is None:
        manifold = _alive[key] = _manifold(antenna, structure, loads, progress)
    return manifold


def _manifold(antenna: Antenna, structure: Structure, loads: Sequence[complex], progress: Progress) -> Manifold:
    mesh, medium = structure.mesh, structure.medium
    k = medium.wavenumber
    coefficients, currents = [], []
    for port, load in enumerate(loads):
        progress("Solving for each port's response", port / len(loads) / 2)
        state = driven_alone(structure, antenna.feeds, loads, port)
        coefficients.append(np.multiply(state.coefficients, load * 4j * np.pi / (k * ETA_0), dtype=complex))
        currents.append(load * state.port_currents)
    points = k * mesh.ends.reshape(-1, 3)
    centre = (points.min(axis=0) + points.max(axis=0)) / 2 * [1, 1, not medium.ground.present]
    manifold = Manifold(
        _far_fields(structure, np.array(coefficients)),
        k * antenna.segment_centres[[feed.segment for feed in antenna.feeds]],
        centre,
        float(np.linalg.norm(points - centre, axis=1).max()),
        math.sqrt(np.pi * structure.reference / ETA_0) / k,
        np.array(currents),
        medium.ground.present,
    )
    manifold.expand(portion(progress, 0.5, 1))
    return manifold


def _far_fields(structure: Structure, coefficients: Complexes) -> Callable[[Reals, Reals], Complexes]:
    """Of each row of currents, as `Manifold.respond`. Many ports share the fields of the basis functions."""
    mesh, medium = structure.mesh, structure.medium
    if len(coefficients) <= _MOST_PORTS_APART:
        fields = [far_field(mesh, medium, row, 1).evaluate for row in coefficients]
        return lambda theta, phi: np.array([field(theta, phi) for field in fields]).transpose(2, 0, 1)

    def together(theta: Reals, phi: Reals) -> Complexes:
        batches = np.array_split(radial(theta, phi), min(len(theta), 1 + len(theta) * mesh.unknowns // _FIELDS_A_BATCH))
        fields = [basis_fields(mesh, medium, each).reshape(-1, mesh.unknowns) @ coefficients.T for each in batches]
        return np.concatenate(fields).reshape(len(theta), 2, -1).swapaxes(1, 2)

    return together


def doubled_loads(antenna: Antenna) -> list[Notice]:
    """Decks for reception often hold the receiver's load already."""
    loaded = {segment: lump for lump in antenna.lumps if lump.resistance for segment in lump.segments}
    return [
        Notice(
            f"Port {port} has a resistance in the model already ({loaded[feed.segment].origin.label}), and the "
            "receiver's load is added in series with it. If it stands for the receiver, take it out of the model.",
            f"{GROUP}.load",
        )
        for port, feed in enumerate(antenna.feeds, start=1)
        if feed.segment in loaded
    ][:1]


def respaced(design: WireDesign, spacing: float) -> WireDesign:
    """The same array with `spacing` wavelengths between neighbours."""
    layout = None if design.element is None else layouts.respaced(design.layout, spacing)
    if layout is None:
        raise InputError(
            "can be 'spacing' only for an element in a layout that has a spacing", key=f"{GROUP}.accuracy.vary"
        )
    return design.edit({"layout": layout})
