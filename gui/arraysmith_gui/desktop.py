"""Where the program meets the desktop: its name, files sent to it, and other programs that it starts."""

import os
import sys
from pathlib import Path

from PySide6.QtCore import QEvent, QUrl, Signal
from PySide6.QtGui import QDesktopServices, QFileOpenEvent
from PySide6.QtWidgets import QApplication

_SET_WHEN_FROZEN = (
    "LD_LIBRARY_PATH",
    "QT_PLUGIN_PATH",
    "QML2_IMPORT_PATH",
    "MPLCONFIGDIR",
    "NUMBA_CACHE_LOCATOR_CLASSES",
)


class Application(QApplication):
    file_requested = Signal(Path)
    """macOS sends a double-clicked file as an event, and not as an argument."""

    def __init__(self) -> None:
        # macOS repeats a command's arguments as file events, which Qt drops if it has seen the arguments.
        super().__init__(sys.argv if sys.platform == "darwin" else sys.argv[:1])
        self.setApplicationName("Arraysmith")
        self.setOrganizationName("Arraysmith")
        self.setDesktopFileName("arraysmith")

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_requested.emit(Path(event.file()))
            return True
        return super().event(event)


def open_outside(url: QUrl) -> bool:
    """Hand an address or a file to the user's own program for it, which must not load our copies of libraries."""
    ours = {name: os.environ.pop(name) for name in _SET_WHEN_FROZEN if name in os.environ and hasattr(sys, "frozen")}
    if "LD_LIBRARY_PATH" in ours and "LD_LIBRARY_PATH_ORIG" in os.environ:
        os.environ["LD_LIBRARY_PATH"] = os.environ["LD_LIBRARY_PATH_ORIG"]
    try:
        return QDesktopServices.openUrl(url)
    finally:
        os.environ.update(ours)
