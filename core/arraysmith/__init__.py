"""Design antenna arrays with full mutual coupling.

The names in `__all__` are the public interface. The modules below them may change between releases.
"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from arraysmith.formats.patterns import PatternFile, read_patterns
from arraysmith.model.design import Design
from arraysmith.model.errors import Cancelled, InputError
from arraysmith.model.report_settings import ReportSettings
from arraysmith.model.result import Result
from arraysmith.model.validation import validate
from arraysmith.project.file import Project, load, save
from arraysmith.project.kinds import design, solve
from arraysmith.studies.cluster import cluster
from arraysmith.studies.result import StudyResult
from arraysmith.studies.running import run_study
from arraysmith.version import __version__

__all__ = [
    "Cancelled",
    "Design",
    "InputError",
    "Project",
    "Result",
    "StudyResult",
    "__version__",
    "cluster",
    "design",
    "export",
    "load",
    "load_patterns",
    "report",
    "run_study",
    "save",
    "solve",
]


def report(results: Result | Sequence[Result | StudyResult], path: str | os.PathLike[str], **settings: Any) -> None:
    """Write a report of one result or several, as .pdf or .html. Raises `InputError`.

    Studies go in the list beside the results of their designs.
    `settings` are the keys of a project's [report] table: `title`, `author`, `notes` and `omit`.
    """
    from arraysmith.present.report import write_report  # the drawing libraries take a second to load

    write_report([results] if isinstance(results, Result) else results, path, validate(ReportSettings, settings))


def export(
    result: Result,
    path: str | os.PathLike[str],
    *,
    table: str | None = None,
    port: int | None = None,
    pattern: str | None = None,
    plot: str | None = None,
) -> None:
    """Write the format that the extension names. Raises `InputError`.

    For CSV, `table` is one of the result's tables or "pattern". For a far field, `port` picks an embedded pattern
    and `pattern` one of `result.pattern_names`. For a picture, `plot` is the title of its tab.
    """
    from arraysmith.present.export import Selection, export_result

    export_result(result, path, Selection(table, port, pattern, plot))


def load_patterns(path: str | os.PathLike[str]) -> list[PatternFile]:
    """Read a far field from .sph, .cut, .ffe, .ffd or .ffs: one for each frequency or set. Raises `InputError`."""
    return read_patterns(Path(path))
