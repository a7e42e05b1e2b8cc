"""Gathers streamed from an RSF file, with their geometry, on a time axis in seconds."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, repeat

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.formats import trace_headers
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.formats.units import find_unit, length_of, note_length, size_of, working_scale
from anelastic.gather import Array, Gather

_MOST_TRACES = 10**7
_PLACES = r"(cmp|cdp|mid-?point|(in?|x|cross)[- ]?line|lateral)\b.*"
_LONGEST_INTERVAL = 0.25  # s; a longer one is in ms, without a unit that says so


def time_axis(reader: RsfReader) -> Axis:
    """Axis 1 in seconds, with the step's own sign."""
    reader.require_real()
    axis = reader.axes[0]
    if reader.header.text("columns") or reader.header.text("planes"):
        raise InputError(f"{reader.source} holds a result, but traces are needed")
    if not (scale := size_of(axis.unit or "s", "time")):
        raise InputError(f'{reader.source}: axis 1 must be time, but unit1="{axis.unit}"')
    if not reader.header.text("d1") or axis.step == 0:
        raise InputError(f"{reader.source} has no sample interval d1=")
    if abs(axis.step * scale) > _LONGEST_INTERVAL:
        raise InputError(
            f'{reader.source}: d1={axis.step:g} is too long for seconds; if it is ms, set unit1="ms"'
        )
    return Axis(axis.n, axis.origin * scale, axis.step * scale, axis.label or "Time", "s")


def velocity_times(reader: RsfReader, traces: Axis) -> Array:
    """The times of a velocity file's samples. One without a time axis goes by that of the `traces`."""
    reader.require_real()
    count = reader.axes[0].n
    is_bare = count == 1 or (count == traces.n and reader.header.text("d1") in ("", "1"))
    return (traces if is_bare else time_axis(reader)).values[:count]


def as_forward_gather(traces: Array, stored: Axis, positions: Array) -> Gather:
    """`stored` is the `time_axis` of the traces, which may run backward."""
    forward = traces[:, ::-1] if stored.step < 0 else traces
    time = _forward(stored)
    return Gather(forward.astype(np.float32, copy=False), time.step, positions, time.origin)


def _forward(stored: Axis) -> Axis:
    first = min(stored.origin, stored.origin + stored.step * (stored.n - 1))
    return replace(stored, origin=first, step=abs(stored.step))


def is_taup_axis(axis: Axis) -> bool:
    return axis.label.lower() in ("slowness", "p", "ray parameter")


def offset_factor(half: bool | None, axis: Axis | None = None) -> int:
    """2 for half-offsets. If they lie on an `axis`, its label stands in for a missing `half`."""
    if half and axis and is_taup_axis(axis):
        raise InputError("half=y is for offsets, but axis 2 holds slownesses")
    is_labelled = axis is not None and axis.label.lower().startswith("half")
    return 2 if (is_labelled if half is None else half) else 1


def note_axis_unit(reader: RsfReader, index: int) -> None:
    """For an axis that is taken to hold lengths or slownesses."""
    label = reader.header.axis(index).unit
    note_length(label, f"axis {index} of {reader.source}")
    if (unit := find_unit(label)) and not (length_of(unit) and working_scale(unit) == 1):
        warn(
            f'{reader.source}: unit{index}="{label}" is not converted; is that axis the right one?'
        )


def note_header_unit(data: RsfReader) -> None:
    """sfqread keeps the unit of the tfile's lengths in the header of the traces."""
    note_length(data.header.text("length_unit"), f"the geometry of {data.source}")


def axis_positions(data: RsfReader, half: bool | None = None) -> Array:
    """The full offsets, depths or slownesses on axis 2."""
    axis = data.header.axis(2)
    counts_traces = axis.label.lower() in ("trace", "level", "channel")
    if axis.n > 1 and (counts_traces or not data.header.text("d2")):
        raise InputError(
            "axis 2 only counts the traces; give their geometry in a side file such as tfile=, "
            "or a stack to sfqpost"
        )
    if axis.n > _MOST_TRACES:
        raise InputError(f"n2={axis.n} is above the limit of {_MOST_TRACES} traces a gather")
    note_axis_unit(data, 2)
    return axis.values * offset_factor(half, axis)


def check_not_stacked(geometry: Axis | Array) -> None:
    """For the prestack methods. `geometry` is axis 2, where that stands for offset, or the offsets."""
    if isinstance(geometry, Axis):
        is_stack = re.fullmatch(_PLACES, geometry.label.lower()) is not None
        cause = f'axis 2 is "{geometry.label}", not offset'
    else:
        is_stack = len(geometry) > 2 and not np.ptp(geometry)
        cause = "all traces have one offset"
    if is_stack:
        raise InputError(
            f"{cause}, as in a stack; gathers are needed here, and sfqpost takes stacks"
        )


def check_is_tfile(reader: RsfReader) -> int:
    """Returns its number of keys."""
    if (keys := reader.axes[0].n) <= trace_headers.KEYS.index("gy"):
        raise InputError(f"{reader.source} is not a tfile: it has n1={keys} keys")
    return keys


def read_headers(tfile: RsfReader) -> Array:
    """A whole tfile, of shape (trace, key)."""
    return tfile.read_all().reshape(-1, check_is_tfile(tfile))


def is_shared(source: str, found: int, fold: int, gathers: int) -> bool:
    """Whether a side file of `found` rows describes one gather for all, rather than every trace."""
    if found not in (fold, fold * gathers):
        raise InputError(f"{source} describes {found} traces, but the input has {fold * gathers}")
    return found == fold


class GatherStream:
    """Iterates over the gathers of a file.

    Positions come from `positions` (a value a trace, for one gather or for all), else from
    `tfile`, else from axis 2; with `half` they are doubled. Traces that `tfile` marks as dead or
    auxiliary are zero, but for the `pilot`. `time` always runs forward; `gather_axes` are the axes
    from 3 on.
    """

    def __init__(
        self,
        data: RsfReader,
        positions: RsfReader | Array | None = None,
        tfile: RsfReader | None = None,
        half: bool | None = None,
        pilot: int | None = None,
    ) -> None:
        self._stored_time = time_axis(data)
        self.time = _forward(self._stored_time)
        self.trace_axis = data.header.axis(2)
        self.gather_axes = data.axes[2:]
        self.count = math.prod(axis.n for axis in self.gather_axes)
        self._data, self._pilot, fold = data, pilot, self.trace_axis.n
        if positions is None and tfile is None:
            positions = axis_positions(data, half)
            if half is not None and not self.is_taup:
                # Whatever is written along this axis then needs no half=.
                label = "Half-offset" if half else "Offset"
                self.trace_axis = replace(self.trace_axis, label=label)
            half = False
        self._factor = offset_factor(half)
        self._positions: Iterator[Array] | None = None
        self._headers: Iterator[Array] | None = None
        if isinstance(positions, RsfReader):
            self._positions = self._rows(positions.holding("length"), 1)
        elif positions is not None:
            is_shared("the geometry", positions.size, fold, self.count)
            self._positions = cycle(positions.reshape(-1, fold))
        else:
            note_header_unit(data)
        if tfile:
            self._headers = self._rows(tfile, check_is_tfile(tfile))

    @property
    def is_taup(self) -> bool:
        return is_taup_axis(self.trace_axis)

    def __iter__(self) -> Iterator[Gather]:
        for traces in self._data.blocks(2):
            if self._headers:
                rows = next(self._headers)
                traces = trace_headers.scaled(
                    traces, trace_headers.trace_factors(rows, self._pilot)
                )
            positions = next(self._positions) if self._positions else trace_headers.offsets(rows)
            yield as_forward_gather(
                traces, self._stored_time, self._factor * positions.astype(float)
            )

    def _rows(self, side: RsfReader, width: int) -> Iterator[Array]:
        """Each gather's part of a side file."""
        fold = self.trace_axis.n
        if is_shared(side.source, side.size // width, fold, self.count):
            return repeat(side.read(fold * width).reshape(fold, width))
        return (side.read(fold * width).reshape(fold, width) for _ in range(self.count))


def header_distances(rows: Array, half: bool | None) -> Array:
    """From source to receiver in a straight line, by the rows of a tfile."""
    keys = ("offset", "sx", "sy", "gx", "gy", "selev", "sdepth", "gelev")
    field = {key: trace_headers.field(rows, key) for key in keys}
    across = np.hypot(field["gx"] - field["sx"], field["gy"] - field["sy"])
    down = field["selev"] - field["sdepth"] - field["gelev"]
    return np.hypot(offset_factor(half) * (across if across.any() else field["offset"]), down)
