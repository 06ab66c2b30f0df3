"""Keeps each design's preview and result, and solves on worker threads."""

import copy
import functools
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Qt, Signal

from arraysmith.model.design import Design
from arraysmith.model.errors import InputError, Notice
from arraysmith.model.progress import Progress, portion
from arraysmith.model.result import Result
from arraysmith.model.scene import Preview, Scene
from arraysmith.project.kinds import kind_of, solve
from arraysmith_gui.document import Document
from arraysmith_gui.workers import Lane

LIVE_SECONDS = 4.0
_FIRST_SOLVE_SECONDS = 30.0
_INTERIM_SECONDS = 1.5


@dataclass
class Standing:
    """What is known of one design."""

    design: Design
    preview: Preview | None = None
    previewed: bool = False
    result: Result | None = None
    problem: Notice | None = None
    stopped: bool = False

    @property
    def fresh(self) -> bool:
        return self.result is not None and (self.result.design is self.design or self.result.design == self.design)

    @property
    def scene(self) -> Scene | None:
        if self.result is not None and self.fresh:
            return self.result.scene
        return self.preview.scene if self.preview else None

    @property
    def warnings(self) -> tuple[Notice, ...]:
        if self.result is not None and self.fresh:
            return self.result.warnings
        return self.preview.warnings if self.preview and self.previewed else ()


class Solver(QObject):
    changed = Signal()
    """The selected design's standing has changed."""
    _advanced = Signal(object, object)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.live = True
        self.lane = Lane(self)
        self.preview_lane = Lane(self)
        self.standings: dict[int, Standing] = {}
        self._document = document
        self._solving: Standing | None = None
        self._interim = _Interim(self._advanced.emit)
        self._advanced.connect(self._show_interim, Qt.ConnectionType.QueuedConnection)
        document.changed.connect(self._follow_document)

    @property
    def standing(self) -> Standing | None:
        return None if self._document.selected is None else self.standings.get(self._document.selected)

    @property
    def is_solving(self) -> bool:
        return self.lane.busy and self._solving is self.standing

    def set_live(self, live: bool) -> None:
        self.live = live
        self._solve_if_live()

    def solve(self) -> None:
        if (standing := self.standing) is None:
            return
        self._solving, standing.stopped = standing, False
        self._interim = _Interim(self._advanced.emit)
        self._submit(standing, functools.partial(_solve_for_display, standing.design, self._interim))

    def _submit(self, standing: Standing, work: Callable[[Progress], Result]) -> None:
        self.lane.submit(
            work,
            functools.partial(self._solved, standing),
            functools.partial(self._failed, standing),
        )
        self.changed.emit()

    def stop(self) -> None:
        """Keeps the result so far, where the solve offers one."""
        standing, so_far = self._solving if self.lane.busy else None, self._interim.latest
        self._interim = _Interim(self._advanced.emit)
        self.lane.cancel()
        if standing is not None:
            standing.stopped = True
            if so_far is not None:
                self._submit(standing, lambda progress: _ready_to_show(so_far()))
        self.changed.emit()

    def _show_interim(self, interim: "_Interim", result: Result) -> None:
        if interim is self._interim and self.lane.busy and self._solving is not None:
            self._solving.result = result
            self.changed.emit()

    def _follow_document(self) -> None:
        earlier, self.standings = self.standings, {}
        for number, design in self._document.designs.items():
            standing = self.standings[number] = earlier.get(number) or Standing(design)
            if standing.design == design:
                continue
            if standing is self._solving:
                self.lane.cancel()
            standing.design, standing.previewed, standing.problem, standing.stopped = design, False, None, False
            if standing.result and standing.result.design.solves_as(design):
                standing.result = _relabelled(standing.result, design)
        if all(standing is not self._solving for standing in self.standings.values()):
            self.lane.cancel()
            self._solving = None
        if (selected := self.standing) is None or selected.previewed:
            self.preview_lane.cancel()
            self._solve_if_live()
        else:
            self._preview(selected)
        self.changed.emit()

    def _preview(self, standing: Standing) -> None:
        design = standing.design
        self.preview_lane.submit(
            lambda progress: kind_of(design).preview(design),
            functools.partial(self._previewed, standing),
            functools.partial(self._failed, standing),
        )

    def _previewed(self, standing: Standing, preview: Preview) -> None:
        is_first = standing.preview is None
        standing.preview, standing.previewed, standing.problem = preview, True, preview.obstacle
        self._solve_if_live(_FIRST_SOLVE_SECONDS if is_first else LIVE_SECONDS)
        self.changed.emit()

    def _solve_if_live(self, patience: float = LIVE_SECONDS) -> None:
        standing = self.standing
        if not self.live or standing is None or standing.preview is None or not standing.previewed:
            return
        waiting = not (standing.fresh or standing.problem or standing.stopped or self.lane.busy)
        if waiting and standing.preview.seconds <= patience:
            self.solve()

    def _solved(self, standing: Standing, result: Result) -> None:
        standing.result, standing.problem, self._interim.latest = result, None, None
        self._solve_if_live()
        self.changed.emit()

    def _failed(self, standing: Standing, error: InputError) -> None:
        text = ": ".join(filter(None, [error.place, error.reason]))
        standing.previewed = True
        if standing.preview is not None:
            standing.preview = replace(standing.preview, warnings=())
        standing.problem = standing.problem or Notice(f"{text}.", error.key)
        self._solve_if_live()
        self.changed.emit()


class _Interim:
    """Takes a solve's results so far, on its thread, and passes some on without slowing it by much."""

    def __init__(self, pass_on: Callable[["_Interim", Result], None]) -> None:
        self.latest: Callable[[], Result] | None = None
        self._pass_on, self._due = pass_on, time.monotonic() + _INTERIM_SECONDS

    def __call__(self, result_so_far: Callable[[], Result]) -> None:
        self.latest = result_so_far
        if (start := time.monotonic()) >= self._due:
            self._pass_on(self, _ready_to_show(result_so_far()))
            self._due = time.monotonic() + max(_INTERIM_SECONDS, 5 * (time.monotonic() - start))


def _solve_for_display(design: Design, interim: _Interim, progress: Progress) -> Result:
    result = solve(design, portion(progress, 0, 0.9), interim)
    progress("Preparing the plots", 0.9)
    return _ready_to_show(result)


def _relabelled(result: Result, design: Design) -> Result:
    """A copy that keeps the plots that are already worked out."""
    renamed = copy.copy(result)
    object.__setattr__(renamed, "design", design)
    return renamed


def _ready_to_show(result: Result) -> Result:
    _ = result.sheets, result.views
    return result
