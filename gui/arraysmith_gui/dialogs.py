"""Every question and message that stops the window."""

from pathlib import Path
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

Buttons = QMessageBox.StandardButton


def message_box(parent: QWidget, icon: QMessageBox.Icon, text: str, buttons: QMessageBox.StandardButton) -> QMessageBox:
    box = QMessageBox(icon, "Arraysmith", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def show_error(parent: QWidget, text: str) -> None:
    message_box(parent, QMessageBox.Icon.Warning, text, Buttons.Ok).exec()


def confirm(parent: QWidget, question: str) -> bool:
    box = message_box(parent, QMessageBox.Icon.Warning, question, Buttons.Yes | Buttons.No)
    box.setDefaultButton(Buttons.No)
    return box.exec() == Buttons.Yes


def ask_to_save(parent: QWidget, title: str) -> Literal["save", "discard", "cancel"]:
    buttons = Buttons.Save | Buttons.Discard | Buttons.Cancel
    box = message_box(parent, QMessageBox.Icon.Question, f"Save the changes to “{title}”?", buttons)
    box.button(Buttons.Save).setText("&Save")
    box.button(Buttons.Discard).setText("&Discard")
    box.setDefaultButton(Buttons.Save)
    answer = box.exec()
    return "save" if answer == Buttons.Save else "discard" if answer == Buttons.Discard else "cancel"


def ask_to_recover(parent: QWidget, title: str, when: str) -> Literal["recover", "discard", "later"]:
    text = f"Arraysmith ended without saving “{title}”. Take back the work as it stood at {when}?"
    box = message_box(parent, QMessageBox.Icon.Question, text, Buttons.Yes | Buttons.Discard | Buttons.Cancel)
    box.button(Buttons.Yes).setText("&Recover")
    box.button(Buttons.Discard).setText("&Discard")
    box.button(Buttons.Cancel).setText("Ask &later")
    box.setDefaultButton(Buttons.Yes)
    answer = box.exec()
    return "recover" if answer == Buttons.Yes else "discard" if answer == Buttons.Discard else "later"


def ask_for_text(parent: QWidget, question: str, text: str) -> str | None:
    answer, accepted = QInputDialog.getText(parent, "Arraysmith", question, text=text)
    return answer if accepted else None


def file_to_open(parent: QWidget, folder: Path, filters: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, "Open", str(folder), filters)
    return Path(name) if name else None


def file_to_write(parent: QWidget, title: str, suggestion: Path) -> Path | None:
    """A name that ends like the suggestion. The user has agreed to replace a file that is there."""
    name, _ = QFileDialog.getSaveFileName(parent, title, str(suggestion), f"{title} (*{suggestion.suffix})")
    if not name or name.lower().endswith(suggestion.suffix):
        return Path(name) if name else None
    path = Path(name + suggestion.suffix)
    return path if not path.exists() or confirm(parent, f"{path.name} exists. Replace it?") else None
