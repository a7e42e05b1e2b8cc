"""Traces that cannot be used, and what must come off the others."""

from dataclasses import replace

import numpy as np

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
    highest, lowest = gather.traces.max(axis=1), gather.traces.min(axis=1)
    is_live = np.isfinite(highest) & np.isfinite(lowest) & (highest > lowest)
    _report(~is_live, "dead, constant or not finite")
    is_limit = (gather.traces == np.where(highest > 0, highest, np.nan)[:, None]) | (
        gather.traces == np.where(lowest < 0, lowest, np.nan)[:, None]
    )
    is_clipped = is_live & (np.count_nonzero(is_limit, axis=1) > _TOUCHES)
    if is_clipped.any():
        is_late = gather.times >= np.reshape(starts, (-1, 1))
        is_clipped &= np.count_nonzero(is_limit & is_late, axis=1) > _TOUCHES
    _report(is_clipped, "clipped")
    keep = is_live & ~is_clipped
    scale = np.maximum(highest, -lowest)[keep].max(initial=0)
    traces = (gather.traces[keep] / scale).astype(np.float32, copy=False)
    return replace(gather, traces=_without_bias(traces), positions=gather.positions[keep]), keep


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
    return np.sqrt(np.einsum("xt,xt->x", segments, segments, dtype=float))


def among_neighbours(values: Array) -> Array:
    """The running median of seven."""
    last = len(values) - 1
    around = np.abs(np.arange(len(values))[:, None] + np.arange(-3, 4))
    return np.sort(values[np.maximum(last - np.abs(last - around), 0)], axis=1)[:, 3]


def unmuted_span(gather: Gather) -> tuple[Array, Array]:
    """The times of each trace's first and last sample that is not zero."""
    is_set = gather.traces != 0
    first, last = is_set.argmax(axis=1), is_set[:, ::-1].argmax(axis=1)
    return gather.start + gather.dt * first, gather.end - gather.dt * last


def _without_bias(traces: Array) -> Array:
    """A constant under a trace would leak into every window. Most data have none to remove."""
    spaced = np.sort(traces[:, :: 1 + traces.shape[1] // 64], axis=1)
    low, middle, high = (spaced[:, spaced.shape[1] * k // 4, None] for k in (1, 2, 3))
    is_biased = np.abs(middle) > high - low
    return traces - middle * is_biased if is_biased.any() else traces


def _report(is_bad: Array, what: str) -> None:
    if is_bad.any():
        warn(f"left out {is_bad.sum()} of {len(is_bad)} traces that are {what}")
