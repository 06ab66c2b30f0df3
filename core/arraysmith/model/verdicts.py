"""Limits on a result's figures, and whether they are met."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from arraysmith.model.settings import Model, Number, setting

Span = tuple[float, float]
"""The lowest and the highest value of a figure. They differ only for a column."""

FIGURE_HELP = "A metric such as gain_dbi, a column such as ports.vswr, or one row of it such as ports.2.vswr."


class Limit(Model):
    """Every row of a column must comply."""

    figure: str = setting("Figure", FIGURE_HELP, initial="directivity_dbi", min_length=1)
    min: Number | None = setting("At least", "In the figure's own unit.", None, blank="any", initial=0)
    max: Number | None = setting("At most", "In the figure's own unit.", None, blank="any")

    @model_validator(mode="after")
    def _leaves_room(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("needs a lowest or a highest value")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"its lowest value, {self.min:g}, is above its highest, {self.max:g}")
        return self


@dataclass(frozen=True)
class Verdict:
    limit: Limit
    value: float | None
    """The value nearest to failing. None where the result has no such figure, or a row has no value: that fails."""
    passed: bool


def span_of(figure: str, metrics: Mapping[str, float], tables: Mapping[str, Mapping[str, Any]]) -> Span | None:
    """None where there is no such figure, or one of its rows has no value."""
    first, *rest = figure.split(".")
    values = np.atleast_1d(tables.get(first, {}).get(rest[-1], ()) if rest else metrics.get(first, ()))
    if len(rest) > 1:
        row = int(rest[0]) if len(rest) == 2 and rest[0].isdecimal() else 0
        values = values[max(row - 1, 0) : row]
    if not values.size or values.dtype.kind not in "fiu" or not np.isfinite(values).all():
        return None
    return values.min().item(), values.max().item()


def judge(limit: Limit, span: Span | None) -> Verdict:
    if span is None:
        return Verdict(limit, None, False)
    low, high = -np.inf if limit.min is None else limit.min, np.inf if limit.max is None else limit.max
    margin, value = min((span[0] - low, span[0]), (high - span[1], span[1]))
    return Verdict(limit, value, bool(margin >= 0))
