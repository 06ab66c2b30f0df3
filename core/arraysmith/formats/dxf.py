"""Drawings for etching or cutting, as DXF in millimetres."""

import io
from collections.abc import Mapping

import numpy as np
from ezdxf import units
from ezdxf.filemanagement import new

from arraysmith.model.constants import Reals

_MILLIMETRES = 1000


def as_dxf(outlines: Mapping[str, Reals], circles: Mapping[str, float]) -> str:
    """By layer, in metres: closed `outlines` as (outlines, corners, 2), and radii of `circles` round the origin."""
    drawing = new("R2010", units=units.MM)
    space = drawing.modelspace()
    for colour, layer in enumerate([*outlines, *circles], start=1):
        drawing.layers.add(layer, color=colour)
    for layer, polygons in outlines.items():
        for corners in np.round(_MILLIMETRES * polygons, 6).tolist():
            space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})
    for layer, radius in circles.items():
        space.add_circle((0, 0), round(_MILLIMETRES * radius, 6), dxfattribs={"layer": layer})
    reach = max([*circles.values(), *(float(np.abs(polygons).max(initial=0)) for polygons in outlines.values())])
    drawing.set_modelspace_vport(height=2.2 * _MILLIMETRES * reach)
    text = io.StringIO()
    drawing.write(text)
    return text.getvalue()
