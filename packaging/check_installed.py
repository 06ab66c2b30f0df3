#!/usr/bin/env python3
"""Checks an installed Arraysmith from outside, as its user would run it. It needs a display, and only plain Python."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

_COMPILED = "compiled its kernels"


def run(program: Path, folder: Path, *arguments: str) -> str:
    """Exits if the program fails or prints a traceback."""
    folder.mkdir(parents=True, exist_ok=True)
    print("arraysmith", *arguments, flush=True)
    done = subprocess.run(
        [str(program), *arguments], cwd=folder, capture_output=True, encoding="utf-8", errors="replace", timeout=900
    )
    print(said := done.stdout + done.stderr, end="", flush=True)
    if done.returncode or "Traceback" in said or "cannot be solved" in said:
        sys.exit(f"That failed, with status {done.returncode}.")
    return said


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the installed arraysmith command")
    parser.add_argument("--output", type=Path, default=Path("build/checks"), help="where the pictures and the log go")
    options = parser.parse_args()
    program, output = options.program.absolute(), options.output.absolute()
    if not shutil.which(str(program)):
        parser.error(f"{program} is not a program")
    os.environ["ARRAYSMITH_LOG"] = str(output / "arraysmith.log")

    run(program, output, "self-test", "--keep", "self-test")
    with tempfile.TemporaryDirectory(prefix="Größe Ω ") as elsewhere:
        if _COMPILED in run(program, Path(elsewhere), "self-test", "--keep", "."):
            sys.exit("The second start compiled its kernels again.")
    run(program, output, "pattern", "self-test/export.sph")
    run(program, output, "examples", "--copy", "examples")
    for example in sorted((output / "examples").glob("*.toml")):
        run(program, output, "open", f"examples/{example.name}", "--screenshot", f"{example.stem}.png")
        if "[[design.studies]]" in example.read_text("utf-8"):
            run(program, output, "study", f"examples/{example.name}", "--restart")
    print(f"All is well. The screenshots are in {output}.")


if __name__ == "__main__":
    main()
