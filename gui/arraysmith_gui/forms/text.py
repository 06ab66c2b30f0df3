"""Edits a long text of a design, such as a NEC deck."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QFontDatabase, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from arraysmith.model.errors import InputError
from arraysmith.model.schema import Setting, value_at
from arraysmith_gui.document import Document
from arraysmith_gui.widgets import column, row, sentence, text_label

_PAUSE_MS = 600


class TextEditor(QWidget):
    """Applies the text when typing pauses. Text with an error is kept as a draft until it is put right."""

    def __init__(self, document: Document, key: str, setting: Setting) -> None:
        super().__init__()
        assert document.selected is not None
        self.key = key
        self._document, self._setting, self._draft_key = document, setting, (document.selected, key)
        self._applied: str | None = None
        self.editor = QPlainTextEdit()
        self.editor.setAccessibleName(setting.label)
        self.editor.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.editor.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.editor.setTabChangesFocus(True)
        self.error, self._place = text_label(role="error", wrap=True), text_label("Line 1", "muted")
        footer = row(self._place, self.error, margin=4, spacing=12)
        footer.setStretch(1, 1)
        self.setLayout(column(self.editor, footer))
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self.commit)
        self.editor.textChanged.connect(self._typed)
        self.editor.cursorPositionChanged.connect(self._show_line)
        draft = document.drafts.get(self._draft_key)
        self.refresh()
        if draft is not None:
            self.editor.setPlainText(draft)

    def refresh(self) -> None:
        text = value_at(self._document.designs[self._draft_key[0]], self.key)
        if text != self._applied:
            self._applied = text
            if text != self.editor.toPlainText():
                self.editor.setPlainText(text)
            self._forget_draft()

    def go_to(self, place: list[str]) -> None:
        if place and place[0].isdecimal():
            cursor = QTextCursor(self.editor.document().findBlockByNumber(int(place[0]) - 1))
            cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock)
            cursor.movePosition(QTextCursor.MoveOperation.StartOfBlock, QTextCursor.MoveMode.KeepAnchor)
            self.editor.setTextCursor(cursor)
            self.editor.setFocus()

    def commit(self) -> None:
        if self._draft_key not in self._document.drafts or self._document.selected != self._draft_key[0]:
            return
        try:
            self._document.edit({self.key: self.editor.toPlainText()}, f"change {self._setting.label.lower()}")
        except InputError as error:
            self.error.setText(sentence(": ".join(filter(None, [error.place, error.reason]))))
        else:
            self._forget_draft()

    def _typed(self) -> None:
        self._document.drafts[self._draft_key] = self.editor.toPlainText()
        self._document.drafted.emit()
        self._pause.start()

    def _forget_draft(self) -> None:
        self._pause.stop()
        self._document.drafts.pop(self._draft_key, None)
        self.error.clear()

    def _show_line(self) -> None:
        self._place.setText(f"Line {self.editor.textCursor().blockNumber() + 1}")
