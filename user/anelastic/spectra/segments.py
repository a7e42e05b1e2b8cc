"""Short pieces of traces, centred on an arrival."""

from functools import lru_cache

import numpy as np

from anelastic.compiled import kernel
from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import fast_length, summed_shapes
from anelastic.vectors import add_to, dot, largest, ranked, total

# Samples either way that an interpolation uses. It is exact to 0.1% up to 0.8 of Nyquist's frequency.
_REACH = 16


def samples_around(gather: Gather, centres: Array, half: int) -> Array:
    """The samples within `half` of each centre's nearest one; zeros stand in off the record.

    `centres` are times, with a last dimension of one a trace.
    """
    places = sample_places(gather, centres)
    cut = pieces(np.ascontiguousarray(gather.traces), places.ravel(), int(half))
    return cut.reshape(*places.shape, -1)


def cut_segments(gather: Gather, centres: Array, half: int) -> Array:
    """2·half + 1 samples a trace, whose middle one lies exactly at the trace's centre time."""
    places = sample_places(gather, centres)
    return _interpolated(np.ascontiguousarray(gather.traces), places, int(half))


def sample_places(gather: Gather, times: Array) -> Array:
    return np.ascontiguousarray((times - gather.start) / gather.dt, float)


@kernel
def pieces(traces: Array, places: Array, half: int) -> Array:
    """`samples_around` `places`, which are in samples and go round the traces."""
    width, count = 2 * half + 1, traces.shape[1]
    cut = np.empty((len(places), width), np.float32)
    for row in range(len(places)):
        start = int(np.rint(places[row])) - half if abs(places[row]) < count + width else count
        x, first, last = row % len(traces), max(-start, 0), min(count - start, width)
        if last - first < width:
            for t in range(width):
                cut[row, t] = 0
        # An unsigned index cannot count from the end, and so needs no test.
        for t in range(last - first):
            cut[row, np.uint64(first + t)] = traces[x, np.uint64(start + first + t)]
    return cut


@kernel
def _interpolated(traces: Array, places: Array, half: int) -> Array:
    """By a sinc under the window (1 − u²)⁴."""
    nearest = pieces(traces, places, half + _REACH)
    segments = np.empty((len(traces), 2 * half + 1), np.float32)
    taps = np.empty(2 * _REACH + 1, np.float32)
    for x in range(len(traces)):
        shift = places[x] - np.rint(places[x]) + 1e-12
        sine = np.sin(np.pi * shift) / np.pi
        for k in range(len(taps)):
            apart = shift + (_REACH - k)
            window = 1 - (apart / (_REACH + 0.5)) ** 2
            taps[k] = (1 - 2 * ((_REACH - k) & 1)) * sine / apart * (window * window) ** 2
        for t in range(segments.shape[1]):
            value = np.float32(0)
            for k in range(2 * _REACH + 1):
                value += taps[k] * nearest[x, np.uint64(t + k)]
            segments[x, t] = value
    return segments


def is_recorded(gather: Gather, centres: Array, half_length: float) -> Array:
    return (centres - half_length >= gather.start) & (centres + half_length <= gather.end)


def dominant_frequency(segments: Array, dt: float, stacked: int = 1) -> float:
    """The centre of the strong part of the mean power spectrum, which white noise hardly moves.

    So many neighbouring segments are first `stacked`.
    """
    count = segments.shape[-1]
    length = fast_length(count)
    rows = _tapered(np.ascontiguousarray(segments).reshape(-1, count), stacked, hann(count), length)
    centre = _strong_centre(np.fft.rfft(rows, norm="forward"))
    return centre / (length * dt) if centre >= 0 else 0.25 / dt


hann = lru_cache(maxsize=64)(np.hanning)


@kernel
def _tapered(rows: Array, stacked: int, taper: Array, length: int) -> Array:
    """Stacked, without their means, scaled to 1 and padded."""
    result = np.zeros(((len(rows) + stacked - 1) // stacked, length), np.float32)
    for row in range(len(result)):
        stack = np.zeros(len(taper))
        for x in range(row * stacked, min((row + 1) * stacked, len(rows))):
            add_to(stack, 1.0, rows[x])
        mean, scale = total(stack) / len(taper), 1 / np.sqrt(dot(stack, stack) + 1e-300)
        for t in range(len(taper)):
            result[row, t] = (stack[t] - mean) * taper[t] * scale
    return result


@kernel
def _strong_centre(spectra: Array) -> float:
    """As an index; NaN if nothing stands out."""
    power = summed_shapes(spectra)[1:]
    floor, moment, strength = ranked(power, len(power) // 4), 0.0, 0.0
    floor += 0.25 * (largest(power) - floor)
    for k in range(len(power)):
        strong = max(power[k] - floor, 0.0)
        moment, strength = moment + (k + 1) * strong, strength + strong
    return moment / strength
