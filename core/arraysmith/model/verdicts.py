"""Holds a result against the limits of its design."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from arraysmith.model.design import Limit


@dataclass(frozen=True)
class Verdict:
    limit: Limit
    value: float | None
    """The value nearest to failing. None where the result has no such figure, or a row has no value: that fails."""
    passed: bool


def judge(limit: Limit, metrics: Mapping[str, float], tables: Mapping[str, Mapping[str, Any]]) -> Verdict:
    table, _, column = limit.figure.partition(".")
    values = np.atleast_1d(tables.get(table, {}).get(column, ()) if column else metrics.get(table, ()))
    if not values.size or values.dtype.kind not in "fiu" or not np.isfinite(values).all():
        return Verdict(limit, None, False)
    low, high = -np.inf if limit.min is None else limit.min, np.inf if limit.max is None else limit.max
    margins = np.minimum(values - low, high - values)
    return Verdict(limit, values.item(margins.argmin()), bool(margins.min() >= 0))
