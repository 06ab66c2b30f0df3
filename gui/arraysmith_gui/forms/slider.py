"""A slider beside a field."""

import math
import time
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSlider

from arraysmith.model.quantities import Length, parse_quantity
from arraysmith.model.schema import Setting

_LONGEST_WAIT_SECONDS = 0.7


class Pacer(QObject):
    """Sends a drag's newest value when the window has shown the last, so that it gives results and not only cancels."""

    def __init__(self, parent: QObject, has_caught_up: Callable[[], bool], send: Callable[[], None]) -> None:
        super().__init__(parent)
        self._has_caught_up, self._send, self._sent_at = has_caught_up, send, 0.0
        self._timer = QTimer(self, interval=15)
        self._timer.timeout.connect(self._send_when_due)

    @property
    def is_waiting(self) -> bool:
        return self._timer.isActive()

    def request(self) -> None:
        if not self.is_waiting:  # a restart at every move of the mouse would put it off for ever
            self._timer.start()

    def stop(self) -> None:
        self._timer.stop()

    def _send_when_due(self) -> None:
        if self._has_caught_up() or time.monotonic() > self._sent_at + _LONGEST_WAIT_SECONDS:
            self._timer.stop()
            self._sent_at = time.monotonic()
            self._send()


class Slider(QSlider):
    dragged = Signal(object, object)
    """The value, and a token that is the same throughout one drag."""

    def __init__(self, setting: Setting, has_caught_up: Callable[[], bool]) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        assert setting.slider is not None
        low, high, self._unit = setting.slider
        self._setting = setting
        self._step = 1.0 if setting.form == "count" else 10.0 ** math.floor(math.log10((high - low) / 40))
        self._gesture = object()
        self.setRange(round(low / self._step), round(high / self._step))
        self.setAccessibleName(setting.label)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._pacer = Pacer(self, has_caught_up, self._send)
        self.actionTriggered.connect(lambda action: self._pacer.request())
        self.sliderPressed.connect(self._begin)

    def show_value(self, value: float | Length | None, wavelength: float) -> None:
        if value is None or self.isSliderDown() or self._pacer.is_waiting:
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

    def _send(self) -> None:
        text = f"{self.value() * self._step:.10g} {self._unit}".strip()
        self.dragged.emit(self.value() if self._setting.form == "count" else text, self._gesture)
