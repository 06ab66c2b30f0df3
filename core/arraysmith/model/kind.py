"""What a kind of design gives the rest of the program."""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from arraysmith.model.design import Design
from arraysmith.model.progress import Progress
from arraysmith.model.result import Result
from arraysmith.model.scene import Preview


def deferred(module: str, function: str) -> Callable[..., Any]:
    """A function whose module is imported at the first call, so that the window opens before the solvers load."""
    return lambda *arguments: getattr(importlib.import_module(module), function)(*arguments)


@dataclass(frozen=True)
class Conversion:
    """An edit that the window offers on a design as a whole."""

    title: str
    applies: Callable[[Any], bool]
    apply: Callable[[Any], Design]
    from_result: bool = False
    """Whether `apply` takes the design's result, and not the design."""


@dataclass(frozen=True)
class Writer:
    """A file format that only this kind has."""

    title: str
    write: Callable[[Any], str | bytes]
    from_result: bool = False


@dataclass(frozen=True)
class Kind:
    name: str
    title: str
    design: type[Design]
    starters: Mapping[str, Mapping[str, Any]]
    """The entries of the New menu, and the keys of the design that each one makes."""
    preview: Callable[[Any], Preview]
    solve: Callable[[Any, Progress], Result]
    method: str
    """The method and its assumptions in a few sentences, for reports."""
    conversions: tuple[Conversion, ...] = ()
    derivations: tuple[Conversion, ...] = ()
    """Make a new design of this kind from one of any kind."""
    writers: Mapping[str, Writer] = field(default_factory=dict)
    """By extension."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """Words for those metrics, tables and columns whose names do not read well. The keys leave out the unit."""
    main_tables: tuple[str, ...] = ()
    """The tables that reports and `arraysmith run` print, where a result has them."""
