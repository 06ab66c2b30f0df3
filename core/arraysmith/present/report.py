"""Writes results as a PDF report. The template gets its content as JSON, so that users' text is never markup."""

import datetime
import json
import math
import os
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import typst
from matplotlib.figure import Figure

from arraysmith.formats.files import write_atomically
from arraysmith.model.errors import InputError
from arraysmith.model.plots import Sheet
from arraysmith.model.progress import Progress, portion, silent
from arraysmith.model.quantities import format_quantity
from arraysmith.model.result import Result, Table
from arraysmith.present import wording
from arraysmith.present.drawing import draw_plots
from arraysmith.present.inputs import inputs_of
from arraysmith.present.palette import LIGHT
from arraysmith.present.pattern_views import PatternChoices, has_pattern_views, pattern_views
from arraysmith.present.pictures import take_pictures
from arraysmith.present.renderer import Shot
from arraysmith.project.kinds import kind_of
from arraysmith.version import __version__
from arraysmith_resources import ICONS, REPORT

_MOST_ROWS = 40
_MOST_LINES = 150
_CIRCULAR_BELOW_DB = 10.0


def check_report_path(path: Path) -> None:
    if path.suffix.lower() != ".pdf":
        raise InputError(f"a report's name must end in .pdf (got {path.suffix or 'no extension'})", place=str(path))


def write_report(results: Sequence[Result], path: str | os.PathLike[str], progress: Progress = silent) -> None:
    check_report_path(Path(path))
    if not results:
        raise InputError("there is no design to report on", place=str(path))
    with tempfile.TemporaryDirectory(prefix="arraysmith-") as name:
        folder = Path(name)
        shots: list[Shot] = []
        designs = []
        for index, result in enumerate(results):
            progress("Drawing the plots", 0.5 * index / len(results))
            designs.append(_chapter(result, folder, f"design-{index}", shots))
        take_pictures(shots, portion(progress, 0.5, 0.9))
        progress("Setting the pages", 0.9)
        content = {"version": __version__, "date": datetime.date.today().isoformat(), "designs": designs}
        (folder / "content.json").write_text(json.dumps(content), "utf-8")
        shutil.copyfile(REPORT / "report.typ", folder / "report.typ")
        shutil.copyfile(ICONS / "arraysmith.svg", folder / "logo.svg")
        fonts = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
        pdf = typst.compile(str(folder / "report.typ"), root=str(folder), font_paths=[str(fonts)])
    assert isinstance(pdf, bytes)
    write_atomically(Path(path), pdf)


def _chapter(result: Result, folder: Path, prefix: str, shots: list[Shot]) -> dict[str, Any]:
    kind, inputs = kind_of(result.design), inputs_of(result.design)
    pictures = {"Antenna": Shot(folder / f"{prefix}-currents.png", result.scene, "magnitude", None)}
    cuts = []
    if has_pattern_views(result):
        polarisation = "Circular" if result.metrics.get("axial_ratio_db", math.inf) < _CIRCULAR_BELOW_DB else "θ and φ"
        polar = pattern_views(result, PatternChoices(polarisation=polarisation))
        flat = pattern_views(result, PatternChoices(polarisation=polarisation, polar=False), polar)
        cuts = [Sheet("Cuts through the peak", polar.cuts), Sheet("The same cuts, rectangular", flat.cuts)]
        pictures["Pattern"] = Shot(folder / f"{prefix}-pattern.png", result.scene, "metal", polar.balloon)
    for index, (title, scene) in enumerate(result.views.items()):
        pictures[title] = Shot(folder / f"{prefix}-view-{index}.png", scene, "magnitude", None)
    shots += pictures.values()
    sheets = []
    for index, sheet in enumerate([*cuts, *result.sheets]):
        figure = Figure(figsize=(7.2, 2.7))
        draw_plots(figure, sheet.plots, LIGHT)
        figure.savefig(folder / f"{prefix}-sheet-{index}.svg")
        sheets.append({"title": sheet.title, "caption": sheet.caption, "file": f"{prefix}-sheet-{index}.svg"})
    return {
        "name": result.design.name,
        "subtitle": f"{kind.title} at {format_quantity(result.design.frequency, 'Hz', 9)}",
        "figures": wording.figure_rows(result.metrics, result.tables),
        "warnings": [notice.text for notice in result.warnings],
        "pictures": [{"title": title, "file": shot.path.name} for title, shot in pictures.items()],
        "sheets": sheets,
        "tables": [_result_table(name, result.tables[name]) for name in kind.main_tables if name in result.tables],
        "inputs": inputs.values,
        "input_tables": [
            _table(title, headings, rows[:_MOST_ROWS], len(rows)) for title, headings, rows in inputs.tables
        ],
        "listings": [{"title": title, "text": _shortened(text)} for title, text in inputs.listings],
        "method": kind.method,
    }


def _result_table(name: str, table: Table) -> dict[str, Any]:
    total = len(next(iter(table.values())))
    step = -(-total // _MOST_ROWS) if name == "sweep" else 1
    columns = [
        [wording.cell(key, value) for value in column[::step][:_MOST_ROWS].tolist()] for key, column in table.items()
    ]
    rows = [list(row) for row in zip(*columns, strict=True)]
    return _table(wording.label(name), [wording.heading(key) for key in table], rows, total)


def _table(title: str, headings: list[str], rows: list[list[str]], total: int) -> dict[str, Any]:
    note = f"{len(rows)} of {total:,} rows are shown." if total > len(rows) else ""
    return {"title": title, "headings": headings, "rows": rows, "note": note}


def _shortened(text: str) -> str:
    lines = text.expandtabs(4).strip().splitlines()
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 40 : -40] = [f"[{len(lines) - _MOST_LINES:,} lines are left out]"]
    return "\n".join(lines)
