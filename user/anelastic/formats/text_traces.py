"""Traces as plain text: a column or a row a trace, under any lines of description."""

import contextlib
import re
from dataclasses import dataclass
from itertools import dropwhile
from pathlib import Path

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.formats.numerals import decimal_marks, is_number, to_number
from anelastic.formats.recording import Recording
from anelastic.formats.text import (
    DELIMITERS,
    joined_cells,
    read_lines,
    split_cells,
    without_comment,
)
from anelastic.formats.units import find_unit, size_of, split_label, unit_names
from anelastic.gather import Array

# Commas come after blanks, where they may be decimal marks.
_DELIMITERS = sorted(DELIMITERS, key=lambda each: each == ",")
_TIME = re.compile(
    r"(?:(?:elapsed|travel|two.?way|rel\w*)\W*)?(time(?:stamp|s\b)?|twtt?|t(?![a-z0-9]))(.*)"
)
_COUNTER = re.compile(r"unnamed.*|index|idx|i|n|nr|no\.?|#|row|samples?\W*(no\.?|number|index)?")
_LONGEST_UNNAMED_INTERVAL = 0.01  # s; a longer step in a column with no unit may be in ms


@dataclass(frozen=True)
class _Series:
    """A column, or with `transp` a row. Its name is in lower case, and None without a heading."""

    name: str | None
    values: Array


def read_text_traces(
    path: Path, dt: float | None = None, skip: int = 0, transp: bool = False
) -> Recording:
    """Series that count the samples or hold their times are no traces."""
    series, above = _read_series(path, joined_cells(read_lines(path)), skip, transp)
    if len(series[0].values) < 2:
        hint = "leave out transp=y" if transp else "if a row is a trace, give transp=y"
        raise InputError(f"{path} holds one sample a trace; {hint}")
    while len(series) > 1 and _is_counter(series[0], above):
        if not (counter := series.pop(0)).name and dt:
            span = f"{counter.values[0]:g} to {counter.values[-1]:g}"
            warn(
                f"the first {'row' if transp else 'column'}, {span}, counts samples and is left out"
            )
    is_wide = not transp and len(series) > len(series[0].values)
    series = [each for each in series if each.name is None or not _is_counter(each, "")] or series
    start = 0.0
    if len(series) > 1 and (found := _time_series(series, above)):
        start, dt = _time_axis(path, series.pop(found[0]).values, found[1], dt)
    hint = "if a row is a trace, give transp=y"
    if dt is None:
        raise InputError(
            f"{path} is text with no times in a known unit; give dt=" + f", and {hint}" * is_wide
        )
    if is_wide:
        warn(f"read as traces of only {len(series[0].values)} samples; {hint}")
    return Recording.from_arrays(np.array([each.values for each in series]), start, dt, {})


def _is_counter(first: _Series, above: str) -> bool:
    values, steps = first.values, np.diff(first.values)
    if not ((values == np.rint(values)).all() and values[0] >= 0 and (steps > 0).all()):
        return False
    if first.name is None:
        return values[0] in (0, 1) and bool((steps == 1).all()) and not _time_label(above)
    return not first.name or bool(_COUNTER.fullmatch(first.name))


def _time_label(name: str) -> str | None:
    """The label in the name of a series of times, or None for any other series."""
    if size_of(name, "time"):
        return name
    if not (found := _TIME.fullmatch(name)):
        return None
    return split_label(f"t{found[2]}")[1] or found[2].strip(" _:")


def _time_series(series: list[_Series], above: str) -> tuple[int, str] | None:
    """Its index and its label."""
    for index, each in enumerate(series):
        label = _time_label(each.name or "")
        # T alone may be the transverse component, and S a shear wave.
        is_sure = label is not None and re.match(r"time\b|time_|t[\W_]+\w*s\W*$", each.name or "")
        if label is not None and (is_sure or _rises_evenly(each.values)):
            return index, label
    first = series[0]
    if not _rises_evenly(first.values) or _rises_evenly(series[1].values):
        return None
    return 0, (_time_label(above) or "") if first.name is None else split_label(first.name)[1]


def _time_axis(
    path: Path, times: Array, label: str, dt: float | None
) -> tuple[float, float | None]:
    """The start and the interval, for which a given `dt` stands."""
    if not _rises_evenly(times):
        raise InputError(f"{path}: its times do not rise in even steps")
    step = float(np.diff(times).mean())
    if scale := size_of(label, "time") if label else float(step <= _LONGEST_UNNAMED_INTERVAL):
        return float(times[0] * scale), dt or step * scale
    if label and not dt:
        raise InputError(
            f"{path}: its times are in '{label}', not in one of {unit_names('time')}; give dt="
        )
    if dt:
        warn("the times are in no known unit, and are left out; see start=")
    return 0.0, dt


def _rises_evenly(values: Array) -> bool:
    """Allows for times that were rounded when they were printed."""
    even, step = np.linspace(values[0], values[-1], len(values), retstep=True)
    return bool((np.abs(values - even) < 0.4 * step).all())


def _read_series(
    path: Path, lines: list[str], skip: int, transp: bool
) -> tuple[list[_Series], str]:
    """Also the first name above them, as `_column_names` gives it."""
    texts = {
        n: text for n, line in enumerate(lines, 1) if n > skip and (text := without_comment(line))
    }
    # Samples outnumber the description, so the middle line shows how they are laid out.
    middle = list(texts.values())[len(texts) // 2 :][: 3 if transp else 99]
    delimiter = _find_delimiter(path, middle, named=transp)

    def cells_of(number: int) -> list[str]:
        return _cells(texts[number], delimiter)

    numbers = list(dropwhile(lambda number: not _is_mostly_numbers(cells_of(number)), texts))
    if not numbers:
        raise InputError(f"{path} is text, but holds no columns of numbers")
    if not transp and len(numbers) > 2 and _is_heading(cells_of(numbers[0]), cells_of(numbers[1])):
        numbers.pop(0)
    marks = decimal_marks((c for text in middle for c in _cells(text, delimiter)), delimiter)
    width, firsts = len(_cells(middle[0], delimiter)), [cells_of(n)[0] for n in numbers if transp]
    is_named = transp and (not all(map(is_number, firsts)) or _counts(firsts))
    rows = []
    for number in numbers:
        try:
            rows.append(_row(cells_of(number)[is_named:], width - is_named, marks))
        except ValueError as error:
            hint = "; skip= passes over a description" if len(rows) < 2 else ""
            raise InputError(f"{path}, line {number}: {error}{hint}") from None
    if transp:
        names = [name.lower() if is_named else None for name in firsts]
        return list(map(_Series, names, rows)), ""
    names, start = _column_names(lines[: numbers[0] - 1], delimiter, width)
    return list(map(_Series, names, np.array(rows).T)), start


def _column_names(lines: list[str], delimiter: str, width: int) -> tuple[list[str | None], str]:
    """From the last two lines of the description, which may hold names and units.

    Also the first name of the last, for lines that do not part into a name a column.
    """
    above = [line.lstrip("#% ") for line in "\n".join(lines).lower().rstrip().split("\n")[-2:]]
    readings = [(_cells(line, delimiter), split_cells(line, delimiter)) for line in above]
    headings = [fit[0] for both in readings if (fit := [c for c in both if len(c) == width])]
    names: list[str | None] = [" ".join(parts).strip() for parts in zip(*headings, strict=True)]
    words = re.findall(r"[^\s,;]+", above[-1])
    start = words[: 2 if len(words) > 1 and find_unit(words[1]) else 1]
    return names or [None] * width, " ".join(start)


def _counts(cells: list[str]) -> bool:
    """Whether they are 0, 1, 2, … or 1, 2, 3, …, written as whole numbers."""
    return len(cells) > 2 and any(cells == [str(n + i) for i in range(len(cells))] for n in (0, 1))


def _is_heading(cells: list[str], below: list[str]) -> bool:
    """Whether a line of numbers names the columns, by channel or by offset."""
    name = cells[0].lower()
    if not name or _COUNTER.fullmatch(name) or _time_label(name) is not None:
        return True
    return _counts(cells) and not all(cell.lstrip("+-").isdecimal() for cell in below)


def _cells(text: str, delimiter: str) -> list[str]:
    return split_cells(text.rstrip(" \t;,|"), delimiter)


def _find_delimiter(path: Path, texts: list[str], named: bool) -> str:
    """The first that parts a line into numbers; with none, there is one column.

    Where lines are `named`, their first cell may be anything.
    """
    for delimiter in _DELIMITERS:
        rows = (_cells(text, delimiter)[named:] for text in texts)
        if any(
            len(cells) > 1 and all(is_number(cell) and cell[-1] != "," for cell in cells)
            for cells in rows
        ):
            if delimiter == "," and all(
                re.fullmatch(r"\s*-?\d+(,\d[\deE+-]*)?\s*", t) for t in texts
            ):
                raise InputError(
                    f"{path}: '{texts[0].strip()}' may be two columns, or one with a decimal "
                    "comma; use a decimal point, or part the columns with tabs"
                )
            return delimiter
    if not any(map(is_number, texts)):
        raise InputError(f"{path} is text, but holds no columns of numbers alone")
    return "\t"


def _is_mostly_numbers(cells: list[str]) -> bool:
    return 2 * sum(map(is_number, cells)) > len(cells)


def _row(cells: list[str], width: int, marks: set[str]) -> Array:
    if len(cells) != width:
        raise ValueError(f"{len(cells)} values, but other lines have {width}")
    if marks == {"."}:
        with contextlib.suppress(ValueError):
            return np.array(cells, float)
    return np.array([to_number(cell, marks) for cell in cells])
