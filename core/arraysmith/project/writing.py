"""Writes designs as TOML, and keeps the comments and spellings of the file that they came from."""

import re
from collections.abc import Callable, MutableMapping
from typing import Any

import tomlkit
from pydantic import BaseModel
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT

from arraysmith.model.design import REVIEW_KEYS, Design
from arraysmith.model.errors import InputError
from arraysmith.model.report_settings import ReportSettings
from arraysmith.model.schema import settings_of
from arraysmith.project.project import Project

FORMAT = 1
_HEADER = f"format = {FORMAT}\n"
# A design's text starts with the comments right above its heading.
_DESIGN_START = re.compile(r"^(?:[ \t]*#.*\n)*[ \t]*\[\[[ \t]*design[ \t]*\]\]", re.MULTILINE)


def project_text(project: Project, read: Callable[[str], Project]) -> str:
    """The result is read back with `read`, so that a save never loses a value."""
    if project._text:
        try:
            text = _revised(project, read(project._text))
            if read(text) == project:
                return text
        except (InputError, TOMLKitError, ValueError):
            pass  # a layout too unusual to revise, so the file is written afresh
    text = fresh_text(project)
    if read(text) != project:
        raise InputError("the project cannot be saved without changing a value. Please report this")
    return text


def fresh_text(project: Project) -> str:
    return "\n".join(filter(None, [_HEADER, _report_text(project.report), *map(_design_text, project.designs)]))


def plain_keys(model: BaseModel, brief: bool = False) -> dict[str, Any]:
    """Every value is written, so a file never depends on a default. Only rows of tables are `brief`."""
    dumped = model.model_dump(exclude_none=True)
    for setting in settings_of(type(model)):
        value = getattr(model, setting.name)
        if isinstance(value, BaseModel):
            dumped[setting.name] = plain_keys(value)
        elif setting.form == "table":
            dumped[setting.name] = [plain_keys(row, brief=True) for row in value]
        elif setting.form == "sections":
            dumped[setting.name] = [plain_keys(section) for section in value]
        is_nothing = value == setting.default and (brief or value in ((), {}) or setting.name == "pinned")
        if is_nothing and not setting.required:
            dumped.pop(setting.name, None)
    for key in REVIEW_KEYS:  # read last, so written last
        if key in dumped:
            dumped[key] = dumped.pop(key)
    return dumped


def _value_text(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_entry(key, item) for key, item in value.items()) + " }" if value else "{}"
    if isinstance(value, list | tuple):
        items = [_value_text(item) for item in value]
        has_rows = any(isinstance(item, dict) for item in value)
        return "[\n" + "".join(f"    {item},\n" for item in items) + "]" if has_rows else f"[{', '.join(items)}]"
    if isinstance(value, str):
        return _string_text(value)
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return tomlkit.item(value).as_string()


def _string_text(text: str) -> str:
    escaped = re.sub(r'["\\]', r"\\\g<0>", text)
    escaped = re.sub(r"[\x00-\x08\x0b-\x1f\x7f\ufeff]", lambda match: f"\\u{ord(match[0]):04x}", escaped)
    return f'"""\n{escaped}"""' if "\n" in text else f'"{escaped}"'


def _entry(key: str, value: Any) -> str:
    return f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _string_text(key)} = {_value_text(value)}"


def _design_text(design: Design) -> str:
    keys = plain_keys(design)
    studies = [_table_text("[[design.studies]]", study) for study in keys.pop("studies", ())]
    return "\n".join([_table_text("[[design]]", keys), *studies])


def _table_text(heading: str, keys: dict[str, Any]) -> str:
    return f"{heading}\n" + "".join(f"{_entry(key, value)}\n" for key, value in keys.items())


def _report_text(report: ReportSettings) -> str:
    keys = plain_keys(report, brief=True)
    return _table_text("[report]", keys) if keys else ""


def _revised_opening(text: str, before: ReportSettings, after: ReportSettings) -> str:
    document = tomlkit.parse(text)
    if "report" not in document:
        return text if before == after else f"{text.rstrip()}\n\n{_report_text(after)}"
    table: Any = document["report"]
    _revise(table, plain_keys(before), plain_keys(after))
    return tomlkit.dumps(document)


def _revised(project: Project, opened: Project) -> str:
    designs, earlier, earlier_designs = project.designs, project._text, opened.designs
    starts = [match.start() for match in _DESIGN_START.finditer(earlier)]
    texts = [earlier[start:stop] for start, stop in zip(starts, [*starts[1:], None], strict=False)]
    stored = dict(
        zip((design.name for design in earlier_designs), zip(earlier_designs, texts, strict=True), strict=True)
    )
    names = {design.name for design in designs}
    parts = [_revised_opening(earlier[: starts[0] if starts else None], opened.report, project.report)]
    for index, design in enumerate(designs):
        # A design whose name is new, in the place of one whose name has gone, was renamed.
        in_its_place = earlier_designs[index].name if index < len(earlier_designs) else None
        name = design.name if design.name in stored or in_its_place is None or in_its_place in names else in_its_place
        if name not in stored:
            parts.append(_design_text(design))
            continue
        before, text = stored[name]
        if before != design:
            document = tomlkit.parse(text)
            table: Any = document["design"]
            _revise(table[0], plain_keys(before), plain_keys(design))
            if design.name != before.name or "name" not in table[0]:
                table[0]["name"] = design.name
            text = tomlkit.dumps(document)
        parts.append(text)
    return "\n\n".join(part.strip("\n") for part in parts) + "\n"


def _revise(table: MutableMapping[str, Any], before: dict[str, Any], after: dict[str, Any]) -> None:
    for key in [key for key in table if key not in after and key in before]:
        del table[key]
    for key, value in after.items():
        old, written = before.get(key), table.get(key)
        if value == old:
            continue
        if isinstance(written, MutableMapping) and isinstance(old, dict) and old.get("type") == value.get("type"):
            _revise(written, old, value)
        elif (
            isinstance(written, list) and isinstance(old, list) and len(written) == len(old) and _are_rows(old + value)
        ):
            _revise_rows(written, old, value)
        elif key == "studies":
            table[key] = tomlkit.parse("".join(f"\n{_table_text('[[studies]]', study)}" for study in value))[key]
        else:
            table[key] = tomlkit.value(_value_text(value))


def _are_rows(items: list[Any]) -> bool:
    return all(isinstance(item, dict) for item in items)


def _revise_rows(written: list[Any], before: list[dict[str, Any]], after: list[dict[str, Any]]) -> None:
    """Unchanged rows at both ends stay as they are, so that adding or deleting one keeps the others' comments."""
    tail = 0
    while tail < min(len(before), len(after)) and before[-1 - tail] == after[-1 - tail]:
        tail += 1
    old_rows, new_rows = before[: len(before) - tail], after[: len(after) - tail]
    for row, old, new in zip(written, old_rows, new_rows, strict=False):
        _revise(row, old, new)
    for index in reversed(range(len(new_rows), len(old_rows))):
        del written[index]
    for index in range(len(old_rows), len(new_rows)):
        row = new_rows[index]
        written.insert(index, row if isinstance(written, AoT) else tomlkit.value(_value_text(row)))
