"""Tables of numbers that users type or save: named columns in any order."""

import difflib
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.formats.numerals import decimal_marks, is_number, to_number
from anelastic.formats.text import BLANKS, DELIMITERS, read_lines, split_cells, without_comment
from anelastic.gather import Array

_SYNONYMS = {
    **dict.fromkeys(("h", "thickness", "dz"), "thick"),
    **dict.fromkeys(("density", "dens", "rhob"), "rho"),
    "eps": "epsilon",
}
_UNIT = re.compile(r"\s*[\[(]\s*(.*?)\s*[\])]$|[\s_]+((?:k?m|ft)(?:[/_]s)?|m?s|kg/m.|g/c\w+)$")
_LENGTH_UNIT = re.compile(r"(k?m|ft)([/_]s(ec)?)?")
_NO_VALUE = ("", "-", "–", "—", "na", "n/a", "#n/a", "null", "none", "half-space", "halfspace")


@dataclass(frozen=True)
class _Heading:
    """The line of names. A name is '' for a column that has none."""

    line: int
    delimiter: str
    names: list[str]
    units: list[str]


def read_columns(
    path: str | Path,
    needed: Collection[str],
    optional: Collection[str] = (),
    blank: Collection[str] = ("thick",),
) -> dict[str, Array]:
    """The needed and optional columns by their lower-case names; times are in seconds.

    An empty cell is NaN in the columns that `blank` names, as for a half-space's thickness, and
    is refused in the others. Other columns are left out, unless they look like a misspelling.
    """
    lines = read_lines(path)
    known = [*needed, *optional]
    heading = _find_heading(path, lines, known)
    rows = _rows(path, lines, heading)
    units = heading.units
    if rows and not any(map(is_number, next(iter(rows.values())))) and len(rows) > 1:
        below = rows.pop(next(iter(rows)))
        units = [
            unit or cell.strip("[()]").lower() for unit, cell in zip(units, below, strict=True)
        ]
    where = f"{path}, line {heading.line}"
    _check_names(where, heading.names, needed, known, list(rows.values()))
    if not rows:
        raise InputError(f"{where}: no row of numbers follows the column names")
    used = {name: index for index, name in enumerate(heading.names) if name in known}
    _check_length_units(where, {name: units[index] for name, index in used.items()})
    marks = decimal_marks(
        (row[i] for row in rows.values() for i in used.values()), heading.delimiter
    )
    columns = {name: np.full(len(rows), np.nan) for name in used}
    for position, (line, cells) in enumerate(rows.items()):
        for name, index in used.items():
            if cells[index].lower() in _NO_VALUE:
                if name in blank:
                    continue
                raise InputError(f"{path}, line {line}: {name} has no value")
            try:
                value = to_number(cells[index], marks)
            except ValueError as error:
                raise InputError(f"{path}, line {line}: {name} {error}") from None
            columns[name][position] = value / 1000 if units[index] in ("ms", "msec") else value
    return columns


def _name_and_unit(cell: str, known: Collection[str]) -> tuple[str, str]:
    text = cell.lower()
    found = None if text in known else _UNIT.search(text)
    name = text[: found.start()] if found else text
    bare = re.sub(r"[\s_.'-]", "", name)
    meant = next((each for each in (name, bare, _SYNONYMS.get(bare)) if each in known), name)
    return meant or "", (found[1] or found[2] or "") if found else ""


def _find_heading(path: str | Path, lines: list[str], known: list[str]) -> _Heading:
    """The line with the most known names; it may be a comment, as numpy.savetxt writes it."""
    candidates = []
    for number, line in enumerate(lines[:1000], 1):
        text = without_comment(line)
        for delimiter in DELIMITERS:
            cells = split_cells(text or without_comment(line.lstrip("#%!/ ")), delimiter)
            pairs = [_name_and_unit(cell, known) for cell in cells]
            names, units = [name for name, _ in pairs], [unit for _, unit in pairs]
            if count := len(set(names) & set(known)):
                # A title or a comment may mention the names too, but among other words.
                rank = (count if text else count - 1.5, -len(set(names) - {""}), -number)
                candidates.append((rank, _Heading(number, delimiter, names, units)))
    if not candidates:
        raise InputError(f"{path} has no line of column names, such as: {' '.join(known[:6])}")
    return max(candidates, key=lambda each: each[0])[1]


def _rows(path: str | Path, lines: list[str], heading: _Heading) -> dict[int, list[str]]:
    """The cells of each row, by line number."""
    width = len(heading.names)
    named = max(index for index, name in enumerate(heading.names, 1) if name)
    rows = {}
    for number, line in enumerate(lines, 1):
        if number == heading.line or not (text := without_comment(line)):
            continue
        cells = split_cells(text, heading.delimiter)
        if len(cells) != width and heading.delimiter in ("\t", BLANKS):
            # Typed by hand: tabs and blanks in any mix, or commas under names that have none.
            loose = (split_cells(each, BLANKS) for each in (text, re.sub("[,;]", " ", text)))
            cells = next((each for each in loose if len(each) == width), cells)
        if number < heading.line:
            if len(cells) == width > 1 and all(map(is_number, cells)):
                raise InputError(f"{path}, line {number}: numbers come before the column names")
        elif len(cells) < named or any(cells[width:]):
            hint = "; decimal commas need ; or tabs between the columns"
            raise InputError(
                f"{path}, line {number}: {len(cells)} values for {named} columns"
                + (hint if heading.delimiter == "," and len(cells) > width else "")
            )
        elif text.strip() != lines[heading.line - 1].strip():
            rows[number] = [cell.rstrip(",;") for cell in cells + [""] * width][:width]
    return rows


def _check_names(
    where: str, names: list[str], needed: Collection[str], known: list[str], rows: list[list[str]]
) -> None:
    absent = [name for name in known if name not in names]
    unused = []
    for index, name in enumerate(names):
        if name in known and names.count(name) > 1:
            raise InputError(f"{where}: two columns are named {name}")
        if name not in known and any(is_number(row[index]) for row in rows):
            for close in difflib.get_close_matches(name, absent, n=1, cutoff=0.65):
                raise InputError(f"{where}: unknown column '{name}'; did you mean {close}?")
            unused.append(f"'{name}'" if name else f"{index + 1}")
    if missing := [name for name in needed if name in absent]:
        raise InputError(f"{where}: no column named {', '.join(missing)}")
    if unused:
        warn(f"{where}: column {', '.join(unused)} is not used; known are {', '.join(known)}")


def _check_length_units(where: str, units: dict[str, str]) -> None:
    stated = {
        found[1]: f"{name} in {unit}"
        for name, unit in units.items()
        if (found := _LENGTH_UNIT.fullmatch(unit))
    }
    if len(stated) > 1:
        raise InputError(f"{where}: {' and '.join(stated.values())}; use one length unit")
