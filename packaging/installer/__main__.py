"""Freeze Arraysmith with PyInstaller, and wrap it in this system's installer."""

import argparse
import shutil
import sys

from installer import linux, macos, windows
from installer.product import HERE, ROOT, call


def main() -> None:
    parser = argparse.ArgumentParser(prog="dev.py installer", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="compress lightly, for a trial")
    quick = parser.parse_args().quick
    system = {"linux": linux, "win32": windows, "darwin": macos}.get(sys.platform)
    if system is None:
        sys.exit(f"There is no installer for {sys.platform}.")
    if missing := [tool for tool in system.TOOLS if not shutil.which(tool)]:
        sys.exit(f"The build needs these programs on the PATH: {', '.join(missing)}")
    work, output = ROOT / "build" / "installer", ROOT / "dist"
    output.mkdir(exist_ok=True)
    folders = ("--workpath", work / "pyinstaller", "--distpath", work / "frozen")
    options = ("--noconfirm", "--clean", "--log-level=WARN")
    print("Freezing the program. This takes a few minutes.", file=sys.stderr)
    call(sys.executable, "-P", "-m", "PyInstaller", *options, *folders, HERE / "arraysmith.spec", QT_API="pyside6")
    for path in system.package(work / "frozen", work, output, quick):
        print(f"Wrote {path} ({path.stat().st_size / 1e6:.0f} MB)")


if __name__ == "__main__":
    main()
