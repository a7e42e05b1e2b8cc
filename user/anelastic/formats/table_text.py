"""Result tables as aligned text, CSV or JSON."""

import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import TextIO

import numpy as np

from anelastic.gather import Array


def _rows(blocks: Iterable[Array]) -> Iterator[Array]:
    for block in blocks:
        yield from block


def _exact(value: np.generic) -> str:
    """The shortest digits that read back as the stored number."""
    return str(value).removesuffix(".0")


def write_text(out: TextIO, names: Sequence[str], blocks: Iterable[Array]) -> None:
    widths = [max(len(name), 11) for name in names]
    print(*(name.rjust(width) for name, width in zip(names, widths, strict=True)), file=out)
    for row in _rows(blocks):
        # Whole numbers are counts, flags and coordinates, which must not be rounded.
        cells = (f"{v:.0f}" if 1e5 <= abs(v) < 1e11 else f"{v:.5g}" for v in row.tolist())
        print(*(cell.rjust(width) for cell, width in zip(cells, widths, strict=True)), file=out)


def write_csv(out: TextIO, names: Sequence[str], blocks: Iterable[Array]) -> None:
    writer = csv.writer(out, lineterminator="\n")
    # A spreadsheet would run a name that starts like a formula.
    writer.writerow("'" + name if name.startswith(tuple("=+-@\t\r")) else name for name in names)
    writer.writerows([_exact(value) for value in row] for row in _rows(blocks))


def write_json(out: TextIO, names: Sequence[str], blocks: Iterable[Array]) -> None:
    """A list of one object a row. JSON has no NaN or infinity, so they become null."""
    keys = [json.dumps(name) for name in names]
    separator = "[\n"
    for row in _rows(blocks):
        cells = (_exact(value) if np.isfinite(value) else "null" for value in row)
        members = ", ".join(f"{key}: {cell}" for key, cell in zip(keys, cells, strict=True))
        out.write(f"{separator}  {{{members}}}")
        separator = ",\n"
    out.write("\n]\n")


WRITERS = {"text": write_text, "csv": write_csv, "json": write_json}
