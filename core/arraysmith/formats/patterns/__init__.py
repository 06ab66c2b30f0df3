"""The far-field files of other tools. Each format is the module named after its suffix, with `read` and `write`."""

import importlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from arraysmith.formats.files import read_text
from arraysmith.formats.patterns.lines import Lines
from arraysmith.formats.patterns.pattern_file import PatternFile
from arraysmith.model.errors import InputError
from arraysmith.model.pattern import Pattern
from arraysmith.model.progress import Progress, silent
from arraysmith.model.quantities import format_quantity

__all__ = ["PATTERN_FORMATS", "PatternFile", "read_patterns", "write_pattern"]

PATTERN_FORMATS: Mapping[str, str] = {
    ".sph": "TICRA spherical waves",
    ".cut": "TICRA cuts",
    ".ffe": "Feko far field",
    ".ffd": "HFSS far field",
    ".ffs": "CST far-field source",
}


def write_pattern(pattern: Pattern, frequency: float, suffix: str, progress: Progress = silent) -> str:
    """The text of a file that holds `pattern`, at `frequency` in hertz."""
    module = _format(suffix)
    if pattern.too_fine:
        raise InputError(f"the beam is too narrow for a {suffix} file, which covers the whole sphere evenly")
    return module.write(pattern, frequency, progress)


def read_patterns(path: Path, progress: Progress = silent) -> list[PatternFile]:
    """One pattern for each frequency or set in the file."""
    path = Path(path)
    text = read_text(path)
    try:
        found: list[PatternFile] = list(_format(path.suffix).read(Lines(text, progress)))
    except InputError as error:
        raise error.within(str(path)) from None
    if len(found) == 1:
        return [replace(found[0], name=path.stem)]
    labels = [format_quantity(each.frequency, "Hz", 9) if each.frequency else "" for each in found]
    if not all(labels) or len(set(labels)) < len(labels):
        labels = [f"set {number}, {label}".rstrip(", ") for number, label in enumerate(labels, 1)]
    return [replace(each, name=f"{path.stem}, {label}") for each, label in zip(found, labels, strict=True)]


def _format(suffix: str) -> ModuleType:
    if suffix.lower() not in PATTERN_FORMATS:
        raise InputError(f"a far-field file must end in one of {', '.join(PATTERN_FORMATS)} (got {suffix!r})")
    return importlib.import_module(suffix.lower(), __name__)
