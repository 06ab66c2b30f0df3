"""The Help menu."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

from arraysmith.log import log_path
from arraysmith_gui import dialogs
from arraysmith_gui.desktop import open_outside


def fill_help_menu(menu: QMenu, window: QWidget) -> None:
    menu.addAction("&Manual", "F1", lambda: _show_manual(window))
    menu.addAction("&Log file…", lambda: _show_log(window))
    menu.addSeparator()
    menu.addAction("&About Arraysmith", lambda: _show_about(window)).setMenuRole(QAction.MenuRole.AboutRole)


def _show_manual(window: QWidget) -> None:
    from arraysmith_gui.manual import Manual  # not needed for the window to appear

    manual = window.findChild(Manual) or Manual(window)
    manual.setWindowState(manual.windowState() & ~Qt.WindowState.WindowMinimized)
    manual.show()
    manual.raise_()
    manual.activateWindow()


def _show_log(window: QWidget) -> None:
    text = (
        f"Arraysmith records its starts and faults in\n\n{log_path()}\n\n"
        "Add that file to a bug report, with what the command “arraysmith self-test” prints."
    )
    box = dialogs.message_box(window, QMessageBox.Icon.Information, text, QMessageBox.StandardButton.Close)
    show = box.addButton("Show the folder", QMessageBox.ButtonRole.ActionRole)
    show.clicked.connect(lambda: open_outside(QUrl.fromLocalFile(log_path().parent)))
    box.open()


def _show_about(window: QWidget) -> None:
    from arraysmith_gui.about import About

    about = About(window)
    about.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    about.open()
