"""A study's page: its plots above, and its tables below."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.backend_bases import MouseButton
from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QPushButton, QSplitter, QStackedWidget, QTabWidget, QWidget

from arraysmith.model.plots import MapPlot
from arraysmith.model.result import Result
from arraysmith.model.schema import settings_of
from arraysmith.model.studies import Optimisation
from arraysmith.present import study_text, wording
from arraysmith.present.palette import LIGHT, Palette
from arraysmith.present.study_plots import StudyPlot, study_plots
from arraysmith.studies.record import Record
from arraysmith.studies.result import record_of
from arraysmith.studies.suggestions import next_variable, row_for
from arraysmith.studies.variables import variables
from arraysmith_gui.document import Document
from arraysmith_gui.forms.table import TableEditor
from arraysmith_gui.studying import Finding
from arraysmith_gui.views.canvas import PlotView
from arraysmith_gui.views.grid import TextGrid
from arraysmith_gui.widgets import Choice, column, elastic_label, hint_label, holding, row, text_label

_NEAR_PIXELS = 20
_APPLIED = "The design now has the values of the best point. Select one of its pages to see the result."


class StudyView(QWidget):
    run_requested = Signal(bool)
    """Whether to solve every point again."""
    best_requested = Signal()
    point_chosen = Signal(int)

    def __init__(self, document: Document, design_result: Callable[[], Result | None]) -> None:
        super().__init__()
        self._document, self._design_result, self._palette = document, design_result, LIGHT
        self._subject: tuple[int | None, str, str] | None = None
        self._record: Record | None = None
        self._drawn: list[StudyPlot] = []
        self._pressed_at = np.zeros(2)
        self.editors: dict[str, TableEditor] = {}
        self.run_button, self.restart_button = QPushButton("Run"), QPushButton("Start over")
        self.restart_button.setToolTip("Solve every point again")
        self.best_button = QPushButton("Apply the best")
        self.figure = Choice("Figure to plot", ())
        self.figure.setMaxVisibleItems(24)
        self.plot, self.points, self.tabs = PlotView(), TextGrid(), QTabWidget(documentMode=True)
        self.plot.caption = "Click a point to open its design."
        self.tabs.tabBar().setDrawBase(False)
        self.tabs.addTab(self.points, "Points")
        self.points.setToolTip("Double-click a point, or press Enter, to open its design")
        self._banner, self._hint, self._above = elastic_label("banner"), hint_label(), QStackedWidget()
        self._plot_label = text_label("Plot")
        self._above.addWidget(self._hint)
        self._above.addWidget(self.plot)
        buttons = self.run_button, self.restart_button, self.best_button
        controls = row(*buttons, None, self._plot_label, self.figure, margin=5)
        splitter = QSplitter(Qt.Orientation.Vertical, handleWidth=1, childrenCollapsible=False)
        splitter.addWidget(holding(column(controls, self._banner, self._above)))
        splitter.addWidget(self.tabs)
        splitter.setSizes([420, 250])
        self.setLayout(column(splitter))

        self.run_button.clicked.connect(lambda: self.run_requested.emit(False))
        self.restart_button.clicked.connect(lambda: self.run_requested.emit(True))
        self.best_button.clicked.connect(self.best_requested)
        self.figure.activated.connect(self._draw)
        self.points.activated.connect(self._open_row)
        self.plot.canvas.mpl_connect("button_press_event", self._pressed)
        self.plot.canvas.mpl_connect("button_release_event", self._released)

    def set_palette(self, palette: Palette) -> None:
        self._palette = palette
        self._draw()

    def show_finding(self, finding: Finding, page: str, running: bool) -> None:
        if (subject := (self._document.selected, page, finding.study.type)) != self._subject:
            self._subject = subject
            self.figure.offer([])
            self._make_editors(finding, page)
        for editor in self.editors.values():
            editor.follow()
        result = finding.result if finding.result and finding.result.metrics["points"] else None
        unfinished = result is not None and finding.fresh and not result.finished
        self.run_button.setText("Resume" if unfinished and not running else "Run")
        self.run_button.setEnabled(not running)
        self.restart_button.setEnabled(finding.fresh and not running)
        self.best_button.setVisible(isinstance(finding.study, Optimisation))
        applied = finding.is_applied
        self.best_button.setEnabled(result is not None and "best_point" in result.metrics and not applied)
        self._banner.setText(_APPLIED if applied else "Stale: the design or the study has changed since these results.")
        self._banner.setVisible(result is not None and not finding.fresh)
        advice = "Solving the first point…" if running else "Set the tables below, then press Run (F5)."
        self._hint.setText("Put right what is shown in red, at the top right." if finding.problem else advice)
        if (record := record_of(result) if result else None) is not self._record or not self.figure.count():
            self._record = record
            figures = study_text.all_figures(record) if record else []
            self.figure.offer([(wording.figure_title(name), name) for name in figures])
            self._plot_label.setVisible(len(figures) > 1)
            self._draw()

    def edit(self, table: str, place: list[str]) -> None:
        if (editor := self.editors.get(table)) is not None:
            self.tabs.setCurrentWidget(editor)
            editor.go_to(place)

    def _make_editors(self, finding: Finding, page: str) -> None:
        for editor in self.editors.values():
            self.tabs.removeTab(self.tabs.indexOf(editor))
            editor.deleteLater()
        tables = [setting for setting in settings_of(type(finding.study)) if setting.form == "table"]
        self.editors = {each.name: TableEditor(self._document, f"{page}.{each.name}", each) for each in tables}
        for place, setting in enumerate(tables):
            self.tabs.insertTab(place, self.editors[setting.name], setting.label)
            self.editors[setting.name].offer_figures(self._design_result)
        fields = self.editors["fields"]
        fields.offer_names("key", self._field_titles)
        fields.suggest_rows("key", functools.partial(self._row_for, finding.study.type))
        self.tabs.setCurrentIndex(0)

    def _field_titles(self) -> dict[str, str]:
        design = self._document.design
        return {key: each.title for key, each in variables(design).items()} if design else {}

    def _row_for(self, kind: str, key: str | None) -> dict[str, Any]:
        design = self._document.design
        assert design is not None
        taken = {getattr(each, "key", "") for each in self.editors["fields"].rows}
        variable = next_variable(design, kind, taken) if key is None else variables(design).get(key)
        return row_for(variable, kind) if variable else {}

    def _draw(self) -> None:
        record, figure = self._record, self.figure.currentData()
        self._drawn = study_plots(record, figure) if record and figure else []
        self.plot.show_plots([each.plot for each in self._drawn], self._palette)
        self._above.setCurrentWidget(self.plot if self._drawn else self._hint)
        if record is None:
            self.points.show_rows(["Points appear here as they are solved."], 0, lambda _: [])
            return
        if not self._drawn:
            self._hint.setText("No point could be solved. The warnings on the right say why.")
        figures = list(dict.fromkeys(filter(None, [*study_text.main_figures(record), figure])))
        self.points.show_rows(
            study_text.point_headings(record, figures),
            len(record.points),
            lambda at: study_text.point_cells(record, figures, record.points[at]),
        )

    def _open_row(self, index: QModelIndex) -> None:
        if self._record is not None:
            self.point_chosen.emit(self._record.points[index.row()].number)

    def _pressed(self, event: Any) -> None:
        self._pressed_at = np.array([event.x, event.y])

    def _released(self, event: Any) -> None:
        was_dragged = np.abs(self._pressed_at - [event.x, event.y]).sum() > 4
        if event.button != MouseButton.LEFT or was_dragged or event.inaxes not in self.plot.axes:
            return
        drawn = self._drawn[self.plot.axes.index(event.inaxes)]
        if len(drawn.places):
            distances = np.linalg.norm(event.inaxes.transData.transform(drawn.places[:, :2]) - self._pressed_at, axis=1)
            if isinstance(drawn.plot, MapPlot) or distances.min() < _NEAR_PIXELS * self.devicePixelRatioF():
                self.point_chosen.emit(int(drawn.places[distances.argmin(), 2]))
