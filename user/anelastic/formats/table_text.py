"""Result tables as aligned text, CSV or JSON."""

import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import TextIO

import numpy as np

from anelastic.flags import in_words
from anelastic.gather import Array


def _rows(blocks: Iterable[Array], words: bool) -> Iterator[tuple[Array, list[str]]]:
    """Each row's numbers and its text. With `words`, its last number is a flag, to become that text."""
    for block in blocks:
        for row in block:
            yield (row[:-1], [_meaning(row[-1])]) if words else (row, [])


def _meaning(flag: float) -> str:
    return ("; ".join(in_words(flag)) or "good") if np.isfinite(flag) else ""


def _exact(value: np.generic) -> str:
    """The shortest digits that read back as the stored number."""
    return str(value).removesuffix(".0")


def write_text(
    out: TextIO, names: Sequence[str], blocks: Iterable[Array], words: bool = False
) -> None:
    widths = [max(len(name), 11) for name in names]
    print(*map(str.rjust, names, widths), *["meaning"] * words, file=out)
    for row, text in _rows(blocks, words):
        # Whole numbers are counts, flags and coordinates, which must not be rounded.
        cells = (f"{v:.0f}" if 1e5 <= abs(v) < 1e11 else f"{v:.5g}" for v in row.tolist())
        print(*map(str.rjust, cells, widths), *text, file=out)


def write_csv(
    out: TextIO, names: Sequence[str], blocks: Iterable[Array], words: bool = False
) -> None:
    writer = csv.writer(out, lineterminator="\n")
    # A spreadsheet would run a name that starts like a formula.
    heads = ["'" + name if name.startswith(tuple("=+-@\t\r")) else name for name in names]
    writer.writerow(heads + ["meaning"] * words)
    writer.writerows([*map(_exact, row), *text] for row, text in _rows(blocks, words))


def write_json(
    out: TextIO, names: Sequence[str], blocks: Iterable[Array], words: bool = False
) -> None:
    """A list of one object a row. JSON has no NaN or infinity, so they become null."""
    keys = [json.dumps(name) for name in [*names, *["meaning"] * words]]
    separator = "[\n"
    for row, text in _rows(blocks, words):
        cells = [_exact(value) if np.isfinite(value) else "null" for value in row]
        cells += map(json.dumps, text)
        members = ", ".join(f"{key}: {cell}" for key, cell in zip(keys, cells, strict=True))
        out.write(f"{separator}  {{{members}}}")
        separator = ",\n"
    out.write("\n]\n")


WRITERS = {"text": write_text, "csv": write_csv, "json": write_json}
