"""Keeps each design's preview and result, and solves on worker threads."""

import functools
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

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
        return self.result is not None and self.result.design == self.design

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

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.live = True
        self.lane = Lane(self)
        self.preview_lane = Lane(self)
        self.standings: dict[int, Standing] = {}
        self._document = document
        self._solving: Standing | None = None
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
        self.lane.submit(
            functools.partial(solve_for_display, standing.design),
            functools.partial(self._solved, standing),
            functools.partial(self._failed, standing),
        )
        self.changed.emit()

    def stop(self) -> None:
        if self._solving is not None and self.lane.busy:
            self._solving.stopped = True
        self.lane.cancel()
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
            if standing.result and standing.result.design.model_copy(update={"name": design.name}) == design:
                standing.result = replace(standing.result, design=design)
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
        standing.result, standing.problem = result, None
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


def solve_for_display(design: Design, progress: Progress) -> Result:
    result = solve(design, portion(progress, 0, 0.9))
    progress("Preparing the plots", 0.9)
    _ = result.sheets
    return result
