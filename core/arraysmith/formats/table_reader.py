"""The one reader of tables of numbers, as people and spreadsheets save them."""

import csv
import difflib
import itertools
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from arraysmith.formats.files import blocks, read_text
from arraysmith.model.constants import Indices, Reals
from arraysmith.model.errors import InputError
from arraysmith.model.progress import Progress, portion, silent

MILLIMETRES = {"mm": 1.0, "m": 1e3, "cm": 10.0, "um": 1e-3, "in": 25.4, "inch": 25.4, "mil": 0.0254}
DEGREES = {"deg": 1.0, "degrees": 1.0, "rad": 180 / math.pi, "radians": 180 / math.pi}

_UNIT_CELLS = {*MILLIMETRES, *DEGREES, "", "-", "°", "µm", "v", "db"}
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([ed][-+]?\d+)?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_COMMENT = re.compile(r"\s*(%|#(?!N/A|NV\b|[A-Z/0]+[!?]))")  # but not a spreadsheet's #N/A or #DIV/0!
_NOTHING = re.compile(r'[\s,;|"]*|sep=.')
_ODD_SPACE = re.compile(r"[^\S\t ]")
_MOST_TITLES = 1000
_STAGE = "Reading the table"
_DELIMITERS = ("\t", ";", "|", ",", " ")


@dataclass(frozen=True)
class Column:
    """A column to find. `name` and `aliases` are lower-case words without the unit, joined by underscores."""

    name: str
    units: Mapping[str, float] = field(default_factory=dict)
    """The units that its heading may name, and their sizes in the unit wanted. The first holds when it names none."""
    aliases: tuple[str, ...] = ()
    required: bool = True

    @property
    def usual_size(self) -> float:
        return next(iter(self.units.values()), 1.0)


@dataclass(frozen=True, eq=False)
class NumberTable:
    path: Path
    headings: list[str] | None
    title: str
    """Without headings, the line above the rows. It may be headings that are parted in another way."""
    lines: Indices
    """Each row's line in the file, counted from 1, for messages."""
    values: Reals
    """(rows, columns), with NaN for a cell that is not a number."""
    cells: Callable[[int], list[str]]
    """The text of one row."""

    @cached_property
    def rows(self) -> list[list[str]]:
        return [self.cells(row) for row in range(len(self.lines))]

    def numbers(self, column: int) -> Reals:
        values = self.values[:, column].copy()
        if len(bad := np.flatnonzero(~np.isfinite(values))):
            name, cell = f"'{self.headings[column]}'" if self.headings else str(column + 1), self.cells(bad[0])[column]
            problem = f"must be a number (got {cell[:40]!r})" if cell else "is empty"
            raise InputError(f"column {name} {problem}", place=f"{self.path}, line {self.lines[bad[0]]}")
        return values

    def matrix(self) -> Reals:
        """(rows, columns)"""
        return np.stack([self.numbers(column) for column in range(self.values.shape[1])], axis=1)

    def title_as_headings(self) -> list[str] | None:
        """The title's cells, if some delimiter gives one for each column."""
        parted = (_headings_in(self.title, delimiter) for delimiter in _DELIMITERS)
        return next((cells for cells in parted if _used(cells) == self.values.shape[1]), None)

    def columns(self, wanted: Sequence[Column]) -> dict[str, Reals]:
        """By heading in any order, or in the order of `wanted` when there are no headings. Others are passed over."""
        if self.headings is None:
            return self._without_headings(wanted)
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

    def _without_headings(self, wanted: Sequence[Column]) -> dict[str, Reals]:
        width, words = self.values.shape[1], set(re.findall(r"[^\W_]+", self.title.lower()))
        # A title that names columns may give them another order or unit, so it must not be passed over.
        if sum(not words.isdisjoint((column.name, *column.aliases)) for column in wanted) > 1:
            if (headings := self.title_as_headings()) is None:
                raise InputError(
                    f"has {width} columns, which do not match the headings {self.title[:80]!r}. "
                    "Give each column one heading, parted as the numbers are",
                    place=str(self.path),
                )
            return replace(self, headings=headings[:width]).columns(wanted)
        if not sum(column.required for column in wanted) <= width <= len(wanted):
            names = ", ".join(column.name for column in wanted)
            raise InputError(f"has {width} columns and no headings. The columns are {names}", place=str(self.path))
        return {column.name: self.numbers(index) * column.usual_size for index, column in enumerate(wanted[:width])}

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
            return column.usual_size
        if "_".join(words[:-2]) in known and {*words[-2:]} <= column.units.keys():  # with a row of units below
            below = words.pop()
            if column.units[below] != column.units[words[-1]]:
                raise InputError(f"the heading '{heading}' names two different units", place=str(self.path))
        if "_".join(words[:-1]) not in known:
            return None
        if words[-1] not in column.units:
            units = f"one of {', '.join(column.units)}" if column.units else "left out"
            raise InputError(f"the unit in the heading '{heading}' must be {units}", place=str(self.path))
        return column.units[words[-1]]


def read_table(path: Path, progress: Progress = silent) -> NumberTable:
    """Passes over title rows, empty rows and # comments. Raises `InputError` with the file and the line."""
    progress(_STAGE, 0)
    every = read_text(path).split("\n")
    kept = np.concatenate([[*map(_is_row, every[some])] for some in blocks(every, _STAGE, portion(progress, 0, 0.2))])
    lines, texts = np.flatnonzero(kept) + 1, [*itertools.compress(every, kept.tolist())]
    delimiter = _delimiter(texts[-200:])
    opening = [_cells(text, delimiter) for text in texts[:_MOST_TITLES]]
    last = _cells(texts[-1], delimiter) if texts else []
    first = next((index for index, row in enumerate(opening) if _is_data(row, last)), None)
    if first is None:
        raise InputError("has no rows of numbers", place=str(path))
    width = _used(opening[first])
    above = [texts[index] for index in range(first) if _used(opening[index]) >= width]
    # Between the headings and the first full row, a row with a number in it is one that lacks values.
    while above and _used(opening[first - 1]) < width and any(map(_NUMBER.fullmatch, opening[first - 1])):
        first -= 1
    above = above or [line.lstrip("#% ") for line in every[: lines[first] - 1] if not _NOTHING.fullmatch(line)]
    title = above[-1] if above else ""
    headings = _headings_in(title, delimiter)
    if len(above) > 1 and all(map(_is_unit, headings)):
        names = _cells(above[-2], delimiter)
        headings = [f"{name} {unit}".strip() for name, unit in itertools.zip_longest(names, headings, fillvalue="")]
    width = max(width, _used(headings) if _used(headings) > 1 and delimiter != " " else 0)
    lines, texts = lines[first:], texts[first:]

    values, filled = np.empty((len(texts), width)), np.zeros(width, bool)
    for some in blocks(texts, _STAGE, portion(progress, 0.2, 1)):
        if (plain := _plain_numbers(texts[some], delimiter, width)) is not None:
            values[some], filled[:] = plain, True
            continue
        rows = [_row(path, *each, delimiter, width) for each in zip(lines[some], texts[some], strict=True)]
        values[some] = [[*map(_value, row)] for row in rows]
        filled |= [any(column) for column in zip(*rows, strict=True)]
    _refuse_unclear_commas(path, texts, lines, delimiter, portion(progress, 1, 1))

    has_headings, used = _used(headings) == width, np.flatnonzero(filled)
    if not has_headings:  # places count, so an empty column must not let the next one move up
        used = np.arange(used[0], used[-1] + 1)

    def cells(index: int) -> list[str]:
        row = _row(path, lines[index], texts[index], delimiter, width)
        return [row[column] for column in used]

    named = [headings[column] for column in used] if has_headings else None
    return NumberTable(path, named, title, lines, values[:, used], cells)


def _is_row(line: str) -> bool:
    return line[:1].isdigit() or not (_NOTHING.fullmatch(line) or _COMMENT.match(line))


def _is_unit(cell: str) -> bool:
    return cell.strip("()[]").lower() in _UNIT_CELLS


def _headings_in(line: str, delimiter: str) -> list[str]:
    if delimiter != " ":
        return _cells(line, delimiter)
    cells = _cells(line, delimiter)
    if all(map(_is_unit, cells)):
        return cells
    headings: list[str] = []
    for cell in cells:
        if headings and (cell.startswith(("(", "[")) or cell.lower() in (*MILLIMETRES, *DEGREES)):
            headings[-1] += f" {cell}"
        else:
            headings.append(cell)
    return headings


def _plain_numbers(texts: list[str], delimiter: str, width: int) -> Reals | None:
    """The quick way, for rows that hold nothing but numbers."""
    if delimiter != ",":
        texts = [text.replace(",", ".") for text in texts]
    try:
        values = np.loadtxt(texts, comments=None, delimiter=delimiter.strip(" ") or None, ndmin=2)
    except ValueError:
        return None
    return values if values.shape == (len(texts), width) else None


def _row(path: Path, line: int, text: str, delimiter: str, width: int) -> list[str]:
    row = _cells(text, delimiter)
    if any(row[width:]) or (len(row) < width and delimiter == " "):
        raise InputError(f"has {_used(row)} values, where the table has {width} columns", place=f"{path}, line {line}")
    return (row + [""] * width)[:width]


def _cells(line: str, delimiter: str) -> list[str]:
    line = _ODD_SPACE.sub(" ", line).replace("−", "-")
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


def _refuse_unclear_commas(path: Path, texts: list[str], lines: Indices, delimiter: str, progress: Progress) -> None:
    def numbers_with(mark: str) -> Iterator[tuple[int, str]]:
        sign = '"' if mark == delimiter else mark
        for some in blocks(texts, _STAGE, progress):
            for line, text in zip(lines[some].tolist(), texts[some], strict=True):
                cells = _cells(text, delimiter) if sign in text else ()
                yield from ((line, cell) for cell in cells if mark in cell and _NUMBER.fullmatch(cell))

    for line, cell in itertools.islice(numbers_with(","), 1):
        if any(numbers_with(".")) or all(_THOUSANDS.fullmatch(each) for _, each in numbers_with(",")):
            raise InputError(
                f"the comma in {cell} could mark decimals or thousands. Use decimal points, and no grouping",
                place=f"{path}, line {line}",
            )
