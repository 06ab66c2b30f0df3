"""The frozen base of every design, and the field types that designs are made of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, Strict, model_validator
from pydantic_core import CoreSchema, core_schema

from arraysmith.model.constants import SPEED_OF_LIGHT
from arraysmith.model.links import LinkedFile
from arraysmith.model.quantities import Length, format_quantity, parse_quantity
from arraysmith.model.schema import value_at
from arraysmith.model.validation import validate, with_value


@dataclass(frozen=True)
class Unit:
    """Marks a float field as a quantity, which is then read from text such as "12 GHz"."""

    symbol: str

    def __get_pydantic_core_schema__(self, source: Any, handler: Callable[[Any], CoreSchema]) -> CoreSchema:
        def write(value: float) -> float | str:
            return value if self.symbol in ("", "deg", "dB") else format_quantity(value, self.symbol)

        return core_schema.no_info_before_validator_function(
            lambda value: parse_quantity(value, self.symbol),
            handler(source),
            serialization=core_schema.plain_serializer_function_ser_schema(write),
        )


def _positive(length: Length) -> Length:
    if length.value <= 0:
        raise ValueError("must be greater than 0")
    return length


Number = Annotated[float, Unit("")]
Count = Annotated[int, Strict()]
Angle = Annotated[float, Unit("deg")]
Decibels = Annotated[float, Unit("dB")]
Frequency = Annotated[float, Unit("Hz")]
Ohms = Annotated[float, Unit("ohm")]
Siemens = Annotated[float, Unit("S")]
Henries = Annotated[float, Unit("H")]
Farads = Annotated[float, Unit("F")]
Conductivity = Annotated[float, Unit("S/m")]
Size = Annotated[Length, AfterValidator(_positive)]
Point = tuple[Length, Length, Length]

LOWEST_FREQUENCY = 1.0
HIGHEST_FREQUENCY = 1e14
MOST_SWEEP_POINTS = 10_000


def setting(
    label: str,
    help: str,
    default: Any = ...,
    *,
    page: str = "",
    parts: tuple[str, ...] = (),
    blank: str = "",
    initial: Any = None,
    multiline: bool = False,
    step: int = 1,
    slider: tuple[float, float, str] | None = None,
    **limits: Any,
) -> Any:
    """Declare a field once, for the form, the validation, the report and the manual.

    `page` is the node of the project tree that shows it, `parts` names the items of a tuple, `blank` says what
    leaving it out means, and `initial` is the value that the window offers for a field without a default.
    `step` is how far an arrow key moves a count, and `slider` adds a slider from one value to another in a unit.
    """
    extra: dict[str, Any] = {"page": page, "parts": parts, "blank": blank, "initial": initial, "multiline": multiline}
    extra |= {"step": step, "slider": slider}
    return Field(default, title=label, description=help, json_schema_extra=extra, **limits)


class Model(BaseModel):
    """A frozen group of settings."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_default=True, defer_build=True)


class Sweep(Model):
    start: Frequency = setting("From", "The lowest frequency.", ge=LOWEST_FREQUENCY, le=HIGHEST_FREQUENCY)
    stop: Frequency = setting("To", "The highest frequency.", ge=LOWEST_FREQUENCY, le=HIGHEST_FREQUENCY)
    points: Count = setting("Points", "How many frequencies, both ends included.", 21, ge=2, le=MOST_SWEEP_POINTS)
    logarithmic: bool = setting("Logarithmic", "Space the points by equal ratios.", False)

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.stop <= self.start:
            start, stop = (format_quantity(value, "Hz") for value in (self.start, self.stop))
            raise ValueError(f"must stop above its start, but runs from {start} to {stop}")
        return self

    def frequencies(self) -> list[float]:
        shares = [index / (self.points - 1) for index in range(self.points)]
        if self.logarithmic:
            return [self.start * (self.stop / self.start) ** share for share in shares]
        return [self.start + (self.stop - self.start) * share for share in shares]


class Limit(Model):
    figure: str = setting(
        "Figure",
        "A metric such as gain_dbi, or a column such as ports.vswr, all of whose rows must comply.",
        initial="directivity_dbi",
        min_length=1,
    )
    min: Number | None = setting("At least", "In the figure's own unit.", None, blank="any", initial=0)
    max: Number | None = setting("At most", "In the figure's own unit.", None, blank="any")

    @model_validator(mode="after")
    def _leaves_room(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("needs a lowest or a highest value")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"its lowest value, {self.min:g}, is above its highest, {self.max:g}")
        return self


class Overlay(Model):
    file: LinkedFile = setting("File", "A far field as .sph, .cut, .ffe, .ffd or .ffs.")
    label: str | None = setting("Label", "What the legend calls it.", None, blank="the file's name")
    set: Count | None = setting("Set", "Which of the file's patterns.", None, blank="nearest frequency", ge=1)


REVIEW_PAGE = "Limits and overlays"


class Design(Model):
    """One antenna and how it is driven. An edit makes a new design."""

    pages: ClassVar[tuple[str, ...]] = ()

    name: str = setting("Name", "What the project tree and reports call this design.", "Design", min_length=1)
    kind: str
    frequency: Frequency = setting(
        "Frequency",
        "The frequency of the results. It also sets the length of 1 λ.",
        ge=LOWEST_FREQUENCY,
        le=HIGHEST_FREQUENCY,
    )

    limits: tuple[Limit, ...] = setting("Limits", "What the figures must meet to pass.", (), page=REVIEW_PAGE)
    overlays: tuple[Overlay, ...] = setting(
        "Overlays", "Patterns from files, drawn over the cuts.", (), page=REVIEW_PAGE
    )

    @property
    def all_pages(self) -> tuple[str, ...]:
        return (*self.pages, REVIEW_PAGE)

    def solves_as(self, other: "Design") -> bool:
        """Whether the two differ at most in what no solver reads."""
        return self.model_copy(update={key: getattr(other, key) for key in ("name", "limits", "overlays")}) == other

    @property
    def wavelength(self) -> float:
        """The free-space wavelength in metres."""
        return SPEED_OF_LIGHT / self.frequency

    def edit(self, changes: Mapping[str, Any]) -> Self:
        """A copy with other values at the given keys, such as `{"layout.spacing": "0.6 lambda"}`.

        Rows count from 1, and None leaves a key out. Raises `InputError`.
        """
        data: dict[str, Any] = dict(self)
        for key, value in changes.items():
            data = with_value(data, key, value)
        return validate(type(self), data)._following(self)

    def without_rows(self, key: str, numbers: set[int]) -> dict[str, Any]:
        """The changes that delete those rows from the table at `key`."""
        return {key: [row for number, row in enumerate(value_at(self, key), start=1) if number not in numbers]}

    def _following(self, earlier: Self) -> Self:
        """Lets a kind carry an edit through to fields that depend on the edited one."""
        return self

    def suggestion(self, key: str) -> Any:
        """The value that the window offers when the user switches on the optional group at `key`."""
        if key == "sweep":
            return {"start": float(f"{0.9 * self.frequency:.3g}"), "stop": float(f"{1.1 * self.frequency:.3g}")}
        return {}
