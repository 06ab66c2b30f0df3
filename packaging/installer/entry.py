"""Where the frozen program starts: as the command line, as the window, or as one of their child processes."""

import multiprocessing
import os
import sys
import traceback
from pathlib import Path

import platformdirs

DESKTOP_FLAG = "--desktop"


def main() -> int:
    # PyInstaller gives matplotlib a new folder at each start, where it would list the system's fonts all over again.
    os.environ["MPLCONFIGDIR"] = str(platformdirs.user_cache_path("arraysmith", appauthor=False) / "matplotlib")
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # a Windows program without a console
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    multiprocessing.freeze_support()

    arguments = sys.argv[1:]
    if arguments[:1] == ["--render-shots"]:
        from arraysmith.present.renderer import render_order

        try:
            render_order(Path(arguments[1]))
        except Exception:
            traceback.print_exc()  # uncaught, PyInstaller would show a dialog and keep the parent waiting
            return 1
        return 0
    if arguments[:1] == [DESKTOP_FLAG] or Path(sys.executable).stem == "arraysmith-window":
        from arraysmith_gui.app import launch_from_desktop

        return launch_from_desktop([Path(name) for name in arguments if name != DESKTOP_FLAG])
    from arraysmith.cli import main as command_line

    return command_line()


if __name__ == "__main__":
    sys.exit(main())
