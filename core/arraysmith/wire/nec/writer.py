"""Writes an antenna as a deck of plain NEC-2, which has no variables, current sources or source impedances."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from arraysmith.model.constants import SPEED_OF_LIGHT
from arraysmith.model.errors import InputError
from arraysmith.model.progress import silent
from arraysmith.wire.antenna import Antenna
from arraysmith.wire.build import build_antenna
from arraysmith.wire.design import WireDesign
from arraysmith.wire.ground import Soil, screen_of
from arraysmith.wire.mom.loading import coat_elastance, lump_impedance
from arraysmith.wire.prepared import prepare

_GROUND_TYPES = {"finite": 0, "perfect": 1, "sommerfeld": 2, "mininec": 3}


def write_deck(design: WireDesign) -> str:
    """Each wire's tag is its number. What NEC-2 cannot say is frozen at the design's frequency, without the sweep."""
    antenna = build_antenna(design)
    if not antenna.segment_count:
        raise InputError("there are no wires to write", key="wires")
    frozen = (
        design.steer_by == "delay"
        or any(feed.is_current or feed.impedance for feed in antenna.feeds)
        or any(lump.coil_q or lump.reactance for lump in antenna.lumps if lump.coil_q or lump.circuit == "parallel")
        or any(lump.reactance and (lump.inductance or lump.capacitance) for lump in antenna.lumps)
    )
    cards = ["CM " + " ".join(design.name.split()).encode("ascii", "replace").decode()[:70]]
    if frozen:
        cards.append("CM Sources and loads are replaced by equivalents that hold at this one frequency.")
    cards.append("CE")
    for wire, (ends, radius, count) in enumerate(zip(antenna.ends, antenna.radii, antenna.counts, strict=True)):
        cards.append(_card("GW", wire + 1, count, *np.where(np.abs(ends) < 1e-9 * radius, 0, ends).ravel(), radius))
    cards += _ground(design)
    cards += _loads(antenna, 2 * np.pi * design.frequency, frozen)
    cards += _links(antenna)
    cards += _sources(design, antenna, frozen)
    cards.append(_frequencies(design, frozen))
    mode = 4 if screen_of(design.ground, design.wavelength) else 0
    cards += [_card("RP", mode, 19 if design.ground.present else 37, 73, 1000, 0, 0, 5, 5), "EN"]
    return "\n".join(cards) + "\n"


def _card(name: str, *fields: float) -> str:
    # Nine digits keep the longest card inside the 132 columns that nec2c reads.
    return " ".join([name, *(f"{field + 0:.9g}" for field in fields)])


def _ground(design: WireDesign) -> Iterator[str]:
    ground = design.ground
    yield _card("GE", (1 if ground.connects_wires else -1) if ground.present else 0)
    if isinstance(ground, Soil):
        count, *screen = screen_of(ground, design.wavelength) or (0,)
        yield _card("GN", _GROUND_TYPES[ground.type], count, 0, 0, ground.permittivity, ground.conductivity, *screen)
    elif ground.present:
        yield "GN 1"


def _runs(segments: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Tag 0 with the first and last of each run of consecutive segments."""
    for _, run in itertools.groupby(enumerate(segments), key=lambda item: item[1] - item[0]):
        numbers = [segment + 1 for _, segment in run]
        yield 0, numbers[0], numbers[-1]


def _loads(antenna: Antenna, omega: float, frozen: bool) -> Iterator[str]:
    for lump in antenna.lumps:
        for run in _runs(lump.segments):
            if frozen or lump.reactance:
                impedance = lump_impedance(lump, omega)
                yield _card("LD", 4, *run, impedance.real, impedance.imag)
            else:
                yield _card("LD", lump.circuit == "parallel", *run, lump.resistance, lump.inductance, lump.capacitance)
    for spread in antenna.spreads:
        for run in _runs(spread.segments):
            if spread.conductivity:
                yield _card("LD", 5, *run, spread.conductivity)
            if spread.resistance or spread.inductance or spread.capacitance:
                kind = 2 + (spread.circuit == "parallel")
                yield _card("LD", kind, *run, spread.resistance, spread.inductance, spread.capacitance)
        for wire, segments in itertools.groupby(spread.segments if spread.coat_radius else (), antenna.wire_of.item):
            # An inductance that slows the wave as much as the coat's capacitance does.
            inductance = -coat_elastance(spread, antenna.radii[[wire]])[0] / SPEED_OF_LIGHT**2
            yield from (_card("LD", 2, *run, 0, inductance) for run in _runs(list(segments)))


def _links(antenna: Antenna) -> Iterator[str]:
    def ends(segments: Sequence[int]) -> tuple[int, ...]:
        return *antenna.address(segments[0]), *antenna.address(segments[1])

    def parts(*values: complex) -> list[float]:
        return [part for value in values for part in (value.real, value.imag)]

    for line in antenna.lines:
        impedance = -line.impedance if line.crossed else line.impedance
        yield _card("TL", *ends(line.segments), impedance, line.length, *parts(*line.shunts))
    for port in antenna.two_ports:
        yield _card("NT", *ends(port.segments), *parts(port.y11, port.y12, port.y22))


def _sources(design: WireDesign, antenna: Antenna, frozen: bool) -> Iterator[str]:
    voltages = np.array([feed.value for feed in antenna.feeds], complex)
    if frozen and voltages.any():
        voltages = prepare(design).structure(design.frequency, silent).drive(antenna.feeds).port_voltages
    for feed, voltage in zip(antenna.feeds, voltages, strict=True):
        voltage = voltage or 1e-15  # NEC-2 would read 0 V as 1 V
        yield _card("EX", 0, *antenna.address(feed.segment), 0, voltage.real, voltage.imag)


def _frequencies(design: WireDesign, frozen: bool) -> str:
    if design.sweep is None or frozen:
        return _card("FR", 0, 1, 0, 0, design.frequency / 1e6, 0)
    first, second = (frequency / 1e6 for frequency in design.sweep.frequencies()[:2])
    step = second / first if design.sweep.logarithmic else second - first
    return _card("FR", design.sweep.logarithmic, design.sweep.points, 0, 0, first, step)
