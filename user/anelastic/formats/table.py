"""Result tables: a float RSF file with a column a sample of axis 1 and a row a trace."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from anelastic.errors import InputError
from anelastic.formats.keyvalue import legible
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.formats.rsf_writer import RsfWriter
from anelastic.gather import Array

FORMAT_VERSION = 1
_ROWS_A_BLOCK = 2**16


def column_axis(names: Sequence[str]) -> Axis:
    """Axis 1 holds each column's index, so that names survive `sfwindow`."""
    return Axis(len(names), 0, 1, "Column")


def table_keys(names: Sequence[str]) -> dict[str, object]:
    return {"columns": ",".join(names), "anelastic_format": FORMAT_VERSION}


def check_format_version(reader: RsfReader) -> None:
    if (version := reader.header.number("anelastic_format", 1)) > FORMAT_VERSION:
        raise InputError(f"{reader.source} is in format {version:g}, from a newer anelastic")


class TableWriter:
    def __init__(self, writer: RsfWriter, names: Sequence[str]) -> None:
        self._writer, self._names = writer, names

    def write(self, rows: Mapping[str, ArrayLike]) -> None:
        """Add one row, or several; a column given as one number is repeated in each."""
        columns = np.broadcast_arrays(*(np.asarray(rows[name], float) for name in self._names))
        with np.errstate(over="ignore"):
            self._writer.write(np.stack(columns, axis=-1))


def column_names(reader: RsfReader) -> list[str]:
    check_format_version(reader)
    reader.require_real()
    listed = legible(reader.header.text("columns"))
    if not listed:
        raise InputError(f"{reader.source} is not a table: its header has no columns=")
    names = [name.strip() for name in listed.split(",")]
    axis = reader.axes[0]
    if axis.label == "Column" and axis.n <= len(names):
        indexes = np.rint(axis.values).astype(int)
        if indexes.min() >= 0 and indexes.max() < len(names):
            return [names[index] for index in indexes]
    elif axis.n == len(names) and reader.header.axis(2).label != "Column":
        return names
    raise InputError(
        f"{reader.source}: axis 1 (n1={axis.n}) does not hold the {len(names)} columns that the "
        "header names; after sfwindow, use squeeze=n"
    )


def column_indexes(names: Sequence[str], wanted: Sequence[str]) -> list[int]:
    for name in wanted:
        if name not in names:
            raise InputError(f"the table has no column '{name}', only {', '.join(names)}")
    return [names.index(name) for name in wanted]


def row_blocks(reader: RsfReader) -> Iterator[Array]:
    """The rows, many at a time, as arrays of shape (row, column).

    The first block is read at once, so a table that ends early fails before anything is printed.
    """
    width = reader.axes[0].n
    count = reader.size // width
    blocks = (
        reader.read(min(_ROWS_A_BLOCK, count - first) * width).reshape(-1, width)
        for first in range(0, count, _ROWS_A_BLOCK)
    )
    return chain([next(blocks)], blocks)


def load_table(reader: RsfReader) -> dict[str, Array]:
    names = column_names(reader)
    rows = reader.read_all().reshape(math.prod(axis.n for axis in reader.axes[1:]), len(names))
    return dict(zip(names, rows.T.astype(float), strict=True))


def read_table(path: Any) -> dict[str, Array]:
    """Read the table that a program wrote.

    Parameters
    ----------
    path : path or m8r.File

    Returns
    -------
    dict
        For each column's name, an array with a value a row.

    Examples
    --------
    >>> anelastic.write_rsf("q.rsf", [[0.5, 0.0]], columns="invq,flag")
    >>> anelastic.read_table("q.rsf")["invq"]
    array([0.5])
    """
    with RsfReader.open(path) as reader:
        return load_table(reader)
