"""Draws each system's icon files from the one SVG."""

import io
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from arraysmith_resources import ICONS

LOGO = ICONS / "arraysmith.svg"


def write_icon(path: Path, pixels: int = 1024) -> Path:
    """Write a .png, .ico or .icns file. The last two hold every smaller size too."""
    image = QImage(pixels, pixels, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(LOGO)).render(painter)
    png = QBuffer()
    image.save(png, "PNG")  # type: ignore[call-overload]
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.open(io.BytesIO(png.data().data())).save(path)
    return path
