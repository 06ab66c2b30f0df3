"""What the installers of all three systems share."""

import os
import shlex
import subprocess
from importlib.metadata import metadata
from pathlib import Path

from arraysmith.version import __version__

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
TEMPLATES = HERE / "templates"

VERSION = __version__
SUMMARY = metadata("arraysmith")["Summary"]


def call(*command: object, cwd: Path | None = None, **environment: str) -> None:
    """Run a tool, and exit if it fails. The message leaves out the arguments, which may hold a password."""
    parts = [str(part) for part in command]
    if status := subprocess.call(parts, cwd=cwd, env=os.environ | environment):
        raise SystemExit(f"{shlex.join(parts[:2])} failed with status {status}")


def output_of(*command: object) -> str:
    parts = [str(part) for part in command]
    return subprocess.run(parts, stdout=subprocess.PIPE, text=True, check=True, env=os.environ | {"LC_ALL": "C"}).stdout
