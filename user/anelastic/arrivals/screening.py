"""Traces that cannot be used, and what must come off the others."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from anelastic.compiled import kernel
from anelastic.errors import warn
from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import median

WILD = 10.0
# A trace touches each extreme once, or twice if a peak lies midway between two samples.
_TOUCHES = 4


def screened(gather: Gather, starts: Array | float = -np.inf) -> tuple[Gather, Array]:
    """The usable traces, in single precision and scaled to 1, and which of the gather's they are.

    Dead and clipped traces are left out with a warning. Clipping counts from each trace's time in
    `starts` on, since first breaks are often clipped where reflections are not.
    """
    traces = np.ascontiguousarray(gather.traces)
    highest, lowest = traces.max(axis=1), traces.min(axis=1)
    is_live = np.isfinite(highest) & np.isfinite(lowest) & (highest > lowest)
    _report(~is_live, "dead, constant or not finite")
    firsts = gather.times.searchsorted(np.full(len(traces), starts, float))
    is_clipped = is_live & (_touches(traces, highest, lowest, firsts) > _TOUCHES)
    _report(is_clipped, "clipped")
    keep = is_live & ~is_clipped
    scale = np.maximum(highest, -lowest)[keep].max(initial=0)
    traces = ((traces if keep.all() else traces[keep]) / scale).astype(np.float32, copy=False)
    return replace(gather, traces=_without_bias(traces), positions=gather.positions[keep]), keep


@kernel
def _touches(traces: Array, highest: Array, lowest: Array, firsts: Array) -> Array:
    """How often each trace is at its positive or negative extreme, from a sample on."""
    counts = np.zeros(len(traces), np.int64)
    for x in range(len(traces)):
        late, count = traces[x, firsts[x] :], 0
        for t in range(len(late)):
            count += ((late[t] == highest[x]) & (late[t] > 0)) | (
                (late[t] == lowest[x]) & (late[t] < 0)
            )
        counts[x] = count
    return counts


def is_at_limit(traces: Array) -> Array:
    """Which samples are clipped: at an extreme that their trace touches too often."""
    is_limit = (traces == traces.max(axis=1)[:, None]) | (traces == traces.min(axis=1)[:, None])
    return is_limit & (np.count_nonzero(is_limit, axis=1) > _TOUCHES)[:, None]


def is_wild(segments: Array) -> Array:
    """Whether each of these neighbouring segments is `WILD` times as loud as those around it."""
    level = loudness(segments)
    usual = np.maximum(among_neighbours(level), median(level))
    wild = (level > WILD * usual) & (usual > 0)
    _report(wild, f"{WILD:g} times as loud as their neighbours")
    return wild


def balanced(segments: Array, inner: slice) -> Array:
    """Each trace at the level that its neighbours have over `inner`, which keeps AVO but not coupling."""
    level = loudness(segments[:, inner]) + 1e-300
    return segments * (among_neighbours(level) / level).astype(np.float32)[:, None]


def loudness(segments: Array) -> Array:
    return np.sqrt(np.square(segments, dtype=float).sum(axis=1))


def among_neighbours(values: Array) -> Array:
    """The running median of seven."""
    around = values[_seven_around(len(values))]
    around.sort()
    return around[:, 3]


@lru_cache(maxsize=8)
def _seven_around(count: int) -> Array:
    around = np.abs(np.arange(count)[:, None] + np.arange(-3, 4))
    return np.maximum(count - 1 - np.abs(count - 1 - around), 0)


def unmuted_span(gather: Gather) -> tuple[Array, Array]:
    """The times of each trace's first and last sample that is not zero."""
    first, last = _zeros_at_ends(np.ascontiguousarray(gather.traces))
    return gather.start + gather.dt * first, gather.end - gather.dt * last


@kernel
def _zeros_at_ends(traces: Array) -> tuple[Array, Array]:
    """None for a trace that is all zeros."""
    first, last, count = np.zeros(len(traces)), np.zeros(len(traces)), traces.shape[1]
    for x in range(len(traces)):
        for t in range(count):
            if traces[x, t]:
                first[x] = t
                break
        for t in range(count):
            if traces[x, count - 1 - t]:
                last[x] = t
                break
    return first, last


def _without_bias(traces: Array) -> Array:
    """A constant under a trace would leak into every window. Most data have none to remove."""
    spaced = np.sort(traces[:, :: 1 + traces.shape[1] // 64], axis=1)
    low, middle, high = (spaced[:, spaced.shape[1] * k // 4, None] for k in (1, 2, 3))
    is_biased = np.abs(middle) > high - low
    return traces - middle * is_biased if is_biased.any() else traces


def _report(is_bad: Array, what: str) -> None:
    if np.count_nonzero(is_bad):
        warn(f"left out {is_bad.sum()} of {len(is_bad)} traces that are {what}")
