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
from arraysmith.fields.beams import synthesis
from arraysmith.fields.beams.views import with_beam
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
from arraysmith.wire.design import WireDesign
from arraysmith.wire.feeding import Feeding, feed
from arraysmith.wire.mom.mesh import estimate_unknowns
from arraysmith.wire.mom.structure import Structure
from arraysmith.wire.operating import operate
from arraysmith.wire.prepared import Prepared, prepare
from arraysmith.wire.scene import current_scene, sheet_current_views
from arraysmith.wire.sweep import sweep
from arraysmith.wire.tables import current_table, port_table

_MANY_PORTS = 16


@dataclass(frozen=True, eq=False)
class _Transmitting:
    """All of a solve that direction finding leaves as it is."""

    antenna: Antenna
    structure: Structure
    result: Result


_alive: weakref.WeakValueDictionary[tuple[Prepared, WireDesign], _Transmitting] = weakref.WeakValueDictionary()


def preview(design: WireDesign) -> Preview:
    prepared = prepare(design)
    antenna, scene = prepared.antenna, prepared.scene
    try:
        topology = prepared.topology
        notices = [*prepared.notices, *_checked_feeding(design, antenna).notices]
    except InputError as error:
        parts = tuple(wire for wire, origin in enumerate(antenna.origins) if origin.key == error.key)
        return Preview(scene, antenna.notices, _summary(antenna), 0, Notice(f"{error.reason}.", error.key, parts))
    frequencies = design.frequencies
    unknowns = estimate_unknowns(antenna, topology, 2 * np.pi * max(frequencies) / SPEED_OF_LIGHT)
    each = 0.03 + (unknowns / 3500) ** 3 + (unknowns / (2500 if design.ground.present else 6000)) ** 2
    seconds = (len(frequencies) - (prepared.solved is not None)) * each + 0.03
    seconds += synthesis.estimate_seconds(design, len(antenna.feeds))
    if (finding := design.direction_finding) is not None:
        seconds *= (prepared, _without_reception(design)) not in _alive
        seconds += estimate_seconds(finding, len(antenna.feeds), each)
    return Preview(scene, tuple(notices), _summary(antenna), seconds)


def solve(design: WireDesign, progress: Progress) -> Result:
    progress("Checking the model", 0)
    result = _transmit(design, progress).result if design.direction_finding is None else _receive(design, progress)
    progress("Done", 1)
    return result


def _without_reception(design: WireDesign) -> WireDesign:
    return design.as_solved().model_copy(update={GROUP: None})


def _receive(design: WireDesign, progress: Progress) -> Result:
    finding, plain = design.direction_finding, _without_reception(design)
    assert finding is not None
    share = 0.1 if finding.accuracy else 0.7
    key = prepare(design), plain
    solved = _alive.get(key) if design.weights_file is None else None  # the file may have changed
    if solved is None:
        solved = _alive[key] = _transmit(design, portion(progress, 0, share))
    _check_reception(design, solved.antenna)
    loads = finding.loads(len(solved.antenna.feeds), design.reference_impedance)
    manifold = receiving.manifold_of(solved.antenna, solved.structure, loads, portion(progress, share, share + 0.1))
    warnings = [*receiving.doubled_loads(solved.antenna), *solved.result.warnings]

    def respaced(spacing: float, report: Progress) -> tuple[Manifold, list[Notice]]:
        other = receiving.respaced(plain, spacing)
        other_way = prepare(other)
        fresh = [notice for notice in other_way.notices if notice not in warnings]
        structure = other_way.structure(other.frequency, portion(report, 0, 0.7))
        return receiving.manifold_of(other_way.antenna, structure, loads, portion(report, 0.7, 1)), fresh

    result = replace(solved.result, design=design, warnings=tuple(warnings), _retained=solved)
    result = replace(result, _sheets=lambda: solved.result.sheets, _views=lambda: solved.result.views)
    return with_directions(result, finding, manifold, respaced, portion(progress, share + 0.1, 1))


def _checked_feeding(design: WireDesign, antenna: Antenna) -> Feeding:
    """Finds the faults of the beam and of direction finding that need no solve."""
    feeding = feed(design, antenna)
    if not feeding.at(design.frequency).any():
        raise InputError("every source has an amplitude of 0", key=antenna.feeds[0].origin.key)
    _check_reception(design, antenna)
    return feeding


def _check_reception(design: WireDesign, antenna: Antenna) -> None:
    if (finding := design.direction_finding) is not None:
        finding.check(len(antenna.feeds))
        finding.loads(len(antenna.feeds), design.reference_impedance)
        if finding.accuracy is not None and finding.accuracy.vary == "spacing":
            receiving.respaced(design, 1)


def _transmit(design: WireDesign, progress: Progress) -> _Transmitting:
    prepared = prepare(design)
    notices = prepared.notices
    feeding, count = _checked_feeding(design, prepared.antenna), len(prepared.antenna.feeds)
    share = 1 / len(design.frequencies)
    cuts = share * np.array([0.3, 0.4, 0.95, 1] if design.synthesis else [0.6, 0.9, 0.9, 1])
    structure = prepared.structure(design.frequency, portion(progress, 0, cuts[0]))
    response = None
    # Solving for every port once costs more than one drive, and makes each later change of the beam next to free.
    if design.needs_response or (count >= _MANY_PORTS and design.has_beam):
        response = structure.port_response(prepared.antenna.feeds, portion(progress, *cuts[:2]))
    if design.needs_response:
        feeding = prepared.feeding(design, portion(progress, *cuts[1:3]))
    antenna = feeding.fed(design.frequency)
    point = operate(antenna, structure, portion(progress, *cuts[2:]), response)
    metrics = {**point.with_power_figures(key_figures(point.grid)), "unknowns": structure.mesh.unknowns}
    tables = {"ports": port_table(point), "currents": current_table(point, prepared.topology)}
    positions = antenna.segment_centres[[each.segment for each in antenna.feeds]]
    if count <= ports.MOST_TABLED_PORTS:
        tables["coupling"] = ports.coupling_table(structure.network)
    embedded = prepared.embedded
    if design.chassis is not None and 2 <= count <= diversity.MOST_PORTS:
        embedded, step = functools.cache(embedded), portion(progress, share, share)
        tables["correlation"] = diversity.correlation_table(embedded, structure.network, step)
        metrics |= diversity.diversity_figures(tables["correlation"], structure.network)
    doubts = point.doubts()
    retained = [structure]
    networks: dict[float, Network] = {}
    if design.sweep:
        swept, networks = sweep(prepared, feeding, doubts, retained, portion(progress, share, 1))
        tables |= swept
    scene = current_scene(prepared.scene, antenna, structure.mesh, point.state.coefficients)
    result = Result(
        design,
        metrics,
        tables,
        (*notices, *feeding.notices, *doubts.values(), *sampling_notices(point.grid)),
        scene,
        point.grid.pattern,
        networks,
        _views=functools.partial(sheet_current_views, design, scene),
        _network=lambda: structure.network,
        _embedded=embedded,
        _sheets=functools.partial(_sheets, design, metrics, tables, point.grid.pattern, structure, embedded, networks),
        _retained=(prepared, retained),
    )
    return _Transmitting(antenna, structure, with_beam(result, positions, feeding.at(design.frequency)))


def _summary(antenna: Antenna) -> str:
    counts = {"wire": len(antenna.counts), "segment": antenna.segment_count, "port": len(antenna.feeds)}
    return ", ".join(f"{count:,} {noun}{'' if count == 1 else 's'}" for noun, count in counts.items())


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
