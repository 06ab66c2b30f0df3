"""Says what an array without coupling leaves out, and where that matters most."""

from collections.abc import Sequence

import numpy as np

from arraysmith.custom.array import ElementArray
from arraysmith.custom.design import CustomDesign
from arraysmith.custom.placing import Placing
from arraysmith.fields.element_patterns import Formula, Isotropic
from arraysmith.model.errors import Notice

CLOSE = 0.4
"""The wavelengths between neighbours below which coupling is strong."""
STRONG_COUPLING = "Coupling is strong there, so a built array will differ from this one."
NO_COUPLING = Notice(
    "Coupling is left out: each element radiates as it does alone, and none shades another.", "element"
)
OWN_HORIZONS = Notice(
    "The element's pattern is that over an endless ground, and the elements do not share one. Each is cut off at its "
    "own horizon, so low sidelobes and the back of the pattern are estimates.",
    "element",
)

_SAME_PLACE = 1e-6


def layout_notices(design: CustomDesign, placing: Placing, array: ElementArray | None = None) -> list[Notice]:
    count, element = len(placing.positions), design.element
    if count == 1:
        return []
    notices = [NO_COUPLING]
    distances, others = placing.neighbours
    first = int(distances.argmin())
    pair, least = (first, int(others[first])), distances[first] / design.wavelength
    names = f"Elements {min(pair) + 1} and {max(pair) + 1}"
    if least < _SAME_PLACE:
        notices.append(Notice(f"{names} stand in the same place.", "layout", pair))
    elif least < CLOSE:
        notices.append(Notice(f"{names} are {least:.2g} λ apart. {STRONG_COUPLING}", "layout", pair))
    is_scalar = isinstance(element, Formula) and element.is_scalar
    if is_scalar and design.sequential is not None:
        text = "The element has no polarisation to rotate, so sequential rotation only adds its phases."
        notices.append(Notice(text, "element.polarization"))
    if isinstance(element, Isotropic) and not is_scalar and np.ptp(placing.frames, axis=0).max() > 1e-9:
        text = "No antenna is isotropic in one polarisation: this one's field turns abruptly straight behind it."
        notices.append(Notice(text, "element.polarization"))
    if array is not None and array.radiator.has_step and not _in_one_plane(array):
        notices.append(OWN_HORIZONS)
    return notices


def sweep_notices(doubts: Sequence[Notice], told: Sequence[Notice]) -> list[Notice]:
    """A doubt returns at each frequency with other numbers, so only the first about each key is told."""
    fresh = {doubt.key: doubt for doubt in reversed(doubts) if doubt not in told and "was drawn" not in doubt.text}
    return [Notice(f"In the sweep: {doubt.text}", "sweep") for doubt in fresh.values()]


def _in_one_plane(array: ElementArray) -> bool:
    normals = array.copies.frames[:, :, 2]
    return bool(np.abs(normals - normals[0]).max() < 1e-6 and np.ptp(array.positions @ normals[0]) < 1e-3)
