"""key=value arguments and par= files, turned into the values that programs declare."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from anelastic.errors import InputError
from anelastic.formats.keyvalue import legible, unquote
from anelastic.formats.par import read_par
from anelastic.options import InputPath, OutputPath, Parameter, as_bool, unknown_parameter

# Keys that Madagascar's library, sfomp and split flows may put on any command line.
MADAGASCAR_KEYS = frozenset(
    {
        "datapath",
        "out",
        "--out",
        "--dryrun",
        "--readwrite",
        "--input",
        "--output",
        "icpu",
        "ncpu",
        "verb",
    }
)
# sfdottest and sfconjgrad hand their own keys on to the operator, and end with adj=0 or adj=1.
_SOLVER_KEYS = frozenset({"mod", "dat", "niter", "mod0", "mwt", "known"})
MAX_LIST_LENGTH = 10**6


@dataclass(frozen=True)
class Arguments:
    """values: by attribute, typed. madagascar: its own keys, as text. par_files: those read."""

    values: dict[str, Any]
    madagascar: dict[str, str]
    par_files: list[Path]


def parse_arguments(words: Sequence[str], parameters: Sequence[Parameter]) -> Arguments:
    """The last value of a key wins. Unknown keys pass only in par= files, which flows share."""
    declared = {name: each for each in parameters for name in each.names}
    texts: dict[str, str] = {}
    par_files = []
    for word in words:
        key, equals, value = word.partition("=")
        if not (key and equals):
            raise InputError(f"'{word}' is not key=value; data come on stdin, as in < file.rsf")
        if key == "par":
            par_files.append(Path(unquote(value)))
            texts |= read_par(par_files[-1], declared)
        elif key in declared or key in MADAGASCAR_KEYS:
            # Moved to the end, so that it also wins over the parameter's other name.
            texts.pop(key, None)
            texts[key] = unquote(value)
        elif not (key in _SOLVER_KEYS and words[-1] in ("adj=0", "adj=1")):
            raise unknown_parameter(key, [each.name for each in parameters])
    values = {
        declared[key].attribute: convert(declared[key], text)
        for key, text in texts.items()
        if key in declared and text
    }
    madagascar = {key: texts[key] for key in MADAGASCAR_KEYS - declared.keys() if texts.get(key)}
    return Arguments(values, madagascar, par_files)


def convert(parameter: Parameter, text: str) -> Any:
    if parameter.is_list:
        return _convert_list(parameter, text)
    return _convert_one(parameter, text)


def _convert_list(parameter: Parameter, text: str) -> tuple[Any, ...]:
    """Items part at commas; as in Madagascar, 3*0.5 repeats a number."""
    values: list[Any] = []
    for item in text.split(","):
        count, star, repeated = item.partition("*")
        if star and count.isdecimal() and len(count) < 10 and parameter.kind in (int, float):
            values += [_convert_one(parameter, repeated)] * min(int(count), MAX_LIST_LENGTH + 1)
        else:
            values.append(_convert_one(parameter, item))
        if len(values) > MAX_LIST_LENGTH:
            raise InputError(f"{parameter.name}= has more than {MAX_LIST_LENGTH} values")
    return tuple(values)


def _convert_one(parameter: Parameter, text: str) -> Any:
    if parameter.kind is bool:
        return as_bool(parameter.name, text)
    if parameter.kind in (InputPath, OutputPath):
        return text
    if parameter.kind is str:
        return text.lower() if parameter.choices else legible(text)
    try:
        number = float(text.replace("_", "?"))
    except ValueError:
        hint = "; use a decimal point" if re.fullmatch(r"-?\d+,\d+", text) else ""
        raise InputError(f"{parameter.name}={text} is not a number{hint}") from None
    if parameter.kind is float:
        return number
    if not number.is_integer():
        raise InputError(f"{parameter.name}={text} is not a whole number")
    return int(number)
