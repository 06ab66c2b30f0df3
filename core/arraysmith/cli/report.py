"""Solve every design and write a report, as PDF or HTML."""

import argparse
from pathlib import Path

from arraysmith.cli.solving import (
    add_cluster_argument,
    add_design_arguments,
    chosen_project,
    progress_display,
    solve_each,
    study_each,
)
from arraysmith.model.report_settings import SECTIONS, ReportSettings
from arraysmith.model.validation import validate

NAME = "report"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_arguments(parser)
    add_cluster_argument(parser)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.pdf", help="a .pdf or an .html file")
    for name in ("title", "author", "notes"):
        parser.add_argument(f"--{name}", metavar="TEXT", help=f"in place of the project's {name}")
    parser.add_argument("--omit", action="append", choices=SECTIONS, help="leave out a section; may be repeated")


def execute(options: argparse.Namespace) -> int:
    from arraysmith.present.report import check_report_path, write_report

    check_report_path(options.output)
    project = chosen_project(options)
    given = {name: value for name in ReportSettings.model_fields if (value := getattr(options, name)) is not None}
    settings = validate(ReportSettings, {**dict(project.report), **given})
    results = list(solve_each(list(project.designs), options.file, options.scheduler))
    wanted = [(design, study.name) for design in project.designs for study in design.studies]
    studies = [] if "studies" in settings.omit else list(study_each(wanted, options))
    with progress_display() as progress:
        write_report([*results, *studies], options.output, settings, progress)
    return 0
