"""A parameter is defined once, as a field. Its check, option, axis label and row in the docs come from there."""

import numbers
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any

from bdris_wpt.base.errors import InputError, require_choice

Value = bool | int | float | str
SAME = "same"


@dataclass(frozen=True)
class Label:
    """A parameter or a quantity on a figure.

    Attributes:
        scale: the size of `unit`, in the unit of the stored values.
        names: the words that replace some values.
        whole: an axis label that a user typed with its unit, and that is drawn as it is.
        decibels: those for each factor of ten, if the unit is a level.
        takes_prefix: whether the unit gets the prefix that suits the values.
    """

    words: str = ""
    symbol: str = ""
    unit: str = ""
    scale: float = 1
    names: Mapping[Value, str] = field(default_factory=dict)
    whole: str = ""
    decibels: int = 0
    takes_prefix: bool = False


@dataclass(frozen=True)
class Range:
    """The numbers from `low` to `high`, and the infinities in `also`."""

    low: float
    high: float
    also: tuple[float, ...] = ()
    whole: bool = False

    def __str__(self) -> str:
        low, high = (f"{end:,}" if self.whole else f"{end:g}" for end in (self.low, self.high))
        return f"{low} to {high}" + "".join(f", or {value}" for value in self.also)

    def require(self, name: str, value: Any) -> None:
        """Refuse, by this name, a value that is not in the range."""
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        is_inside = is_number and self.low <= value <= self.high and not (self.whole and value % 1)
        if not (is_inside or (is_number and value in self.also)):
            noun = "whole number" if self.whole else "number"
            raise InputError(f"{name} must be a {noun} from {self}, not {value!r}")


def counts(low: int, high: int) -> Range:
    """Return the range of the whole numbers from `low` to `high`."""
    return Range(low, high, whole=True)


@dataclass(frozen=True)
class Parameter:
    """The default also gives the type. `chosen_by` says who chose it: the paper, the authors' code, or we.

    `allowed` is a range; the choices, with their words on a figure; or a function that returns a text's plain form.
    A number that is `same_as` another key can also be the word `same`, which stands for the value of that key.
    """

    default: Value
    allowed: Range | Mapping[str, str] | Callable[[str], Value] | None
    meaning: str
    chosen_by: str = "ours"
    unit: str = ""
    label: Label = field(default_factory=Label)
    same_as: str = ""

    def check(self, name: str, value: Any) -> None:
        """Refuse, by this name, a value that the parameter cannot take."""
        if self.same_as and isinstance(value, str):
            if value != SAME:
                raise InputError(f"{name} must be {SAME}, or a number from {self.allowed}, not {value!r}")
        elif isinstance(self.default, bool):
            if not isinstance(value, bool):
                raise InputError(f"{name} must be true or false, not {value!r}")
        elif isinstance(self.default, int) and not isinstance(value, numbers.Integral):
            raise InputError(f"{name} must be a whole number from {self.allowed}, not {value!r}")
        elif isinstance(self.allowed, Range):
            self.allowed.require(name, value)
        elif isinstance(self.allowed, Mapping):
            require_choice(name, value, self.allowed)


def parameter(default: Value, *definition: Any, **more: Any) -> Any:
    """Declare a dataclass field with the arguments of `Parameter`. Only the default enters a source digest."""
    return field(default=default, metadata={"parameter": Parameter(default, *definition, **more)})


def parameters_of(kind: Any) -> dict[str, Parameter]:
    """Return the definitions of the parameters of a dataclass, or of one of its objects."""
    return dict(_parameters(kind if isinstance(kind, type) else type(kind)))


@cache
def _parameters(kind: type) -> dict[str, Parameter]:
    return {each.name: each.metadata["parameter"] for each in fields(kind) if "parameter" in each.metadata}


def sections_of(kinds: Mapping[str, type], shared: Collection[str] = ()) -> dict[str, Parameter]:
    """Return the parameters of these classes as `NAME.key`, but for those that are `shared` keys without a section."""
    return {
        f"{name}.{key}": definition
        for name, kind in kinds.items()
        for key, definition in parameters_of(kind).items()
        if key not in shared
    }


def section(values: Mapping[str, Any], name: str) -> dict[str, Any]:
    """Return the values under `name.`, without that prefix."""
    return {key.partition(".")[2]: value for key, value in values.items() if key.startswith(f"{name}.")}


def values_of(part: Any) -> dict[str, Value]:
    """Return the values of an object's parameters."""
    return {name: getattr(part, name) for name in parameters_of(part)}


def identity_of(part: Any, point: Mapping[str, Value] = {}) -> dict[str, Value]:
    """Return all that an object's results depend on: its parameters that have an effect, and what it has read.

    A class can say which parameters have none in `idle_parameters(point)`, where `point` holds the values of all
    config keys. It can give what it has read from a file in `contents()`.
    """
    idle = part.idle_parameters(point) if hasattr(part, "idle_parameters") else ()
    contents = part.contents() if hasattr(part, "contents") else {}
    return {name: value for name, value in values_of(part).items() if name not in idle} | contents


@dataclass(frozen=True)
class Checked:
    """A dataclass that refuses values outside its parameters' ranges."""

    def __post_init__(self) -> None:
        for name, definition in parameters_of(self).items():
            if getattr(self, name) is not definition.default:
                definition.check(name, getattr(self, name))
