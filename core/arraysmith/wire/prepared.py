"""All that a wire design's beam leaves as it is, which is kept so that steering redoes none of it."""

import functools
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from arraysmith.doa.design import GROUP
from arraysmith.fields.beams.response import Response
from arraysmith.formats.site_table import Tabled
from arraysmith.model.constants import SPEED_OF_LIGHT, Complexes, Reals
from arraysmith.model.errors import InputError, Notice
from arraysmith.model.pattern import Pattern
from arraysmith.model.progress import Progress, portion, silent
from arraysmith.model.scene import Scene
from arraysmith.wire.antenna import Antenna
from arraysmith.wire.build import assemble
from arraysmith.wire.checks import check_model
from arraysmith.wire.design import WireDesign
from arraysmith.wire.feeding import Feeding, feed, sites_of
from arraysmith.wire.ground import screen_of
from arraysmith.wire.mom.fill import Medium
from arraysmith.wire.mom.radiation import basis_fields, far_field
from arraysmith.wire.mom.structure import Structure, refuse_if_too_large, solve_structure
from arraysmith.wire.receiving import embedded_pattern
from arraysmith.wire.scene import geometry_scene
from arraysmith.wire.topology import Topology, connect

_MOST_KEPT_DIRECTIONS = 200


@dataclass(eq=False)
class Prepared:
    design: WireDesign
    antenna: Antenna
    """With a weight of 1 on every element."""
    solved: Structure | None = field(default=None, repr=False)
    """At the design's frequency."""
    _kept_fields: tuple[bytes, Complexes] = field(default=(b"", np.zeros(0, complex)), repr=False)

    @cached_property
    def scene(self) -> Scene:
        return geometry_scene(self.antenna, self.design.ground.present)

    @cached_property
    def topology(self) -> Topology:
        """Refuses what cannot be solved, before anything large is allocated."""
        design, antenna = self.design, self.antenna
        if not antenna.segment_count:
            raise InputError("there is nothing to solve yet: choose an element, or add wires", key="element")
        topology = connect(antenna, design.ground)
        if not antenna.feeds:
            how = "add an EX card to the deck, or a row to the sources" if design.deck else "add a row to the sources"
            if design.chassis is not None:
                raise InputError("the chassis has no antenna: add a monopole or a PIFA", key="chassis.monopoles")
            raise InputError(f"the antenna has no source: {how}", key="sources")
        if len({topology.originals[segment] for segment in antenna.terminals}) < len(antenna.terminals):
            raise InputError("two sources or lines are connected to wires that lie on top of each other", key="sources")
        refuse_if_too_large(antenna, topology, 2 * np.pi * max(design.frequencies) / SPEED_OF_LIGHT)
        return topology

    @cached_property
    def notices(self) -> list[Notice]:
        wavelengths = [SPEED_OF_LIGHT / frequency for frequency in self.design.frequencies]
        return check_model(self.antenna, self.topology, self.design.ground, wavelengths)

    def structure(self, frequency: float, progress: Progress) -> Structure:
        design = self.design
        if frequency == design.frequency and self.solved is not None:
            return self.solved
        medium = Medium(
            2 * np.pi * frequency / SPEED_OF_LIGHT, design.ground, screen_of(design.ground, design.wavelength)
        )
        structure = solve_structure(self.antenna, self.topology, medium, design.reference_impedance, progress)
        if frequency == design.frequency:
            self.solved = structure
        return structure

    @cached_property
    def embedded(self) -> Callable[[int], Pattern]:
        """Each port's embedded pattern. Those that the plots show stay at hand while the beam moves."""
        structure = self.structure(self.design.frequency, silent)
        return functools.lru_cache(8)(functools.partial(embedded_pattern, structure, self.antenna.feeds))

    def feeding(self, design: WireDesign, progress: Progress = silent) -> Feeding:
        """`design` is this one with any beam."""

        def respond(values: Complexes) -> Response:
            return self._response(self.structure(design.frequency, progress), values, portion(progress, 0, 0))

        return feed(design, self.antenna, respond, progress)

    def _terminal_fields(self, structure: Structure, directions: Reals, progress: Progress) -> Complexes:
        """(2 × directions, terminals). A few directions are kept, because nulls stay put while the beam moves."""
        key = directions.tobytes() if len(directions) <= _MOST_KEPT_DIRECTIONS else None
        if key and (kept := self._kept_fields)[0] == key:
            return kept[1]
        fields = basis_fields(structure.mesh, structure.medium, directions).reshape(2 * len(directions), -1)
        fields = fields @ structure.terminal_currents(progress)
        if key is not None:
            self._kept_fields = key, fields
        return fields

    def _response(self, structure: Structure, values: Complexes, progress: Progress) -> Response:
        ports = structure.port_response(self.antenna.feeds, progress)

        def fields(directions: Reals) -> Complexes:
            at_ports = self._terminal_fields(structure, directions, progress) @ ports.terminal_voltages
            return (at_ports @ values).reshape(len(directions), 2, -1)

        def of_weights(matrix: Complexes) -> Complexes:
            return values.conj().T @ matrix @ values

        def pattern(weights: Complexes) -> Pattern:
            coefficients = structure.terminal_currents(progress) @ (ports.terminal_voltages @ (values @ weights))
            return far_field(structure.mesh, structure.medium, coefficients, np.inf)

        powers = (lambda: of_weights(ports.accepted)), (lambda: of_weights(ports.available))
        return Response(fields, *powers, self.design.ground.present, pattern)


# Like a structure, it lives for as long as a result holds it.
_alive: weakref.WeakValueDictionary[tuple[WireDesign, bytes], Prepared] = weakref.WeakValueDictionary()


def prepare(design: WireDesign) -> Prepared:
    bare = design.as_solved().unweighted().model_copy(update={GROUP: None})
    sites = sites_of(bare) if bare.element and isinstance(bare.layout, Tabled) else None  # its file may have changed
    key = bare, sites.positions.tobytes() + sites.rotations.tobytes() if sites else b""
    prepared = _alive.get(key)
    if prepared is None:
        prepared = _alive[key] = Prepared(bare, assemble(bare))
    return prepared
