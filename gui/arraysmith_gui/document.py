"""The open project: its designs, which one is selected, and the history of edits."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from arraysmith.model.design import Design
from arraysmith.model.links import relative_to
from arraysmith.model.report_settings import ReportSettings
from arraysmith.project.file import Project


@dataclass(frozen=True)
class _State:
    designs: Mapping[int, Design]  # by a number that stays with a design through edits and renaming
    selected: int | None
    report: ReportSettings = field(default_factory=ReportSettings)


class _Change(QUndoCommand):
    def __init__(self, text: str, document: "Document", before: _State, after: _State, gesture: object) -> None:
        super().__init__(text.replace("&", "&&"))
        self._document, self._before, self._after = document, before, after
        self._gesture = gesture

    def id(self) -> int:
        return -1 if self._gesture is None else 0

    def mergeWith(self, later: QUndoCommand) -> bool:
        if not isinstance(later, _Change) or later._gesture is not self._gesture:
            return False
        self._after = later._after
        return True

    def redo(self) -> None:
        self._document.restore(self._after)

    def undo(self) -> None:
        self._document.restore(self._before)


class Document(QObject):
    changed = Signal()
    """The designs, the selection or the file have changed."""
    drafted = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.history = QUndoStack(self)
        self.path: Path | None = None
        self.title = "Untitled"
        self.drafts: dict[tuple[int, str], str] = {}
        """Text that a user has typed and that cannot be applied yet, by design and key."""
        self._opened = Project()
        self._numbers = itertools.count()
        self._state = _State({}, None)

    @property
    def designs(self) -> Mapping[int, Design]:
        return self._state.designs

    @property
    def selected(self) -> int | None:
        return self._state.selected

    @property
    def design(self) -> Design | None:
        return None if self.selected is None else self.designs[self.selected]

    @property
    def folder(self) -> Path:
        """What the names of linked files that a user types are relative to."""
        return self.path.parent if self.path else Path.cwd()

    @property
    def project(self) -> Project:
        return replace(self._opened, designs=tuple(self.designs.values()), report=self._state.report)

    def open(self, project: Project, path: Path | None, title: str, selected: int = 0) -> None:
        """`path` is where Save writes, and is None for a deck, an example or a new project."""
        self._opened, self.path, self.title, self.drafts = project, path, title, {}
        self.history.clear()
        designs = {next(self._numbers): design for design in project.designs}
        self.restore(_State(designs, list(designs)[selected] if designs else None, project.report))

    def mark_saved(self, path: Path) -> None:
        self.path, self.title = path, path.stem
        self.history.setClean()
        self.changed.emit()

    def restore(self, state: _State) -> None:
        self._state = state
        self.changed.emit()

    def select(self, number: int) -> None:
        if number != self.selected:
            self.restore(replace(self._state, selected=number))

    def edit(self, changes: Mapping[str, Any], description: str, gesture: object = None) -> None:
        """Change keys of the selected design. Raises `InputError`, and then changes nothing.

        Edits in a row with the same `gesture`, such as one drag of a slider, are undone together.
        """
        assert self.design is not None
        with relative_to(self.folder):
            edited = self.design.edit(changes)
        self.put(edited, description, gesture)

    def put(self, design: Design, description: str, gesture: object = None) -> None:
        """Put `design` in the place of the selected one."""
        assert self.selected is not None
        if design != self.design:
            designs = {**self.designs, self.selected: design}
            Project(tuple(designs.values()))  # refuses a name that is taken
            self._push(description, replace(self._state, designs=designs), gesture)

    def set_report(self, report: ReportSettings) -> None:
        if report != self._state.report:
            self._push("change the report's settings", replace(self._state, report=report))

    def change_all(self, change: Callable[[Design], Design], description: str) -> None:
        designs = {number: change(design) for number, design in self.designs.items()}
        if designs != self.designs:
            self._push(description, replace(self._state, designs=designs))

    def add(self, design: Design, select: bool = True) -> None:
        taken = {other.name for other in self.designs.values()}
        names = itertools.chain([design.name], (f"{design.name} {count}" for count in itertools.count(2)))
        named = design.edit({"name": next(name for name in names if name not in taken)})
        number = next(self._numbers)
        state = _State({**self.designs, number: named}, number if select else self.selected, self._state.report)
        self._push(f"add {named.name}", state)

    def rename(self, number: int, name: str) -> None:
        self.select(number)
        self.edit({"name": name.strip()}, "rename")

    def delete(self) -> None:
        assert self.selected is not None
        place = list(self.designs).index(self.selected)
        rest = {number: design for number, design in self.designs.items() if number != self.selected}
        self.drafts = {key: text for key, text in self.drafts.items() if key[0] != self.selected}
        self._push(
            f"delete {self.designs[self.selected].name}",
            _State(rest, list(rest)[min(place, len(rest) - 1)] if rest else None, self._state.report),
        )

    def _push(self, description: str, state: _State, gesture: object = None) -> None:
        self.history.push(_Change(description, self, self._state, state, gesture))
