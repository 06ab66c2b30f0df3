"""Solves a wire antenna at each frequency of its sweep."""

from typing import Any

import numpy as np

from arraysmith.fields.figures import peak_figures
from arraysmith.model.errors import Notice
from arraysmith.model.network import Network
from arraysmith.model.progress import Progress, portion
from arraysmith.model.quantities import format_quantity
from arraysmith.model.result import Table
from arraysmith.wire.feeding import Feeding
from arraysmith.wire.mom.structure import Structure
from arraysmith.wire.operating import operate
from arraysmith.wire.prepared import Prepared
from arraysmith.wire.tables import match_columns

_RETAINED_SWEEP_BYTES = 300e6
_SWEPT_FIGURES = ("gain_dbi", "realized_gain_dbi", "directivity_dbi", "efficiency", "peak_theta_deg", "peak_phi_deg")


def sweep(
    prepared: Prepared,
    feeding: Feeding,
    doubts: dict[str, Notice],
    retained: list[Structure],
    progress: Progress,
) -> tuple[dict[str, Table], dict[float, Network]]:
    """The sweep's tables and port matrices. Adds to `doubts` and to the `retained` structures on the way."""
    design = prepared.design
    frequencies, count = design.frequencies[1:], len(feeding.values)
    figures, matches, networks = [], [], {}
    for index, frequency in enumerate(frequencies):
        stage = f"Sweeping, {format_quantity(frequency, 'Hz', 5)}"
        step = portion(progress, index / len(frequencies), (index + 1) / len(frequencies), stage)
        structure = prepared.structure(frequency, portion(step, 0, 0.9))
        point = operate(feeding.fed(frequency), structure, portion(step, 0.9, 1))
        figures.append(point.with_power_figures(peak_figures(point.grid)))
        matches.append(match_columns(point))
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
