"""The offsets and NMO velocities by which a Q filter follows the rays of a gather."""

from collections.abc import Callable, Sequence

import numpy as np

from anelastic.errors import InputError
from anelastic.filtering.paths import Paths
from anelastic.formats import gathers, trace_headers
from anelastic.formats.qfield import Rows, StreamedRows, function_axis, is_depth
from anelastic.formats.qsource import Opener, TraceHeaders, as_number, match_places
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array

_NO_OFFSETS = ("cdp", "cmp", "midpoint", "inline", "crossline", "angle")


def open_offsets(
    data: RsfReader, offset: RsfReader | None, headers: TraceHeaders | None, half: bool | None
) -> Rows:
    """The full offsets of any traces: from `offset`, else from `headers`, else from axis 2."""
    factor, axis = gathers.offset_factor(half), data.header.axis(2)
    if offset:
        count = data.size // data.axes[0].n // axis.n
        if gathers.is_shared(offset.source, offset.holding("length").size, axis.n, count):
            return repeated(factor * offset.read_all().ravel())
        rows = StreamedRows(offset, 1)
        return lambda indexes: factor * rows(indexes)[:, 0]
    if headers:
        gathers.check_is_tfile(headers.reader)
        gathers.note_header_unit(data)
        return lambda indexes: factor * trace_headers.offsets(headers.rows(indexes))
    if gathers.is_taup_axis(axis) or axis.label.lower().startswith(_NO_OFFSETS):
        raise InputError(f"vnmo= is for gathers, but axis 2 is labelled {axis.label}")
    return repeated(gathers.axis_positions(data, half))


def repeated(offsets: Array) -> Rows:
    return lambda indexes: offsets[indexes % len(offsets)]


def open_paths(
    vnmo: str,
    opener: Opener,
    offsets: Rows,
    traces: Sequence[Axis],
    headers: TraceHeaders | None = None,
) -> Callable[[Array], Paths]:
    if (number := as_number(vnmo)) is not None:
        return paths_of(Axis(1), lambda _: np.array([[number]]), offsets)
    reader = opener(vnmo).holding("velocity")
    if is_depth(reader.axes[0]):
        raise InputError(f"{vnmo} is in depth, but vnmo= takes NMO velocities in time")
    time, places = function_axis(reader), match_places(vnmo, reader.axes[1:], traces, headers)
    rows = StreamedRows(reader, time.n)
    return paths_of(time, lambda indexes: rows(places(indexes)), offsets)


def paths_of(time: Axis, velocities: Rows, offsets: Rows) -> Callable[[Array], Paths]:
    order = np.argsort(time.values)

    def paths(indexes: Array) -> Paths:
        distances, speeds = offsets(indexes).astype(float), velocities(indexes).astype(float)
        if not np.isfinite(distances).all():
            raise InputError("an offset is not a finite number")
        if not ((speeds > 0) & np.isfinite(speeds)).all():
            raise InputError("vnmo= must be finite and above 0")
        return Paths(distances, time.values[order], speeds[:, order])

    return paths
