"""Gives each public call the signature and the docstring that its parameters' declarations imply."""

import functools
import inspect
import os
import textwrap
import typing
from collections.abc import Callable, Collection, Iterable
from typing import Any, Literal, TypeVar, cast

from numpy.typing import ArrayLike

from anelastic.lengths import one_length_unit
from anelastic.options import (
    InputPath,
    Options,
    OutputPath,
    Parameter,
    as_bool,
    as_number,
    parameters_of,
)

Call = TypeVar("Call", bound=Callable[..., Any])
FileName = str | os.PathLike[str]
# The line of a docstring that stands for the declared parameters.
_MARKER = "**options\n"


def public(*groups: type[Options], omit: Collection[str] = ()) -> Callable[[Call], Call]:
    """For a call whose `**options` are the parameters of `groups`, but for those in `omit`.

    Its own arguments that are annotated as bool or float are checked as those are.
    """

    def declare(call: Call) -> Call:
        signature, hints = inspect.signature(call), typing.get_type_hints(call)
        own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
        declared = {each.keyword: each for group in groups for each in parameters_of(group)}
        declared = {
            name: each
            for name, each in declared.items()
            if name not in signature.parameters and name not in omit
        }

        @functools.wraps(call)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            for name, value in keywords.items():
                if value is not None and hints.get(name) in (bool, bool | None):
                    keywords[name] = as_bool(name, value)
                elif value is not None and hints.get(name) in (float, float | None):
                    keywords[name] = as_number(name, value)
            with one_length_unit():
                return call(*arguments, **keywords)

        whole = signature.replace(parameters=[*own, *map(_as_keyword, declared.values())])
        checked.__signature__ = whole  # type: ignore[attr-defined]
        checked.__doc__ = inspect.cleandoc(call.__doc__ or "").replace(
            _MARKER, _entries(declared.values())
        )
        return cast(Call, checked)

    return declare


def _annotation(parameter: Parameter) -> Any:
    kind: Any = parameter.kind
    if parameter.choices:
        kind = cast(Any, Literal)[parameter.choices]
    elif kind is InputPath:
        return Any
    elif kind is OutputPath:
        kind = FileName
    elif parameter.is_list:
        kind = ArrayLike
    return kind | None if parameter.default is None else kind


def _as_keyword(parameter: Parameter) -> inspect.Parameter:
    default = inspect.Parameter.empty if parameter.is_required else parameter.default
    return inspect.Parameter(
        parameter.keyword,
        inspect.Parameter.KEYWORD_ONLY,
        default=default,
        annotation=_annotation(parameter),
    )


def _entries(parameters: Iterable[Parameter]) -> str:
    lines = []
    for each in parameters:
        kind = {InputPath: "number, array or RSF file", OutputPath: "path"}.get(each.kind)
        kind = kind or each.kind.__name__
        kind = f"{{{', '.join(map(repr, each.choices))}}}" if each.choices else kind
        kind = f"sequence of {kind}" if each.is_list else kind
        if not each.is_required:
            kind += ", optional" if each.default is None else f", default {each.default!r}"
        text = each.text + (f" [{each.unit}]" if each.unit else "")
        lines += [
            f"{each.keyword} : {kind}",
            textwrap.fill(text, 96, initial_indent=" " * 4, subsequent_indent=" " * 4),
        ]
    return "\n".join([*lines, ""])
