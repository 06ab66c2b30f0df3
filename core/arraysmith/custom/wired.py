"""Wire antennas as elements: finds the design, and solves it alone."""

import tomllib
from dataclasses import replace
from pathlib import Path

from arraysmith.custom.elements import DeckElement, LinkedElement, WiredElement, WireElement
from arraysmith.formats.files import read_once, read_text
from arraysmith.model.errors import InputError, Notice
from arraysmith.model.links import relative_to
from arraysmith.model.pattern import Pattern
from arraysmith.model.progress import Progress, portion
from arraysmith.model.quantities import format_quantity
from arraysmith.model.scene import Preview, Rods
from arraysmith.model.validation import validate
from arraysmith.wire import solve as wire_solver
from arraysmith.wire.design import Deck, WireDesign, designs_of_deck

PROJECT_FORMAT = 1


def wire_design(element: WiredElement, frequency: float) -> tuple[WireDesign, tuple[Notice, ...]]:
    """The element as a design at `frequency`."""
    if isinstance(element, WireElement):
        return WireDesign(frequency=frequency, element=element.shape, ground=element.ground), ()
    if isinstance(element, DeckElement):
        deck = Deck(text=element.text, run=element.run, variables=element.variables)
        design, key = WireDesign(deck=deck, **deck.read().settings), "element.text"
    else:
        design, key = _linked(element), "element.file"
    design = design.as_solved().model_copy(update={"sweep": None, "direction_finding": None})
    if design.frequency == frequency:
        return design, ()
    own, used = (format_quantity(value, "Hz", 6) for value in (design.frequency, frequency))
    notice = Notice(f"The element was drawn for {own}. It keeps its size, and is solved at {used}.", key)
    try:
        fixed = design.at_frequency(frequency)
    except InputError as error:
        raise _as_element(element, error) from None
    return fixed, (notice,) if abs(design.frequency / frequency - 1) > 0.005 else ()


def preview_alone(element: WiredElement, design: WireDesign) -> Preview:
    try:
        preview = wire_solver.preview(design)
    except InputError as error:
        raise _as_element(element, error) from None
    if preview.obstacle is not None:
        raise _as_element(element, InputError(preview.obstacle.text.removesuffix("."), key=preview.obstacle.key))
    return preview


def solve_alone(element: WiredElement, design: WireDesign, progress: Progress) -> tuple[Pattern, Rods, list[Notice]]:
    """The pattern's gain refers to the accepted power."""
    try:
        result = wire_solver.solve(design, portion(progress, 0, 1, "Solving the element"))
    except InputError as error:
        raise _as_element(element, error) from None
    pattern, network, rods = result.pattern, result.network, result.scene.rods
    assert pattern is not None
    assert network is not None
    if not isinstance(element, WireElement) and element.port is not None:
        if element.port > result.port_count:
            raise InputError(f"must be one of the {result.port_count} ports (got {element.port})", key="element.port")
        accepted = 1 - abs(network.s[element.port - 1, element.port - 1]) ** 2
        if not accepted > 0:
            raise InputError(f"port {element.port} accepts no power", key="element.port")
        pattern = result.embedded_pattern(element.port)
        pattern, rods = replace(pattern, power=pattern.power * accepted), replace(rods, currents=None)
    return pattern, rods, [Notice(f"Element: {notice.text}", "element") for notice in result.warnings]


def _as_element(element: WiredElement, error: InputError) -> InputError:
    """The error under the key of the array's design that it concerns."""
    if isinstance(element, WireElement):
        key = error.key.replace("element", "shape", 1) if error.key.startswith(("element", "ground")) else "shape"
        return InputError(error.reason, key=f"element.{key}")
    if isinstance(element, DeckElement):
        return InputError(": ".join(filter(None, [error.place, error.reason])), key="element.text")
    return InputError(str(error.within(str(element.file))), key="element.file")


def _linked(element: LinkedElement) -> WireDesign:
    if element.file is None:
        raise InputError("choose a project or a NEC deck", key="element.file")
    path = element.file.path
    try:
        designs = read_once(_wire_designs, path)
    except InputError as error:
        raise InputError(str(error), key="element.file") from None
    if not designs:
        raise InputError(f"{path}: holds no wire design. One that is new must be saved first", key="element.file")
    matches = [design for design in designs if element.design in (None, design.name)]
    if len(matches) > 1 and element.design is not None:
        raise InputError(f"the file has {len(matches)} wire designs of that name: rename one", key="element.design")
    if len(matches) != 1:
        names, given = ", ".join(repr(design.name) for design in designs), f" (got {element.design!r})"
        raise InputError(f"must be one of {names}{given if element.design else ''}", key="element.design")
    return matches[0]


def _wire_designs(path: Path, progress: Progress) -> list[WireDesign]:
    """Designs of other kinds are passed over, so a project can be linked from one of its own designs."""
    text = read_text(path)
    try:
        if path.suffix.lower() != ".toml":
            return designs_of_deck(text, path.stem)
        try:
            content = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"is not valid TOML: {error}") from None
        if content.get("format") != PROJECT_FORMAT or not isinstance(tables := content.get("design", []), list):
            raise InputError(f"is not a project of format {PROJECT_FORMAT}")
        with relative_to(path.parent):
            return [
                validate(WireDesign, {"name": f"Design {number}", **table})
                for number, table in enumerate(tables, start=1)
                if isinstance(table, dict) and table.get("kind") == "wire"
            ]
    except InputError as error:
        raise error.within(str(path)) from None
