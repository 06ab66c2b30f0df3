"""Lets a solve that improves as it runs, such as a design loop or a series of trials, hand out what it has so far."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from arraysmith.model.result import Result

Interim = Callable[[Callable[[], Result]], None]

_receiver: ContextVar[Interim | None] = ContextVar("interim", default=None)


def offer(result_so_far: Callable[[], Result]) -> None:
    """Call this on the solve's own thread after each step.

    `result_so_far` is called seldom, and perhaps after the solve was stopped, so it must hold a snapshot. Its
    result carries a warning that says how far the work got.
    """
    if (receiver := _receiver.get()) is not None:
        receiver(result_so_far)


@contextlib.contextmanager
def receiving(receiver: Interim | None) -> Iterator[None]:
    token = _receiver.set(receiver)
    try:
        yield
    finally:
        _receiver.reset(token)
