"""Traces from a field or exchange format, in the one form that sfqread writes out."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from anelastic.errors import InputError, warn
from anelastic.formats.rsf import MAX_READ_BYTES
from anelastic.formats.rsf_header import Axis
from anelastic.formats.trace_headers import KEYS, in_line, set_fields
from anelastic.gather import Array


@dataclass(frozen=True)
class Recording:
    """The blocks have shape (trace, key) and (trace, time), and each can be gone through once."""

    time: Axis
    traces: Axis
    header_blocks: Iterable[Array]
    trace_blocks: Iterable[Array]
    length_unit: str = ""

    @classmethod
    def from_arrays(
        cls,
        samples: Array,
        start: float,
        dt: float,
        fields: Mapping[str, ArrayLike],
        unit: str = "",
    ) -> Self:
        """`fields` are header values by SEG-Y key. Evenly spaced offsets also become axis 2."""
        count, length = samples.shape
        numbers = np.arange(1, count + 1)
        rows = np.zeros((count, len(KEYS)), np.int32)
        # The header of the traces holds the time axis; these keys only repeat it where they can.
        timing = {"ns": length, "dt": dt * 1e6, "delrt": start * 1e3}
        fitting = {key: value for key, value in timing.items() if abs(value) < 2**15}
        set_fields(rows, {"tracl": numbers, "tracf": numbers, "trid": 1, **fitting, **fields})
        offsets = np.broadcast_to(np.asarray(fields.get("offset", 0), float), count)
        steps = np.diff(offsets)
        traces = Axis(count, label="Trace")
        if steps.any() and np.allclose(steps, steps.mean(), rtol=1e-6, atol=0):
            traces = Axis(count, offsets[0], steps.mean(), "Offset", unit)
        return cls(Axis(length, start, dt, "Time", "s"), traces, [rows], [samples], unit)

    def with_offsets(self, first: float, step: float) -> Self:
        """Evenly spaced receivers on a line from a source at the origin."""
        axis = Axis(self.traces.n, first, step, "Offset", self.length_unit)

        def header_blocks() -> Iterator[Array]:
            offsets = axis.values
            for rows in self.header_blocks:
                set_fields(rows, in_line(offsets[: len(rows)]))
                offsets = offsets[len(rows) :]
                yield rows

        return replace(self, traces=axis, header_blocks=header_blocks())


def common_start(delays: Array, dt: float) -> tuple[float, Array]:
    """The earliest of the traces' start times, and how many samples after it each one starts."""
    start = float(delays.min())
    if not dt or delays.max() == start:
        return start, np.zeros(len(delays), int)
    if (delays.max() - start) / dt > 2**20:
        raise InputError(
            f"the traces' delays run from {start:g} to {delays.max():g} s: too far apart"
        )
    shifts = np.rint((delays - start) / dt).astype(int)
    warn(
        f"the traces start between {start:g} and {delays.max():g} s; they are put on one time "
        "axis, to the nearest sample, and padded with zeros"
    )
    return start, shifts


def shifted(traces: Iterable[Array], shifts: Array, length: int) -> Array:
    if 4 * len(shifts) * length > MAX_READ_BYTES:
        raise InputError(f"{len(shifts)} traces of {length} samples are too many to hold at once")
    aligned = np.zeros((len(shifts), length), np.float32)
    for row, trace, shift in zip(aligned, traces, shifts, strict=True):
        row[shift : shift + len(trace)] = trace
    return aligned
