"""The About dialog, with the licence notices."""

import contextlib
import re
from importlib import metadata
from pathlib import Path

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QPlainTextEdit, QWidget

from arraysmith.log import installation
from arraysmith.version import __version__
from arraysmith_gui.theme import logo
from arraysmith_gui.widgets import column, row, text_label

BUNDLED_NOTICES = Path(__file__).parents[1] / "NOTICES.txt"
_CONVENTIONS = (
    "θ is measured from +z, and φ from +x toward +y. Phasors are peak values with the time factor exp(+jωt), "
    "and circular polarisation has the IEEE sense."
)


class About(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("About Arraysmith")
        picture = QLabel(pixmap=logo().pixmap(64))
        heading = column(
            text_label(f"Arraysmith {__version__}", "title"),
            text_label("Design antenna arrays with full mutual coupling."),
        )
        self.notices = QPlainTextEdit(licence_notices(), readOnly=True)
        self.notices.setAccessibleName("Licence notices")
        self.notices.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        parts = (
            row(picture, heading, None, spacing=14),
            text_label(_CONVENTIONS, wrap=True),
            text_label(installation(), "muted", wrap=True),
            text_label("Licences", "heading"),
        )
        self.setLayout(column(*parts, self.notices, buttons, margin=16, spacing=10))
        self.resize(760, 600)


def licence_notices() -> str:
    """Those that the installer's build gathered. A Python package bundles nothing, so it only names what it needs."""
    if BUNDLED_NOTICES.is_file():
        return BUNDLED_NOTICES.read_text("utf-8")
    own = metadata.distribution("arraysmith")
    lines = [own.read_text("licenses/LICENSE") or "MIT licence\n", "These packages come with their own notices:\n"]
    for requirement in own.requires or ():
        if "extra ==" not in requirement:
            with contextlib.suppress(metadata.PackageNotFoundError):
                package = metadata.distribution(re.split(r"[^\w.-]", requirement)[0])
                lines.append(f"{package.name} {package.version}: {_licence_name(package)}")
    return "\n".join(lines)


def _licence_name(package: metadata.Distribution) -> str:
    fields = package.metadata
    classified = [line.rpartition(":: ")[2] for line in fields.get_all("Classifier", []) if line.startswith("License")]
    names = fields.get_all("License-Expression") or classified or fields.get_all("License") or ["see the package"]
    return ", ".join(name.partition("\n")[0] for name in names)
