"""Opening whatever q= and tstart= name, and matching its places to the traces."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.filtering.paths import Paths
from anelastic.formats import trace_headers
from anelastic.formats.qfield import (
    QField,
    Rows,
    StreamedRows,
    constant_field,
    file_values,
    function_axis,
    index_blocks,
    sampled_field,
)
from anelastic.formats.qtable import TableOptions, table_field
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import END_OF_HEADER, Axis
from anelastic.formats.table import load_table
from anelastic.formats.text import decode
from anelastic.formats.text_table import read_columns
from anelastic.gather import Array
from anelastic.physics.qprofile import Profiles

Opener = Callable[[str], RsfReader]


class TraceHeaders:
    """A tfile, streamed beside its traces."""

    def __init__(self, tfile: RsfReader, total: int) -> None:
        width, self.reader, self._total = tfile.axes[0].n, tfile, total
        if width <= trace_headers.KEYS.index("cdp") or tfile.size != width * total:
            raise InputError(
                f"{tfile.source} does not hold the headers of the input's {total} traces"
            )
        self.rows = StreamedRows(tfile, width)

    def cdps(self, indexes: Array) -> Array:
        return trace_headers.field(self.rows(indexes), "cdp")

    def gathers(self, source: str, count: int) -> Rows:
        """For block after block of traces: the nth CDP that they meet is the nth place."""
        last, place = np.nan, -1

        def places(indexes: Array) -> Array:
            nonlocal last, place
            cdps = self.cdps(indexes)
            found = place + np.cumsum(np.diff(cdps, prepend=last) != 0)
            last, place = cdps[-1], found[-1]
            if place >= count or (indexes[-1] == self._total - 1 and place < count - 1):
                met = "more" if place >= count else place + 1
                raise InputError(
                    f"{source} describes {count} places, but {self.reader.source} has {met} runs of "
                    "traces with one CDP"
                )
            return found

        return places


def as_number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def open_field(q: str, opener: Opener, options: TableOptions) -> QField:
    if (number := as_number(q)) is not None:
        return constant_field(number)
    if _is_typed(Path(q)):
        columns = read_columns(q, ("t1", "t2"), ("q", "invq", "cdp", "flag"))
        return replace(table_field(q, columns, (), options), is_typed=True)
    reader = opener(q)
    if reader.header.text("columns"):
        return table_field(q, load_table(reader), reader.axes[1:], options)
    return sampled_field(q, function_axis(reader), reader.axes[1:], file_values(reader))


def _is_typed(path: Path) -> bool:
    """A file is known by its content; a pipe, which cannot be read twice, by its name."""
    if not path.is_file():
        return path.suffix.lower() in (".txt", ".csv", ".tsv", ".dat")
    with path.open("rb") as file:
        head = file.read(2**16).partition(END_OF_HEADER)[0]
    text = decode(head)
    is_header = re.search(r"(^|\s)(n1|in|data_format)=", text or "")
    return path.suffix.lower() != ".rsf" and not is_header and (bool(text) or head[:2] == b"PK")


def open_horizon(
    tstart: str, opener: Opener, traces: Sequence[Axis], headers: TraceHeaders | None = None
) -> Rows:
    """The time at which the loss begins, for any traces."""
    if (number := as_number(tstart)) is not None:
        return horizon_of("tstart", (), lambda _: np.array([number]), traces)
    reader = opener(tstart).holding("time")
    rows = StreamedRows(reader, 1)
    return horizon_of(tstart, reader.axes, lambda at: rows(at)[:, 0], traces, headers)


def horizon_of(
    source: str,
    axes: Sequence[Axis],
    rows: Rows,
    traces: Sequence[Axis],
    headers: TraceHeaders | None = None,
) -> Rows:
    places = match_places(source, axes, traces, headers)

    def horizon(indexes: Array) -> Array:
        times = rows(places(indexes)).astype(float)
        if not np.isfinite(times).all():
            raise InputError(f"{source} holds a time that is not a finite number")
        return times

    return horizon


def match_field(field: QField, traces: Sequence[Axis], headers: TraceHeaders | None = None) -> Rows:
    """As `match_places`, but by CDP number where both the table and the traces have them."""
    if headers and field.cdp is not None:
        return lambda indexes: _rows_of(field, headers.cdps(indexes))
    if headers and field.time is None and field.count > 1:
        raise InputError(
            f"tfile= matches traces to a table's column cdp, which {field.source} lacks"
        )
    axes = [axis for axis in traces if axis.n > 1]
    if field.cdp is None or field.count == 1 or not axes:
        return match_places(field.source, field.axes, traces, headers)
    last, total = axes[-1], math.prod(axis.n for axis in axes)
    label = last.label.lower()
    is_numbered = label.startswith(("cdp", "cmp")) or (last.origin != 0 and "offset" not in label)
    is_unique = len(np.unique(field.cdp)) == field.count
    if is_numbered and is_unique and len(axes) <= 2 and np.isin(last.values, field.cdp).all():
        return lambda indexes: _rows_of(field, last.values[indexes // (total // last.n)])
    places = match_places(field.source, field.axes, traces)
    if field.is_typed or label.startswith(("cdp", "cmp")):
        warn(
            f"the CDPs of {field.source} are not those on the input's axes, so they are taken in "
            "the table's order; tfile= matches them by number"
        )
    return places


def match_places(
    source: str, axes: Sequence[Axis], traces: Sequence[Axis], headers: TraceHeaders | None = None
) -> Rows:
    """From indexes of traces to those of places, of which there are one, one a trace or a gather."""
    given = [axis for axis in axes if axis.n > 1]
    count, total = (math.prod(axis.n for axis in each) for each in (given, traces))
    if count == 1:
        return lambda _: np.zeros(1, int)
    for own in (traces, traces[1:]):
        own = [axis for axis in own if axis.n > 1]
        if math.prod(axis.n for axis in own) != count:
            continue
        if len(own) == len(given):
            _check_same_grid(source, given, own)
        return lambda indexes: indexes // (total // count)
    if headers:
        return headers.gathers(source, count)
    gathers = f" in {total // traces[0].n} gathers" if len(traces) > 1 else ""
    raise InputError(
        f"{source} describes {count} places, but the input has {total} traces{gathers}"
    )


def _check_same_grid(source: str, given: Sequence[Axis], own: Sequence[Axis]) -> None:
    if [axis.n for axis in given] != [axis.n for axis in own]:
        shapes = (" by ".join(str(axis.n) for axis in each) for each in (given, own))
        raise InputError("{} is {}, but the input is {}".format(source, *shapes))
    for theirs, ours in zip(given, own, strict=True):
        is_named_alike = theirs.label and (theirs.label, theirs.unit) == (ours.label, ours.unit)
        if is_named_alike and np.abs(theirs.values - ours.values).max() > abs(ours.step) / 2:
            ends = ("{:g} to {:g}".format(*each.values[[0, -1]]) for each in (theirs, ours))
            raise InputError(
                "{} has {} from {}, but the input from {}".format(source, ours.label, *ends)
            )


def _rows_of(field: QField, cdps: Array) -> Array:
    assert field.cdp is not None
    order = np.argsort(field.cdp)
    if field.is_typed and not np.diff(field.cdp[order]).all():
        raise InputError(f"{field.source} has intervals that overlap at one CDP")
    # Result tables are in single precision, so long numbers must be rounded in the same way.
    known, wanted = field.cdp[order], cdps if field.is_typed else cdps.astype(np.float32)
    found = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
    for missing in wanted[known[found] != wanted][:1]:
        raise InputError(f"{field.source} has no row for CDP {missing:.0f}")
    return order[found]


def check_reach(field: QField, end: float) -> None:
    """Say so if a sampled Q does not suit a record that ends at `end`."""
    if field.time is None or field.time.n == 1:
        return
    step, last = abs(field.time.step), field.time.values.max()
    if step >= 1 and last > 50 * end:
        raise InputError(f'{field.source} runs to {last:g} s; if it is in ms, set unit1="ms"')
    if last + step < end:
        warn(f"{field.source} ends at {last:g} s, so its last value is used down to {end:g} s")


def blocks_of(
    total: int,
    size: int,
    field: QField,
    places: Rows,
    horizon: Rows,
    paths: Callable[[Array], Paths] | None,
) -> Iterator[tuple[slice, Profiles, Array, Paths | None]]:
    """Some traces at a time, with their Q, their start times and their paths."""
    for indexes in index_blocks(total, size):
        which, rays = slice(indexes[0], indexes[-1] + 1), paths(indexes) if paths else None
        yield which, field.at(places(indexes)), horizon(indexes), rays
