"""Progress reports. A callback gets the stage and the fraction done, and cancels by raising `Cancelled`."""

from collections.abc import Callable

Progress = Callable[[str, float], None]

COMPILING = "Compiling the solver, which only the first solve needs"


def silent(stage: str, fraction: float) -> None:
    """The callback for work that nobody watches."""


def portion(progress: Progress, start: float, stop: float, stage: str = "") -> Progress:
    """Map a step's 0 to 1 onto `start` to `stop` of the whole, optionally under another stage name."""

    def report(own_stage: str, fraction: float) -> None:
        progress(stage or own_stage, start + (stop - start) * fraction)

    return report
