"""Sets a report as PDF, as one HTML file, or as pictures of its pages. No template reads users' text as markup."""

import base64
import datetime
import json
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import typst

from arraysmith.formats.files import write_atomically
from arraysmith.model.errors import InputError
from arraysmith.model.progress import Progress, portion, silent
from arraysmith.model.report_settings import ReportSettings
from arraysmith.model.result import Result
from arraysmith.present.report_content import ReportContent, gather
from arraysmith.studies.result import StudyResult
from arraysmith.version import __version__
from arraysmith_resources import ICONS, REPORT

_CONVENTIONS = (
    "θ is measured from +z, and φ from +x toward +y. Phasors are peak values with the time factor exp(+jωt), and "
    "circular polarisation has the IEEE sense. Gain refers to the accepted power, and realised gain to the power "
    "available from the sources. Beamwidths lie on great circles through the peak, which a φ cut follows only at "
    "θ = 90°. Over ground, the back is at the peak's θ and the opposite φ."
)


def check_report_path(path: Path) -> None:
    if path.suffix.lower() not in (".pdf", ".html"):
        given = path.suffix or "no extension"
        raise InputError(f"a report's name must end in .pdf or .html (got {given})", place=str(path))


def write_report(
    results: Sequence[Result | StudyResult],
    path: str | os.PathLike[str],
    settings: ReportSettings,
    progress: Progress = silent,
) -> None:
    check_report_path(Path(path))
    if not any(isinstance(result, Result) for result in results):
        raise InputError("there is no solved design to report on", place=str(path))
    content = gather(results, portion(progress, 0, 0.9), "pictures" not in settings.omit)
    progress("Setting the pages", 0.9)
    write_content(content, settings, Path(path))


def write_content(content: ReportContent, settings: ReportSettings, path: Path) -> None:
    write_atomically(path, _html(content, settings) if path.suffix.lower() == ".html" else _typeset(content, settings))


def page_pictures(content: ReportContent, settings: ReportSettings, pixels_an_inch: float) -> list[bytes]:
    pages = _typeset(content, settings, format="png", ppi=pixels_an_inch)
    return pages if isinstance(pages, list) else [pages]


def _fields(content: ReportContent, settings: ReportSettings) -> dict[str, Any]:
    """What both templates are given. A section that is left out is empty."""
    keys = {"pictures": ["pictures"], "plots": ["sheets"], "tables": ["tables"]}
    keys |= {"inputs": ["inputs", "input_tables", "listings"], "studies": ["studies"]}
    emptied: dict[str, Any] = {key: [] for section in settings.omit for key in keys.get(section, ())}
    names = ", ".join(design["name"] for design in content.designs)
    comparisons = [] if "comparison" in settings.omit else content.comparisons
    methods = {design["kind"]: design["method"] for design in content.designs}  # once, however many designs share it
    return {
        "title": settings.title or (names if len(content.designs) == 1 else "Antenna designs"),
        "has_title": bool(settings.title or settings.author or settings.notes or comparisons),
        "byline": " · ".join(filter(None, [settings.author, datetime.date.today().isoformat()])),
        "author": settings.author,
        "notes": settings.notes.strip(),
        "program": f"Arraysmith {__version__}",
        "methods": [] if "method" in settings.omit else list(methods.items()),
        "conventions": _CONVENTIONS,
        "comparisons": comparisons,
        "designs": [design | emptied for design in content.designs],
    }


def _files(content: ReportContent) -> dict[str, bytes]:
    return {**content.files, "logo.svg": (ICONS / "arraysmith.svg").read_bytes()}


def _typeset(content: ReportContent, settings: ReportSettings, **output: Any) -> Any:
    sources = {
        "content.json": json.dumps(_fields(content, settings)).encode(),
        "report.typ": (REPORT / "report.typ").read_bytes(),
    }
    with tempfile.TemporaryDirectory(prefix="arraysmith-") as folder:
        for name, data in (_files(content) | sources).items():
            (Path(folder) / name).write_bytes(data)
        fonts = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
        return typst.compile(str(Path(folder) / "report.typ"), root=folder, font_paths=[str(fonts)], **output)


def _html(content: ReportContent, settings: ReportSettings) -> str:
    files = _files(content)

    def embedded(name: str) -> str:
        subtype = "svg+xml" if name.endswith(".svg") else "png"
        return f"data:image/{subtype};base64,{base64.b64encode(files[name]).decode()}"

    template = jinja2.Template(
        (REPORT / "report.html").read_text("utf-8"), autoescape=True, undefined=jinja2.StrictUndefined
    )
    return template.render(**_fields(content, settings), embedded=embedded)
