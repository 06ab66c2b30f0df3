"""The manual: the pages under docs/, shown without a network or a browser."""

import html
import itertools
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from PySide6.QtCore import QEvent, QSize, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QFontDatabase,
    QImage,
    QImageReader,
    QKeySequence,
    QShortcut,
    QTextCursor,
    QTextDocument,
)
from PySide6.QtWidgets import QLineEdit, QListWidget, QTextBrowser, QTextEdit, QToolButton, QWidget

from arraysmith_gui.desktop import open_outside
from arraysmith_gui.widgets import column, row, text_label

_FIRST_PAGES = ("tutorial", "window", "projects")
_LAST_PAGES = ("reference", "install", "performance", "architecture")
_WIDEST_PICTURE = 680


@dataclass(frozen=True)
class Page:
    name: str
    title: str
    text: str


def manual_folder() -> Path:
    """docs/ in a checkout. The wheel and the installers put it beside the packages."""
    packages = Path(__file__).parents[1]
    installed = packages / "arraysmith_manual"
    return installed if installed.is_dir() else packages.parent / "docs"


def read_pages(folder: Path) -> list[Page]:
    pages = []
    for path in folder.glob("*.md"):
        text = path.read_text("utf-8")
        heading = re.search(r"^# (.+)", text, re.MULTILINE)
        pages.append(Page(path.name, heading[1].replace("`", "") if heading else path.stem, text))
    rank = {f"{stem}.md": index for index, stem in enumerate((*_FIRST_PAGES, "", *_LAST_PAGES))}
    return sorted(pages, key=lambda page: (rank.get(page.name, len(_FIRST_PAGES)), page.title))


def page_html(page: Page, folder: Path) -> str:
    """Headings get the anchors that GitHub gives them, so that one link works in both places."""
    markdown = MarkdownIt("commonmark").enable("table")
    tokens = markdown.parse(page.text)
    for token, following in itertools.pairwise(tokens):
        if token.type == "heading_open":
            token.attrSet("id", re.sub(r"[^\w\- ]", "", following.content.lower()).replace(" ", "-"))
        for picture in (child for child in following.children or () if child.type == "image"):
            width = QImageReader(str(folder / str(picture.attrs["src"]))).size().width()
            picture.attrSet("width", min(width, _WIDEST_PICTURE))
            token.attrSet("style", "line-height: 100%")  # or a fifth of the picture's height is left empty below it
    text: str = markdown.renderer.render(tokens, markdown.options, {})
    return text.replace("\n</code></pre>", "</code></pre>")


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Shrinks pictures smoothly. Left to itself Qt drops pixels, and the text in a screenshot cannot be read."""
        picture = QImage(str(Path(self.searchPaths()[0]) / QUrl(name).path()))
        if picture.isNull():
            return super().loadResource(kind, name)
        width = min(picture.width(), round(_WIDEST_PICTURE * self.devicePixelRatioF()))
        return picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)


class Manual(QWidget):
    def __init__(self, parent: QWidget, folder: Path | None = None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Arraysmith manual")
        self._folder = folder or manual_folder()
        self.pages = read_pages(self._folder)
        self._visited: list[tuple[int, int]] = []
        self._shown = -1

        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._next_match)
        self.back = QToolButton()
        self.back.setText("‹ Back")
        self.back.setShortcut(QKeySequence.StandardKey.Back)
        self.back.setEnabled(False)
        self.back.clicked.connect(self._go_back)
        self.contents = QListWidget()
        self.contents.setAccessibleName("Pages")
        self.contents.setFixedWidth(250)
        self.contents.setWordWrap(True)
        self.contents.setSpacing(2)
        self.contents.addItems([page.title for page in self.pages])
        self.contents.currentRowChanged.connect(self._turn_to)
        self.note = text_label(role="muted")
        self.browser = _Browser(openLinks=False, searchPaths=[str(self._folder)])
        self.browser.document().setDocumentMargin(20)
        self.browser.anchorClicked.connect(self.follow)
        layout = column(row(self.back, self.search, self.note), row(self.contents, self.browser), margin=6, spacing=6)
        self.setLayout(layout)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        QShortcut(QKeySequence.StandardKey.Close, self, self.close)
        self.resize(self.screen().availableSize().boundedTo(QSize(1040, 720)))
        self.contents.setCurrentRow(0)

    def follow(self, link: QUrl) -> None:
        if not link.isRelative():
            open_outside(link)
            return
        names = [page.name for page in self.pages]
        if link.path() and link.path() not in names:
            self.note.setText(f"{link.path()} is in Arraysmith's source, and not in the manual.")
            return
        if link.path() and names.index(link.path()) != self._shown:
            self.search.clear()
            self.contents.setCurrentRow(names.index(link.path()))
        else:
            self._remember_place()
        self.browser.scrollToAnchor(link.fragment())

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and getattr(self, "_shown", -1) >= 0:
            self._draw()
        super().changeEvent(event)

    def _turn_to(self, index: int) -> None:
        if index >= 0:
            self._remember_place()
            self._shown = index
            self._draw()
            self._next_match()

    def _remember_place(self) -> None:
        if self._shown >= 0:
            self._visited.append((self._shown, self.browser.verticalScrollBar().value()))
            self.back.setEnabled(True)

    def _go_back(self) -> None:
        *earlier, (index, position) = self._visited
        self.search.clear()
        self.contents.setCurrentRow(index)
        self.browser.verticalScrollBar().setValue(position)
        self._visited = earlier
        self.back.setEnabled(bool(earlier))

    def _draw(self) -> None:
        colours = self.palette()
        shade, line = colours.window().color().name(), colours.mid().color().name()
        fixed = html.escape(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family())
        self.browser.document().setDefaultStyleSheet(f"""
            p, li {{ line-height: 120%; }}
            h2, h3 {{ margin-top: 22px; }}
            a {{ color: {colours.link().color().name()}; }}
            code {{ font-family: "{fixed}", "Consolas", "Menlo", "DejaVu Sans Mono"; }}
            pre {{ background-color: {shade}; white-space: pre-wrap; }}
            table {{ border-collapse: collapse; margin: 8px 0; }}
            td, th {{ border: 1px solid {line}; padding: 4px 8px; }}
            th {{ background-color: {shade}; text-align: left; }}
        """)
        self.browser.setHtml(page_html(self.pages[self._shown], self._folder))
        self._mark_matches()

    def _filter(self, words: str) -> None:
        matching = [index for index, page in enumerate(self.pages) if words.casefold() in page.text.casefold()]
        for index in range(len(self.pages)):
            self.contents.setRowHidden(index, index not in matching)
        self.note.setText(f"On {len(matching)} of {len(self.pages)} pages" if words else "")
        if matching and self._shown not in matching:
            self.contents.setCurrentRow(matching[0])
            return
        self._mark_matches()
        if words:
            self.browser.moveCursor(QTextCursor.MoveOperation.Start)
            self._next_match()

    def _mark_matches(self) -> None:
        document: QTextDocument = self.browser.document()
        marks, cursor = [], QTextCursor(document)
        while not (cursor := document.find(self.search.text(), cursor)).isNull():
            mark = QTextEdit.ExtraSelection()
            mark.cursor = cursor
            mark.format.setBackground(QColor(255, 201, 77, 110))
            marks.append(mark)
        self.browser.setExtraSelections(marks)

    def _next_match(self) -> None:
        if self.search.text() and not self.browser.find(self.search.text()):
            self.browser.moveCursor(QTextCursor.MoveOperation.Start)
            self.browser.find(self.search.text())
