"""The traces of several shots as one gather, and their resampling."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.estimate.near.band import Band
from anelastic.estimate.near.options import MatchOptions
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import fast_length

_FEWEST_TRACES = 4


def merged(shots: Sequence[Gather]) -> Gather:
    """All traces, with offsets made positive."""
    if len({(shot.dt, shot.start, shot.end) for shot in shots}) > 1:
        raise InputError("the shots must share one time axis")
    offsets = np.abs(np.concatenate([shot.positions for shot in shots]))
    traces = np.concatenate([shot.traces for shot in shots], dtype=float)
    return replace(shots[0], traces=traces, positions=offsets)


def usable_traces(
    shots: Sequence[Gather], options: MatchOptions, elevation: Array | None
) -> tuple[Gather, Array, Array, Array]:
    """All shots as one gather, and the shot, channel and summed height of each trace."""
    whole, sizes = merged(shots), [len(shot.traces) for shot in shots]
    if len(options.selev) not in (1, len(shots)):
        raise InputError(f"selev= has {len(options.selev)} values for {len(shots)} shots")
    heights = np.repeat(np.resize(options.selev, len(shots)), sizes).astype(float)
    if elevation is not None:
        if elevation.size != sum(sizes) and set(sizes) != {elevation.size}:
            raise InputError(f"there are {elevation.size} elevations for {sum(sizes)} traces")
        if not np.isfinite(elevation).all():
            raise InputError("an elevation is not a finite number")
        heights += np.resize(elevation, sum(sizes))
    offsets = whole.positions
    in_range = (offsets > options.xmin) & (offsets <= (options.xmax or np.inf))
    if not in_range.any():
        raise InputError(
            f"no trace lies between xmin= and xmax=: offsets are {offsets.min():g} to {offsets.max():g}"
        )
    data, kept = whole.select(in_range).without_dead(), in_range & whole.is_live()
    if len(np.unique(data.positions)) < _FEWEST_TRACES:
        raise Unmeasurable(Flag.NO_DATA)
    if (clipped := _is_clipped(data.traces)).any():
        warn(f"{clipped.sum()} traces look clipped, which lowers their energy; consider xmin=")
    data = replace(data, traces=data.traces - np.median(data.traces, axis=1, keepdims=True))
    index = np.unique(np.repeat(np.arange(len(shots)), sizes)[kept], return_inverse=True)[1]
    return data, index, np.flatnonzero(kept), heights[kept]


def _is_clipped(traces: Array) -> Array:
    size = np.abs(traces)
    is_top = size == size.max(axis=1, keepdims=True)
    return (is_top[:, 2:] & is_top[:, 1:-1] & is_top[:, :-2]).sum(axis=1) > 1


def resample(data: Gather, band: Band, starts: Array, dt: float, count: int) -> Array:
    """Each trace below the band's top, from its own start; zero outside the record."""
    length = fast_length(2 * data.traces.shape[1] + round(16 / band.high / data.dt))
    frequency = np.fft.rfftfreq(length, data.dt)
    frequency = frequency[frequency < band.high]
    spectra = np.fft.rfft(data.traces, length)[:, : len(frequency)] * band.high_cut(frequency)
    spectra[:, 1:] *= 2 * np.exp(2j * np.pi * np.outer(starts - data.start, frequency[1:]))
    steps = dt * np.arange(count)
    traces = (spectra @ np.exp(2j * np.pi * np.outer(frequency, steps))).real / length
    distance = np.abs(starts[:, None] + steps - (data.start + data.end) / 2)
    return traces * (distance < length * data.dt / 2)
