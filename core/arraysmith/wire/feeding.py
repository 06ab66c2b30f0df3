"""Puts a design's beam on the ports of its generated elements, or of the antennas on its chassis."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from arraysmith.fields.beams import ArrayDesign, Uniform
from arraysmith.fields.beams.response import Response
from arraysmith.fields.beams.weights import Beam, form_beam
from arraysmith.fields.layouts import Single, Sites
from arraysmith.formats.weights import read_weights
from arraysmith.model.constants import Complexes, Indices
from arraysmith.model.errors import InputError, Notice
from arraysmith.model.progress import Progress, silent
from arraysmith.wire.antenna import Antenna, Feed
from arraysmith.wire.design import WireDesign

Responder = Callable[[Complexes], Response]
"""Takes the sources' values for a weight of 1 on each element, as (ports, elements)."""


@dataclass(frozen=True, eq=False)
class Feeding:
    antenna: Antenna
    """With every source at its own value, before any weight."""
    values: Complexes
    elements: Indices
    """Each port's element, or −1 for a source that the beam leaves alone."""
    beam: Beam | None
    notices: tuple[Notice, ...] = ()

    def at(self, frequency: float) -> Complexes:
        """The value of each port's source."""
        if self.beam is None:
            return self.values
        return self.values * np.append(self.beam.at(frequency), 1)[self.elements]

    def fed(self, frequency: float) -> Antenna:
        pairs = zip(self.antenna.feeds, self.at(frequency).tolist(), strict=True)
        feeds = tuple(Feed(feed.segment, value, feed.is_current, feed.impedance, feed.origin) for feed, value in pairs)
        return self.antenna.with_feeds(feeds, self.notices)


def sites_of(design: WireDesign) -> Sites:
    return design.layout.sites(design.wavelength, math.radians(design.steer.phi) if design.steer else 0.0)


def feed(
    design: WireDesign, antenna: Antenna, respond: Responder | None = None, progress: Progress = silent
) -> Feeding:
    """Without `respond`, the weights lack nulls and synthesis."""
    values = np.array([each.value for each in antenna.feeds], complex)
    sites, elements = _elements(design, antenna)
    count, imported = len(sites.positions), None
    if design.weights_file is not None and len(values):
        fitting = {"elements": count, "ports": len(values)} if count else {"ports": len(values)}
        imported = read_weights(design.weights_file.path, fitting)
        if len(imported) == len(values):
            imported, values = _by_element(imported, elements, count)
    if not count:
        return Feeding(antenna, values, elements, None, _unused_settings(design))

    response, notices = None, [*_unused_settings(design)]
    if design.needs_response:
        if values[elements < 0].any():
            text = "Nulls and synthesis leave out the fields of sources that are not part of the array."
            notices.append(Notice(text, "synthesis" if design.synthesis else "nulls"))
        if respond is not None:
            response = respond(values[:, None] * (elements[:, None] == np.arange(count)))
    beam = form_beam(design, sites, imported, response, progress)
    return Feeding(antenna, values, elements, beam, (*notices, *beam.notices))


def _elements(design: WireDesign, antenna: Antenna) -> tuple[Sites, Indices]:
    """The array's ports come last but for those of the chassis, each of which is an element too."""
    ports = len(antenna.feeds)
    mounted = ports - antenna.array_ports.stop
    sites = sites_of(design) if design.element is not None else Sites(np.zeros((0, 3)), np.zeros(0), ())
    count = len(sites.positions)
    elements = np.full(ports, -1)
    elements[antenna.array_ports.start : ports - mounted] = np.repeat(
        np.arange(count), len(antenna.array_ports) // max(count, 1)
    )
    if mounted:
        elements[-mounted:] = count + np.arange(mounted)
        places = antenna.segment_centres[[each.segment for each in antenna.feeds[-mounted:]]]
        # The chassis stands at the middle of the aperture, where no taper lowers it.
        spans = tuple((np.append(along, np.zeros(mounted)), row) for along, row in sites.spans)
        sites = Sites(np.concatenate([sites.positions, places]), np.zeros(count + mounted), spans)
    return sites, elements


def _by_element(given: Complexes, elements: Indices, count: int) -> tuple[Complexes, Complexes]:
    """Parts the ports' values into each element's weight, which is its strongest port's, and what each port adds."""
    if not given.any():
        raise InputError("every amplitude in it is 0", key="weights_file")
    weights = np.ones(count + 1, complex)
    for port in np.argsort(np.abs(given[::-1]), kind="stable"):
        weights[elements[-1 - port]] = given[-1 - port]
    weights[-1] = 1
    return weights[:-1], given / np.where(weights == 0, 1, weights)[elements]


def _unused_settings(design: WireDesign) -> tuple[Notice, ...]:
    if design.element is not None:
        return ()
    keys = ["layout"] * (not isinstance(design.layout, Single)) + ["taper"] * (not isinstance(design.taper, Uniform))
    if design.chassis is None:
        others = [key for key in (*ArrayDesign.weight_keys(), "drive", "source_resistance") if key != "weights_file"]
        keys += [
            key for key in others if key != "taper" and getattr(design, key) != WireDesign.model_fields[key].default
        ]
    names = ", ".join(key.replace("_", " ") for key in keys)
    return (Notice(f"These apply only to generated elements, and there are none: {names}.", keys[0]),) if keys else ()
