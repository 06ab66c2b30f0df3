"""Notices when another program changes a file that a design reads."""

from collections.abc import Iterable

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer, Signal

from arraysmith.model.design import Design
from arraysmith.model.links import LinkedFile

_PAUSE_MS = 300  # for the other program to finish writing


class LinkWatcher(QObject):
    changed = Signal(object)
    """The set of linked files that have changed, come or gone."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._stamps: dict[LinkedFile, object] = {}
        self._watcher = QFileSystemWatcher(self)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._compare)
        self._watcher.fileChanged.connect(lambda _: self._pause.start())
        self._watcher.directoryChanged.connect(lambda _: self._pause.isActive() or self._pause.start())

    def follow(self, designs: Iterable[Design]) -> None:
        links = {link for design in designs for link in design.solver_files()}
        if links != self._stamps.keys():
            self._stamps = {link: self._stamps.get(link, link.stamp()) for link in links}
            self._watch()

    def _watch(self) -> None:
        """The folders too, because most programs save by putting a new file in the place of the old."""
        if watched := self._watcher.files() + self._watcher.directories():
            self._watcher.removePaths(watched)
        if paths := {str(path) for link in self._stamps for path in (link.path, link.path.parent)}:
            self._watcher.addPaths(list(paths))

    def _compare(self) -> None:
        self._watch()
        earlier, self._stamps = self._stamps, {link: link.stamp() for link in self._stamps}
        if changed := {link for link, stamp in self._stamps.items() if stamp != earlier[link]}:
            self.changed.emit(changed)
