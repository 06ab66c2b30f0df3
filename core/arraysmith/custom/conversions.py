"""Between custom arrays, tables of positions and wire designs."""

from dataclasses import replace

import numpy as np

from arraysmith.custom.design import CustomDesign
from arraysmith.custom.elements import DeckElement, WireElement
from arraysmith.custom.placing import place
from arraysmith.fields.beams import ArrayDesign
from arraysmith.fields.layouts import Linear, Single, facing
from arraysmith.formats.site_table import Orientation, as_table, euler_angles
from arraysmith.model.errors import InputError
from arraysmith.model.quantities import Length
from arraysmith.wire.build import build_antenna
from arraysmith.wire.design import WireDesign
from arraysmith.wire.nec.writer import write_deck

_MOST_TYPED = 10_000
_PLAIN_WIRE_KEYS = {"kind", "frequency", "element", "ground", "sweep", "source_resistance", "reference_impedance"}


def to_table(design: CustomDesign) -> CustomDesign:
    sites = place(design).sites
    _refuse_too_many(len(sites.positions))
    theta, phi = np.degrees(facing(design.layout))
    orientation = design.orientation or (Orientation(theta=theta, phi=phi) if theta else None)
    if design.sequential is not None:
        raise InputError("follows the layout's rows, which a table has not: switch it off first", key="sequential")
    return design.edit({"layout": as_table(sites), "orientation": orientation})


def with_coupling(design: CustomDesign) -> WireDesign:
    """The same wires, all solved together."""
    element, placing = design.element, place(design)
    assert isinstance(element, WireElement)
    for key in (key for key in ("sequential", "align", "active_angle") if getattr(design, key)):
        raise InputError("is not a setting of wire designs: switch it off first", key=key)
    is_level = np.allclose(placing.frames[:, 2, 2], 1) and not placing.positions[:, 2].any()
    if element.ground.present and not is_level:
        raise InputError("can be shared only by elements that stand upright at z = 0", key="element.ground")
    layout = design.layout
    if not np.allclose(placing.frames, placing.sites.rotations):
        _refuse_too_many(len(placing.positions))
        tilts, turns, rolls = euler_angles(placing.frames)
        layout = as_table(replace(placing.sites, tilts=tilts, turns=turns, rolls=rolls))
    shared = {key: getattr(design, key) for key in (*ArrayDesign.model_fields, "sweep", "direction_finding")}
    own = {"kind": "wire", "studies": (), "element": element.shape, "ground": element.ground, "layout": layout}
    return WireDesign(**{**shared, **own}, source_resistance=50)


def array_of(design: WireDesign) -> CustomDesign:
    """A new array that holds a copy of the whole antenna as its element, and stands as that does."""
    changed = {key for key, value in design.as_solved() if value != WireDesign.model_fields[key].default}
    element: WireElement | DeckElement
    if design.element is not None and isinstance(design.layout, Single) and changed <= _PLAIN_WIRE_KEYS:
        element = WireElement(shape=design.element, ground=design.ground)
    else:
        element = DeckElement(text=write_deck(design.model_copy(update={"sweep": None})))
    width = float(np.ptp(build_antenna(design).ends[..., 1])) / design.wavelength
    layout = Linear(count=4, axis="y", spacing=Length(round(max(0.6, width + 0.3), 1), "lambda"))
    return CustomDesign(name=f"Array of {design.name}", frequency=design.frequency, element=element, layout=layout)


def _refuse_too_many(count: int) -> None:
    if count > _MOST_TYPED:
        raise InputError(f"has {count:,} elements, and at most {_MOST_TYPED:,} can be made into rows", key="layout")
