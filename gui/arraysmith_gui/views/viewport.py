"""The 3D view, with its controls."""

import cmath
import functools
import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtWidgets import QCheckBox, QMenu, QSpinBox, QToolButton, QWidget

from arraysmith.model.quantities import format_metres
from arraysmith.model.scene import Scene
from arraysmith.present.palette import LIGHT, Palette
from arraysmith.present.shapes import VIEWS, Balloon, Colouring
from arraysmith_gui.views.opengl import opengl_problem
from arraysmith_gui.views.patterns import Patterns
from arraysmith_gui.widgets import Choice, column, elastic_label, hint_label, row

_COLOURINGS = [
    ("Geometry", "metal"),
    ("Current magnitude", "magnitude"),
    ("Current phase", "phase"),
    ("Current, animated", "instant"),
]
_PICK_PIXELS = 9
_CYCLE_SECONDS = 2.0


class Viewport(QWidget):
    picked = Signal(str)
    """The key of the field that made the part."""

    def __init__(self, patterns: Patterns) -> None:
        super().__init__()
        self.stage: Any = None
        self.interactor: Any = None
        self.scene: Scene | None = None
        self._patterns, self._palette = patterns, LIGHT
        self._drawn: tuple[Scene | None, Colouring, Balloon | None] | None = None
        self._summary, self._subject = "", None
        self._framed_subject: object = None
        self._user_has_moved = False
        self._pressed_at = QPointF()

        self.colouring = Choice("Colouring", _COLOURINGS)
        self.colouring.choose("magnitude")
        self.colouring.currentIndexChanged.connect(self._draw)
        self.show_pattern = QCheckBox("Pattern")
        self.show_pattern.setChecked(True)
        self.show_pattern.toggled.connect(self._draw)
        self.port = QSpinBox(prefix="of port ")
        self.port.setSpecialValueText("of all ports")
        self.port.setKeyboardTracking(False)
        self.port.setAccessibleName("Embedded pattern of port")
        self.port.setToolTip("One port's embedded pattern, with the other ports ended in the reference impedance.")
        self.port.valueChanged.connect(lambda port: patterns.choose(replace(patterns.choices, port=port)))
        self.views = QMenu("&Camera", self)
        self.views.addAction("Fit", "Ctrl+0", lambda: self.frame(None))
        for number, view in enumerate(VIEWS, start=1):
            self.views.addAction(view, f"Ctrl+{number}", functools.partial(self.frame, view))
        camera = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        camera.setText("Camera ▾")
        camera.setMenu(self.views)
        self.caption = elastic_label("muted")
        self.caption.setContentsMargins(8, 2, 8, 2)
        self.message = hint_label()
        self._layout = column(
            row(self.colouring, self.show_pattern, self.port, None, camera, margin=4), self.message, self.caption
        )
        self._layout.setStretch(1, 1)
        self.setLayout(self._layout)
        self._animation = QTimer(self, interval=40)
        self._animation.timeout.connect(self._advance)
        patterns.changed.connect(self._draw)
        if problem := opengl_problem():
            self.message.setText(
                f"There is no 3D view, because {problem}. Everything else works, and reports get simpler pictures. "
                "A newer graphics driver, or Mesa's software renderer, brings it back."
            )
            for control in (self.colouring, self.show_pattern, camera):
                control.setEnabled(False)
        else:
            # With an OpenGL widget there from the start, Qt need not make the window anew when VTK's arrives.
            QOpenGLWidget(self).hide()

    def set_palette(self, palette: Palette) -> None:
        self._palette, self._drawn = palette, None
        if self.stage is not None:
            self.stage.set_palette(palette)
        self._draw()

    def show_scene(self, subject: Any, scene: Scene | None, summary: str, ports: int) -> None:
        """The camera stays as the user left it for as long as `subject` is the same."""
        self.scene, self._summary, self._subject = scene, summary, subject
        self.port.setVisible(ports > 1)
        self.port.setMaximum(ports if ports > 1 else 0)
        self._draw()

    def highlight(self, parts: Sequence[int]) -> None:
        if self.stage is not None:
            self.stage.highlight(parts)
            self.interactor.render()

    def highlight_key(self, key: str) -> None:
        parts = self.scene.parts if self.scene else ()
        self.highlight([index for index, part in enumerate(parts) if part.key == key])

    def frame(self, view: str | None) -> None:
        if self.stage is not None:
            self._user_has_moved = False
            self.stage.frame(view)
            self.interactor.render()

    def shut_down(self) -> None:
        self._animation.stop()
        if self.interactor is not None:
            self.interactor.close()
        self.stage = None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            event.ignore()
            return True  # VTK's own keys switch to wireframe and stereo, or end the program
        if event.type() == QEvent.Type.Wheel:
            self._user_has_moved = True
        elif event.type() == QEvent.Type.Resize and not self._user_has_moved:
            QTimer.singleShot(0, self, lambda: self.frame(None))
        elif isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonPress:
            self._pressed_at = event.position()
        elif isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonRelease:
            if (event.position() - self._pressed_at).manhattanLength() > 4:
                self._user_has_moved = True
            elif event.button() == Qt.MouseButton.LeftButton:
                self._pick(event.position())
        return False

    def _start_vtk(self) -> None:
        from pyvistaqt import QtInteractor  # a second to load, which the start page does not wait for

        from arraysmith.present.stage import Stage

        self.interactor = QtInteractor(self, auto_update=False, multi_samples=0)
        self.interactor.setAcceptDrops(False)
        self.interactor.setMinimumSize(200, 120)
        self.interactor.enable_terrain_style(mouse_wheel_zooms=True, shift_pans=True)
        self.interactor.enable_anti_aliasing("fxaa")
        self.interactor.installEventFilter(self)
        self._layout.insertWidget(1, self.interactor, 1)
        self.message.hide()
        self.stage = Stage(self.interactor, self._palette, round(11 * self.devicePixelRatioF()))

    def _draw(self) -> None:
        scene, shown = self.scene, self._patterns.shown
        belongs = shown is not None and shown.result.scene is scene and self.show_pattern.isChecked()
        wanted = (scene, self.colouring.currentData(), shown.views.balloon if shown and belongs else None)
        if wanted == self._drawn:
            return
        self._drawn = wanted
        self.caption.setText(self._overview())
        if self.stage is None and scene is not None and not opengl_problem():
            self._start_vtk()
        if self.stage is None:
            return
        self.stage.show(*wanted)
        if self._framed_subject != self._subject and scene is not None:
            self._framed_subject = self._subject
            self.frame("Oblique")
        elif not self._user_has_moved:
            self.frame(None)
        else:
            self.interactor.reset_camera_clipping_range()
            self.interactor.render()
        moving = wanted[1] == "instant" and scene is not None and scene.rods.currents is not None
        self._animation.start() if moving else self._animation.stop()

    def _overview(self) -> str:
        if self.scene is None or not len(self.scene.rods.ends):
            return "There is nothing to show yet. Choose an element, or add wires." if self.scene else ""
        low, high = self.scene.bounds()
        size = " × ".join(format_metres(span if span > 1e-9 * max(high - low) else 0) for span in high - low)
        return f"{self._summary}  ·  {size}"

    def _advance(self) -> None:
        if self.isVisible():
            self.stage.set_instant(2 * math.pi * time.monotonic() / _CYCLE_SECONDS)
            self.interactor.render()

    def _pick(self, at: QPointF) -> None:
        ratio = self.interactor.devicePixelRatioF()
        x, y = at.x() * ratio, (self.interactor.height() - at.y()) * ratio
        found, shown = self.stage.part_at(x, y, _PICK_PIXELS * ratio), self._patterns.shown
        self.highlight(found[:1] if found else ())
        text = self._overview()
        if found is not None and self.scene is not None:
            part, rod = self.scene.parts[found[0]], found[1]
            text = part.label
            if rod is not None and self.scene.rods.currents is not None:
                current = complex(self.scene.rods.currents[rod].mean())
                text += f"  ·  {1e3 * abs(current):.4g} mA at {math.degrees(cmath.phase(current)):.1f}°"
            self.picked.emit(part.key)
            self.highlight(found[:1])
        elif shown is not None and (direction := self.stage.direction_at(x, y)) is not None:
            gain = float(shown.views.pattern.gain_dbi(*direction))
            text = f"θ = {direction[0]:.1f}°, φ = {direction[1]:.1f}°  ·  {gain:.2f} dBi"
        self.caption.setText(text)
