"""Design antenna arrays with full mutual coupling.

The names in `__all__` are the public interface. The modules below them may change between releases.
"""

import os

from arraysmith.model.design import Design
from arraysmith.model.errors import Cancelled, InputError
from arraysmith.model.result import Result
from arraysmith.project.file import Project, load, save
from arraysmith.project.kinds import design, solve
from arraysmith.version import __version__

__all__ = [
    "Cancelled",
    "Design",
    "InputError",
    "Project",
    "Result",
    "__version__",
    "design",
    "export",
    "load",
    "report",
    "save",
    "solve",
]


def report(results: Result | list[Result], path: str | os.PathLike[str]) -> None:
    """Write a PDF report of one result or several. Raises `InputError`."""
    from arraysmith.present.report import write_report  # the drawing libraries take a second to load

    write_report([results] if isinstance(results, Result) else results, path)


def export(result: Result, path: str | os.PathLike[str], *, table: str | None = None, port: int | None = None) -> None:
    """Write the format that the extension names. Raises `InputError`.

    For CSV, `table` is one of the result's tables or "pattern", and `port` picks an embedded pattern.
    """
    from arraysmith.present.export import export_result

    export_result(result, path, table, port)
