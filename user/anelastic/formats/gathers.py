"""Gathers streamed from an RSF file, with their geometry, on a time axis in seconds."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from anelastic.errors import InputError
from anelastic.formats import trace_headers
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array, Gather

_SECONDS_IN = {
    **dict.fromkeys(("", "s", "sec", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec"), 1e-3),
    **dict.fromkeys(("us", "µs"), 1e-6),
}
_MOST_TRACES = 10**7
_LONGEST_INTERVAL = 0.25  # s; a longer one is in ms, without a unit that says so


def time_axis(reader: RsfReader) -> Axis:
    """Axis 1 in seconds, with the step's own sign."""
    reader.require_real()
    axis = reader.axes[0]
    if reader.header.text("columns") or reader.header.text("planes"):
        raise InputError(f"{reader.source} holds a result, but traces are needed")
    if axis.unit.lower() not in _SECONDS_IN:
        raise InputError(f'{reader.source}: axis 1 must be time, but unit1="{axis.unit}"')
    if not reader.header.text("d1") or axis.step == 0:
        raise InputError(f"{reader.source} has no sample interval d1=")
    scale = _SECONDS_IN[axis.unit.lower()]
    if abs(axis.step * scale) > _LONGEST_INTERVAL:
        raise InputError(
            f'{reader.source}: d1={axis.step:g} is too long for seconds; if it is ms, set unit1="ms"'
        )
    return Axis(axis.n, axis.origin * scale, axis.step * scale, axis.label or "Time", "s")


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


def axis_positions(data: RsfReader) -> Array:
    """The offsets, depths or slownesses on axis 2."""
    axis = data.header.axis(2)
    counts_traces = axis.label.lower() in ("trace", "level", "channel")
    if axis.n > 1 and (counts_traces or not data.header.text("d2")):
        raise InputError(
            "axis 2 only counts the traces; give their geometry in a side file such as tfile="
        )
    if axis.n > _MOST_TRACES:
        raise InputError(f"n2={axis.n} is above the limit of {_MOST_TRACES} traces a gather")
    return axis.values * (2 if axis.label.lower().startswith("half") else 1)


def check_is_tfile(reader: RsfReader) -> int:
    """Returns its number of keys."""
    if (keys := reader.axes[0].n) <= trace_headers.KEYS.index("gy"):
        raise InputError(f"{reader.source} is not a tfile: it has n1={keys} keys")
    return keys


def is_shared(source: str, found: int, fold: int, gathers: int) -> bool:
    """Whether a side file of `found` rows describes one gather for all, rather than every trace."""
    if found not in (fold, fold * gathers):
        raise InputError(f"{source} describes {found} traces, but the input has {fold * gathers}")
    return found == fold


class GatherStream:
    """Iterates over the gathers of a file.

    Positions come from `positions` (a value a trace, for one gather or for all), else from
    `tfile`, else from axis 2. `time` always runs forward; `gather_axes` are the axes from 3 on.
    """

    def __init__(
        self,
        data: RsfReader,
        positions: RsfReader | Array | None = None,
        tfile: RsfReader | None = None,
    ) -> None:
        self._stored_time = time_axis(data)
        self.time = _forward(self._stored_time)
        self.trace_axis = data.header.axis(2)
        self.gather_axes = data.axes[2:]
        self.count = math.prod(axis.n for axis in self.gather_axes)
        if positions is None and tfile is None:
            positions = axis_positions(data)
        self._data, self._positions, self._tfile = data, positions, tfile
        if isinstance(positions, RsfReader):
            positions.require_real()
            source, found = positions.source, positions.size
        elif positions is not None:
            source, found = "the geometry", positions.size
        elif tfile:
            source, found = tfile.source, tfile.size // check_is_tfile(tfile)
        self._is_shared = is_shared(source, found, self.trace_axis.n, self.count)

    @property
    def is_taup(self) -> bool:
        return is_taup_axis(self.trace_axis)

    def __iter__(self) -> Iterator[Gather]:
        positions = None
        for traces in self._data.blocks(2):
            if positions is None or not self._is_shared:
                positions = self._next_positions()
            yield as_forward_gather(traces, self._stored_time, positions)

    def _next_positions(self) -> Array:
        fold = self.trace_axis.n
        if isinstance(self._positions, RsfReader):
            return self._positions.read(fold)
        if self._positions is not None:
            own, self._positions = np.split(self._positions.ravel(), [fold])
            return own
        assert self._tfile
        return trace_headers.offsets(
            self._tfile.read(fold * self._tfile.axes[0].n).reshape(fold, -1)
        )
