"""The child process that renders pictures off screen. Its one argument is a file of shots from its parent."""

import pickle
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from arraysmith.model.scene import Scene
from arraysmith.present.palette import LIGHT
from arraysmith.present.shading import Colouring
from arraysmith.present.shapes import Balloon


@dataclass(frozen=True, eq=False)
class Shot:
    path: Path
    scene: Scene
    colouring: Colouring
    balloon: Balloon | None
    size: tuple[int, int] = (1100, 860)
    bare: bool = False
    """Without axes, colour bars or a background."""


def render(shot: Shot) -> None:
    import pyvista

    from arraysmith.present.stage import Stage

    plotter = pyvista.Plotter(off_screen=True, window_size=list(shot.size))
    stage = Stage(plotter, replace(LIGHT, sky=LIGHT.surface), font_size=shot.size[0] // 42, legends=not shot.bare)
    stage.show(shot.scene, shot.colouring, shot.balloon)
    stage.frame("Oblique")
    picture = plotter.screenshot(shot.path, transparent_background=shot.bare)
    plotter.close()
    if picture.min() == picture.max():
        raise SystemExit("OpenGL drew nothing")


def render_order(order: Path) -> None:
    for shot in pickle.loads(order.read_bytes()):
        render(shot)


if __name__ == "__main__":
    render_order(Path(sys.argv[1]))
