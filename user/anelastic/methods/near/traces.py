"""The traces of several shots as one gather, and their resampling."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from anelastic.arrivals.hum import without_hum
from anelastic.arrivals.screening import screened, unmuted_span
from anelastic.errors import InputError
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.methods.near.band import Band
from anelastic.methods.near.options import MatchOptions
from anelastic.spectra.fourier import fast_length

_FEWEST_TRACES = 4


def merged(shots: Sequence[Gather]) -> Gather:
    """All traces, with offsets made positive."""
    if len({(shot.dt, shot.start, shot.end) for shot in shots}) > 1:
        raise InputError("the shots must share one time axis")
    offsets = np.abs(np.concatenate([shot.positions for shot in shots]))
    traces = np.concatenate([shot.traces for shot in shots], dtype=float)
    return replace(shots[0], traces=traces, positions=offsets)


@dataclass(frozen=True)
class Traces:
    """The usable traces of all shots. For each: its shot, its place in the input, the summed height
    of source and receiver, and the first and last time that is not muted.
    """

    data: Gather
    shots: Array
    channels: Array
    heights: Array
    spans: Array


def usable_traces(
    shots: Sequence[Gather], options: MatchOptions, elevation: Array | None
) -> Traces:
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
    data, keep = screened(whole.select(in_range))
    if len(np.unique(data.positions)) < _FEWEST_TRACES:
        raise Unmeasurable(Flag.NO_DATA)
    channels = np.flatnonzero(in_range)[keep]
    index = np.unique(np.repeat(np.arange(len(shots)), sizes)[channels], return_inverse=True)[1]
    spans = np.column_stack(unmuted_span(whole.select(channels)))
    return Traces(without_hum(data), index, channels, heights[channels], spans)


def resample(data: Gather, band: Band, starts: Array, dt: float, count: int) -> Array:
    """Each trace below the band's top, from its own start; zero outside the record."""
    length = fast_length(2 * data.traces.shape[1] + round(16 / band.high / data.dt))
    frequency = np.fft.rfftfreq(length, data.dt)
    frequency = frequency[frequency < band.high]
    spectra = np.fft.rfft(data.traces.astype(float), length)[:, : len(frequency)] * band.high_cut(
        frequency
    )
    spectra[:, 1:] *= 2 * np.exp(2j * np.pi * np.outer(starts - data.start, frequency[1:]))
    steps = dt * np.arange(count)
    traces = (spectra @ np.exp(2j * np.pi * np.outer(frequency, steps))).real / length
    distance = np.abs(starts[:, None] + steps - (data.start + data.end) / 2)
    return traces * (distance < length * data.dt / 2)
