"""A design's inputs as rows of text, read from the declarations of its fields."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from pydantic import BaseModel

from arraysmith.model.design import Design
from arraysmith.model.links import LinkedFile
from arraysmith.model.schema import Setting, choice_title, settings_of, variant_title

_DIGITS = 7


@dataclass
class Inputs:
    values: list[tuple[int, str, str]] = field(default_factory=list)
    """The depth of nesting, the label and the value."""
    tables: list[tuple[str, list[str], list[list[str]]]] = field(default_factory=list)
    listings: list[tuple[str, str]] = field(default_factory=list)


def inputs_of(design: BaseModel) -> Inputs:
    inputs = Inputs()
    inputs.values.extend(row for row in _collect(design, 0, inputs) if row[:2] not in ((0, "Name"), (0, "Pinned")))
    if isinstance(design, Design):
        inputs.tables[:] = [table for table in inputs.tables if table[0] != "Limits"]  # they stand with their verdicts
    return inputs


def _collect(model: BaseModel, depth: int, inputs: Inputs) -> Iterator[tuple[int, str, str]]:
    for setting in settings_of(type(model)):
        value = getattr(model, setting.name)
        if isinstance(value, BaseModel):
            yield depth, setting.label, variant_title(type(value)) if setting.form == "variants" else ""
            yield from _collect(value, depth + 1, inputs)
        elif setting.form == "sections":
            continue  # each has a part of its own in the report
        elif setting.form == "table":
            if value:
                inputs.tables.append((setting.label, *_table(value)))
        elif setting.form == "mapping":
            yield from ((depth, name, f"{number:.{_DIGITS}g}") for name, number in value.items())
        elif setting.multiline:
            inputs.listings.append((setting.label, value))
        elif value is not None or (setting.blank and setting.form != "variants"):
            yield depth, setting.label, _text(setting, value)


def _text(setting: Setting, value: object) -> str:
    if isinstance(value, LinkedFile):
        return value.path.name  # a report leaves the house, and the folder is nobody else's business
    if isinstance(value, str) and setting.form == "choice":
        return choice_title(value)
    return setting.blank if value is None else setting.text(value, _DIGITS) or "none"


def _table(rows: tuple[BaseModel, ...]) -> tuple[list[str], list[list[str]]]:
    """Without the columns of numbers that no row uses."""
    columns = [
        setting
        for setting in settings_of(type(rows[0]))
        if setting.required
        or setting.form != "number"
        or any(getattr(row, setting.name) not in (None, 0, (0, 0)) for row in rows)
    ]
    cells = [
        [str(number), *(_text(s, getattr(row, s.name)) for s in columns)] for number, row in enumerate(rows, start=1)
    ]
    return ["#", *(setting.label for setting in columns)], cells
