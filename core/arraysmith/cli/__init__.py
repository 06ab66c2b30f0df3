"""The `arraysmith` command. Each module here adds one subcommand."""

import argparse
import io
import logging
import os
import sys
from collections.abc import Sequence

from arraysmith.cli import doa, examples, export, pattern, report, run, self_test, study, window
from arraysmith.log import log_path, start_log
from arraysmith.model.errors import InputError
from arraysmith.version import __version__

BAD_INPUT = 2
INTERRUPTED = 130


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="arraysmith", description="Design antenna arrays. With no command, opens the window.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"arraysmith {__version__}")
    parser.set_defaults(execute=window.execute, file=None, screenshot=None)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in (window, run, report, export, study, doa, pattern, examples, self_test):
        command = commands.add_parser(module.NAME, help=module.__doc__, description=module.__doc__, allow_abbrev=False)
        command.set_defaults(execute=module.execute)
        module.add_arguments(command)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no λ or Ω
    options = build_parser().parse_args(arguments)
    start_log(sys.argv[1:] if arguments is None else arguments)
    try:
        return options.execute(options)
    except InputError as error:
        logging.getLogger(__name__).info("Refused: %s", error)
        print(f"error: {error}", file=sys.stderr)
    except MemoryError:
        print(f"error: {options.file}: there is not enough free memory for this design", file=sys.stderr)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again as it exits
        return 1
    except Exception as error:
        logging.getLogger(__name__).exception("An unexpected fault")
        error.add_note(f"This is a fault of Arraysmith's own. Please report it, with the log: {log_path()}")
        raise
    return BAD_INPUT
