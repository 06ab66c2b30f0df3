"""How metrics and columns are named and rounded for people. A name ends in its unit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from arraysmith.model.pattern import LARGEST_RATIO_DB
from arraysmith.model.quantities import format_quantity
from arraysmith.model.result import Table
from arraysmith.model.schema import choice_title
from arraysmith.model.verdicts import Verdict
from arraysmith.project.kinds import KINDS

# The unit, and the decimals to show. None stands for four significant digits.
_UNITS: dict[str, tuple[str, int | None]] = {
    "dbi": ("dBi", 2),
    "db": ("dB", 2),
    "deg": ("°", 1),
    "ohm": ("Ω", 2),
    "siemens": ("S", None),
    "hz": ("Hz", None),
    "m": ("m", None),
    "mm": ("mm", 3),
    "v": ("V", None),
    "a": ("A", None),
    "w": ("W", None),
    "percent": ("%", None),
}
_LABELS = {
    "realized_gain": "Realised gain",
    "peak_theta": "Peak θ",
    "peak_phi": "Peak φ",
    "beamwidth_theta": "Beamwidth along θ",
    "beamwidth_phi": "Beamwidth along φ",
    "sidelobe": "Sidelobe level",
    "front_to_back": "Front to back",
    "ripple_db": "Amplitude ripple",
    "ripple_deg": "Phase ripple",
    "vswr": "VSWR",
    "worst_reflection": "Worst reflection, driven alone",
    "voltage_phase": "Voltage phase",
    "s_db": "|S|",
    "s_deg": "S phase",
    "z_real": "Re Z",
    "z_imag": "Im Z",
    "y_real": "Re Y",
    "y_imag": "Im Y",
    "x": "x",
    "y": "y",
    "z": "z",
    "sweep_ports": "Ports over the sweep",
    "coupling": "S, Z and Y matrices",
}
_KINDS_LABELS = {name: text for kind in KINDS.values() for name, text in kind.labels.items()}
NO_VALUE = "–"
_SHARES = ("efficiency", "fraction")
_ROUND_OFF_METRES = 1e-13


@dataclass(frozen=True)
class TextTable:
    headings: list[str]
    rows: list[list[str]]
    note: str = ""

    def lines(self) -> list[str]:
        """For a terminal."""
        columns = zip(self.headings, *self.rows, strict=True)
        aligned = [[text.rjust(max(map(len, column)) + 2) for text in column] for column in columns]
        return [*("".join(row) for row in zip(*aligned, strict=True)), *([f"  {self.note}"] if self.note else [])]


def _parts(name: str) -> tuple[str, str, int | None]:
    stem, _, suffix = name.rpartition("_")
    unit, decimals = _UNITS.get(suffix, ("", None)) if stem else ("", None)
    stem = stem if unit else name
    return (
        _LABELS.get(name) or _LABELS.get(stem) or _KINDS_LABELS.get(stem) or stem.replace("_", " ").capitalize(),
        unit,
        decimals,
    )


def label(name: str) -> str:
    return _parts(name)[0]


def unit(name: str) -> str:
    return _parts(name)[1]


def heading(name: str) -> str:
    text, unit, _ = _parts(name)
    return f"{text} ({unit})" if unit and unit != "Hz" else text


def cell(name: str, value: object) -> str:
    """A value for a column whose heading carries the unit."""
    if not isinstance(value, float):
        return choice_title(str(value)) if name == "method" else str(value)
    _, unit, decimals = _parts(name)
    if not math.isfinite(value):
        return NO_VALUE
    if unit == "Hz":
        return format_quantity(value, "Hz", 7)
    if name.endswith(_SHARES):
        return f"{100 * value:.{4 if 0 < value < 0.01 else 1}f} %"
    if unit == "m" and abs(value) < _ROUND_OFF_METRES:
        return "0"
    if decimals is None or abs(value) >= 1e7 or (unit == "Ω" and 0 < abs(value) < 0.1):
        return f"{value + 0.0:.4g}".replace("-", "−")
    is_small_angle = unit == "°" and "phase" not in name and not name.startswith("s_") and 1e-9 < abs(value) < 1
    if name == "peak_phi_deg" and abs(value) < 0.01:
        return "0.0"
    if is_small_angle or (unit == "dB" and 1e-4 < abs(value) < 0.1):
        return f"{value:.3g}".replace("-", "−")
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def figure(name: str, value: float) -> str:
    """A metric with its unit."""
    _, unit, _ = _parts(name)
    if name.endswith(_SHARES):
        return cell(name, float(value))
    if name in ("axial_ratio_db", "front_to_back_db") and value >= LARGEST_RATIO_DB:
        return "linear" if name == "axial_ratio_db" else f"over {LARGEST_RATIO_DB:g} dB"
    if unit == "m" and 1e-6 <= abs(value) < 1:
        return f"{cell('', 1000 * value)} mm"
    if isinstance(value, int):
        return f"{value:,}"
    return f"{cell(name, value)}{'' if unit in ('', '°') else ' '}{unit}"


def legend_name(name: str) -> str:
    """A user's name, short enough to leave a plot its room. Its end stays, where names of variants differ."""
    return name if len(name) <= 28 else f"{name[:17].rstrip()}…{name[-10:].lstrip()}"


def figure_title(name: str) -> str:
    """Of a metric, of a column such as ports.vswr, or of one row of it."""
    *place, own = name.split(".")
    return f"{label(own)} ({' '.join([label(place[0]).lower(), *place[1:]])})" if place else label(own)


def verdict_cells(verdict: Verdict) -> tuple[str, str, str]:
    """The figure, its limit, and the value nearest to failing."""
    limit, name = verdict.limit, verdict.limit.figure.rpartition(".")[2]
    bounds = [
        f"{sign} {figure(name, bound)}" for sign, bound in (("≥", limit.min), ("≤", limit.max)) if bound is not None
    ]
    if verdict.value is None:
        return limit.figure, ", ".join(bounds), "no such value"
    return figure_title(limit.figure), ", ".join(bounds), figure(name, verdict.value)


def figure_rows(metrics: Mapping[str, float], tables: Mapping[str, Table]) -> list[tuple[str, str]]:
    """The key figures as labels and values, with the match of the ports."""
    has_both_widths = {"beamwidth_theta_deg", "beamwidth_phi_deg"} & metrics.keys()
    rows = [
        (label(name), figure(name, value))
        for name, value in metrics.items()
        if name != "beamwidth_deg" or not has_both_widths
    ]
    ports = tables.get("ports", {})
    if len(ports.get("resistance_ohm", ())) == 1 and math.isfinite(reactance := float(ports["reactance_ohm"][0])):
        resistance, sign = cell("r_ohm", float(ports["resistance_ohm"][0])), "−" if reactance < 0 else "+"
        rows.append(("Impedance", f"{resistance} {sign} j{cell('x_ohm', abs(reactance))} Ω"))
    if "vswr" in ports:
        worst = float(ports["vswr"].max())
        shown = f"{worst:.{2 if worst < 100 else 0}f}" if worst < 1e4 else "∞"
        rows.append(("VSWR" if len(ports["vswr"]) == 1 else "Worst active VSWR", shown))
    return rows
