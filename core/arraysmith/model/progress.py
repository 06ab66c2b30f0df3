"""Progress reports. A callback gets the stage and the fraction done, and cancels by raising `Cancelled`."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

Progress = Callable[[str, float], None]

COMPILING = "Compiling the solver, which only the first solve needs"

_announce: ContextVar[Callable[[], None]] = ContextVar("announce", default=lambda: None)


def silent(stage: str, fraction: float) -> None:
    """The callback for work that nobody watches."""


def portion(progress: Progress, start: float, stop: float, stage: str = "") -> Progress:
    """Map a step's 0 to 1 onto `start` to `stop` of the whole, optionally under another stage name."""

    def report(own_stage: str, fraction: float) -> None:
        progress(stage or own_stage, start + (stop - start) * fraction)

    return report


@contextlib.contextmanager
def told_of_compiling(progress: Progress) -> Iterator[Progress]:
    """Work that reports through the yielded callback also reports `COMPILING`, whichever kernel it waits for."""
    reached = 0.0

    def report(stage: str, fraction: float) -> None:
        nonlocal reached
        reached = fraction
        progress(stage, fraction)

    token = _announce.set(lambda: progress(COMPILING, reached))
    try:
        yield report
    finally:
        _announce.reset(token)


def announce_compiling() -> None:
    _announce.get()()
