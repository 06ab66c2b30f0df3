"""The page that shows while no design is open."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPixmap, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QMenu, QPushButton, QWidget

from arraysmith.project.examples import Example, examples
from arraysmith_gui.theme import logo
from arraysmith_gui.widgets import Card, Scroller, column, elastic_label, holding, row, text_label

_CARD_WIDTH, _PICTURE_HEIGHT, _GAP = 300, 170, 14
_SIDE_WIDTH = 270


class StartPage(QWidget):
    file_chosen = Signal(object)
    open_requested = Signal()

    def __init__(self, new_menu: QMenu) -> None:
        super().__init__()
        emblem = QLabel()
        emblem.setPixmap(logo().pixmap(48))
        new, browse = QPushButton("New design"), QPushButton("Open a project or a NEC deck…")
        new.setMenu(new_menu)
        browse.clicked.connect(self.open_requested)
        for button in (new, browse):
            button.setMinimumHeight(32)
        self._recent = Scroller()
        side = holding(
            column(
                row(emblem, text_label("Arraysmith", "title"), None, spacing=10),
                text_label("Design antenna arrays with full mutual coupling.", "muted", wrap=True),
                new,
                browse,
                text_label("Recent", "heading"),
                self._recent,
                spacing=10,
            )
        )
        side.setFixedWidth(_SIDE_WIDTH)
        self.cards = [self._example_card(example) for example in examples()]
        self.recent_cards: list[Card] = []
        self._grid = QGridLayout()
        self._grid.setSpacing(_GAP)
        self._gallery = Scroller()
        self._gallery.show_content(holding(column(row(self._grid, None), None)))
        self.setLayout(
            row(side, column(text_label("Examples", "heading"), self._gallery, spacing=10), margin=28, spacing=36)
        )

    def show_recent(self, paths: list[Path]) -> None:
        self.recent_cards = []
        for path in paths:
            name, folder = elastic_label("value"), elastic_label("muted")
            name.setText(path.name)
            folder.setText(
                folder.fontMetrics().elidedText(str(path.parent), Qt.TextElideMode.ElideMiddle, _SIDE_WIDTH - 40)
            )
            self.recent_cards.append(card := Card("card", path.name, column(name, folder, margin=6)))
            card.clicked.connect(lambda path=path: self.file_chosen.emit(path))
        empty = text_label("Files that you open appear here. You can also drop one on this window.", "muted", wrap=True)
        shown: list[QWidget] = [*self.recent_cards] or [empty]
        self._recent.show_content(holding(column(*shown, None, spacing=6)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        columns = max(1, (self.width() - _SIDE_WIDTH - 100) // (_CARD_WIDTH + _GAP))
        for index, card in enumerate(self.cards):
            self._grid.removeWidget(card)
            self._grid.addWidget(card, *divmod(index, columns))

    def _example_card(self, example: Example) -> Card:
        picture, ratio = QLabel(), self.devicePixelRatioF()
        picture.setAlignment(Qt.AlignmentFlag.AlignCenter)
        picture.setFixedHeight(_PICTURE_HEIGHT)
        if not (image := QPixmap(str(example.picture))).isNull():
            image = image.scaledToHeight(round(_PICTURE_HEIGHT * ratio), Qt.TransformationMode.SmoothTransformation)
            image.setDevicePixelRatio(ratio)
            picture.setPixmap(image)
        texts = text_label(example.title, "value"), text_label(example.summary, "muted", wrap=True)
        card = Card("card", example.title, column(picture, *texts, None, margin=12, spacing=4))
        card.setFixedWidth(_CARD_WIDTH)
        card.clicked.connect(lambda: self.file_chosen.emit(example.path))
        return card
