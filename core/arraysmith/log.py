"""The log file, and the description of this installation that a bug report needs."""

import contextlib
import faulthandler
import logging
import os
import platform
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

import platformdirs

from arraysmith.version import __version__

LARGEST_LOG = 1_000_000
_HANDLER_NAME = "arraysmith"


def log_path() -> Path:
    chosen = os.environ.get("ARRAYSMITH_LOG")
    return Path(chosen or platformdirs.user_log_path("arraysmith", appauthor=False) / "arraysmith.log").absolute()


def installation() -> str:
    origin = "from an installer" if getattr(sys, "frozen", False) else "as a Python package"
    return f"Arraysmith {__version__} {origin}, Python {platform.python_version()}, {platform.platform()}"


def start_log(arguments: Sequence[str]) -> None:
    """Record this start, and from now on every fault. Where no log can be written, the program runs without."""
    root = logging.getLogger()
    if not any(handler.name == _HANDLER_NAME for handler in root.handlers):
        root.addHandler(handler := _open_log())
        handler.name = _HANDLER_NAME
        logging.getLogger("arraysmith").setLevel(logging.INFO)
    logging.getLogger(__name__).info("%s: %s", installation(), shlex.join(["arraysmith", *arguments]))


def _open_log() -> logging.Handler:
    path = log_path()
    # Only at the start, and only if it works: Windows cannot rename a file that another Arraysmith has open.
    with contextlib.suppress(OSError):
        if path.stat().st_size > LARGEST_LOG:
            path.replace(path.with_suffix(".old.log"))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = _QuietFileHandler(path, encoding="utf-8", errors="backslashreplace")
    except OSError:
        return logging.NullHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s [%(process)d] %(levelname)s %(name)s: %(message)s"))
    if handler.stream is not None and not faulthandler.is_enabled():
        faulthandler.enable(handler.stream)  # a crash in a graphics driver leaves no other trace
    return handler


class _QuietFileHandler(logging.FileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """A full disk is no reason to print a traceback for each line of the log."""
