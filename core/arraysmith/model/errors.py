"""Errors and warnings that name their place."""

from dataclasses import dataclass


class InputError(ValueError):
    """Input that cannot be used.

    `key` is the dotted path of the design's field at fault, with rows counted from 1 (`wires.3.radius`).
    `place` is what holds that key: a file, a line, a design.
    """

    def __init__(self, reason: str, *, key: str = "", place: str = "") -> None:
        super().__init__(": ".join(part for part in (place, key, reason) if part))
        self.reason = reason
        self.key = key
        self.place = place

    def within(self, place: str) -> "InputError":
        return InputError(self.reason, key=self.key, place=", ".join(part for part in (place, self.place) if part))


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""


@dataclass(frozen=True)
class Notice:
    """A warning, with the field that it concerns and the parts of the scene that it points at."""

    text: str
    key: str = ""
    parts: tuple[int, ...] = ()

    def __str__(self) -> str:
        return self.text
