"""Reads a table of weights, such as the exported table `excitation`."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from arraysmith.formats.table_reader import DEGREES, Column, NumberTable, read_table
from arraysmith.model.constants import Complexes, Reals
from arraysmith.model.errors import InputError

_KEY = "weights_file"
_LARGEST = 1e9
_AMPLITUDE_NAMES = ("amplitude", "magnitude", "mag", "amp", "weight")
_PHASE = Column("phase", DEGREES, ("angle", "arg"), required=False)
_NUMBER = Column("port", aliases=("element",), required=False)


def read_weights(path: Path, counts: Mapping[str, int]) -> Complexes:
    """The weights in the order of the ports or elements. `counts` has the numbers of rows that fit, by their noun."""
    try:
        table = read_table(path)
        weights = _in_order(table, _values(table))
        if len(weights) not in counts.values():
            wanted = " or ".join(f"the {count:,} {noun}" for count, noun in {n: w for w, n in counts.items()}.items())
            rows = "1 row" if len(weights) == 1 else f"{len(weights):,} rows"
            raise InputError(f"has {rows}, and needs one for each of {wanted}", place=str(path))
    except InputError as error:
        raise InputError(str(error), key=_KEY) from None
    return weights


def _values(table: NumberTable) -> Complexes:
    if table.headings is None:
        found = table.columns([Column("amplitude"), _PHASE])
    else:
        parts = [Column("real", aliases=("re",), required=False), Column("imag", {}, ("im", "imaginary"), False)]
        if len(found := table.columns(parts)) == 2:
            return _bounded(table, found["real"]) + _bounded(table, found["imag"]) * np.complex128(1j)
        # Beside other columns, a missing phase is more likely under a heading that was not understood.
        amplitudes, others = _amplitudes(table), len(table.headings) - 1 - len(table.columns([_NUMBER]))
        found = {**table.columns([replace(_PHASE, required=others > 0)]), "amplitude": amplitudes}
    turns: Complexes = np.exp(1j * np.radians(found.get("phase", 0)))
    return turns * _bounded(table, found["amplitude"])


def _amplitudes(table: NumberTable) -> Reals:
    # The reader parts words at capitals, so it sees "dB" as two.
    names = tuple(f"{name}_{unit}" for name in ("level", *_AMPLITUDE_NAMES) for unit in ("db", "d_b"))
    level = Column("level_db", aliases=names, required=False)
    if found := table.columns([level]):
        return 10 ** (np.minimum(found["level_db"], 200) / 20)
    return table.columns([Column("amplitude", dict.fromkeys(("linear", "v", "a"), 1.0), _AMPLITUDE_NAMES)])["amplitude"]


def _bounded(table: NumberTable, amplitudes: Reals) -> Reals:
    if len(bad := np.flatnonzero(np.abs(amplitudes) > _LARGEST)):
        raise InputError(
            f"the amplitude must be at most {_LARGEST:g}", place=f"{table.path}, line {table.lines[bad[0]]}"
        )
    return amplitudes


def _in_order(table: NumberTable, weights: Complexes) -> Complexes:
    """A table that was sorted in a spreadsheet goes by its numbers, from 0 or from 1."""
    if table.headings is None or (numbers := table.columns([_NUMBER]).get("port")) is None:
        return weights
    order = np.argsort(numbers, kind="stable")
    expected = np.arange(len(numbers)) + (numbers.min() != 0)
    if len(bad := np.flatnonzero(numbers[order] != expected)):
        raise InputError(
            f"the rows must be numbered without gaps or repeats: {numbers[order[bad[0]]]:g} stands where "
            f"{expected[bad[0]]} is due",
            place=f"{table.path}, line {table.lines[order[bad[0]]]}",
        )
    return weights[order]
