"""Radial line slot antennas in the guide of Takahashi, Ando and Goto."""

import arraysmith
from arraysmith.project.examples import examples

GUIDE = {"kind": "rlsa", "frequency": "12 GHz", "height": "3 mm", "permittivity": 1.53, "slot_width": "1 mm"}


def antenna(layout="spiral", design=(), **keys):
    """`keys` are those of the layout."""
    return arraysmith.design(**{**GUIDE, **dict(design)}, layout={"type": layout, **keys})


def tabled(*rows, design=(), **keys):
    """Each row has x, y, the angle and the length, in millimetres and degrees."""
    slots = [{"x": f"{x} mm", "y": f"{y} mm", "angle": angle, "length": f"{size} mm"} for x, y, angle, size in rows]
    return antenna("table", design, slots=slots, **keys)


def example(name):
    return next(each.path for each in examples() if each.name == name)


def paper_model(figure):
    designs = arraysmith.load(example("rlsa-inner-field")).designs
    return next(each for each in designs if each.name.startswith(f"Figure {figure}:")).edit({"ripple_map": False})
