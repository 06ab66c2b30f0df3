"""The Help menu."""

from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

from arraysmith.version import __version__
from arraysmith_gui import dialogs
from arraysmith_gui.theme import logo


def fill_help_menu(menu: QMenu, window: QWidget) -> None:
    menu.addAction("&About Arraysmith", lambda: _about(window))


def _about(parent: QWidget) -> None:
    text = (
        f"Arraysmith {__version__}\nDesign antenna arrays with full mutual coupling. MIT licence.\n\n"
        "θ is measured from +z, and φ from +x toward +y. Phasors are peak values with the time factor exp(+jωt), "
        "and circular polarisation has the IEEE sense."
    )
    box = dialogs.message_box(parent, QMessageBox.Icon.NoIcon, text, QMessageBox.StandardButton.Ok)
    box.setIconPixmap(logo().pixmap(64))
    box.exec()
