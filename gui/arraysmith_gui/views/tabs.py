"""The tabs under the 3D view: the result's plots and tables, and the table or text that is being edited."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from arraysmith.model.result import Result
from arraysmith.model.schema import in_sentence, setting_at, value_at
from arraysmith.present.palette import LIGHT, Palette
from arraysmith.present.pattern_views import has_pattern_views
from arraysmith_gui.document import Document
from arraysmith_gui.forms.table import TableEditor
from arraysmith_gui.forms.text import TextEditor
from arraysmith_gui.views.canvas import PlotView
from arraysmith_gui.views.cuts import CutsView
from arraysmith_gui.views.grid import TablesView
from arraysmith_gui.views.patterns import Patterns
from arraysmith_gui.widgets import hint_label


class Tabs(QTabWidget):
    row_selected = Signal(str)
    edit_requested = Signal(object)

    def __init__(self, document: Document, patterns: Patterns) -> None:
        super().__init__()
        self.setDocumentMode(True)
        self.tabBar().setDrawBase(False)
        self.cuts, self.tables = CutsView(patterns), TablesView()
        self.sheets: dict[str, PlotView] = {}
        self.editor: TableEditor | TextEditor | None = None
        self._document, self._palette = document, LIGHT
        self._edited_design: int | None = None
        self._result: Result | None = None
        self._hint = hint_label()
        self._first: QWidget = self._hint
        for page in (self.cuts, self.tables):
            page.setParent(self)
            page.hide()
        self._arrange()
        document.changed.connect(self._follow_document)

    def set_palette(self, palette: Palette) -> None:
        self._palette = palette
        self.cuts.set_palette(palette)
        for view in self.sheets.values():
            view.show_plots(view.plots, palette)

    def show_result(self, result: Result | None, hint: str) -> None:
        self._hint.setText(hint)
        if result is self._result:
            return
        self._result = result
        for title in self.sheets.keys() - {sheet.title for sheet in (result.sheets if result else ())}:
            self.sheets[title].show_plots((), self._palette)
        for sheet in result.sheets if result else ():
            if sheet.title not in self.sheets:
                self.sheets[sheet.title] = PlotView(self)
                self.sheets[sheet.title].hide()
                self.sheets[sheet.title].edit_requested.connect(self.edit_requested)
            self.sheets[sheet.title].caption = sheet.caption
            self.sheets[sheet.title].show_plots(sheet.plots, self._palette)
        self.tables.show_tables(result.tables if result else {})
        self._arrange()

    def edit(self, key: str, place: list[str]) -> None:
        """Open the editor of the table or text at `key`, at a row or line."""
        assert self._document.design is not None
        if self.editor is None or self.editor.key != key:
            self.commit()
            self._drop_editor()
            setting = setting_at(self._document.design, key)
            assert setting is not None
            self.editor = (TextEditor if setting.multiline else TableEditor)(self._document, key, setting)
            self.editor.setWindowTitle(f"Edit {in_sentence(setting.label)}")
            self._edited_design = self._document.selected
            if isinstance(self.editor, TableEditor):
                self.editor.row_selected.connect(self.row_selected)
                self.editor.offer_figures(lambda: self._result)
            self._arrange()
        self.setCurrentWidget(self.editor)
        self.editor.go_to(place)

    @property
    def current_plot(self) -> PlotView | None:
        page = self.cuts.plot if self.currentWidget() is self.cuts else self.currentWidget()
        return page if isinstance(page, PlotView) and page.plots else None

    def commit(self) -> None:
        if isinstance(self.editor, TextEditor):
            self.editor.commit()

    def _follow_document(self) -> None:
        design = self._document.design
        if self.editor is None:
            return
        if (
            design is None
            or self._document.selected != self._edited_design
            or value_at(design, self.editor.key) is None
        ):
            self._drop_editor()
        else:
            self.editor.refresh()

    def _drop_editor(self) -> None:
        if self.editor is not None:
            self.removeTab(self.indexOf(self.editor))
            self.editor.deleteLater()
            self.editor = None

    def _arrange(self) -> None:
        """Tabs that stay are left in place, so that the current one keeps its turn and its keyboard focus."""
        pages: dict[QWidget, str] = {self._hint: "Results"}
        if (result := self._result) is not None:
            pages = {self.sheets[sheet.title]: sheet.title for sheet in result.sheets if sheet.leads}
            pages |= {self.cuts: "Cuts"} if has_pattern_views(result) else {}
            pages |= {self.sheets[sheet.title]: sheet.title for sheet in result.sheets} | (
                {self.tables: "Tables"} if result.tables else {}
            )
        if self.editor is not None:
            pages[self.editor] = self.editor.windowTitle()
        current = self.currentWidget()
        for index in reversed(range(self.count())):
            if self.widget(index) not in pages:
                self.removeTab(index)
        for index, (page, title) in enumerate(pages.items()):
            if self.indexOf(page) < 0:
                self.insertTab(index, page, title.replace("&", "&&"))
        first = next(iter(pages))
        # A sheet that leads comes to the front when it appears.
        is_new_lead = first is not self._first and first not in (self.cuts, self._hint) and current is self.cuts
        self._first = first
        self.setCurrentWidget(current if current in pages and not is_new_lead else first)
