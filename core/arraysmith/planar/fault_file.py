"""Faults from a table in a file: a row for each, with the columns ix, iy and type."""

from pathlib import Path

from arraysmith.formats.table_reader import Column, read_table
from arraysmith.model.errors import InputError
from arraysmith.planar.design import PlanarDesign

_TYPES = ("open", "short")
_TYPE_HEADINGS = ("type", "fault", "state")


def with_faults_read(design: PlanarDesign) -> PlanarDesign:
    """The same array with the file's faults in its lists. An element that is already listed stays as it is."""
    faults = design.faults
    if faults.file is None:
        return design
    try:
        types = _read(faults.file.path, design.size)
    except InputError as error:
        raise InputError(str(error), key="faults.file") from None
    types |= {at: name for name in _TYPES for at in getattr(faults, name)}
    lists = {name: tuple(at for at, own in types.items() if own == name) for name in _TYPES}
    return design.model_copy(update={"faults": faults.model_copy(update={**lists, "file": None})})


def _read(path: Path, size: tuple[int, int]) -> dict[tuple[int, int], str]:
    table = read_table(path)
    headings = [heading.lower() for heading in table.headings or ("ix", "iy", "type")[: len(table.rows[0])]]
    column = next((index for index, heading in enumerate(headings) if heading in _TYPE_HEADINGS), None)
    if column is None or len(headings) != len(table.rows[0]):
        raise InputError("must have the columns ix, iy and type", place=str(path))
    indices = table.columns([Column("ix"), Column("iy")]).values() if table.headings else map(table.numbers, (0, 1))
    types: dict[tuple[int, int], str] = {}
    for line, row, ix, iy in zip(table.lines, table.rows, *indices, strict=True):
        place, own = f"{path}, line {line}", row[column].lower()
        if not all(index.is_integer() and 0 <= index < count for index, count in zip((ix, iy), size, strict=True)):
            last = [count - 1 for count in size]
            raise InputError(f"must be whole numbers from [0, 0] to {last} (got [{ix:g}, {iy:g}])", place=place)
        if own not in _TYPES:
            raise InputError(f"the type must be open or short (got {row[column][:40]!r})", place=place)
        if types.setdefault((int(ix), int(iy)), own) != own:
            raise InputError(f"[{ix:g}, {iy:g}] is listed as both open and short", place=place)
    return types
