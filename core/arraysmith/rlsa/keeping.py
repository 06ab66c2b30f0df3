"""A solved plate as a table of slots in its project, and as a drawing."""

import numpy as np

from arraysmith.formats.dxf import as_dxf
from arraysmith.model.quantities import Length
from arraysmith.model.result import Result
from arraysmith.rlsa.design import RlsaDesign
from arraysmith.rlsa.slots import Slots


def as_slot_table(result: Result) -> RlsaDesign:
    """The design with its slots written out, so that they are neither designed nor read again."""
    design, table = _design_of(result), result.tables["slots"]
    # A hundred-thousandth of the width is far below what can be made, and keeps the file readable.
    decimals = 5 - int(np.floor(np.log10(1000 * design.metres(design.slot_width))))
    x, y, lengths = (
        [Length(value, "mm") for value in np.round(table[name], decimals).tolist()]
        for name in ("x_mm", "y_mm", "length_mm")
    )
    rows = zip(x, y, np.round(table["angle_deg"], 4).tolist(), lengths, strict=True)
    slots = [dict(zip(("x", "y", "angle", "length"), row, strict=True)) for row in rows]
    layout = {"type": "table", "diameter": design.layout.diameter, "slots": slots}
    return design.edit({"feed_mode": design.mode, "layout": layout})


def drawing(result: Result) -> str:
    """The plate as seen from the side that radiates."""
    design, table = _design_of(result), result.tables["slots"]
    centres, angles = (table["x_mm"] + 1j * table["y_mm"]) / 1000, np.radians(table["angle_deg"])
    corners = Slots(centres, angles, table["length_mm"] / 1000, design.metres(design.slot_width)).corners()
    circles = {"FEED_CLEARANCE": design.metres(design.feed_radius)}
    if design.layout.diameter:  # a circle that just holds the slots would cut through to the last of them
        circles["RIM"] = design.metres(design.layout.diameter) / 2
    return as_dxf({"SLOTS": np.stack([corners.real, corners.imag], axis=-1)}, circles)


def _design_of(result: Result) -> RlsaDesign:
    assert isinstance(result.design, RlsaDesign)
    return result.design
