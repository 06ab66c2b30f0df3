"""Lists what programs and files can rely on. Run it before a release, to add what is new to tests/saved."""

from pathlib import Path

from pydantic import BaseModel

import arraysmith
from arraysmith.model.design import Design
from arraysmith.model.report_settings import ReportSettings
from arraysmith.model.schema import settings_of
from arraysmith.project.kinds import KINDS

SAVED = Path(__file__).parents[1] / "saved"
PROJECTS = sorted(SAVED.glob("format-*/*.toml"))


def keys():
    """A line for each key with what leaving it out means, and one for each of its choices."""
    lines = {*_keys(ReportSettings, "report"), *_keys(Design, "design")}
    return lines.union(*(_keys(kind.design, name, Design.model_fields) for name, kind in KINDS.items()))


def _keys(model, prefix, skipped=()):
    for setting in (each for each in settings_of(model) if each.name not in skipped):
        key, default = f"{prefix}.{setting.name}", setting.default
        default = (
            default.model_dump(exclude_defaults=True) | _tag(default) if isinstance(default, BaseModel) else default
        )
        yield key if setting.required else f"{key} = {default}"
        yield from (f"{key} may be {name}" for name in (*setting.choices, *setting.variants))
        for name, inner in setting.variants.items():
            yield from _keys(inner, f"{key}[{name}]")
        if setting.model:
            yield from _keys(setting.model, key)


def _tag(model):
    return {"type": model.type} if hasattr(model, "type") else {}


def result_names(path):
    """The metrics, columns and further patterns that the designs of a project give."""
    lines = set()
    for result in map(arraysmith.solve, arraysmith.load(path).designs):
        columns = [f"{table}.{column}" for table, own in result.tables.items() for column in own]
        lines |= {*result.metrics, *columns, *(f"pattern {name}" for name in result.pattern_names)}
    return lines


def promised(path):
    return set(path.read_text("utf-8").splitlines())


def _add(path, lines):
    earlier = promised(path) if path.exists() else set()
    path.write_text("".join(f"{line}\n" for line in sorted(earlier | lines)), "utf-8")


if __name__ == "__main__":
    _add(SAVED / "keys.txt", keys())
    for project in PROJECTS:
        _add(project.with_suffix(".names.txt"), result_names(project))
