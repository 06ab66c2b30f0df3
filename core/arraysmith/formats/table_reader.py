"""The one reader of tables of numbers, as people and spreadsheets save them."""

import csv
import difflib
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from arraysmith.formats.files import read_text
from arraysmith.model.constants import Reals
from arraysmith.model.errors import InputError

MILLIMETRES = {"mm": 1.0, "m": 1e3, "cm": 10.0, "um": 1e-3, "in": 25.4, "inch": 25.4, "mil": 0.0254}
DEGREES = {"deg": 1.0, "degrees": 1.0, "rad": 180 / math.pi, "radians": 180 / math.pi}

_UNIT_CELLS = {*MILLIMETRES, *DEGREES, "", "-", "°", "µm", "v", "db"}
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([ed][-+]?\d+)?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_COMMENT = re.compile(r"\s*(%|#(?!N/A|NV\b|[A-Z/0]+[!?]))")  # but not a spreadsheet's #N/A or #DIV/0!
_DELIMITERS = ("\t", ";", "|", ",", " ")


@dataclass(frozen=True)
class Column:
    """A column to find. `name` and `aliases` are lower-case words without the unit, joined by underscores."""

    name: str
    units: Mapping[str, float] = field(default_factory=dict)
    """The units that its heading may name, and their sizes in the unit wanted. The first holds when it names none."""
    aliases: tuple[str, ...] = ()
    required: bool = True


@dataclass(frozen=True, eq=False)
class NumberTable:
    path: Path
    headings: list[str] | None
    rows: list[list[str]]
    lines: list[int]
    """Each row's line in the file, counted from 1, for messages."""

    def numbers(self, column: int) -> Reals:
        cells = [row[column] for row in self.rows]
        values = np.array([_value(cell) for cell in cells])
        name = f"'{self.headings[column]}'" if self.headings else str(column + 1)
        if len(bad := np.flatnonzero(~np.isfinite(values))):
            problem = f"must be a number (got {cells[bad[0]][:40]!r})" if cells[bad[0]] else "is empty"
            raise InputError(f"column {name} {problem}", place=f"{self.path}, line {self.lines[bad[0]]}")
        return values

    def matrix(self) -> Reals:
        """(rows, columns)"""
        return np.stack([self.numbers(column) for column in range(len(self.rows[0]))], axis=1)

    def columns(self, wanted: Sequence[Column]) -> dict[str, Reals]:
        """By heading in any order, or in the order of `wanted` when there are no headings. Others are passed over."""
        names = ", ".join(column.name for column in wanted)
        if self.headings is None:
            width = len(self.rows[0])
            if not sum(column.required for column in wanted) <= width <= len(wanted):
                raise InputError(f"has {width} columns and no headings. The columns are {names}", place=str(self.path))
            return {column.name: self.numbers(index) for index, column in enumerate(wanted[:width])}
        found = {}
        for column in wanted:
            matches = [(i, size) for i, heading in enumerate(self.headings) if (size := self._size(heading, column))]
            if len(matches) > 1:
                raise InputError(f"has more than one column for {column.name}", place=str(self.path))
            if matches:
                found[column.name] = self.numbers(matches[0][0]) * matches[0][1]
            elif column.required:
                units = f", which may be followed by one of the units {', '.join(column.units)}" if column.units else ""
                raise InputError(
                    f"has no column {column.name}{units}. Its headings are: {', '.join(self.headings)}",
                    place=str(self.path),
                )
        self._refuse_misspelt(wanted, found)
        return found

    def _refuse_misspelt(self, wanted: Sequence[Column], found: Mapping[str, Reals]) -> None:
        """An optional column under a slightly wrong heading would otherwise be passed over without a word."""
        absent = [name for column in wanted if column.name not in found for name in (column.name, *column.aliases)]
        for heading in self.headings or ():
            if not any(self._size(heading, column) for column in wanted):
                word = re.split(r"[\W_]", heading.lower())[0]
                for close in difflib.get_close_matches(word, absent, 1, 0.75) if word not in absent else ():
                    raise InputError(
                        f"has the unknown heading '{heading}'. Did you mean {close}?", place=str(self.path)
                    )

    def _size(self, heading: str, column: Column) -> float | None:
        """The size of the heading's unit, if it is the heading of that column."""
        spaced = (
            re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
            .lower()
            .replace("°", " deg")
            .replace("µ", "u")
            .replace("μ", "u")
        )
        words = re.findall(r"[^\W_]+", spaced)
        known = (column.name, *column.aliases)
        if "_".join(words) in known:
            return next(iter(column.units.values()), 1.0)
        if "_".join(words[:-1]) not in known:
            return None
        if words[-1] not in column.units:
            units = f"one of {', '.join(column.units)}" if column.units else "left out"
            raise InputError(f"the unit in the heading '{heading}' must be {units}", place=str(self.path))
        return column.units[words[-1]]


def read_table(path: Path) -> NumberTable:
    """Passes over title rows, empty rows and # comments. Raises `InputError` with the file and the line."""
    numbered = [(number, line) for number, line in enumerate(read_text(path).split("\n"), start=1)]
    numbered = [
        (number, line) for number, line in numbered if re.search(r'[^\s,;|"]', line) and not re.match(r"sep=.$", line)
    ]
    data = [(number, line) for number, line in numbered if not _COMMENT.match(line)]
    delimiter = _delimiter([line for _, line in data[-200:]])
    rows = [_cells(line, delimiter) for _, line in data]
    first = next((index for index, row in enumerate(rows) if _is_data(row, rows[-1])), None)
    if first is None:
        raise InputError("has no rows of numbers", place=str(path))
    lines, rows = [number for number, _ in data[first:]], rows[first:]
    above = [line for number, line in data if number < lines[0] and _used(_cells(line, delimiter)) >= _used(rows[0])]
    above = above or [line.lstrip("#% ") for number, line in numbered if number < lines[0]]
    headings = (
        _cells(re.sub(r" +(?=[(\[])", "", above[-1]) if delimiter == " " else above[-1], delimiter) if above else []
    )
    if len(above) > 1 and all(cell.strip("()[]").lower() in _UNIT_CELLS for cell in headings):
        names = _cells(above[-2], delimiter)
        headings = [f"{name} {unit}".strip() for name, unit in itertools.zip_longest(names, headings, fillvalue="")]
    width = max(_used(rows[0]), _used(headings) if _used(headings) > 1 and delimiter != " " else 0)
    for line, row in zip(lines, rows, strict=True):
        if _used(row) > width or (len(row) < width and delimiter == " "):
            raise InputError(
                f"has {_used(row)} values, where the table has {width} columns", place=f"{path}, line {line}"
            )
    has_headings = _used(headings) == width
    used = [column for column in range(width) if any(row[column : column + 1] not in ([], [""]) for row in rows)]
    rows = [[row[column] if column < len(row) else "" for column in used] for row in rows]
    _refuse_unclear_commas(path, rows, lines)
    return NumberTable(path, [headings[column] for column in used] if has_headings else None, rows, lines)


def _cells(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"[^\S\t]", " ", line).replace("−", "-")
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        return [
            cell.strip().lstrip("'") for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        ]
    except (csv.Error, StopIteration):
        return [line]


def _delimiter(lines: list[str]) -> str:
    """The one that makes the greatest share of cells numbers. Among equals, a comma is more likely a decimal mark."""

    def score(delimiter: str) -> tuple[float, bool]:
        rows = [[cell for cell in _cells(line, delimiter) if cell] for line in lines]
        numeric = [row for row in rows if any(map(_NUMBER.fullmatch, row))] or [[""]]
        share = sum(bool(_NUMBER.fullmatch(cell)) for row in numeric for cell in row) / sum(map(len, numeric))
        return round(share * len(numeric) / max(len(rows), 1), 1), len(numeric[-1]) > 1

    return max(_DELIMITERS, key=score)


def _used(row: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


def _is_data(row: list[str], last: list[str]) -> bool:
    """Has numbers. A title with a number in it, such as a date, has fewer cells than the table."""
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in row)
    return numbers > 0 and (_used(row) == _used(last) or 2 * numbers >= max(_used(row), _used(last)) > 2)


def _value(cell: str) -> float:
    return float(cell.lower().replace(",", ".").replace("d", "e")) if _NUMBER.fullmatch(cell) else math.nan


def _refuse_unclear_commas(path: Path, rows: list[list[str]], lines: list[int]) -> None:
    numbers = [(line, cell) for line, row in zip(lines, rows, strict=True) for cell in row if _NUMBER.fullmatch(cell)]
    with_commas = [(line, cell) for line, cell in numbers if "," in cell]
    if with_commas and (
        any("." in cell for _, cell in numbers) or all(_THOUSANDS.fullmatch(c) for _, c in with_commas)
    ):
        line, cell = with_commas[0]
        raise InputError(
            f"the comma in {cell} could mark decimals or thousands. Use decimal points, and no grouping",
            place=f"{path}, line {line}",
        )
