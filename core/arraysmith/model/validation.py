"""Builds models from plain data, and words what is wrong with it."""

import difflib
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from arraysmith.model.errors import InputError
from arraysmith.model.quantities import format_quantity
from arraysmith.model.schema import Setting, settings_of

ModelT = TypeVar("ModelT", bound=BaseModel)

_BOUNDS = {
    "greater_than": ("gt", "greater than"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "less than"),
    "less_than_equal": ("le", "at most"),
}
_RULES = {
    "int_type": "must be a whole number",
    "string_type": "must be text",
    "string_too_short": "must not be empty",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
    "tuple_type": "must be a list",
    "dict_type": "must be a table of keys",
    "model_type": "must be a table of keys",
    "model_attributes_type": "must be a table of keys",
}


def validate(model: type[ModelT], data: Any) -> ModelT:
    """Build `model` from `data`, or raise an `InputError` with the key, the rule and the value."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        # A misspelt key also makes the right one missing, and the misspelling is the better message.
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise _worded(model, data, problems[0]) from None


def with_value(data: Any, key: str, value: Any) -> Any:
    """A copy of nested `data` with `value` at the dotted `key`. Only the containers on the way are copied."""

    def descend(holder: Any, steps: list[str]) -> Any:
        if not steps:
            return value
        step, rest = steps[0], steps[1:]
        if isinstance(holder, list | tuple):
            if not step.isdecimal() or not 1 <= int(step) <= len(holder):
                raise InputError(f"there is no row {step}: rows count from 1, and there are {len(holder)}", key=key)
            rows = list(holder)
            rows[int(step) - 1] = descend(rows[int(step) - 1], rest)
            return rows
        if holder is not None and not isinstance(holder, Mapping | BaseModel):
            raise InputError(f"there is no key '{step}' inside a single value", key=key)
        fields = dict(holder or {})
        if step == "type" and isinstance(holder, BaseModel) and _is_variant(holder) and fields["type"] != value:
            fields = {}  # another type has other keys
        if value is None and not rest:
            fields.pop(step, None)
        else:
            fields[step] = descend(fields.get(step), rest)
        return fields

    return descend(data, key.split("."))


def _is_variant(model: BaseModel) -> bool:
    return "type" in type(model).model_fields and type(model).model_fields["type"].title is None


def _locate(model: type[BaseModel], location: tuple[int | str, ...]) -> tuple[list[str], Setting | None, list[str]]:
    """Follow pydantic's location. Returns the user's key, the setting there and the keys allowed beside it."""
    steps: list[str] = []
    found: Setting | None = None
    known: list[str] = []
    for step in location:
        if found is not None and step in found.variants:
            model, found = found.variants[str(step)], None
        elif isinstance(step, int):
            steps.append(str(step + 1))
        else:
            if found is not None and found.model is not None:
                model = found.model
            steps.append(step)
            known = list(model.model_fields)
            if found is None or found.form != "mapping":
                found = next((setting for setting in settings_of(model) if setting.name == step), None)
    return steps, found, known


def _as_given(data: Any, steps: list[str], parsed: Any) -> Any:
    """The value as the user wrote it, with its unit."""
    for step in steps:
        if isinstance(data, Mapping):
            data = data.get(step)
        elif isinstance(data, list | tuple) and step.isdecimal() and int(step) <= len(data):
            data = data[int(step) - 1]
    return data if isinstance(data, str) else parsed


def _worded(model: type[BaseModel], data: Any, problem: ErrorDetails) -> InputError:
    steps, found, known = _locate(model, problem["loc"])
    key, kind, context, value = ".".join(steps), problem["type"], problem.get("ctx", {}), problem["input"]
    if isinstance(cause := context.get("error"), InputError):
        return InputError(cause.reason, key=".".join(filter(None, [key, cause.key])), place=cause.place)
    if kind == "extra_forbidden":
        close = difflib.get_close_matches(steps[-1], known, n=1)
        hint = f"Did you mean '{close[0]}'?" if close else f"The keys here are {', '.join(known)}."
        return InputError(f"unknown key. {hint}", key=key)
    if kind == "missing":
        return InputError("is missing", key=key)
    if kind in ("union_tag_invalid", "union_tag_not_found") and found is not None:
        given = f", not '{context['tag']}'" if "tag" in context else ""
        return InputError(f"must be one of {', '.join(found.variants)}{given}", key=f"{key}.type")
    if kind in _BOUNDS:
        bound, words = _BOUNDS[kind]
        rule = f"must be {words} {format_quantity(context[bound], found.unit if found else '')}"
    elif kind == "literal_error":
        rule = f"must be {context['expected']}"
    elif kind == "too_long":
        rule = f"must have at most {context['max_length']} items"
    else:
        rule = str(cause) if cause else _RULES.get(kind, problem["msg"])
    if isinstance(value := _as_given(data, steps, value), str | int | float):
        rule += f" (got {repr(value)[:60]})"
    return InputError(rule, key=key)
