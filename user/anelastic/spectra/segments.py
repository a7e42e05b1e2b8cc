"""Short pieces of traces, centred on an arrival."""

from functools import lru_cache

import numpy as np

from anelastic.compiled import kernel
from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import delay, fast_length, largest, ranked, summed_shapes

# Samples at each end of a segment that fade before it is shifted, since the shift wraps around.
_MARGIN = 8
_RAMP = np.sin(np.pi / 2 * (np.arange(_MARGIN, dtype=np.float32) + 0.5) / _MARGIN) ** 2


def samples_around(gather: Gather, centres: Array, half: int) -> Array:
    """The samples within `half` of each centre's nearest one; zeros stand in off the record.

    `centres` are times, with a last dimension of one a trace.
    """
    places = np.ascontiguousarray((centres - gather.start) / gather.dt, float)
    rows = places.reshape(-1, len(gather.traces))
    pieces = _pieces(np.ascontiguousarray(gather.traces), rows, int(half), 2 * int(half) + 1)
    return pieces.reshape(*places.shape, -1)


def cut_segments(gather: Gather, centres: Array, half: int) -> Array:
    """2·half + 1 samples a trace, whose middle one lies exactly at the trace's centre time."""
    length = fast_length(2 * (int(half) + _MARGIN) + 1)
    places = np.ascontiguousarray((centres - gather.start) / gather.dt, float)
    rows = places.reshape(1, len(gather.traces))
    nearest = _pieces(np.ascontiguousarray(gather.traces), rows, length // 2, length)[0]
    nearest[:, :_MARGIN] *= _RAMP
    nearest[:, -_MARGIN:] *= _RAMP[::-1]
    # NumPy keeps to single precision only where it scales.
    spectra = np.fft.rfft(nearest, norm="ortho")
    delay(spectra, (np.rint(places) - places) / length, 0)
    segments = np.fft.irfft(spectra, length, norm="ortho")
    return segments[:, length // 2 - half : length // 2 + half + 1].copy()


@kernel
def _pieces(traces: Array, places: Array, before: int, width: int) -> Array:
    pieces, count = np.zeros((*places.shape, width), np.float32), traces.shape[1]
    for row in range(len(places)):
        for x in range(len(traces)):
            if -width < places[row, x] < count + width:
                start = int(np.rint(places[row, x])) - before
                source, target = traces[x, max(start, 0) :], pieces[row, x, max(-start, 0) :]
                for t in range(min(len(source), len(target))):
                    target[t] = source[t]
    return pieces


def is_recorded(gather: Gather, centres: Array, half_length: float) -> Array:
    return (centres - half_length >= gather.start) & (centres + half_length <= gather.end)


def dominant_frequency(segments: Array, dt: float) -> float:
    """The centre of the strong part of the mean power spectrum, which white noise hardly moves."""
    count = segments.shape[-1]
    length = fast_length(count)
    rows = _tapered(np.array(segments, float, order="C").reshape(-1, count), hann(count), length)
    centre = _strong_centre(summed_shapes(np.fft.rfft(rows, norm="forward"))[1:])
    return (centre + 1) / (length * dt) if centre >= 0 else 0.25 / dt


hann = lru_cache(maxsize=32)(np.hanning)


@kernel
def _tapered(rows: Array, taper: Array, length: int) -> Array:
    """Without their means, scaled to 1 and padded."""
    result = np.zeros((len(rows), length), np.float32)
    for row in range(len(rows)):
        mean, power = 0.0, 1e-300
        for t in range(len(taper)):
            mean += rows[row, t]
            power += rows[row, t] ** 2
        mean, scale = mean / len(taper), 1 / np.sqrt(power)
        for t in range(len(taper)):
            result[row, t] = (rows[row, t] - mean) * taper[t] * scale
    return result


@kernel
def _strong_centre(power: Array) -> float:
    """As an index; NaN if nothing stands out."""
    floor, moment, total = ranked(power, len(power) // 4), 0.0, 0.0
    floor += 0.25 * (largest(power) - floor)
    for k in range(len(power)):
        strong = max(power[k] - floor, 0.0)
        moment, total = moment + k * strong, total + strong
    return moment / total
