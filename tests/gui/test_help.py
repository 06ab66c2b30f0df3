import re

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QMenu, QMessageBox

from arraysmith.log import log_path
from arraysmith_gui import about, manual
from arraysmith_gui.manual import Manual, manual_folder, page_html, read_pages


def choose(user, title):
    user.choose(next(menu for menu in user.window.findChildren(QMenu) if menu.title() == "&Help"), title)


@pytest.fixture
def viewer(user, tmp_path):
    (tmp_path / "a.md").write_text("# Arrays\n\nSee [loads](b.md#lumped-loads).\n", "utf-8")
    (tmp_path / "b.md").write_text("# Wires\n\n" + "Text.\n\n" * 200 + "## Lumped `loads`\n\n50 Ω each\n", "utf-8")
    viewer = Manual(user.window, tmp_path)
    viewer.show()
    user.qtbot.waitExposed(viewer)
    return viewer


def test_help_opens_one_manual_with_every_page(user):
    choose(user, "&Manual")
    choose(user, "&Manual")
    (viewer,) = user.window.findChildren(Manual)
    assert viewer.pages[0].name == "tutorial.md"
    assert "install.md" in [page.name for page in viewer.pages]
    for index, page in enumerate(viewer.pages):
        viewer.contents.setCurrentRow(index)
        assert page.title in viewer.browser.toPlainText()


def test_links_between_the_manuals_pages_lead_somewhere():
    pages = {page.name: page_html(page, manual_folder()) for page in read_pages(manual_folder())}
    for name, text in pages.items():
        for target, anchor in re.findall(r'href="([\w-]+\.md)?(?:#([^"]+))?"', text):
            assert (target or name) in pages, f"{name} links to {target}"
            assert not anchor or f'id="{anchor}"' in pages[target or name], f"{name} links to {target}#{anchor}"


def test_a_link_goes_to_its_heading_and_back_returns(user, viewer):
    viewer.browser.anchorClicked.emit(QUrl("b.md#lumped-loads"))
    assert viewer.contents.currentItem().text() == "Wires"
    assert viewer.browser.verticalScrollBar().value() > 1000
    user.click(viewer.back)
    assert viewer.browser.toPlainText().startswith("Arrays")
    assert not viewer.back.isEnabled()


def test_a_large_picture_is_shrunk_smoothly(viewer, tmp_path):
    Image.fromarray(np.tile(np.uint8([0, 255]), (20, 1000))).save(tmp_path / "stripes.png")
    picture = viewer.browser.loadResource(QTextDocument.ResourceType.ImageResource.value, QUrl("stripes.png"))
    assert picture.width() < 2000
    assert all(60 < picture.pixelColor(x, 0).lightness() < 195 for x in range(picture.width()))


def test_only_outside_links_leave_the_manual(viewer, monkeypatch):
    opened = []
    monkeypatch.setattr(manual, "open_outside", opened.append)
    viewer.follow(QUrl("../README.md"))
    viewer.follow(QUrl("https://example.org/"))
    assert opened == [QUrl("https://example.org/")]
    assert "not in the manual" in viewer.note.text()


def test_searching_finds_the_page_and_the_place(viewer):
    viewer.search.setText("ω EACH")
    assert viewer.contents.isRowHidden(0)
    assert viewer.browser.textCursor().selectedText() == "Ω each"
    viewer.search.setText("nowhere")
    assert viewer.note.text() == "On 0 of 2 pages"


def test_help_shows_where_the_log_is(user):
    choose(user, "&Log file")
    assert str(log_path()) in user.window.findChild(QMessageBox).text()
    user.window.findChild(QMessageBox).close()


def test_about_shows_the_bundled_notices_or_else_the_dependencies(user, tmp_path, monkeypatch):
    assert re.search(r"PySide6.Essentials [\d.]+: .*LGPL", about.licence_notices())
    monkeypatch.setattr(about, "BUNDLED_NOTICES", tmp_path / "NOTICES.txt")
    about.BUNDLED_NOTICES.write_text("© Someone", "utf-8")
    choose(user, "&About")
    assert user.window.findChild(about.About).notices.toPlainText() == "© Someone"
    user.window.findChild(about.About).close()
