"""A slider beside a field."""

import math
import time
from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSlider

from arraysmith.model.quantities import Length, parse_quantity
from arraysmith.model.schema import Setting

_LONGEST_WAIT_SECONDS = 0.7


class Slider(QSlider):
    """Sends its next value when the window has shown the last, so that a drag gives results and not only cancels."""

    dragged = Signal(object, object)
    """The value, and a token that is the same throughout one drag."""

    def __init__(self, setting: Setting, has_caught_up: Callable[[], bool]) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        assert setting.slider is not None
        low, high, self._unit = setting.slider
        self._setting, self._has_caught_up = setting, has_caught_up
        self._step = 1.0 if setting.form == "count" else 10.0 ** math.floor(math.log10((high - low) / 40))
        self._gesture, self._sent_at = object(), 0.0
        self.setRange(round(low / self._step), round(high / self._step))
        self.setAccessibleName(setting.label)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._waiting = QTimer(self, interval=15)
        self._waiting.timeout.connect(self._send_when_due)
        self.actionTriggered.connect(lambda action: self._waiting.start())
        self.sliderPressed.connect(self._begin)

    def show_value(self, value: float | Length | None, wavelength: float) -> None:
        if value is None or self.isSliderDown() or self._waiting.isActive():
            return
        if isinstance(value, Length):
            number = value.metres(wavelength) / Length(1, self._unit or "m").metres(wavelength)
        else:
            number = value / parse_quantity(f"1 {self._unit}", self._setting.unit)
        self.setValue(round(min(max(number / self._step, self.minimum()), self.maximum())))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def _begin(self) -> None:
        self._gesture = object()

    def _send_when_due(self) -> None:
        if self._has_caught_up() or time.monotonic() > self._sent_at + _LONGEST_WAIT_SECONDS:
            self._waiting.stop()
            self._sent_at = time.monotonic()
            text = f"{self.value() * self._step:.10g} {self._unit}".strip()
            self.dragged.emit(self.value() if self._setting.form == "count" else text, self._gesture)
