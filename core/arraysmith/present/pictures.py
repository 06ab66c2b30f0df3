"""3D pictures for reports: from VTK in a child process, where faulty OpenGL does no harm, or else matplotlib."""

import logging
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from arraysmith.model.progress import Progress
from arraysmith.present.renderer import Shot
from arraysmith.present.sketch import sketch

_PATIENCE_SECONDS = 30.0
_NO_CONSOLE_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def take_pictures(shots: Sequence[Shot], progress: Progress) -> None:
    """Write each shot to its path."""
    if shots and (problem := render_in_child(shots, progress)):
        logging.getLogger(__name__).info("Drawing without OpenGL, because %s", problem)
        for index, shot in enumerate(shots):
            progress("Drawing the 3D pictures without OpenGL", index / len(shots))
            sketch(shot)


def render_in_child(shots: Sequence[Shot], progress: Progress) -> str:
    """Returns why the pictures could not be rendered, or nothing."""
    # Windows may still hold the files of a child that has just been killed.
    with tempfile.TemporaryDirectory(prefix="arraysmith-", ignore_cleanup_errors=True) as folder:
        order, messages = Path(folder) / "shots.pickle", Path(folder) / "messages.txt"
        order.write_bytes(pickle.dumps(list(shots)))
        # A frozen program has no Python to call, so it calls itself. -P keeps the folder off the import path.
        task = ["--render-shots"] if getattr(sys, "frozen", False) else ["-P", "-m", "arraysmith.present.renderer"]
        try:
            with messages.open("wb") as output:
                child = subprocess.Popen(
                    [sys.executable, *task, str(order)],
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    cwd=folder,
                    creationflags=_NO_CONSOLE_WINDOW,
                )
        except OSError as error:
            return f"the renderer could not be started: {error}"
        try:
            deadline = time.monotonic() + _PATIENCE_SECONDS * (1 + len(shots))
            while child.poll() is None and time.monotonic() < deadline:
                progress("Rendering the 3D pictures", sum(shot.path.exists() for shot in shots) / len(shots))
                time.sleep(0.05)
        finally:
            child.kill()
            child.wait()
        if child.returncode == 0 and all(shot.path.exists() for shot in shots):
            return ""
        last_words = messages.read_text("utf-8", "replace")[-2000:]
        return f"the renderer ended with status {child.returncode}\n{last_words}".strip()
