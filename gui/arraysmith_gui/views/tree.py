"""The project tree: each design, and the pages of its form."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from arraysmith.model.errors import InputError
from arraysmith.present.palette import LIGHT, Palette
from arraysmith_gui.document import Document
from arraysmith_gui.solving import Solver, Standing
from arraysmith_gui.theme import icon

_PLACE = Qt.ItemDataRole.UserRole
_PAGE_ICONS = {
    "Array": "dots-grid",
    "Excitation": "sine-wave",
    "Ground": "earth",
    "Wires": "vector-polyline",
    "Loads and lines": "resistor",
    "Limits and overlays": "check-decagram-outline",
    "NEC deck": "file-code-outline",
}


class ProjectTree(QTreeWidget):
    page_chosen = Signal(str)
    refused = Signal(str)

    def __init__(self, document: Document, solver: Solver) -> None:
        super().__init__()
        self._document, self._solver, self._palette = document, solver, LIGHT
        self._page = ""
        self._numbers: list[int] = []
        self.setHeaderHidden(True)
        self.setAccessibleName("Project")
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setExpandsOnDoubleClick(False)
        self.currentItemChanged.connect(self._follow_user)
        self.itemClicked.connect(self._follow_user)
        # Queued, because the item must not be changed or deleted while its editor is closing.
        self.itemChanged.connect(self._rename, Qt.ConnectionType.QueuedConnection)
        solver.changed.connect(self._refresh)

    def set_palette(self, palette: Palette) -> None:
        self._palette, self._numbers = palette, []
        self._refresh()

    def show_page(self, page: str) -> None:
        self._page = page
        self._refresh()

    def start_renaming(self) -> None:
        if (item := self.currentItem()) is not None:
            self.editItem(item.parent() or item)

    def _refresh(self) -> None:
        self.blockSignals(True)
        if list(self._document.designs) != self._numbers:
            self._rebuild()
        for index, (number, standing) in enumerate(self._solver.standings.items()):
            item = self.topLevelItem(index)
            assert item is not None
            name, colour, state = self._status(standing)
            if item.data(0, _PLACE + 1) != standing.design.name:
                item.setData(0, _PLACE + 1, standing.design.name)
                item.setText(0, standing.design.name)
            if item.toolTip(0) != state:
                item.setIcon(0, icon(name, self._palette, colour))
                item.setToolTip(0, state)
            item.setExpanded(number == self._document.selected)
            if number == self._document.selected:
                pages = standing.design.all_pages
                page = item.child(pages.index(self._page)) if self._page in pages else None
                self.setCurrentItem(page or item)
        self.blockSignals(False)

    def _rebuild(self) -> None:
        self.clear()
        self._numbers = list(self._document.designs)
        for number, design in self._document.designs.items():
            item = QTreeWidgetItem(self)
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            item.setData(0, _PLACE, number)
            for page in design.all_pages:
                child = QTreeWidgetItem(item, [page])
                child.setData(0, _PLACE, number)
                child.setIcon(0, icon(_PAGE_ICONS.get(page, "tune-variant"), self._palette, self._palette.muted))

    def _status(self, standing: Standing) -> tuple[str, str, str]:
        if standing.problem is not None:
            return "alert-circle", self._palette.error, "Cannot be solved"
        if standing.fresh:
            return "check-circle", self._palette.curves[2], "Solved"
        if standing.result is not None:
            return "clock-alert-outline", self._palette.warning, "The result is stale"
        return "circle-outline", self._palette.muted, "Not solved yet"

    def _follow_user(self, item: QTreeWidgetItem | None) -> None:
        if item is not None:
            self._page = item.text(0) if item.parent() else ""
            self._document.select(item.data(0, _PLACE))
            self.page_chosen.emit(self._page)

    def _rename(self, item: QTreeWidgetItem) -> None:
        typed = item.text(0)
        self.blockSignals(True)
        item.setText(0, item.data(0, _PLACE + 1))
        self.blockSignals(False)
        try:
            self._document.rename(item.data(0, _PLACE), typed)
        except InputError as error:
            self.refused.emit(str(error))
