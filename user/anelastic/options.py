"""Parameters declared once, for the library, the command line and the manuals alike.

A group of parameters is a frozen dataclass that derives from `Options`. Its fields may be
bool, int, float, str, a Literal of choices, a tuple of numbers, `InputPath` or `OutputPath`,
each alone or `| None`. A trailing underscore in a field's name is not typed by users.
"""

import difflib
import math
import numbers
import reprlib
import types
import typing
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, ClassVar, Literal, NewType, Self

from anelastic.errors import InputError

InputPath = NewType("InputPath", str)
OutputPath = NewType("OutputPath", str)
Recipe = Literal["default", "paper"]
_YES, _NO = ("y", "yes", "1", "true"), ("n", "no", "0", "false")


def option(
    default: Any,
    text: str,
    unit: str = "",
    *,
    above: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
    shown_as: str = "",
) -> Any:
    """Declare a parameter. Where the default is None, `text` says what happens without it.

    With `shown_as`, manuals give it that name, and the field's own is still accepted.
    """
    limits = {"above": above, "at_least": at_least, "at_most": at_most, "shown_as": shown_as}
    return field(default=default, metadata={"text": text, "unit": unit, **limits})


def required(text: str, unit: str = "", **limits: Any) -> Any:
    """Declare a parameter that has no default."""
    return option(MISSING, text, unit, **limits)


@dataclass(frozen=True)
class Parameter:
    """What a declaration says, in the form that parsers and manuals need."""

    attribute: str
    kind: Any
    is_list: bool
    choices: tuple[str, ...]
    default: Any
    text: str
    unit: str
    above: float | None
    at_least: float | None
    at_most: float | None
    shown_as: str
    topic: str

    @property
    def keyword(self) -> str:
        """Its name in Python."""
        return self.shown_as or self.attribute

    @property
    def name(self) -> str:
        return self.keyword.rstrip("_")

    @property
    def names(self) -> tuple[str, ...]:
        """All that a command line may call it."""
        return tuple(dict.fromkeys((self.name, self.attribute.rstrip("_"))))

    @property
    def is_required(self) -> bool:
        return self.default is MISSING

    def coerced(self, value: Any) -> Any:
        """A Python caller's value, in the declared type."""
        if value is None and self.default is None:
            return None
        if not self.is_list:
            return self._coerced_item(value)
        if hasattr(value, "ravel") and self.kind is not InputPath:
            value = value.ravel().tolist()
        is_one = isinstance(value, str) or not isinstance(value, Iterable)
        return tuple(map(self._coerced_item, [value] if is_one else value))

    def _coerced_item(self, value: Any) -> Any:
        if self.kind is bool:
            return as_bool(self.name, value)
        if self.kind is str and not isinstance(value, str):
            raise InputError(f"{self.name}={value!r} must be text")
        if self.kind not in (int, float):
            return value
        number = as_number(self.name, value)
        if self.kind is int and not number.is_integer():
            raise InputError(f"{self.name}={value} is not a whole number")
        return self.kind(number)

    def check(self, value: Any) -> None:
        if value is None:
            return
        if self.choices and value not in self.choices:
            raise InputError(f"{self.name}={value} is not one of {', '.join(self.choices)}")
        if self.kind in (int, float):
            for number in value if self.is_list else (value,):
                self._check_number(number)

    def _check_number(self, number: Any) -> None:
        value = float(number) if isinstance(number, numbers.Real) else math.nan
        if not math.isfinite(value):
            raise InputError(f"{self.name}={number} is not a finite number")
        if self.above is not None and value <= self.above:
            raise InputError(f"{self.name}={value:g} must be above {self.above:g}")
        if self.at_least is not None and value < self.at_least:
            raise InputError(f"{self.name}={value:g} must be at least {self.at_least:g}")
        if self.at_most is not None and value > self.at_most:
            raise InputError(f"{self.name}={value:g} must be at most {self.at_most:g}")


@dataclass(frozen=True, kw_only=True)
class Options:
    """A group of parameters that checks itself when it is made.

    Manuals list the parameters that a class declares under its `topic`.
    """

    topic: ClassVar[str] = "method"

    def __post_init__(self) -> None:
        for parameter in parameters_of(type(self)):
            parameter.check(getattr(self, parameter.attribute))
        self.check()

    def check(self) -> None:
        """Override to refuse combinations of values."""

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Self:
        """Build the group from those of `values` that belong to it."""
        for parameter in parameters_of(cls):
            if parameter.is_required and parameter.attribute not in values:
                raise InputError(f"{parameter.name}= is needed: {parameter.text}")
        return cls(**{each.name: values[each.name] for each in fields(cls) if each.name in values})

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        """Build the group from a library call's keywords, refusing those it does not have."""
        pairs = by_keyword(parameters_of(cls), keywords)
        return cls.from_values({each.attribute: each.coerced(value) for each, value in pairs})


def by_keyword(
    parameters: Sequence[Parameter], keywords: Mapping[str, Any]
) -> list[tuple[Parameter, Any]]:
    """Each of a library call's keywords as its parameter and its value."""
    known = {name: each for each in parameters for name in (each.attribute, each.keyword)}
    for name in keywords.keys() - known.keys():
        raise unknown_parameter(name, [each.keyword for each in parameters])
    return [(known[name], value) for name, value in keywords.items()]


def as_bool(name: str, value: Any) -> bool:
    """From True, 1 or y, and their kin."""
    text = str(value).lower().removesuffix(".0")
    if text not in _YES + _NO:
        raise InputError(f"{name}={value} must be y or n")
    return text in _YES


def as_number(name: str, value: Any) -> float:
    """From a number, or an array of one."""
    if getattr(value, "size", 0) == 1:
        value = value.item()
    if not isinstance(value, numbers.Real):
        raise InputError(f"{name}={reprlib.repr(value)} is not a number")
    return float(value)


_DECLARED: dict[type, tuple[Parameter, ...]] = {}


def parameters_of(group: type[Options]) -> tuple[Parameter, ...]:
    if group not in _DECLARED:
        _DECLARED[group] = _read_declarations(group)
    return _DECLARED[group]


def _read_declarations(group: type[Options]) -> tuple[Parameter, ...]:
    hints = typing.get_type_hints(group)
    declared = []
    for each in fields(group):
        kind = hints[each.name]
        if typing.get_origin(kind) in (typing.Union, types.UnionType):
            kind = next(member for member in typing.get_args(kind) if member is not type(None))
        is_list = typing.get_origin(kind) is tuple
        choices = typing.get_args(kind) if typing.get_origin(kind) is Literal else ()
        kind = typing.get_args(kind)[0] if is_list else str if choices else kind
        owner = next(c for c in group.__mro__ if each.name in vars(c).get("__annotations__", ()))
        topic = vars(owner).get("topic", Options.topic)
        declared.append(
            Parameter(each.name, kind, is_list, choices, each.default, topic=topic, **each.metadata)
        )
    return tuple(declared)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The known word that `word` is most likely a misspelling of, or ''."""
    close = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=0.5)
    return close[0] if close else ""


def unknown_parameter(name: str, known: Iterable[str]) -> InputError:
    close = suggestion(name, known)
    return InputError(f"unknown parameter {name}=" + (f"; did you mean {close}=?" if close else ""))
