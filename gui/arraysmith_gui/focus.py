"""The order in which Tab visits the controls."""

from collections.abc import Sequence

from matplotlib.backend_bases import FigureCanvasBase
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import QApplication, QWidget


def move_focus(panels: Sequence[QWidget], forward: bool) -> bool:
    """Panel by panel, in reading order. Qt's own order is that of creation, which puts a rebuilt form last."""
    stops = [stop for panel in panels for stop in _in_reading_order(panel)]
    focused = QApplication.focusWidget()
    holders = [stop for stop in stops if focused is not None and stop.isAncestorOf(focused)]
    if not holders:
        return False
    place = stops.index(focused if focused in holders else holders[-1])
    reason = Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason
    stops[(place + (1 if forward else -1)) % len(stops)].setFocus(reason)
    return True


def _in_reading_order(panel: QWidget) -> list[QWidget]:
    places = {
        widget: QRect(widget.mapTo(panel, QPoint()), widget.size())
        for widget in (panel, *panel.findChildren(QWidget))
        if widget.focusPolicy().value & Qt.FocusPolicy.TabFocus.value
        and widget.focusProxy() is None
        and not _is_picture(widget)
        and widget.isVisible()
        and widget.isEnabled()
    }
    rows: list[list[QWidget]] = []
    for widget in sorted(places, key=lambda widget: places[widget].top()):
        if rows and places[widget].top() < places[rows[-1][0]].center().y():
            rows[-1].append(widget)
        else:
            rows.append([widget])
    return [widget for row in rows for widget in sorted(row, key=lambda widget: places[widget].left())]


def _is_picture(widget: QWidget) -> bool:
    """Plots and the 3D view take no keys, and cannot show that they have the focus."""
    return isinstance(widget, FigureCanvasBase) or widget.inherits("QOpenGLWidget")
