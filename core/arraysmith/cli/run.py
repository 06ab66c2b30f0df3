"""Solve every design and print the key figures."""

import argparse
import json

from arraysmith.cli.solving import add_cluster_argument, add_design_arguments, chosen_designs, solve_each
from arraysmith.model.quantities import format_quantity
from arraysmith.model.result import Result
from arraysmith.project.kinds import kind_of

NAME = "run"
_MOST_ROWS = 24
_MOST_COLUMNS = 7


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_arguments(parser)
    add_cluster_argument(parser)
    shape = parser.add_mutually_exclusive_group()
    shape.add_argument("--json", action="store_true", help="print every metric and table as one JSON object")
    shape.add_argument("--compare", action="store_true", help="print the designs' key figures side by side")


def execute(options: argparse.Namespace) -> int:
    results = solve_each(chosen_designs(options), options.file, options.scheduler)
    if options.json:
        print(json.dumps({"designs": list(map(Result.to_dict, results))}, allow_nan=False))
    elif options.compare:
        from arraysmith.present.comparing import side_by_side

        print("\n".join(side_by_side(list(results)).lines()).replace("−", "-"))
    else:
        for text in map(summary, results):
            print(text)
    return 0


def summary(result: Result, tables: tuple[str, ...] = ()) -> str:
    """The key figures, and `tables` or else the kind's main ones."""
    from arraysmith.present import wording

    lines = [f"{result.design.name}, at {format_quantity(result.design.frequency, 'Hz', 9)}"]
    lines += [f"  {label:<27} {value}" for label, value in wording.figure_rows(result.metrics, result.tables)]
    for verdict in result.verdicts:
        title, limit, value = wording.verdict_cells(verdict)
        lines.append(f"  {'Pass' if verdict.passed else 'FAIL'}: {title} {limit}, and is {value}")
    for name in tables or kind_of(result.design).main_tables:
        table = dict(list(result.tables.get(name, {}).items())[:_MOST_COLUMNS])
        if table:
            total = len(next(iter(table.values())))
            shown = range(min(total, _MOST_ROWS))
            rows = [[wording.cell(key, column.item(row)) for key, column in table.items()] for row in shown]
            note = f"and {total - _MOST_ROWS:,} more rows, which --json prints" if total > _MOST_ROWS else ""
            lines += ["", *wording.TextTable([wording.heading(key) for key in table], rows, note).lines()]
    return "\n".join(lines).replace("−", "-") + "\n"
