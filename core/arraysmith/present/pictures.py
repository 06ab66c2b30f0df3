"""3D pictures for reports: from VTK in a child process, where faulty OpenGL does no harm, or else matplotlib."""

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


def take_pictures(shots: Sequence[Shot], progress: Progress) -> None:
    """Write each shot to its path."""
    if shots and not _render_in_child(shots, progress):
        for index, shot in enumerate(shots):
            progress("Drawing the 3D pictures without OpenGL", index / len(shots))
            sketch(shot)


def _render_in_child(shots: Sequence[Shot], progress: Progress) -> bool:
    with tempfile.TemporaryDirectory(prefix="arraysmith-") as folder:
        order = Path(folder) / "shots.pickle"
        order.write_bytes(pickle.dumps(list(shots)))
        # -P keeps the working directory off the child's import path.
        command = [sys.executable, "-P", "-m", "arraysmith.present.renderer", str(order)]
        quiet = subprocess.DEVNULL
        try:
            child = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, cwd=folder)
        except OSError:
            return False
        try:
            deadline = time.monotonic() + _PATIENCE_SECONDS * (1 + len(shots))
            while child.poll() is None and time.monotonic() < deadline:
                progress("Rendering the 3D pictures", sum(shot.path.exists() for shot in shots) / len(shots))
                time.sleep(0.05)
        finally:
            child.kill()
            child.wait()
    return child.returncode == 0 and all(shot.path.exists() for shot in shots)
