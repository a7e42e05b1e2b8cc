"""Traces that cannot be used, and what must come off the others."""

import numpy as np

from anelastic.compiled import kernel
from anelastic.errors import warn
from anelastic.gather import Array, Gather
from anelastic.vectors import dot, middle, ranked

WILD = 10.0
# A trace touches each extreme once, or twice if a peak lies midway between two samples.
_TOUCHES = 4
# Shares of a trace's length, by the golden ratio: at even steps, hum could look like a constant.
_PLACES = np.sort(np.arange(64) * (5**0.5 - 1) / 2 % 1)


def screened(gather: Gather, starts: Array | float = -np.inf) -> tuple[Gather, Array]:
    """The usable traces, in single precision and scaled to 1, and which of the gather's they are.

    Dead and clipped traces are left out with a warning. Clipping counts from each trace's time in
    `starts` on, since first breaks are often clipped where reflections are not.
    """
    traces = np.ascontiguousarray(gather.traces)
    firsts = np.full(len(traces), (starts - gather.start) / gather.dt)
    usable, is_live, keep = _screen(traces, traces.max(axis=1), traces.min(axis=1), firsts)
    if len(usable) < len(traces):
        _report(~is_live, "dead, constant or not finite")
        _report(is_live & ~keep, "clipped")
    return Gather(usable, gather.dt, gather.positions[keep], gather.start), keep


@kernel
def _screen(
    traces: Array, highest: Array, lowest: Array, firsts: Array
) -> tuple[Array, Array, Array]:
    """The usable traces, which of all are live, and which usable. `firsts` are in samples."""
    count, samples = traces.shape
    is_live, keep, scale, kept = np.empty(count, np.bool_), np.empty(count, np.bool_), 0.0, 0
    for x in range(count):
        high, low, touches = highest[x], lowest[x], np.int32(0)
        late = traces[x, int(np.ceil(max(firsts[x], 0))) if firsts[x] < samples else samples :]
        for t in range(len(late)):
            is_touch = ((late[t] == high) & (high > 0)) | ((late[t] == low) & (low < 0))
            touches = np.int32(touches + is_touch)
        is_live[x] = -np.inf < low < high < np.inf
        keep[x] = is_live[x] and touches <= _TOUCHES
        if keep[x]:
            scale, kept = max(scale, max(high, -np.float64(low))), kept + 1
    usable, row = np.empty((kept, samples), np.float32), 0
    for x in range(count):
        if keep[x]:
            bias, gain = _bias(traces[x]), 1 / scale
            for t in range(samples):
                usable[row, t] = (traces[x, t] - bias) * gain
            row += 1
    return usable, is_live, keep


@kernel
def _bias(trace: Array) -> float:
    """A constant under a trace would leak into every window. Most data have none to remove."""
    count, above, below = len(_PLACES), 0, 0
    for k in range(count):
        value = trace[int(_PLACES[k] * len(trace))]
        above, below = above + (value > 0), below + (value < 0)
    # A median that passes the range between the quartiles has both on its own side of zero.
    if max(above, below) < 3 * count // 4:
        return 0.0
    spaced = np.empty(count)
    for k in range(count):
        spaced[k] = trace[int(_PLACES[k] * len(trace))]
    centre = ranked(spaced, count // 2)
    return centre * (abs(centre) > ranked(spaced, 3 * count // 4) - ranked(spaced, count // 4))


def is_at_limit(traces: Array) -> Array:
    """Which samples are clipped: at an extreme that their trace touches too often."""
    is_limit = (traces == traces.max(axis=1)[:, None]) | (traces == traces.min(axis=1)[:, None])
    return is_limit & (np.count_nonzero(is_limit, axis=1) > _TOUCHES)[:, None]


def is_wild(segments: Array) -> Array:
    """Whether each of these neighbouring segments is `WILD` times as loud as those around it."""
    wild = _is_wild(np.ascontiguousarray(segments))
    _report(wild, f"{WILD:g} times as loud as their neighbours")
    return wild


@kernel
def _is_wild(segments: Array) -> Array:
    level, wild = _loudness(segments, 0), np.empty(len(segments), np.bool_)
    typical, around = middle(level), running_median(level)
    for x in range(len(level)):
        usual = max(around[x], typical)
        wild[x] = level[x] > WILD * usual and usual > 0
    return wild


@kernel
def balance(segments: Array, margin: int) -> None:
    """Brings each trace to its neighbours' level, which keeps AVO but not coupling. The level
    leaves out `margin` samples at both ends."""
    level = _loudness(segments, margin)
    around = running_median(level)
    for x in range(len(level)):
        gain = np.float32(around[x] / level[x]) if level[x] else np.float32(0)
        for t in range(segments.shape[1]):
            segments[x, t] *= gain


def loudness(segments: Array) -> Array:
    return _loudness(np.ascontiguousarray(segments), 0)


def unit_rows(rows: Array) -> Array:
    return rows / (loudness(rows)[:, None] + 1e-300)


@kernel
def _loudness(segments: Array, margin: int) -> Array:
    level = np.empty(len(segments))
    for x in range(len(segments)):
        inner = segments[x, margin : segments.shape[1] - margin]
        level[x] = np.sqrt(dot(inner, inner))
    return level


def among_neighbours(values: Array) -> Array:
    """The running median of seven."""
    return running_median(np.array(values, float))


@kernel
def running_median(values: Array) -> Array:
    count = len(values)
    around, medians = np.empty(7), np.empty(count)
    for x in range(count):
        for k in range(7):
            around[k] = values[max(count - 1 - abs(count - 1 - abs(x + k - 3)), 0)]
        # Four passes of a bubble sort, which have no branches to foresee.
        for last in range(6, 2, -1):
            for k in range(last):
                low, high = around[k], around[k + 1]
                around[k], around[k + 1] = min(low, high), max(low, high)
        medians[x] = around[3]
    return medians


def unmuted_span(gather: Gather) -> tuple[Array, Array]:
    """The times of each trace's first and last sample that is not zero."""
    return _span(np.ascontiguousarray(gather.traces), float(gather.start), float(gather.dt))


@kernel
def _span(traces: Array, start: float, dt: float) -> tuple[Array, Array]:
    """The whole record for a trace that is all zeros."""
    first, last, count = np.empty(len(traces)), np.empty(len(traces)), traces.shape[1]
    for x in range(len(traces)):
        first[x], last[x] = start, start + dt * (count - 1)
        for t in range(count):
            if traces[x, t]:
                first[x] += dt * t
                break
        for t in range(count):
            if traces[x, count - 1 - t]:
                last[x] -= dt * t
                break
    return first, last


def _report(is_bad: Array, what: str) -> None:
    if np.count_nonzero(is_bad):
        warn(f"left out {is_bad.sum()} of {len(is_bad)} traces that are {what}")
