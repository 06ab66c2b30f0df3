"""3D pictures for reports: from VTK in a child process, where faulty OpenGL does no harm, or else matplotlib."""

import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import cm, colormaps, colors
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Line3DCollection

from arraysmith.model.progress import Progress
from arraysmith.present.palette import GAIN_COLOURS, LIGHT
from arraysmith.present.renderer import Shot
from arraysmith.present.shapes import shading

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


def sketch(shot: Shot) -> None:
    """A simpler picture that needs no OpenGL."""
    figure = Figure(figsize=(4, 4 * shot.size[1] / shot.size[0]))
    axes: Any = figure.add_axes((0, 0, 0.82, 1), projection="3d")
    rods, (low, high) = shot.scene.rods, shot.scene.bounds()
    inside = ((rods.ends >= low) & (rods.ends <= high)).all(axis=(1, 2))
    lines = Line3DCollection(rods.ends[inside], colors=LIGHT.metal, linewidths=1.5)
    scale = None
    if shot.colouring != "metal" and rods.currents is not None:
        shade = shading(rods.currents, shot.colouring)
        scale, title = cm.ScalarMappable(colors.Normalize(*shade.limits), shade.colours), shade.title
        lines.set_color(scale.to_rgba(shade.values[inside].mean(axis=1)))
    axes.add_collection3d(lines)
    if shot.balloon is not None:
        scale, title = cm.ScalarMappable(colors.Normalize(*shot.balloon.limits), GAIN_COLOURS), "Gain (dBi)"
        points = shot.balloon.points(shot.scene)
        faces = colormaps[GAIN_COLOURS](scale.norm(shot.balloon.levels))
        axes.plot_surface(*np.moveaxis(points, -1, 0), facecolors=faces, rcount=90, ccount=120, linewidth=0)
        low, high = np.minimum(low, points.min(axis=(0, 1))), np.maximum(high, points.max(axis=(0, 1)))
    middle, reach = (low + high) / 2, (high - low).max() / 2
    limits = {f"{name}lim": (at - reach, at + reach) for name, at in zip("xyz", middle, strict=True)}
    axes.set(xticks=[], yticks=[], zticks=[], box_aspect=(1, 1, 1), **limits)
    for name in "xyz":
        getattr(axes, f"set_{name}label")(name, labelpad=-12, fontsize=8)
    axes.view_init(elev=24, azim=-55)
    if scale is not None:
        bar = figure.colorbar(scale, cax=figure.add_axes((0.83, 0.2, 0.025, 0.6)))
        bar.set_label(title, fontsize=8)
        bar.ax.tick_params(labelsize=7)
    figure.savefig(shot.path, dpi=shot.size[0] / 4)
