"""What a report says of each result: text as plain strings, and pictures as files in memory."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from arraysmith.model.progress import Progress, portion
from arraysmith.model.quantities import format_quantity
from arraysmith.model.result import Result, Table
from arraysmith.present import wording
from arraysmith.present.drawing import plot_file
from arraysmith.present.inputs import inputs_of
from arraysmith.present.pattern_views import all_sheets, default_views
from arraysmith.present.pictures import take_pictures
from arraysmith.present.renderer import Shot
from arraysmith.project.kinds import kind_of

_MOST_ROWS = 40
_MOST_LINES = 150
_DESIGNS_A_TABLE = 4


@dataclass(frozen=True)
class ReportContent:
    designs: list[dict[str, Any]]
    comparisons: list[dict[str, Any]]
    files: dict[str, bytes]


def gather(results: Sequence[Result], progress: Progress, with_pictures: bool = True) -> ReportContent:
    files: dict[str, bytes] = {}
    shots: list[Shot] = []
    designs = []
    with tempfile.TemporaryDirectory(prefix="arraysmith-") as folder:
        for index, result in enumerate(results):
            step = portion(progress, 0.6 * index / len(results), 0.6 * (index + 1) / len(results))
            designs.append(_chapter(result, Path(folder) / f"design-{index}", shots, files, step))
        if with_pictures:
            take_pictures(shots, portion(progress, 0.6, 1))
            files |= {shot.path.name: shot.path.read_bytes() for shot in shots}
    groups = [designs[first : first + _DESIGNS_A_TABLE] for first in range(0, len(designs), _DESIGNS_A_TABLE)]
    return ReportContent(designs, [_comparison(group) for group in groups] if len(designs) > 1 else [], files)


def _chapter(
    result: Result, stem: Path, shots: list[Shot], files: dict[str, bytes], progress: Progress
) -> dict[str, Any]:
    progress("Drawing the plots", 0)
    kind, inputs, views = kind_of(result.design), inputs_of(result.design), default_views(result)
    scenes: dict[str, tuple[Any, ...]] = {"Geometry": (result.scene, "metal", None)}
    if any(np.iscomplexobj(values) for values in result.scene.painted_values()):
        scenes |= {"Magnitude": (result.scene, "magnitude", None), "Phase": (result.scene, "phase", None)}
    if views is not None:
        scenes["Pattern"] = (result.scene, "metal", views.balloon)
    scenes |= {f"{title} ": (scene, "magnitude", None) for title, scene in result.views.items()}
    pictures = []
    for index, (title, subject) in enumerate(scenes.items()):
        shots.append(Shot(stem.with_name(f"{stem.name}-view-{index}.png"), *subject))
        pictures.append({"title": title.strip(), "file": shots[-1].path.name})
    sheets = []
    for index, sheet in enumerate(every := all_sheets(result, views)):
        progress("Drawing the plots", index / len(every))
        files[name := f"{stem.name}-sheet-{index}.svg"] = plot_file(sheet.plots, ".svg")
        sheets.append({"title": sheet.title, "caption": sheet.caption, "file": name})
    return {
        "name": result.design.name,
        "frequency": (frequency := format_quantity(result.design.frequency, "Hz", 9)),
        "subtitle": f"{kind.title} at {frequency}",
        "figures": wording.figure_rows(result.metrics, result.tables),
        "limits": [[*wording.verdict_cells(verdict), verdict.passed] for verdict in result.verdicts],
        "warnings": [notice.text for notice in (*result.warnings, *(views.notices if views else ()))],
        "pictures": pictures,
        "sheets": sheets,
        "tables": [_result_table(name, result.tables[name]) for name in kind.main_tables if name in result.tables],
        "inputs": inputs.values,
        "input_tables": [_input_table(*table) for table in inputs.tables],
        "listings": [{"title": title, "text": _shortened(text)} for title, text in inputs.listings],
        "method": kind.method,
    }


def _comparison(chapters: list[dict[str, Any]]) -> dict[str, Any]:
    columns = []
    for chapter in chapters:
        columns.append({"Frequency": chapter["frequency"], **dict(chapter["figures"])})
        if limits := chapter["limits"]:
            columns[-1]["Limits met"] = f"{sum(limit[-1] for limit in limits)} of {len(limits)}"
        columns[-1]["Warnings"] = str(len(chapter["warnings"]))
    labels = dict.fromkeys(label for column in columns for label in column)
    order = sorted(labels, key=lambda label: {"Limits met": 1, "Warnings": 2}.get(label, 0))
    rows = [[label, *(column.get(label, wording.NO_VALUE) for column in columns)] for label in order]
    return {
        "title": "Designs side by side",
        "headings": ["", *(each["name"] for each in chapters)],
        "rows": rows,
        "note": "",
    }


def _spread_rows(total: int) -> list[int]:
    return np.unique(np.linspace(0, total - 1, min(total, _MOST_ROWS)).round().astype(int)).tolist()


def _result_table(name: str, table: Table) -> dict[str, Any]:
    """A long table shows rows from end to end, and the range of each column over all its rows."""
    total = len(next(iter(table.values()), ()))
    shown = _spread_rows(total) if total <= _MOST_ROWS else _spread_rows(total)[::2]
    rows = [[wording.cell(key, column.item(row)) for key, column in table.items()] for row in shown]
    headings, note = [wording.heading(key) for key in table], ""
    if total > len(shown):
        headings, rows = ["Row", *headings], [[str(row + 1), *cells] for row, cells in zip(shown, rows, strict=True)]
        for title, extreme in (("Lowest", np.fmin.reduce), ("Highest", np.fmax.reduce)):
            ends = [wording.cell(key, extreme(c).item()) if c.dtype.kind in "fiu" else "" for key, c in table.items()]
            rows.append([title, *ends])
        note = f"{len(shown)} of {total:,} rows are shown, with the range of all. The whole table can be exported."
    return {"title": wording.label(name), "headings": headings, "rows": rows, "note": note}


def _input_table(title: str, headings: list[str], rows: list[list[str]]) -> dict[str, Any]:
    note = f"The first {_MOST_ROWS} of {len(rows):,} rows are shown." if len(rows) > _MOST_ROWS else ""
    return {"title": title, "headings": headings, "rows": rows[:_MOST_ROWS], "note": note}


def _shortened(text: str) -> str:
    lines = text.expandtabs(4).strip().splitlines()
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 40 : -40] = [f"[{len(lines) - _MOST_LINES:,} lines are left out]"]
    return "\n".join(lines)
