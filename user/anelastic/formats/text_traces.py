"""Traces as plain text: a column a trace and a line a sample, under any lines of description."""

import contextlib
import re
from pathlib import Path

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.formats.numerals import decimal_marks, is_number, to_number
from anelastic.formats.recording import Recording
from anelastic.formats.text import DELIMITERS, read_lines, split_cells, without_comment
from anelastic.gather import Array

# Commas come after blanks, where they may be decimal marks.
_DELIMITERS = sorted(DELIMITERS, key=lambda each: each == ",")
_TIME = re.compile(r"(?:time|t)[\W_]*(?:(m?s)(?:ec\w*)?\W*)?$", re.IGNORECASE)
_LONGEST_UNNAMED_INTERVAL = 0.01  # s; a longer step in a column with no unit may be in ms


def read_text_traces(path: Path, dt: float | None = None, skip: int = 0) -> Recording:
    """A column that is named time, or a first one that alone rises evenly, is no trace."""
    names, columns = _read_numbers(path, read_lines(path), skip)
    start = 0.0
    if len(columns) > 1 and (found := _time_column(names, columns)):
        index, unit = found
        times = columns[index] * (1e-3 if unit == "ms" else 1)
        if not _rises_evenly(times):
            raise InputError(f"{path}: the times in column {index + 1} do not rise in even steps")
        step = float(np.diff(times).mean())
        if unit or step <= _LONGEST_UNNAMED_INTERVAL:
            start, dt = float(times[0]), dt or step
        elif dt:
            warn(f"column {index + 1} is left out, as time in no stated unit; see start=")
        columns = np.delete(columns, index, axis=0)
    if dt is None:
        raise InputError(f"{path} is text with no column of times in s or ms; give dt=")
    return Recording.from_arrays(columns, start, dt, {})


def _time_column(names: list[str], columns: Array) -> tuple[int, str] | None:
    """Its index and its unit, if that is stated."""
    for index, name in enumerate(names):
        # T alone may be the transverse component.
        if (found := _TIME.match(name)) and (len(name) > 1 or _rises_evenly(columns[index])):
            return index, (found[1] or "").lower()
    return (0, "") if _rises_evenly(columns[0]) and not _rises_evenly(columns[1]) else None


def _rises_evenly(values: Array) -> bool:
    """Allows for times that were rounded when they were printed."""
    even, step = np.linspace(values[0], values[-1], len(values), retstep=True)
    return bool((np.abs(values - even) < 0.4 * step).all())


def _read_numbers(path: Path, lines: list[str], skip: int) -> tuple[list[str], Array]:
    """The text above each column, and the columns."""
    texts = {
        n: text for n, line in enumerate(lines, 1) if n > skip and (text := without_comment(line))
    }
    # Samples outnumber the description, so the middle line shows how they are laid out.
    middle = list(texts.values())[len(texts) // 2 :]
    delimiter = _find_delimiter(path, middle[:99])
    first = next(n for n, text in texts.items() if _is_mostly_numbers(_cells(text, delimiter)))
    marks = decimal_marks((c for text in middle[:99] for c in _cells(text, delimiter)), delimiter)
    width = len(_cells(middle[0], delimiter))
    rows = []
    for number, text in texts.items():
        if number < first:
            continue
        try:
            rows.append(_row(_cells(text, delimiter), width, marks))
        except ValueError as error:
            hint = "; skip= passes over a description" if len(rows) < 2 else ""
            raise InputError(f"{path}, line {number}: {error}{hint}") from None
    if len(rows) < 2:
        raise InputError(f"{path} holds one line of numbers; each trace must be a column")
    above = (_cells(line.lstrip("#% "), delimiter) for line in lines[max(first - 3, 0) : first - 1])
    names = zip(*(cells for cells in above if len(cells) == width), strict=True)
    return [" ".join(parts) for parts in names], np.array(rows).T


def _cells(text: str, delimiter: str) -> list[str]:
    return split_cells(text.rstrip(" \t;,|"), delimiter)


def _find_delimiter(path: Path, texts: list[str]) -> str:
    """The first that parts a line into numbers; with none, there is one column."""
    for delimiter in _DELIMITERS:
        rows = (_cells(text, delimiter) for text in texts)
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
        raise InputError(f"{path} is text, but holds no columns of numbers")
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
