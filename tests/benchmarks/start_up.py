"""How long the window takes to be drawn, beside the imports that any program on Qt and PyVista needs."""

import os
import subprocess
import sys
import tempfile
import time

IMPORTS, WINDOW, EXAMPLE = "import PySide6, pyvistaqt and numpy", "the window is drawn", "  when opening a project"
LIMIT = 3

_LIBRARIES = "import os, PySide6.QtWidgets, pyvistaqt, numpy; os._exit(0)"
_UNTIL_DRAWN = """
import os
from PySide6.QtCore import QTimer
from arraysmith.cli import main
from arraysmith_gui.window import MainWindow
from arraysmith_resources import EXAMPLES

MainWindow.paintEvent = lambda window, event: QTimer.singleShot(0, lambda: os._exit(0))
main({arguments})
os._exit(1)
"""


def started(code):
    """The clock runs in a child, so that it leaves out the start of Xvfb."""
    screen = ["xvfb-run", "-a"] if sys.platform == "linux" and not os.environ.get("DISPLAY") else []

    def job():
        timed = subprocess.run([*screen, sys.executable, __file__, code], stdout=subprocess.PIPE, check=True)
        return {"seconds": float(timed.stdout.split()[-1])}

    return job


JOBS = {
    IMPORTS: lambda: started(_LIBRARIES),
    WINDOW: lambda: started(_UNTIL_DRAWN.format(arguments="[]")),
    EXAMPLE: lambda: started(_UNTIL_DRAWN.format(arguments="['open', str(EXAMPLES / 'yagi.toml')]")),
}


def verdicts(results):
    ratios = {name: results[name]["seconds"] / results[IMPORTS]["seconds"] for name in (WINDOW, EXAMPLE)}
    return [
        (ratios[name] < LIMIT, f"{text} after {ratios[name]:.1f} times the imports' time; the limit is {LIMIT}")
        for name, text in ((WINDOW, "the start page is drawn"), (EXAMPLE, "a project's window is drawn"))
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        # On Linux this keeps the user's log, layout and recent files out of it, and the window's scratch folder in it.
        own = {"QT_API": "pyside6", "XDG_CONFIG_HOME": scratch, "XDG_STATE_HOME": scratch, "TMPDIR": scratch}
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", sys.argv[1]], env=os.environ | own, check=True, timeout=120)
        print(time.perf_counter() - start)
