"""Traces from a field or exchange format, in the one form that sfqread writes out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from anelastic.errors import InputError, warn
from anelastic.formats.rsf import MAX_READ_BYTES
from anelastic.formats.rsf_header import Axis
from anelastic.formats.trace_headers import AUXILIARY, DEAD, KEYS, in_line, scaled, set_fields
from anelastic.gather import Array

# The largest counts of 16-, 24- and 32-bit recorders.
_FULL_SCALES = (2**15 - 1, 2**15, 2**23 - 1, 2**23, 2**31 - 1, 2**31)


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
        """`fields` are header values by SEG-Y key. Evenly spaced offsets also become axis 2,
        unless there are auxiliary traces, of which only the headers tell."""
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
        has_others = np.isin(fields.get("trid", 1), AUXILIARY).any()
        if not has_others and steps.any() and np.allclose(steps, steps.mean(), rtol=1e-6, atol=0):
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


def listed(is_chosen: Array, noun: str = "trace") -> str:
    """As in 'traces 3, 7 and 20 more', counted from 1."""
    numbers = np.flatnonzero(is_chosen) + 1
    more = f" and {len(numbers) - 5} more" if len(numbers) > 5 else ""
    return f"{noun}{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:5]))}{more}"


def mark_factors(trid: Array) -> Array:
    """0 for each trace that is marked dead, else 1. An auxiliary one is kept: it may be a pilot."""
    is_dead, is_auxiliary = np.isin(trid, DEAD), np.isin(trid, AUXILIARY)
    if is_dead.all():
        warn("all traces are marked as dead; they are kept, but tfile= would leave them out")
        return np.ones(len(trid))
    if is_dead.any():
        warn(f"marked as dead, and set to zero: {listed(is_dead)}")
    if is_auxiliary.any() and not is_auxiliary.all():
        warn(
            f"marked as auxiliary, not seismic: {listed(is_auxiliary)}; "
            "programs leave such traces out only if they are given tfile="
        )
    return np.where(is_dead, 0.0, 1.0)


def calibrated(blocks: Iterable[Array], factors: Array) -> Iterator[tuple[Array, slice]]:
    """Blocks of stored samples times their traces' factors, each with its place among the traces.

    Clipping is looked for first, while it still shows as a recorder's largest count.
    """
    at_limit, first = np.zeros(len(factors), int), 0
    for block in blocks:
        own = slice(first, first := first + len(block))
        peaks = np.maximum(block.max(axis=1), -block.min(axis=1).astype(float))
        if (full := np.flatnonzero(np.isin(peaks, _FULL_SCALES) & (factors[own] != 0))).size:
            is_at_limit = np.abs(block[full].astype(float)) >= peaks[full, None] - 1
            at_limit[own.start + full] = is_at_limit.sum(axis=1)
        yield scaled(block, factors[own]), own
    # Scaling to the full range, of the file or of each trace, also puts a sample or two there.
    if at_limit.max() > 2:
        is_clipped = at_limit > (2 if at_limit[factors != 0].all() else 0)
        warn(
            f"{is_clipped.sum()} of {len(is_clipped)} traces are clipped at full scale, which "
            f"distorts their spectra: {listed(is_clipped)}"
        )


def warn_of_unequal(settings: Sequence[str], has_agc: bool) -> None:
    """Headers tell how the traces were recorded and treated, but not how to undo it."""
    if settings:
        warn(f"the traces differ in {', '.join(settings)}, which is not corrected for")
    if has_agc:
        warn("the file says that AGC was applied, which biases Q")


def common_start(delays: Array, dt: float, is_seismic: Array) -> tuple[float, Array]:
    """The earliest of the traces' start times, and how many samples after it each one starts.

    Other traces than seismic ones often have blank headers, and start no earlier than those.
    """
    if is_seismic.any():
        delays = np.clip(delays, delays[is_seismic].min(), delays[is_seismic].max())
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
