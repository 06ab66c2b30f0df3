"""Previews and solves a wire design."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from arraysmith.fields import ports
from arraysmith.fields.cuts import uv_sheet
from arraysmith.fields.figures import key_figures, peak_figures, sampling_notices
from arraysmith.model.constants import SPEED_OF_LIGHT
from arraysmith.model.errors import InputError, Notice
from arraysmith.model.network import Network
from arraysmith.model.pattern import Pattern
from arraysmith.model.plots import Sheet
from arraysmith.model.progress import Progress, portion
from arraysmith.model.quantities import format_quantity
from arraysmith.model.result import Result, Table
from arraysmith.model.scene import Preview
from arraysmith.wire.antenna import Antenna, Feed
from arraysmith.wire.build import build_antenna
from arraysmith.wire.checks import check_model
from arraysmith.wire.design import WireDesign
from arraysmith.wire.mom.mesh import estimate_unknowns
from arraysmith.wire.mom.radiation import currents_along, far_field
from arraysmith.wire.mom.structure import Structure, refuse_if_too_large
from arraysmith.wire.operating import OperatingPoint, operate
from arraysmith.wire.scene import current_scene, geometry_scene
from arraysmith.wire.topology import Topology, connect

_RETAINED_SWEEP_BYTES = 300e6
_SWEPT_FIGURES = ("gain_dbi", "realized_gain_dbi", "directivity_dbi", "efficiency", "peak_theta_deg", "peak_phi_deg")


def preview(design: WireDesign) -> Preview:
    antenna = build_antenna(design)
    scene = geometry_scene(antenna, design.ground.present)
    try:
        topology, notices = _prepare(design, antenna)
    except InputError as error:
        parts = tuple(wire for wire, origin in enumerate(antenna.origins) if origin.key == error.key)
        return Preview(scene, antenna.notices, _summary(antenna), 0, Notice(f"{error.reason}.", error.key, parts))
    frequencies = _frequencies(design)
    unknowns = estimate_unknowns(antenna, topology, 2 * np.pi * max(frequencies) / SPEED_OF_LIGHT)
    each = 0.03 + (unknowns / 3500) ** 3 + (unknowns / (2500 if design.ground.present else 6000)) ** 2
    return Preview(scene, tuple(notices), _summary(antenna), len(frequencies) * each)


def solve(design: WireDesign, progress: Progress) -> Result:
    progress("Checking the model", 0)
    antenna = build_antenna(design)
    topology, notices = _prepare(design, antenna)
    share = 1 / len(_frequencies(design))
    point = operate(design, antenna, topology, design.frequency, portion(progress, 0, share))
    structure = point.structure
    metrics = {**point.with_power_figures(key_figures(point.grid)), "unknowns": structure.mesh.unknowns}
    tables = {"ports": _port_table(point), "currents": _current_table(point, topology)}
    if len(antenna.feeds) <= ports.MOST_TABLED_PORTS:
        tables["coupling"] = ports.coupling_table(structure.network)
    doubts = point.doubts()
    retained = [structure]
    networks: dict[float, Network] = {}
    if design.sweep:
        swept, networks = _sweep(design, antenna, topology, doubts, retained, portion(progress, share, 1))
        tables |= swept
    progress("Done", 1)
    embedded = functools.partial(_embedded_pattern, structure, antenna.feeds)
    return Result(
        design,
        metrics,
        tables,
        (*notices, *doubts.values(), *sampling_notices(point.grid)),
        current_scene(antenna, design.ground.present, structure.mesh, point.state.coefficients),
        point.grid.pattern,
        networks,
        _network=lambda: structure.network,
        _embedded=embedded,
        _sheets=functools.partial(_sheets, design, metrics, tables, point.grid.pattern, structure, embedded),
        _retained=retained,
    )


def _frequencies(design: WireDesign) -> list[float]:
    return [design.frequency, *(design.sweep.frequencies() if design.sweep else ())]


def _summary(antenna: Antenna) -> str:
    counts = {"wire": len(antenna.counts), "segment": antenna.segment_count, "port": len(antenna.feeds)}
    return ", ".join(f"{count:,} {noun}{'' if count == 1 else 's'}" for noun, count in counts.items())


def _prepare(design: WireDesign, antenna: Antenna) -> tuple[Topology, list[Notice]]:
    """Refuses what cannot be solved, before anything large is allocated."""
    if not antenna.segment_count:
        raise InputError("there is nothing to solve yet: choose an element, or add wires", key="element")
    topology = connect(antenna, design.ground)
    if not antenna.feeds:
        how = "add an EX card to the deck, or a row to the sources" if design.deck else "add a row to the sources"
        raise InputError(f"the antenna has no source: {how}", key="sources")
    if not any(feed.value for feed in antenna.feeds):
        raise InputError("every source has an amplitude of 0", key=antenna.feeds[0].origin.key)
    if len({topology.originals[segment] for segment in antenna.terminals}) < len(antenna.terminals):
        raise InputError("two sources or lines are connected to wires that lie on top of each other", key="sources")
    wavelengths = [SPEED_OF_LIGHT / frequency for frequency in _frequencies(design)]
    refuse_if_too_large(antenna, topology, 2 * np.pi / min(wavelengths))
    return topology, check_model(antenna, topology, design.ground, wavelengths)


def _sweep(
    design: WireDesign,
    antenna: Antenna,
    topology: Topology,
    doubts: dict[str, Notice],
    retained: list[Structure],
    progress: Progress,
) -> tuple[dict[str, Table], dict[float, Network]]:
    """The sweep's tables and port matrices. Adds to `doubts` and to the `retained` structures on the way."""
    frequencies, count = _frequencies(design)[1:], len(antenna.feeds)
    figures, matches, networks = [], [], {}
    for index, frequency in enumerate(frequencies):
        stage = f"Sweeping, {format_quantity(frequency, 'Hz', 5)}"
        step = portion(progress, index / len(frequencies), (index + 1) / len(frequencies), stage)
        point = operate(design, antenna, topology, frequency, step)
        figures.append(point.with_power_figures(peak_figures(point.grid)))
        matches.append(
            ports.match_columns(point.state.port_voltages, point.state.port_currents, design.reference_impedance)
        )
        for sort, notice in point.doubts().items():
            doubts.setdefault(sort, notice)
        if 32 * count**2 * len(frequencies) < _RETAINED_SWEEP_BYTES:
            networks[frequency] = point.structure.network
        if 16 * point.structure.mesh.unknowns**2 * len(frequencies) < _RETAINED_SWEEP_BYTES:
            retained.append(point.structure)
    columns = {name: np.array([row.get(name, np.nan) for row in figures]) for name in _SWEPT_FIGURES}
    by_port: dict[str, Any] = {
        "frequency_hz": np.repeat(frequencies, count),
        "port": np.tile(np.arange(1, count + 1), len(frequencies)),
        **{name: np.concatenate([match[name] for match in matches]) for name in matches[0]},
    }
    return {"sweep": {"frequency_hz": np.array(frequencies), **columns}, "sweep_ports": by_port}, networks


def _port_table(point: OperatingPoint) -> Table:
    voltages, currents = point.state.port_voltages, point.state.port_currents
    wires, segments = np.array([point.antenna.address(feed.segment) for feed in point.antenna.feeds]).T
    return {
        "port": np.arange(1, len(wires) + 1),
        "wire": wires,
        "segment": segments,
        **ports.match_columns(voltages, currents, point.structure.reference),
        "voltage_v": np.abs(voltages),
        "voltage_phase_deg": np.degrees(np.angle(voltages)),
        "current_a": np.abs(currents),
        "current_phase_deg": np.degrees(np.angle(currents)),
        "power_w": (voltages * currents.conj()).real / 2,
    }


def _current_table(point: OperatingPoint, topology: Topology) -> Table:
    """The current at the centre of each segment. The pieces follow the segments' order, so lengths locate it."""
    antenna, mesh = point.antenna, point.structure.mesh
    segments = np.flatnonzero(topology.kept)
    lengths = np.linalg.norm(np.diff(topology.points[topology.nodes[segments]], axis=1)[:, 0], axis=1)
    centres, stops = np.cumsum(lengths) - lengths / 2, np.cumsum(mesh.lengths)
    pieces = np.minimum(np.searchsorted(stops, centres), len(stops) - 1)
    shares = np.zeros((len(stops), 1))
    currents = np.empty(len(segments), complex)
    # A piece that was stretched toward a wire's tip holds the centres of two segments.
    for turn in (slice(0, None, 2), slice(1, None, 2)):
        on = pieces[turn]
        shares[on, 0] = 1 - (stops[on] - centres[turn]) / mesh.lengths[on]
        currents[turn] = currents_along(mesh, point.structure.medium.wavenumber, point.state.coefficients, shares)[
            on, 0
        ]
    wires = antenna.wire_of[segments]
    return {
        "wire": wires + 1,
        "segment": segments - antenna.first_segments[wires] + 1,
        **dict(zip(("x_m", "y_m", "z_m"), antenna.segment_centres[segments].T, strict=True)),
        "current_a": np.abs(currents),
        "current_phase_deg": np.degrees(np.angle(currents)),
    }


def _embedded_pattern(structure: Structure, feeds: Sequence[Feed], port: int) -> Pattern:
    ended = [Feed(feed.segment, n == port, False, structure.reference, feed.origin) for n, feed in enumerate(feeds)]
    return far_field(
        structure.mesh, structure.medium, structure.drive(ended).coefficients, 1 / (8 * structure.reference)
    )


def _sheets(
    design: WireDesign,
    metrics: dict[str, float],
    tables: dict[str, Table],
    pattern: Pattern,
    structure: Structure,
    embedded: Callable[[int], Pattern],
) -> tuple[Sheet, ...]:
    reference, network = design.reference_impedance, structure.network
    sheets = [
        uv_sheet(pattern, metrics.get("gain_dbi", metrics["directivity_dbi"])),
        ports.match_sheet(tables["ports"], tables.get("sweep_ports"), reference, design.frequency),
    ]
    if len(network.voltages) > 1:
        sheets.append(ports.coupling_sheet(network, embedded, metrics["peak_theta_deg"], metrics["peak_phi_deg"]))
    if design.sweep:
        sheets.append(ports.sweep_sheet(tables["sweep"], tables["sweep_ports"], reference))
    return tuple(sheets)
