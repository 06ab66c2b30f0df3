"""The table, figures and plots of a beam, which are the same for every kind."""

from dataclasses import replace

import numpy as np

from arraysmith.model.constants import Complexes, Reals
from arraysmith.model.result import Result, Table


def with_beam(result: Result, positions: Reals, values: Complexes) -> Result:
    """Adds what every kind shows of its beam. `positions` and `values` are those of the ports' sources."""
    return replace(result, tables={**result.tables, "excitation": excitation_table(positions, values)})


def excitation_table(positions: Reals, values: Complexes) -> Table:
    """The sources of the ports. Exported as CSV, it reads back as a weights file."""
    return {
        "port": np.arange(1, len(values) + 1),
        **dict(zip(("x_m", "y_m", "z_m"), positions.T, strict=True)),
        "amplitude": np.abs(values),
        "phase_deg": np.degrees(np.angle(values)),
    }
