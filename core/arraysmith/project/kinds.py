"""The table of design kinds. A new kind is one folder and one row here."""

from collections.abc import Mapping
from typing import Any

from arraysmith.custom.kind import KIND as CUSTOM
from arraysmith.geodesic.kind import KIND as GEODESIC
from arraysmith.model.design import Design
from arraysmith.model.errors import InputError
from arraysmith.model.interim import Interim, receiving
from arraysmith.model.kind import Kind
from arraysmith.model.progress import Progress, silent, told_of_compiling
from arraysmith.model.result import Result
from arraysmith.model.validation import validate
from arraysmith.planar.kind import KIND as PLANAR
from arraysmith.rlsa.kind import KIND as RLSA
from arraysmith.sphere.kind import KIND as SPHERICAL
from arraysmith.wire.kind import KIND as WIRE

KINDS: dict[str, Kind] = {kind.name: kind for kind in (WIRE, CUSTOM, SPHERICAL, GEODESIC, RLSA, PLANAR)}


def kind_of(design: Design) -> Kind:
    return KINDS[design.kind]


def design_from(keys: Mapping[str, Any]) -> Design:
    kind = keys.get("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        given = "is missing: it " if kind is None else ""
        raise InputError(
            f"{given}must be one of {', '.join(KINDS)}" + ("" if given else f" (got {kind!r})"), key="kind"
        )
    return validate(KINDS[kind].design, keys)


def design(**keys: Any) -> Design:
    """Make a design from the keys of a `[[design]]` table, `kind` among them. Raises `InputError`."""
    return design_from(keys)


def solve(design: Design, progress: Progress | None = None, interim: Interim | None = None) -> Result:
    """Solve a design. Raises `InputError` when it cannot be solved.

    `progress` is called with the stage's name and the fraction done, and may raise `Cancelled` to stop the solve.
    A solve that improves as it runs calls `interim` with a function that gives the result so far.
    """
    with receiving(interim), told_of_compiling(progress or silent) as report:
        return kind_of(design).solve(design, report)
