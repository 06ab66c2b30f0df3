"""Reads a table of weights, such as the exported table `excitation`."""

from collections.abc import Mapping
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
            raise InputError(f"has {len(weights):,} rows, and needs one for each of {wanted}", place=str(path))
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
        found = {**table.columns([_PHASE]), "amplitude": _amplitudes(table)}
    turns: Complexes = np.exp(1j * np.radians(found.get("phase", 0)))
    return turns * _bounded(table, found["amplitude"])


def _amplitudes(table: NumberTable) -> Reals:
    level = Column("level_db", aliases=tuple(f"{name}_db" for name in _AMPLITUDE_NAMES), required=False)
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
