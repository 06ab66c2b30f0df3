"""Writes a result in the format that a file's extension names."""

import json
import os
import re
from pathlib import Path

import numpy as np

from arraysmith.formats.files import write_atomically
from arraysmith.formats.tables import table_as_csv
from arraysmith.formats.touchstone import as_touchstone
from arraysmith.model.errors import InputError
from arraysmith.model.pattern import COMPONENTS, Pattern, component_power, decibels
from arraysmith.model.result import Result, Table
from arraysmith.project.kinds import kind_of


def export_result(result: Result, path: str | os.PathLike[str], table: str | None, port: int | None) -> None:
    try:
        text = _text(result, Path(path).suffix.lower(), table, port)
    except InputError as error:
        raise error.within(str(path)) from None
    write_atomically(Path(path), text)


def results_as_json(results: list[Result]) -> str:
    return json.dumps({"designs": [result.to_dict() for result in results]}, allow_nan=False)


def _text(result: Result, suffix: str, table: str | None, port: int | None) -> str | bytes:
    writers = kind_of(result.design).writers
    if suffix == ".csv":
        return table_as_csv(_chosen_table(result, table, port))
    if table is not None or port is not None:
        raise InputError("a table or a port can be chosen only for a .csv file")
    if suffix == ".json":
        return results_as_json([result]) + "\n"
    if suffix in writers:
        return writers[suffix].write(result if writers[suffix].from_result else result.design)
    if re.fullmatch(r"\.s\d+p", suffix) and result.network is not None:
        if suffix != f".s{result.port_count}p":
            raise InputError(
                f"the design has {result.port_count} ports, so the name must end in .s{result.port_count}p"
            )
        if "sweep" in result.tables and not result.swept_networks:
            raise InputError("the sweep's port matrices were too large to keep. Sweep fewer frequencies")
        return as_touchstone(result.swept_networks or {result.design.frequency: result.network})
    known = ", ".join([".csv", ".json", *writers, *([f".s{result.port_count}p"] if result.network else [])])
    raise InputError(f"the name must end in one of {known} (got {suffix or 'no extension'})")


def _chosen_table(result: Result, name: str | None, port: int | None) -> Table:
    name = name or ("pattern" if port is not None else next(iter(result.tables)))
    if name == "pattern" and result.pattern is not None:
        try:
            return _pattern_table(result.pattern if port is None else result.embedded_pattern(port))
        except IndexError as error:
            raise InputError(str(error)) from None
    if port is not None:
        raise InputError("a port can be chosen only for the table 'pattern'")
    if name not in result.tables:
        raise InputError(f"there is no table {name!r}. The tables are {', '.join([*result.tables, 'pattern'])}")
    return result.tables[name]


def _pattern_table(pattern: Pattern) -> Table:
    """On a grid of 1°."""
    grids = np.meshgrid(np.arange(91 if pattern.over_ground else 181), np.arange(360), indexing="ij")
    theta, phi = (grid.ravel() for grid in grids)
    amplitudes, (e_theta, e_phi) = pattern.amplitudes(np.radians(theta), np.radians(phi)), pattern.field(theta, phi)
    gains = {
        f"{name.replace('total', 'gain').replace('-', '_')}_dbi": decibels(
            component_power(*amplitudes, np.radians(phi), name)
        )
        for name in COMPONENTS
    }
    fields = {
        "e_theta_real_v": e_theta.real,
        "e_theta_imag_v": e_theta.imag,
        "e_phi_real_v": e_phi.real,
        "e_phi_imag_v": e_phi.imag,
    }
    return {"theta_deg": theta, "phi_deg": phi, **gains, **fields}
