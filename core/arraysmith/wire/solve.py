"""Previews and solves a wire design."""

import functools
import weakref
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from arraysmith.doa.design import GROUP
from arraysmith.doa.manifold import Manifold
from arraysmith.doa.solve import estimate_seconds, with_directions
from arraysmith.fields import ports
from arraysmith.fields.cuts import uv_sheet
from arraysmith.fields.figures import key_figures, sampling_notices
from arraysmith.model.constants import SPEED_OF_LIGHT
from arraysmith.model.errors import InputError, Notice
from arraysmith.model.network import Network
from arraysmith.model.pattern import Pattern
from arraysmith.model.plots import Sheet
from arraysmith.model.progress import Progress, portion
from arraysmith.model.result import Result, Table
from arraysmith.model.scene import Preview
from arraysmith.wire import diversity, receiving
from arraysmith.wire.antenna import Antenna
from arraysmith.wire.build import build_antenna
from arraysmith.wire.checks import check_model
from arraysmith.wire.design import WireDesign
from arraysmith.wire.mom.mesh import estimate_unknowns
from arraysmith.wire.mom.structure import Structure, refuse_if_too_large
from arraysmith.wire.operating import operate
from arraysmith.wire.scene import current_scene, geometry_scene, sheet_current_views
from arraysmith.wire.sweep import sweep
from arraysmith.wire.tables import current_table, port_table
from arraysmith.wire.topology import Topology, connect


@dataclass(frozen=True, eq=False)
class _Transmitting:
    """All of a solve that direction finding leaves as it is."""

    antenna: Antenna
    structure: Structure
    result: Result


_alive: weakref.WeakValueDictionary[WireDesign, _Transmitting] = weakref.WeakValueDictionary()


def preview(design: WireDesign) -> Preview:
    antenna = build_antenna(design)
    scene = geometry_scene(antenna, design.ground.present)
    try:
        topology, notices = _prepare(design, antenna)
        _check_reception(design, antenna)
    except InputError as error:
        parts = tuple(wire for wire, origin in enumerate(antenna.origins) if origin.key == error.key)
        return Preview(scene, antenna.notices, _summary(antenna), 0, Notice(f"{error.reason}.", error.key, parts))
    frequencies = _frequencies(design)
    unknowns = estimate_unknowns(antenna, topology, 2 * np.pi * max(frequencies) / SPEED_OF_LIGHT)
    each = 0.03 + (unknowns / 3500) ** 3 + (unknowns / (2500 if design.ground.present else 6000)) ** 2
    seconds = len(frequencies) * each
    if (finding := design.direction_finding) is not None:
        seconds *= _without_reception(design) not in _alive
        seconds += estimate_seconds(finding, len(antenna.feeds), each)
    return Preview(scene, tuple(notices), _summary(antenna), seconds)


def solve(design: WireDesign, progress: Progress) -> Result:
    progress("Checking the model", 0)
    result = _transmit(design, progress).result if design.direction_finding is None else _receive(design, progress)
    progress("Done", 1)
    return result


def _without_reception(design: WireDesign) -> WireDesign:
    return design.model_copy(update={GROUP: None})


def _receive(design: WireDesign, progress: Progress) -> Result:
    finding, plain = design.direction_finding, _without_reception(design)
    assert finding is not None
    share = 0.1 if finding.accuracy else 0.7
    solved = _alive.get(plain)
    if solved is None:
        solved = _alive[plain] = _transmit(design, portion(progress, 0, share))
    _check_reception(design, solved.antenna)
    loads = finding.loads(len(solved.antenna.feeds), design.reference_impedance)
    manifold = receiving.manifold_of(solved.antenna, solved.structure, loads, portion(progress, share, share + 0.1))
    warnings = [*receiving.doubled_loads(solved.antenna), *solved.result.warnings]

    def respaced(spacing: float, report: Progress) -> tuple[Manifold, list[Notice]]:
        other = receiving.respaced(plain, spacing)
        antenna = build_antenna(other)
        topology, notices = _prepare(other, antenna)
        point = operate(other, antenna, topology, other.frequency, portion(report, 0, 0.7))
        fresh = [notice for notice in notices if notice not in warnings]
        return receiving.manifold_of(antenna, point.structure, loads, portion(report, 0.7, 1)), fresh

    result = replace(solved.result, design=design, warnings=tuple(warnings), _retained=solved)
    result = replace(result, _sheets=lambda: solved.result.sheets, _views=lambda: solved.result.views)
    return with_directions(result, finding, manifold, respaced, portion(progress, share + 0.1, 1))


def _check_reception(design: WireDesign, antenna: Antenna) -> None:
    if (finding := design.direction_finding) is not None:
        finding.check(len(antenna.feeds))
        finding.loads(len(antenna.feeds), design.reference_impedance)
        if finding.accuracy is not None and finding.accuracy.vary == "spacing":
            receiving.respaced(design, 1)


def _transmit(design: WireDesign, progress: Progress) -> _Transmitting:
    antenna = build_antenna(design)
    topology, notices = _prepare(design, antenna)
    _check_reception(design, antenna)
    share = 1 / len(_frequencies(design))
    point = operate(design, antenna, topology, design.frequency, portion(progress, 0, share))
    structure, count = point.structure, len(antenna.feeds)
    metrics = {**point.with_power_figures(key_figures(point.grid)), "unknowns": structure.mesh.unknowns}
    tables = {"ports": port_table(point), "currents": current_table(point, topology)}
    if count <= ports.MOST_TABLED_PORTS:
        tables["coupling"] = ports.coupling_table(structure.network)
    embedded: Callable[[int], Pattern] = functools.partial(receiving.embedded_pattern, structure, antenna.feeds)
    if design.chassis is not None and 2 <= count <= diversity.MOST_PORTS:
        embedded, step = functools.cache(embedded), portion(progress, share, share)
        tables["correlation"] = diversity.correlation_table(embedded, structure.network, step)
        metrics |= diversity.diversity_figures(tables["correlation"], structure.network)
    doubts = point.doubts()
    retained = [structure]
    networks: dict[float, Network] = {}
    if design.sweep:
        swept, networks = sweep(design, antenna, topology, doubts, retained, portion(progress, share, 1))
        tables |= swept
    scene = current_scene(antenna, design.ground.present, structure.mesh, point.state.coefficients)
    result = Result(
        design,
        metrics,
        tables,
        (*notices, *doubts.values(), *sampling_notices(point.grid)),
        scene,
        point.grid.pattern,
        networks,
        _views=functools.partial(sheet_current_views, design, scene),
        _network=lambda: structure.network,
        _embedded=embedded,
        _sheets=functools.partial(_sheets, design, metrics, tables, point.grid.pattern, structure, embedded, networks),
        _retained=retained,
    )
    return _Transmitting(antenna, structure, result)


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
        if design.chassis is not None:
            raise InputError("the chassis has no antenna: add a monopole or a PIFA", key="chassis.monopoles")
        raise InputError(f"the antenna has no source: {how}", key="sources")
    if not any(feed.value for feed in antenna.feeds):
        raise InputError("every source has an amplitude of 0", key=antenna.feeds[0].origin.key)
    if len({topology.originals[segment] for segment in antenna.terminals}) < len(antenna.terminals):
        raise InputError("two sources or lines are connected to wires that lie on top of each other", key="sources")
    wavelengths = [SPEED_OF_LIGHT / frequency for frequency in _frequencies(design)]
    refuse_if_too_large(antenna, topology, 2 * np.pi / min(wavelengths))
    return topology, check_model(antenna, topology, design.ground, wavelengths)


def _sheets(
    design: WireDesign,
    metrics: dict[str, float],
    tables: dict[str, Table],
    pattern: Pattern,
    structure: Structure,
    embedded: Callable[[int], Pattern],
    swept: dict[float, Network],
) -> tuple[Sheet, ...]:
    reference, network = design.reference_impedance, structure.network
    sheets = [
        uv_sheet(pattern, metrics.get("gain_dbi", metrics["directivity_dbi"])),
        ports.match_sheet(tables["ports"], tables.get("sweep_ports"), reference, design.frequency),
    ]
    if len(network.voltages) > 1:
        sheets.append(ports.coupling_sheet(network, embedded, metrics["peak_theta_deg"], metrics["peak_phi_deg"]))
    if "correlation" in tables:
        sheets.append(diversity.diversity_sheet(embedded, len(network.s), tables["correlation"], swept))
    if design.sweep:
        sheets.append(ports.sweep_sheet(tables["sweep"], tables["sweep_ports"], reference))
    return tuple(sheets)
