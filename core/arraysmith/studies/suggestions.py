"""What a new study, or a new row of one, starts with."""

import itertools
import math
from typing import Any

from arraysmith.model.design import Design
from arraysmith.model.quantities import Amount
from arraysmith.model.studies import Study
from arraysmith.studies.variables import Variable, rounded, variables

_REACH, _REACH_DEG = 0.1, 30


def new_study(design: Design, model: type[Study]) -> dict[str, Any]:
    kind, usual = model.model_fields["type"].default, model.model_fields["name"].default
    names = itertools.chain([usual], (f"{usual} {count}" for count in itertools.count(2)))
    name = next(name for name in names if all(study.name != name for study in design.studies))
    keys = {"type": kind, "name": name, "fields": [row_for(next_variable(design, kind, set()), kind)]}
    return keys | ({"goals": [{"figure": "directivity_dbi"}]} if kind == "optimize" else {})


def next_variable(design: Design, kind: str, taken: set[str]) -> Variable:
    """A sweep starts with the frequency. Otherwise a length or a deck's variable is the likeliest choice."""

    def unlikeliness(each: Variable) -> tuple[bool, ...]:
        is_set = each.present is not None and each.present.value != 0
        is_first = kind == "sweep" and each.key == "frequency"
        return each.key in taken, not is_first, not is_set, each.setting.form not in ("length", "mapping")

    return min(variables(design).values(), key=unlikeliness)


def row_for(variable: Variable, kind: str) -> dict[str, Any]:
    """The keys of a row of a study's fields, round the variable's value."""
    bounds, size = variable.setting.limits, variable.size(variable.unit)
    lowest, highest = bounds.get("ge", -math.inf) / size, bounds.get("le", math.inf) / size
    centre = variable.number(variable.present) if variable.present else min(max(0.0, lowest), highest)
    reach = _REACH * (abs(centre) or (variable.wavelength / size if variable.base_unit == "m" else 10))
    reach = max(round(abs(centre) / 2), 1) if variable.whole else reach
    if kind == "tolerance":
        tolerance = Amount(1, "%") if centre and not variable.whole else Amount(rounded(reach, reach, 1), variable.unit)
        return {"key": variable.key, "tolerance": tolerance}
    reach = _REACH_DEG if variable.unit == "deg" else reach
    ends = [centre + side * reach if variable.whole else rounded(centre + side * reach, reach, 2) for side in (-1, 1)]
    amounts = [Amount(min(max(end, lowest), highest), variable.unit) for end in ends]
    names = ("start", "stop") if kind == "sweep" else ("min", "max")
    return {"key": variable.key, **dict(zip(names, amounts, strict=True))}
