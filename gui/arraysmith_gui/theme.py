"""Light and dark themes, and icons."""

import qtawesome
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from arraysmith.present.palette import DARK, LIGHT, Palette
from arraysmith_resources import ICONS

THEMES = ("System", "Light", "Dark")


def palette_named(theme: str) -> Palette:
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    return DARK if theme == "Dark" or (theme == "System" and system_is_dark) else LIGHT


def logo() -> QIcon:
    return QIcon(str(ICONS / "arraysmith.svg"))


def icon(name: str, palette: Palette, colour: str = "") -> QIcon:
    return qtawesome.icon(f"mdi6.{name}", color=colour or palette.text, color_disabled=palette.line)


def apply_theme(palette: Palette) -> None:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    sheet = _style_sheet(palette)
    if application.styleSheet() == sheet:
        return
    role, colours = QPalette.ColorRole, QPalette(QColor(palette.window))
    for colour, roles in (
        (palette.window, (role.Window, role.AlternateBase)),
        (palette.surface, (role.Base, role.Button, role.ToolTipBase, role.HighlightedText)),
        (palette.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (palette.muted, (role.PlaceholderText,)),
        (palette.accent, (role.Highlight, role.Link, role.Accent)),
    ):
        for each in roles:
            colours.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        colours.setColor(QPalette.ColorGroup.Disabled, each, QColor(palette.muted))
    application.setStyleSheet("")
    application.setStyle("Fusion")
    application.setPalette(colours)
    application.setStyleSheet(sheet)


def _style_sheet(p: Palette) -> str:
    def tint(colour: str, alpha: int) -> str:
        return f"#{alpha:02x}{colour[1:]}"

    return f"""
    QToolBar {{ border: none; border-bottom: 1px solid {p.line}; padding: 3px; spacing: 2px; background: {p.window}; }}
    QToolButton {{ border: 1px solid transparent; border-radius: 4px; padding: 3px 5px; }}
    QToolButton:hover {{ background: {tint(p.accent, 28)}; }}
    QToolButton:focus {{ border-color: {p.accent}; }}
    QToolButton:checked {{ background: {tint(p.accent, 50)}; }}
    QToolButton::menu-indicator {{ image: none; }}
    QSplitter::handle {{ background: {p.line}; }}
    QTreeView, QTableView, QScrollArea, QPlainTextEdit {{ border: none; }}
    QTreeView::item {{ padding: 1px 0; }}
    QTreeView {{ selection-background-color: transparent; outline: none; }}
    QTreeView::item:selected {{ background: {tint(p.accent, 45)}; color: {p.text}; }}
    QTreeView::item:selected:focus {{ background: {tint(p.accent, 80)}; }}
    QTableView {{ gridline-color: {p.line}; }}
    QHeaderView::section {{
        background: {p.window}; color: {p.muted}; padding: 3px 6px;
        border: none; border-right: 1px solid {p.line}; border-bottom: 1px solid {p.line};
    }}
    QTabWidget::pane {{ border: none; border-top: 1px solid {p.line}; }}
    QTabBar::tab {{ padding: 6px 11px; color: {p.muted}; border-bottom: 2px solid transparent; }}
    QTabBar::tab:selected {{ color: {p.text}; border-bottom-color: {p.accent}; }}
    QTabBar::tab:selected:focus, QCheckBox:focus {{ background: {tint(p.accent, 45)}; }}
    QLineEdit {{ border: 1px solid {p.line}; border-radius: 3px; padding: 2px 3px; background: {p.surface}; }}
    QLineEdit:focus {{ border-color: {p.accent}; }}
    QLineEdit[invalid="true"] {{ border-color: {p.error}; background: {tint(p.error, 25)}; }}
    QAbstractSpinBox QLineEdit, QAbstractItemView QLineEdit {{ border-radius: 0; padding: 0; }}
    QCheckBox::indicator:unchecked {{
        width: 12px; height: 12px; border: 1px solid {p.muted}; border-radius: 2px; background: {p.surface};
    }}
    QStatusBar {{ border-top: 1px solid {p.line}; }}
    QStatusBar::item {{ border: none; }}
    QProgressBar {{ border: none; border-radius: 3px; background: {p.line}; max-height: 6px; }}
    QProgressBar::chunk {{ border-radius: 3px; background: {p.accent}; }}
    *[role="title"] {{ font-size: 26px; font-weight: 600; }}
    *[role="heading"] {{ font-weight: 600; }}
    *[role="muted"] {{ color: {p.muted}; }}
    *[role="value"] {{ font-weight: 600; }}
    *[role="value"]:disabled {{ font-weight: 400; color: {p.muted}; }}
    *[role="error"] {{ color: {p.error}; }}
    *[role="surface"] {{ background: {p.surface}; }}
    *[role="list"] {{ border: 1px solid {p.muted}; }}
    *[role="banner"] {{ background: {tint(p.warning, 40)}; padding: 5px 8px; }}
    *[role="card"] {{ background: {p.surface}; border: 1px solid {p.line}; border-radius: 6px; }}
    *[role="warning"] {{ background: {tint(p.warning, 30)}; border-left: 3px solid {p.warning}; }}
    *[role="obstacle"] {{ background: {tint(p.error, 30)}; border-left: 3px solid {p.error}; }}
    *[role="card"]:hover, *[role="card"]:focus {{ border-color: {p.accent}; }}
    *[role="warning"]:hover, *[role="warning"]:focus, *[role="obstacle"]:hover, *[role="obstacle"]:focus {{
        background: {tint(p.accent, 40)};
    }}
    """
