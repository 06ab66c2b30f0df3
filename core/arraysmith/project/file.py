"""Opens and saves projects."""

import os
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from arraysmith.formats.files import read_text, write_atomically
from arraysmith.model.design import Design
from arraysmith.model.errors import InputError
from arraysmith.model.links import relative_to
from arraysmith.project.kinds import design_from
from arraysmith.project.writing import FORMAT, project_text
from arraysmith.wire.design import designs_of_deck

PROJECT_SUFFIX = ".toml"
_LOOKS_LIKE_A_PROJECT = re.compile(r"^\s*(format\s*=|\[\[\s*design\s*\]\])", re.MULTILINE)


@dataclass(frozen=True)
class Project:
    """Designs with different names."""

    designs: Sequence[Design] = ()
    _text: str = field(default="", compare=False, repr=False, kw_only=True)
    """The project file as it was read, whose comments and layout a save keeps."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "designs", tuple(self.designs))
        names = [design.name for design in self.designs]
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise InputError(f"two designs are called {twice!r}, and each needs a name of its own", key="name")


def load(path: str | os.PathLike[str]) -> Project:
    """Open a project file or a NEC deck. Raises `InputError`."""
    file = Path(path)
    text = read_text(file)
    try:
        if file.suffix.lower() == PROJECT_SUFFIX or _LOOKS_LIKE_A_PROJECT.search(text):
            with relative_to(file.parent):
                return Project(designs_in(text), _text=text)
        return Project(designs_of_deck(text, file.stem.encode("utf-8", "replace").decode()))
    except InputError as error:
        raise error.within(str(file)) from None


def is_project_file(project: Project) -> bool:
    """Whether it was opened from a project file, and not from a deck that a save must leave alone."""
    return bool(project._text)


def save(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a project file. The old one stays whole if that fails. Raises `InputError`."""
    with relative_to(Path(path).parent):
        text = project_text(project.designs, project._text, designs_in)
    write_atomically(Path(path), text)


def designs_in(text: str) -> list[Design]:
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = ' A value with a unit needs quotes, as in "145 MHz".' if "Expected newline" in str(error) else ""
        raise InputError(f"is not valid TOML: {error}.{hint}") from None
    version = content.get("format")
    if type(version) is not int or version < 1:
        problem = "is missing" if version is None else f"must be a whole number (got {version!r})"
        raise InputError(f"{problem}. A project file starts with format = {FORMAT}", key="format")
    if version > FORMAT:
        raise InputError(f"is {version}, but this Arraysmith reads up to {FORMAT}. Install a newer one", key="format")
    for key in content.keys() - {"format", "design"}:
        raise InputError("unknown key. Outside a [[design]] there is only format", key=key)
    tables = content.get("design", [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError("each design starts with [[design]], in double brackets", key="design")
    return [_design(table, number) for number, table in enumerate(tables, start=1)]


def _design(table: dict[str, Any], number: int) -> Design:
    try:
        return design_from({"name": f"Design {number}", **table})
    except InputError as error:
        raise error.within(f"design {table.get('name') or number!r}") from None
