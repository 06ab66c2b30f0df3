"""Solve every design and write a PDF report."""

import argparse
from pathlib import Path

from arraysmith.cli.solving import add_design_arguments, chosen_designs, progress_display, solve_each

NAME = "report"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_arguments(parser)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.pdf", help="the report to write")


def execute(options: argparse.Namespace) -> int:
    from arraysmith.present.report import check_report_path, write_report

    check_report_path(options.output)
    results = list(solve_each(chosen_designs(options), options.file))
    with progress_display() as progress:
        write_report(results, options.output, progress)
    return 0
