"""The colours that the window, plots, 3D scenes and reports share."""

from dataclasses import dataclass

COLOUR_MAPS = {"level": "viridis", "phase": "twilight_shifted", "signed": "coolwarm"}
PHASOR_COLOURS = "plasma"


@dataclass(frozen=True)
class Palette:
    window: str
    surface: str
    sky: str
    text: str
    muted: str
    line: str
    accent: str
    warning: str
    error: str
    metal: str
    body: str
    ground: str
    curves: tuple[str, ...]


LIGHT = Palette(
    window="#f1f3f6",
    surface="#ffffff",
    sky="#dbe3ee",
    text="#1c2430",
    muted="#5d6979",
    line="#d3d9e2",
    accent="#1565c0",
    warning="#a35b00",
    error="#c62828",
    metal="#b8733a",
    body="#c3cad4",
    ground="#9fb19a",
    curves=("#1565c0", "#d95f02", "#1b8a6b", "#a23b9c", "#8a7500", "#5d6979", "#c62828"),
)
DARK = Palette(
    window="#1b1f26",
    surface="#242a33",
    sky="#4a5566",
    text="#e4e8ee",
    muted="#9aa6b5",
    line="#3b4450",
    accent="#62aaf7",
    warning="#f2b350",
    error="#ff8078",
    metal="#e0a070",
    body="#5a6472",
    ground="#4d5e50",
    curves=("#62aaf7", "#ffa552", "#4fd1a5", "#e08fdb", "#e3d061", "#9aa6b5", "#ff8078"),
)
