"""What nulls and synthesis need to know of an array."""

from collections.abc import Callable
from dataclasses import dataclass

from arraysmith.model.constants import Complexes, Reals
from arraysmith.model.pattern import Pattern


@dataclass(frozen=True, eq=False)
class Response:
    """The fields and powers of an array as functions of its elements' weights w. Their scales do not matter."""

    fields: Callable[[Reals], Complexes]
    """Maps (directions, 3) unit vectors to (directions, 2, elements): E_θ and E_φ with a weight of 1 on one element
    and 0 on the others, and with the phase referred to the origin."""
    accepted: Callable[[], Complexes]
    """The Hermitian matrix P for which wᴴPw is the power that gain refers to."""
    available: Callable[[], Complexes] | None = None
    """The same for realised gain. Left out, that power is Σ|w|²."""
    over_ground: bool = False
    pattern: Callable[[Complexes], Pattern] | None = None
    """The pattern of some weights, on the scale of `fields`, where the kind has a quicker way than through those."""
