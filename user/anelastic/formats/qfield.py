"""Q as users give it: a number, a function of time or a volume. Tables are in `qtable`."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.formats.gathers import time_axis
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.formats.units import size_of
from anelastic.gather import Array
from anelastic.physics.qprofile import Profiles

Rows = Callable[[Array], Array]


@dataclass(frozen=True)
class QField:
    """1/Q at the places that `axes` count; `at` takes their indexes, which a file needs in order.

    `time` is the axis on which it was sampled, and `cdp` each place's number, if there are any.
    It `is_typed` if it comes from a text table.
    """

    source: str
    axes: Sequence[Axis]
    at: Callable[[Array], Profiles]
    time: Axis | None = None
    cdp: Array | None = None
    is_typed: bool = False

    @property
    def count(self) -> int:
        return math.prod(axis.n for axis in self.axes)


def constant_field(q: float) -> QField:
    invq = invq_of_number(q, "q")
    return QField(f"q={q:g}", (), lambda _: Profiles.constant(invq))


def invq_of_number(q: float, name: str) -> float:
    if not q >= 1:
        hint = "it is Q, not 1/Q" if q > 0 else "write inf for no loss"
        raise InputError(f"{name}={q:g} must be at least 1; {hint}")
    return 1 / q


def sampled_field(source: str, time: Axis, axes: Sequence[Axis], values: "QValues") -> QField:
    forward = slice(None, None, 1 if time.step > 0 else -1)
    times = time.values[None, forward]
    return QField(source, axes, lambda places: Profiles(times, values(places)[:, forward]), time)


def function_axis(reader: RsfReader) -> Axis:
    """Axis 1 in seconds; unlike a trace's, it may be coarse or have a single sample."""
    reader.require_real()
    axis = reader.axes[0]
    if axis.n == 1:
        return Axis(1)
    if is_depth(axis):
        raise InputError(f"{reader.source} is in depth; sfqconvert to=time converts it")
    scale = size_of(axis.unit or "s", "time") or 0
    if reader.header.text("d1") and abs(axis.step) * scale > 0.1:
        return replace(
            axis, origin=axis.origin * scale, step=axis.step * scale, unit=axis.unit and "s"
        )
    return time_axis(reader)


def is_depth(axis: Axis) -> bool:
    return bool(size_of(axis.unit, "length")) or axis.label.lower() in ("depth", "z")


class StreamedRows:
    """The rows of a file, for sorted indexes of which the first never goes back."""

    def __init__(self, reader: RsfReader, width: int) -> None:
        reader.require_real()
        self._reader = reader
        self._held, self._first = np.empty((0, width), reader.dtype), 0

    def __call__(self, indexes: Array) -> Array:
        count, width = self._held.shape
        if (missing := int(indexes[-1]) + 1 - self._first - count) > 0:
            fresh = self._reader.read(missing * width).reshape(-1, width)
            done = min(int(indexes[0]) - self._first, count)
            self._held, self._first = np.vstack([self._held[done:], fresh]), self._first + done
        return self._held[indexes - self._first]


class QValues:
    """1/Q from rows that hold Q or 1/Q. The first rows tell which, since no rock has Q below 1."""

    def __init__(self, source: str, rows: Rows, count: int, label: str = "") -> None:
        self._source, self._rows = source, rows
        first = rows(np.arange(min(count, 64)))
        self.is_inverse = (label.startswith("1/Q") and not first.any()) or 0 < np.abs(
            first
        ).max() < 1

    def __call__(self, indexes: Array) -> Array:
        values = self._rows(indexes).astype(float)
        if np.isnan(values).any():
            raise InputError(f"{self._source} holds a NaN where Q is needed")
        if self.is_inverse:
            if (largest := np.abs(values).max()) > 1:
                raise InputError(f"{self._source} holds 1/Q at first, but then {largest:g}")
            return values
        if (least := values.min()) < 1:
            raise InputError(
                f"{self._source} holds Q={least:g}, but Q must be at least 1; write inf for no loss"
            )
        return 1 / values


def as_q(invq: Array) -> Array:
    if (invq < -1e-6).any():
        warn("1/Q is negative in places, where Q is written as inf")
    with np.errstate(divide="ignore"):
        return np.where(invq > 0, 1 / invq, np.inf)


def file_values(reader: RsfReader) -> QValues:
    rows = StreamedRows(reader, reader.axes[0].n)
    return QValues(
        reader.source, rows, reader.size // reader.axes[0].n, reader.header.text("label")
    )


def index_blocks(total: int, size: int) -> Iterator[Array]:
    return (np.arange(first, min(first + size, total)) for first in range(0, total, size))
