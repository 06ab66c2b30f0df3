"""Where the elements of an array stand. Every layout is centred on the origin."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field

from arraysmith.model.constants import Reals
from arraysmith.model.design import Count, Model, Size, setting

_MOST_IN_A_ROW = 100_000


def _twice(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else (value, value)


_RowCount = Annotated[Count, Field(ge=1, le=_MOST_IN_A_ROW)]


@dataclass(frozen=True, eq=False)
class Sites:
    positions: Reals  # (elements, 3) in metres
    turns: Reals  # each element's rotation about z
    spans: tuple[tuple[Reals, int], ...]
    """For each axis of the aperture: the elements' places from −1 to 1, and how many stand in a row along it."""


def _centred(count: int) -> Reals:
    return np.arange(count) - (count - 1) / 2


def _normalised(offsets: Reals) -> Reals:
    return offsets / (np.abs(offsets).max() or 1)


class Single(Model):
    model_config = ConfigDict(title="One element")
    type: Literal["single"] = "single"

    @property
    def elements(self) -> int:
        return 1

    def sites(self, wavelength: float, beam_phi: float) -> Sites:
        return Sites(np.zeros((1, 3)), np.zeros(1), ())


class Linear(Model):
    type: Literal["linear"] = "linear"
    count: Count = setting("Elements", "How many elements stand in the row.", 8, ge=1, le=_MOST_IN_A_ROW)
    spacing: Size = setting("Spacing", "The distance between neighbours.", "0.5 lambda")
    axis: Literal["x", "y", "z"] = setting("Along", "The axis that the row follows.", "x")

    @property
    def elements(self) -> int:
        return self.count

    def sites(self, wavelength: float, beam_phi: float) -> Sites:
        offsets = _centred(self.count) * self.spacing.metres(wavelength)
        positions = np.outer(offsets, np.eye(3)["xyz".index(self.axis)])
        return Sites(positions, np.zeros(self.count), ((_normalised(offsets), self.count),))


class _Lattice(Model):
    type: str
    size: tuple[_RowCount, _RowCount] = setting(
        "Size", "Elements in a row, and rows. A row follows the plane's first axis.", (4, 4), parts=("in a row", "rows")
    )
    spacing: Annotated[tuple[Size, Size], BeforeValidator(_twice)] = setting(
        "Spacing", "Between neighbours in a row, and between rows.", "0.6 lambda", parts=("in a row", "rows")
    )
    plane: Literal["xy", "xz", "yz"] = setting("Plane", "The plane that holds the array.", "xy")

    @property
    def elements(self) -> int:
        return self.size[0] * self.size[1]

    def sites(self, wavelength: float, beam_phi: float) -> Sites:
        along, across = np.meshgrid(_centred(self.size[0]), _centred(self.size[1]))
        if self.type == "triangular" and self.size[1] > 1:
            along = along + (np.arange(self.size[1])[:, None] % 2 - 0.5) / 2
        positions = np.zeros((self.elements, 3))
        for axis, offsets, spacing in zip(self.plane, (along, across), self.spacing, strict=True):
            positions[:, "xyz".index(axis)] = offsets.ravel() * spacing.metres(wavelength)
        spans = ((_normalised(along.ravel()), self.size[0]), (_normalised(across.ravel()), self.size[1]))
        return Sites(positions, np.zeros(self.elements), spans)


class Rectangular(_Lattice):
    type: Literal["rectangular"] = "rectangular"


class Triangular(_Lattice):
    """Every second row is shifted by half a spacing."""

    type: Literal["triangular"] = "triangular"


class Circular(Model):
    """A ring in the xy plane, with its first element on +x. A taper runs across the ring as the beam sees it."""

    type: Literal["circular"] = "circular"
    count: Count = setting("Elements", "How many elements stand on the ring.", 8, ge=1, le=_MOST_IN_A_ROW)
    radius: Size = setting("Ring radius", "The distance from the z axis to each element.", "0.65 lambda")
    turn: bool = setting("Turn elements", "Turn each element with the ring, so that its +x points outward.", False)

    @property
    def elements(self) -> int:
        return self.count

    def sites(self, wavelength: float, beam_phi: float) -> Sites:
        phi = 2 * np.pi * np.arange(self.count) / self.count
        positions = self.radius.metres(wavelength) * np.stack([np.cos(phi), np.sin(phi), 0 * phi], axis=1)
        return Sites(positions, phi * self.turn, ((np.sin(phi - beam_phi), self.count // 2 + 1),))


Layout = Single | Linear | Rectangular | Triangular | Circular
