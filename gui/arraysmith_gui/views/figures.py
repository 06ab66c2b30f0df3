"""The key figures, and the warnings with links to their fields."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel

from arraysmith.model.errors import Notice
from arraysmith.model.result import Result
from arraysmith.present import wording
from arraysmith_gui.widgets import Card, Scroller, column, holding, sentence, text_label


class FiguresPanel(Scroller):
    notice_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.values: dict[str, QLabel] = {}
        self.cards: list[Card] = []
        self._shown: object = None
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def show_state(
        self, result: Result | None, stale: bool, problem: Notice | None, warnings: tuple[Notice, ...], hint: str
    ) -> None:
        if (state := (result, stale, problem, warnings, hint)) == self._shown:
            return
        self._shown, self.values, self.cards = state, {}, []
        layout = column(margin=10, spacing=6)
        if problem is not None:
            layout.addWidget(text_label("Cannot be solved", "heading"))
            layout.addWidget(self._card(problem, "obstacle"))
        layout.addWidget(text_label("Key figures (stale)" if stale else "Key figures", "heading"))
        if result is None:
            layout.addWidget(text_label(hint, "muted", wrap=True))
        else:
            layout.addLayout(self._figures(result, stale))
        for place, verdict in enumerate(result.verdicts if result and not stale else ()):
            if not place:
                layout.addWidget(text_label("Limits", "heading"))
            title, limit, value = wording.verdict_cells(verdict)
            text = f"{'Pass' if verdict.passed else 'Fail'}: {title} {limit}, and is {value}"
            layout.addWidget(self._card(Notice(text, f"limits.{place + 1}"), "card" if verdict.passed else "obstacle"))
        layout.addSpacing(6)
        layout.addWidget(text_label(f"Warnings ({len(warnings)})" if warnings else "Warnings", "heading"))
        for notice in warnings:
            layout.addWidget(self._card(notice, "warning"))
        if not warnings:
            layout.addWidget(text_label("None.", "muted"))
        layout.addStretch()
        self.show_content(holding(layout))

    def _figures(self, result: Result, stale: bool) -> QGridLayout:
        grid = QGridLayout()
        grid.setVerticalSpacing(5)
        grid.setColumnStretch(1, 1)
        for place, (name, text) in enumerate(wording.figure_rows(result.metrics, result.tables)):
            value = self.values[name] = text_label(text, "value")
            value.setEnabled(not stale)
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            # Each row shares its width between the two as it needs.
            grid.addWidget(text_label(name, "muted"), place, 0, 1, 2, Qt.AlignmentFlag.AlignLeft)
            grid.addWidget(value, place, 0, 1, 2, Qt.AlignmentFlag.AlignRight)
        return grid

    def _card(self, notice: Notice, role: str) -> Card:
        card = Card(role, notice.text, column(text_label(sentence(notice.text), wrap=True), margin=7))
        card.setToolTip("Go to the cause")
        card.clicked.connect(lambda: self.notice_chosen.emit(notice))
        self.cards.append(card)
        return card
