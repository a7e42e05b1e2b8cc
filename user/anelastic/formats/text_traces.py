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
_LONGEST_UNNAMED_INTERVAL = 0.01  # s; a longer step in a column with no unit may be in ms


def read_text_traces(path: Path, dt: float | None = None, skip: int = 0) -> Recording:
    """A first column that rises in even steps is time, or counts the samples, and is no trace."""
    lines = read_lines(path)
    first_line, columns = _read_numbers(path, lines, skip)
    start, steps = 0.0, np.diff(columns[0])
    if len(columns) > 1 and steps.min() > 0 and np.ptp(steps) < 0.25 * steps.mean():
        names = next((line for line in reversed(lines[: first_line - 1]) if line.strip()), "")
        unit = re.match(r'[\s#%"]*t(?:ime)?[\s_,/(\[]*(ms|s)(?:ec\w*)?\b', names, re.IGNORECASE)
        scale = 1e-3 if unit and unit[1].lower() == "ms" else 1.0
        step = scale * float(steps.mean())
        if unit or step <= _LONGEST_UNNAMED_INTERVAL:
            start, dt = scale * float(columns[0, 0]), dt or step
        else:
            warn("the first column rises evenly and is left out; start= gives the first time")
        columns = columns[1:]
    if dt is None:
        raise InputError(f"{path} is text with no column of times in s or ms; give dt=")
    return Recording.from_arrays(columns, start, dt, {})


def _read_numbers(path: Path, lines: list[str], skip: int) -> tuple[int, Array]:
    """The number of the first line of samples, and the columns."""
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
    return first, np.array(rows).T


def _cells(text: str, delimiter: str) -> list[str]:
    return split_cells(text.rstrip(" \t;,|"), delimiter)


def _find_delimiter(path: Path, texts: list[str]) -> str:
    """The first that parts a line into numbers; with none, there is one column."""
    for delimiter in _DELIMITERS:
        rows = (_cells(text, delimiter) for text in texts)
        if any(len(cells) > 1 and all(map(is_number, cells)) for cells in rows):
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
