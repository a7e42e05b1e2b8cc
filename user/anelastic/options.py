"""Parameters declared once, for the library, the command line and the manuals alike.

A group of parameters is a frozen dataclass that derives from `Options`. Its fields may be
bool, int, float, str, a Literal of choices, a tuple of numbers, `InputPath` or `OutputPath`,
each alone or `| None`. A trailing underscore in a field's name is not typed by users.
"""

import difflib
import math
import numbers
import types
import typing
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, Literal, NewType, Self

from anelastic.errors import InputError

InputPath = NewType("InputPath", str)
OutputPath = NewType("OutputPath", str)
Recipe = Literal["default", "paper"]


def option(
    default: Any,
    text: str,
    unit: str = "",
    *,
    above: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
) -> Any:
    """Declare a parameter. Where the default is None, `text` says what happens without it."""
    limits = {"above": above, "at_least": at_least, "at_most": at_most}
    return field(default=default, metadata={"text": text, "unit": unit, **limits})


def required(text: str, unit: str = "", **limits: float) -> Any:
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

    @property
    def name(self) -> str:
        return self.attribute.rstrip("_")

    @property
    def is_required(self) -> bool:
        return self.default is MISSING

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
    """A group of parameters that checks itself when it is made."""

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
        known = [each.name for each in fields(cls)]
        for name in keywords:
            if name not in known:
                raise unknown_parameter(name, known)
        return cls.from_values(keywords)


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
        declared.append(Parameter(each.name, kind, is_list, choices, each.default, **each.metadata))
    return tuple(declared)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The known word that `word` is most likely a misspelling of, or ''."""
    close = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=0.5)
    return close[0] if close else ""


def unknown_parameter(name: str, known: Iterable[str]) -> InputError:
    close = suggestion(name, known)
    return InputError(f"unknown parameter {name}=" + (f"; did you mean {close}=?" if close else ""))
