"""Plots on screen, with a cursor that reads their values."""

from collections.abc import Sequence
from typing import Any

from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QShowEvent
from PySide6.QtWidgets import QWidget

from arraysmith.model.plots import Plot
from arraysmith.present.drawing import draw_plots
from arraysmith.present.palette import LIGHT, Palette
from arraysmith.present.readout import read_plot
from arraysmith_gui.widgets import column, elastic_label

_HINT = "Point at a plot to read its values."


class _Canvas(FigureCanvasQTAgg):
    """Qt paints the cursor's marks, so that moving them does not draw the figure again."""

    def __init__(self) -> None:
        super().__init__(Figure())
        self.marks: list[QPointF] = []
        self.mark_colour = QColor()
        self.setMinimumSize(300, 150)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(self.mark_colour, 1.5))
            for mark in self.marks:
                painter.drawEllipse(mark, 4, 4)


class PlotView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plots: Sequence[Plot] = ()
        self.canvas = _Canvas()
        self.readout = elastic_label("muted")
        self.readout.setText(_HINT)
        self.readout.setContentsMargins(8, 0, 8, 3)
        self._palette, self._drawn = LIGHT, True
        self._axes: list[Any] = []
        self.setProperty("role", "surface")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setLayout(column(self.canvas, self.readout))
        self.canvas.mpl_connect("motion_notify_event", self._follow_cursor)
        self.canvas.mpl_connect("figure_leave_event", self._follow_cursor)

    def show_plots(self, plots: Sequence[Plot], palette: Palette) -> None:
        """Drawing waits until the view can be seen."""
        self.plots, self._palette, self._drawn = plots, palette, False
        if self.isVisible():
            self._draw()

    def showEvent(self, event: QShowEvent) -> None:
        if not self._drawn:
            self._draw()

    def _draw(self) -> None:
        self._axes, self._drawn = draw_plots(self.canvas.figure, self.plots, self._palette), True
        self.canvas.marks, self.canvas.mark_colour = [], QColor(self._palette.text)
        self.readout.setText(_HINT)
        self.canvas.draw_idle()

    def _follow_cursor(self, event: Any) -> None:
        reading, axes = None, event.inaxes
        if event.name == "motion_notify_event" and axes in self._axes:
            reading = read_plot(self.plots[self._axes.index(axes)], event.xdata, event.ydata)
        self.readout.setText(reading.text if reading else _HINT)
        ratio, height = self.canvas.device_pixel_ratio, self.canvas.height()
        pixels = [axes.transData.transform(point) / ratio for point in reading.points] if reading else []
        self.canvas.marks = [QPointF(x, height - y) for x, y in pixels]
        self.canvas.update()
