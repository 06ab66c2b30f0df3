"""Which inputs have no bearing on a design as it stands, so that a report need not list their defaults."""

import functools
from collections.abc import Iterator

from pydantic import BaseModel

from arraysmith.model.schema import value_at


def idle_keys(model: BaseModel) -> set[str]:
    return {key for is_idle, keys in _rules(model) if is_idle for key in keys}


def _rules(model: BaseModel) -> Iterator[tuple[bool, tuple[str, ...]]]:
    """A condition, and the keys that do nothing under it. Presentation knows the kinds only by their keys."""
    at = functools.partial(value_at, model)
    yield not at("attenuator_bits"), ("attenuator_step_db",)
    yield not (at("steer") or at("beams")), ("steer_by",)
    yield bool(at("synthesis")), ("taper",)
    yield at("search") == "local", ("seed",)
    if at("kind") == "wire":
        yield at("layout.type") == "single", ("taper", "phase_bits", "attenuator_bits")
        yield not at("element"), ("layout",)
        yield bool(at("deck") or at("wire_loads")), ("conductivity",)  # "perfect" would belie the metal that they give
        yield not (at("element") or at("chassis")), ("drive", "source_resistance")
    yield at("kind") == "custom", ("direction_finding.load", "direction_finding.load_reactance")
    if at("kind") == "rlsa" and at("layout.pairs"):
        yield at("layout.type") == "spiral", ("layout.turns",)
        yield at("layout.type") == "concentric", ("layout.pair_spacing",)
    if at("kind") == "planar":
        yield True, ("faults", "faults.open", "faults.short", "errors")  # their defaults are none at all
    if at("kind") == "geodesic":
        yield at("beam.type") == "conventional", ("compensation",)
    if at("kind") == "spherical":
        yield at("layout.type") == "continuous", ("method",)
        yield at("method") != "least-squares", ("regularization",)
        yield len(at("targets")) == 1, ("shown",)
    if at("estimator") and not at("accuracy"):
        yield at("recording") is not None, ("snr", "snapshots", "seed")
        yield at("snapshots") is None, ("seed",)
