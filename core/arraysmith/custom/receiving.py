"""A custom array as a receiver. By reciprocity, each element's voltage follows its own pattern."""

import weakref

import numpy as np

from arraysmith.custom.array import ElementArray
from arraysmith.custom.design import CustomDesign
from arraysmith.doa.design import GROUP, DirectionFinding
from arraysmith.doa.manifold import Manifold
from arraysmith.fields import layouts
from arraysmith.model.errors import InputError, Notice

_alive: weakref.WeakValueDictionary[ElementArray, Manifold] = weakref.WeakValueDictionary()


def manifold_of(array: ElementArray) -> Manifold:
    """Each element is matched, and its voltage is counted in units of an isotropic antenna's."""
    positions = array.positions
    centre = (positions.min(axis=0) + positions.max(axis=0)) / 2
    radius = float(np.linalg.norm(positions - centre, axis=1).max()) + array.radiator.reach
    uncoupled = np.eye(len(array), dtype=complex)
    return _alive.setdefault(
        array, Manifold(array.embedded, positions, centre, radius, 1, uncoupled, array.over_ground)
    )


def check(design: CustomDesign, count: int) -> None:
    if (finding := design.direction_finding) is not None:
        finding.check(count)
        if finding.accuracy is not None and finding.accuracy.vary == "spacing":
            respaced(design, 1)


def respaced(design: CustomDesign, spacing: float) -> CustomDesign:
    if (layout := layouts.respaced(design.layout, spacing)) is None:
        raise InputError("can be 'spacing' only for a layout that has one", key=f"{GROUP}.accuracy.vary")
    return design.model_copy(update={"layout": layout})


def unused_loads(finding: DirectionFinding) -> list[Notice]:
    if finding.load is None and not finding.load_reactance and not finding.port_loads:
        return []
    return [Notice("The loads are not used: without coupling, every element is taken as matched.", f"{GROUP}.load")]
