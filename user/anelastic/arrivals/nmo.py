"""Undoing NMO, whose stretch lowers the frequencies of shallow and far reflections."""

from dataclasses import replace
from functools import cache

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array, Gather

_REACH, _PHASES = 4, 512
# Samples over which a stretch mute fades in, as in sfnmo. They are muted too.
_FADE = 12


def without_nmo(gather: Gather, velocities: Array) -> Gather:
    """The gather before hyperbolic NMO with `velocities`, one a sample. What was muted stays zero."""
    if not (np.isfinite(velocities) & (velocities > 0)).all():
        raise InputError("nmo= holds a velocity that is not above 0")
    count, samples = gather.traces.shape[1], np.arange(gather.traces.shape[1])
    recorded = np.hypot(gather.times.clip(0), gather.positions[:, None] / velocities)
    # Where a velocity rises fast, NMO reads a time twice; the later copy is the less stretched.
    is_later = recorded <= np.minimum.accumulate(recorded[:, ::-1], axis=1)[:, ::-1]
    places = np.array(
        [
            np.interp(gather.times, times[keep], samples[keep], -1, -1)
            for times, keep in zip(recorded, is_later, strict=True)
        ]
    )
    is_set = gather.traces != 0
    first, last = is_set.argmax(axis=1), count - 1 - is_set[:, ::-1].argmax(axis=1)
    is_live = (places >= (first + _FADE * (first > 0))[:, None]) & (places <= last[:, None])
    whole, phase = np.divmod(np.rint(places.clip(0) * _PHASES).astype(np.intp), _PHASES)
    padded = np.pad(gather.traces, ((0, 0), (_REACH - 1, _REACH)))
    around = np.lib.stride_tricks.sliding_window_view(padded, 2 * _REACH, axis=1)
    traces = np.einsum(
        "xtk,xtk->xt", around[np.arange(len(whole))[:, None], whole], _sincs()[phase]
    )
    return replace(gather, traces=np.where(is_live, traces, 0))


@cache
def _sincs() -> Array:
    """Kaiser-windowed sincs for each fraction of a sample: flat to 0.3% up to half of Nyquist."""
    apart = np.arange(1 - _REACH, _REACH + 1) - np.arange(_PHASES)[:, None] / _PHASES
    weights = np.sinc(apart) * np.i0(6 * np.sqrt(1 - (apart / _REACH) ** 2))
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)
