"""Short pieces of traces, centred on an arrival."""

import numpy as np

from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import delays, fast_length, rfft


def samples_around(gather: Gather, centres: Array, half: int) -> Array:
    """The samples within `half` of each centre's nearest one; zeros stand in off the record.

    `centres` are times, with a last dimension of one a trace.
    """
    traces, width = gather.traces, 2 * half + 1
    count = traces.shape[1]
    starts = np.rint((centres - gather.start) / gather.dt).astype(np.intp) - half
    if starts.min() < 0 or starts.max() + width > count:
        starts = np.minimum(np.maximum(starts, -width), count) + width
        traces = np.zeros((len(traces), count + 2 * width), np.float32)
        traces[:, width:-width] = gather.traces
    shape = (len(traces), traces.shape[1] - width + 1, width)
    windows = np.lib.stride_tricks.as_strided(traces, shape, (*traces.strides, traces.strides[1]))
    return windows[np.arange(len(traces)), starts].astype(np.float32, copy=False)


def cut_segments(gather: Gather, centres: Array, half: int) -> Array:
    """2·half + 1 samples a trace, whose middle one lies exactly at the trace's centre time."""
    margin = 8
    length = fast_length(2 * (half + margin) + 1)
    nearest = samples_around(gather, centres, length // 2)[:, :length]
    # The shift wraps around, so the ends must meet smoothly.
    ramp = np.sin(np.pi / 2 * (np.arange(margin, dtype=np.float32) + 0.5) / margin) ** 2
    nearest[:, :margin] *= ramp
    nearest[:, -margin:] *= ramp[::-1]
    position = (centres - gather.start) / gather.dt
    shift = delays(np.rint(position) - position, np.fft.rfftfreq(length))
    spectra = rfft(nearest, length) * shift
    return np.fft.irfft(spectra, length)[:, length // 2 - half : length // 2 + half + 1]


def is_recorded(gather: Gather, centres: Array, half_length: float) -> Array:
    return (centres - half_length >= gather.start) & (centres + half_length <= gather.end)


def dominant_frequency(segments: Array, dt: float) -> float:
    """The centre of the strong part of the mean power spectrum, which white noise hardly moves."""
    count = segments.shape[-1]
    rows = segments.reshape(-1, count)
    rows = (rows - rows.mean(axis=1, keepdims=True)) * np.hanning(count).astype(np.float32)
    length = fast_length(count)
    power = np.abs(rfft(rows / max(np.abs(rows).max(), 1e-37), length)) ** 2
    mean = (power / np.maximum(power.sum(axis=1, keepdims=True), 1e-30)).mean(axis=0)[1:]
    mean -= np.sort(mean)[len(mean) // 4]
    strong = np.maximum(mean - 0.25 * mean.max(), 0)
    frequency = np.fft.rfftfreq(length, dt)[1:]
    return float(frequency @ strong / strong.sum()) if strong.any() else 0.25 / dt
