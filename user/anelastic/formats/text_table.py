"""Tables of numbers that users type or save: named columns in any order."""

import difflib
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.formats.numerals import decimal_marks, is_number, to_number
from anelastic.formats.text import (
    BLANKS,
    DELIMITERS,
    joined_cells,
    read_lines,
    split_cells,
    without_comment,
)
from anelastic.formats.units import (
    find_unit,
    length_of,
    note_length,
    split_label,
    unit_names,
    working_scale,
)
from anelastic.gather import Array

_SYNONYMS = {
    **dict.fromkeys(("h", "thickness", "dz"), "thick"),
    **dict.fromkeys(("density", "dens", "rhob"), "rho"),
    **dict.fromkeys(("cmp", "cdpno", "cmpno", "cdpnumber", "cmpnumber"), "cdp"),
    "eps": "epsilon",
    "frequency": "freq",
    "1/q": "invq",
}
# What the columns measure, by their names. All others are plain numbers.
_KINDS = {
    "length": r"thick|depth|top|bottom|offset|[xyz]",
    "velocity": r"v(\d+|p|s|phase|group|nmo)",
    "time": r"t(\d+|ime|top|bottom)",
    "density": r"rho",
    "frequency": r"freq",
    "angle": r"azimuth",
}
_NO_VALUE = ("", "-", "–", "—", "na", "n/a", "#n/a", "null", "none", "half-space", "halfspace")
_WHOLE_LINE = re.compile(r'^"([^"]*[,;\t][^"]*)"$')  # as when a table was pasted into one column
_NUMBERED_NAME = re.compile(r"#\d+[\s_.:-]*[^\W\d]")  # "#2 sand" is a name; "#2" may be a comment
_LONGEST_HEADING = 10**4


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
    """The needed and optional columns by their lower-case names, in seconds, hertz and degrees.

    An empty cell is NaN in the columns that `blank` names, as for a half-space's thickness, and
    is refused in the others. Other columns are left out, unless they look like a misspelling.
    """
    lines = [_WHOLE_LINE.sub(r"\1", line) for line in joined_cells(read_lines(path))]
    known = [*needed, *optional]
    heading = _find_heading(path, lines, known)
    used = {name: index for index, name in enumerate(heading.names) if name in known}
    rows = _rows(path, lines, heading, used.values())
    labels = _labels(path, lines, heading, rows)
    where = f"{path}, line {heading.line}"
    _check_names(where, heading.names, needed, known, list(rows.values()))
    if not rows:
        raise InputError(f"{where}: no row of numbers follows the column names")
    scales = _scales(path, where, {name: labels[index] for name, index in used.items()})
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
            columns[name][position] = value / (1 / scales[name])
    return columns


def _name_and_unit(cell: str, known: Collection[str]) -> tuple[str, str]:
    text = cell.lower()
    for name, label in ((text, ""), split_label(text)):
        bare = re.sub(r"[\s_.'()-]|#$", "", name)
        if meant := next((each for each in (name, bare, _SYNONYMS.get(bare)) if each in known), ""):
            return meant, label
    return name, label


def _find_heading(path: str | Path, lines: list[str], known: list[str]) -> _Heading:
    """The line with the most known names; it may be a comment, as numpy.savetxt writes it."""
    candidates = []
    for number, line in enumerate(lines[:1000], 1):
        if len(line) > _LONGEST_HEADING or not re.search("[a-df-z]", line, re.IGNORECASE):
            continue
        text = without_comment(line)
        below = [each for each in lines[number : number + 9] if without_comment(each)]
        for delimiter in DELIMITERS:
            cells = split_cells(text or without_comment(line.lstrip("#%!/ ")), delimiter)
            if "#" in line:
                # It is part of a name, as in "Layer #", if only then the rows have the right width.
                widths = {len(split_cells(without_comment(each), delimiter)) for each in below}
                whole = split_cells(line, delimiter)
                if len(whole) in widths and len(cells) not in widths:
                    cells = whole
            pairs = [_name_and_unit(cell, known) for cell in cells]
            names, units = [name for name, _ in pairs], [unit for _, unit in pairs]
            if count := len(set(names) & set(known)):
                # A title or a comment may mention the names too, but among other words.
                rank = (count - 1.5 * (not text), -len(set(names) - {""}), -number)
                candidates.append((rank, _Heading(number, delimiter, names, units)))
    if not candidates:
        raise InputError(f"{path} has no line of column names, such as: {' '.join(known[:6])}")
    return max(candidates, key=lambda each: each[0])[1]


def _rows(
    path: str | Path, lines: list[str], heading: _Heading, used: Collection[int]
) -> dict[int, list[str]]:
    """The cells of each row, by line number. `used` are the columns that must hold numbers."""
    width = len(heading.names)
    named = max(index for index, name in enumerate(heading.names, 1) if name)
    rows = {}
    for number, line in enumerate(lines, 1):
        if number == heading.line:
            continue
        cells = _cells(text, heading) if (text := without_comment(line)) else []
        if number > heading.line and text != line:
            # What looks like a comment may be a full row with a # in a name.
            whole = _cells(line, heading)
            is_cut = 0 < len(cells) < named
            if len(whole) == width and (is_cut or _are_values([whole[index] for index in used])):
                if text or _NUMBERED_NAME.match(whole[0]):
                    text, cells = line, whole
                elif 0 not in used:
                    warn(
                        f"{path}, line {number}: the row '{whole[0]}' is taken for a comment; "
                        "to keep it, put its name in double quotes"
                    )
        if not text:
            continue
        if number < heading.line:
            if len(cells) == width > 1 and all(map(is_number, cells)):
                raise InputError(f"{path}, line {number}: numbers come before the column names")
        elif len(cells) < named or any(cells[width:]):
            hint = "; decimal commas need ; or tabs between the columns"
            raise InputError(
                f"{path}, line {number}: {len(cells)} values for {named} columns"
                + (hint if heading.delimiter == "," and len(cells) > width else "")
            )
        elif line.strip() != lines[heading.line - 1].strip():
            rows[number] = [cell.rstrip(",;") for cell in cells + [""] * width][:width]
    return rows


def _cells(text: str, heading: _Heading) -> list[str]:
    cells = split_cells(text, heading.delimiter)
    if len(cells) == len(heading.names) or heading.delimiter not in ("\t", BLANKS):
        return cells
    # Typed by hand: tabs and blanks in any mix, or commas under names that have none.
    loose = (split_cells(each, BLANKS) for each in (text, re.sub("[,;]", " ", text)))
    return next((each for each in loose if len(each) == len(heading.names)), cells)


def _are_values(cells: list[str]) -> bool:
    return any(map(is_number, cells)) and all(
        is_number(cell) or cell.lower() in _NO_VALUE for cell in cells
    )


def _labels(
    path: str | Path, lines: list[str], heading: _Heading, rows: dict[int, list[str]]
) -> list[str]:
    """The unit of each column, from beside its name or from the line below, which leaves `rows`."""
    first = next(iter(rows), 0)
    if len(rows) > 1 and not any(map(is_number, rows[first])):
        below = rows.pop(first)
        if not any(map(find_unit, below)):
            warn(f"{path}, line {first} holds neither numbers nor units, and is passed over")
            return heading.units
    else:
        comment = "".join(lines[heading.line : heading.line + 1]).lstrip("#%!/ ")
        below = _cells(comment, heading)
        if (
            len(below) != len(heading.names)
            or 2 * sum(map(bool, map(find_unit, below))) < len(below)
            or any(map(is_number, below))
        ):
            return heading.units
    return [unit or cell.strip("[()]") for unit, cell in zip(heading.units, below, strict=True)]


def _closest(name: str, absent: list[str]) -> str:
    """The likeliest of the names that may have been meant, or all that are as likely."""
    ratios = {each: difflib.SequenceMatcher(None, each, name).ratio() for each in absent}
    best = max([0.65, *ratios.values()])
    return " or ".join([each for each, ratio in ratios.items() if ratio == best][:3])


def _check_names(
    where: str, names: list[str], needed: Collection[str], known: list[str], rows: list[list[str]]
) -> None:
    absent = [name for name in known if name not in names]
    unused = []
    for index, name in enumerate(names):
        if name in known and names.count(name) > 1:
            raise InputError(f"{where}: two columns are named {name}")
        if name not in known and any(is_number(row[index]) for row in rows):
            if close := _closest(name, absent):
                raise InputError(f"{where}: unknown column '{name}'; did you mean {close}?")
            unused.append(f"'{name}'" if name else f"{index + 1}")
    if missing := [name for name in needed if name in absent]:
        raise InputError(f"{where}: no column named {', '.join(missing)}")
    if unused:
        warn(f"{where}: column {', '.join(unused)} is not used; known are {', '.join(known)}")


def _scales(path: str | Path, where: str, labels: dict[str, str]) -> dict[str, float]:
    """The factor for each column's label. Lengths stay in their unit, which must be one."""
    scales, lengths = dict.fromkeys(labels, 1.0), {}
    for name, label in labels.items():
        kind = next((k for k, names in _KINDS.items() if re.fullmatch(names, name)), "number")
        if (unit := find_unit(label)) and unit.kind == kind:
            scales[name] = working_scale(unit)
            lengths[length_of(unit)] = (name, unit.symbol)
        elif label and kind == "number" and not unit:
            warn(f"{where}: {name} is taken as a plain number, whatever '{label}' means")
        elif label and not (unit and unit.symbol == "1"):
            raise InputError(
                f"{where}: {name} is labelled '{label}', but must be "
                + (
                    "a plain number"
                    if kind == "number"
                    else f"in a unit of {kind}: {unit_names(kind)}"
                )
            )
    lengths.pop("", None)
    if len(lengths) > 1:
        stated = " and ".join(f"{name} in {symbol}" for name, symbol in lengths.values())
        raise InputError(f"{where}: {stated}; use one length unit")
    for name, symbol in lengths.values():
        note_length(symbol, f"{name} of {path}")
    return scales
