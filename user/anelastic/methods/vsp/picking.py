"""First breaks: found on each trace, checked against the neighbours, refined by correlation."""

import numpy as np

from anelastic.arrivals.alignment import Windows, align
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.methods.vsp.recording import FEWEST_LEVELS
from anelastic.spectra.fourier import envelope, fast_length
from anelastic.spectra.segments import cut_segments, dominant_frequency, samples_around

# The envelope of noise passes five times its 15th percentile in 2% of the samples.
_QUIET, _TIMES_QUIET = 15, 5.0
# Noise alone rises to twice that bound in one sample of ten million.
CLEAR_RISE = 2.0
# What is 30 dB below a trace's peak may be a side lobe or cross-talk.
_FAINTEST = 0.03
_NEIGHBOURS = 9


def first_arrivals(levels: Gather, skip: int) -> tuple[Array, Array, float]:
    """Where each envelope rises most above all before it, by what factor, and the period used.

    The first `skip` samples are passed over.
    """
    traces = levels.traces
    period = pulse_period(levels, levels.times[skip + np.abs(traces[:, skip:]).argmax(axis=1)])
    length = fast_length(2 * traces.shape[1])
    cycles = np.fft.rfftfreq(length, levels.dt) * period
    passed = np.exp(-((cycles / 2.2) ** 2)) * (1 - np.exp(-((cycles / 0.3) ** 2)))
    filtered = np.fft.irfft(np.fft.rfft(traces, length) * passed, length)
    heights = envelope(filtered[:, : traces.shape[1]])
    noise = _TIMES_QUIET * np.percentile(heights, _QUIET, axis=1, keepdims=True)
    heights[:, :skip] = 0
    lead = min(int(1.2 * period / levels.dt) + 1, heights.shape[1] - 1)
    before = np.pad(np.maximum.accumulate(heights, axis=1)[:, :-lead], ((0, 0), (lead, 0)))
    floor = _FAINTEST * heights.max(axis=1, keepdims=True)
    rises = heights / (np.maximum(before, noise) + floor + 1e-300)
    jumps = rises.argmax(axis=1)[:, None]
    is_risen = heights >= 0.5 * np.take_along_axis(heights, jumps, axis=1)
    onsets = levels.times[(is_risen & (np.arange(len(levels.times)) > jumps - lead)).argmax(axis=1)]
    return onsets, rises.max(axis=1), period


def find_onsets(levels: Gather, skip: int) -> Array:
    """Levels are sorted by depth. One that is half a period off its neighbours' trend takes that."""
    onsets, rises, period = first_arrivals(levels, skip)
    if np.count_nonzero(rises > CLEAR_RISE) < FEWEST_LEVELS:
        raise Unmeasurable(Flag.NO_EVENT)
    expected = _robust_trend(levels.positions, onsets)
    return np.where(np.abs(onsets - expected) < period / 2, onsets, expected)


def pulse_period(levels: Gather, times: Array) -> float:
    """The dominant period of the arrivals near `times`."""
    half = levels.traces.shape[1] // 4 + 2
    for _ in range(3):
        period = 1 / dominant_frequency(samples_around(levels, times, half), levels.dt)
        half = int(np.clip(2 * period / levels.dt, 8, levels.traces.shape[1]))
    return period


def pulse_centres(levels: Gather, picks: Array, period: float) -> tuple[Array, Array]:
    """The time of each pulse's centre, and its polarity."""
    count, half = len(picks), int(3 * period / levels.dt)
    lags = levels.dt * np.arange(-half, half + 1)
    times = picks + _first_peak(cut_segments(levels, picks, half), lags, period)
    windows = Windows.cut(levels, times[:, None], np.array(True), half // 2 + 1, 8)
    found = align(windows, max(count / 2, 3), period)
    times = times + found.statics
    return times + _first_peak(cut_segments(levels, times, half), lags, period), found.polarity


def _first_peak(segments: Array, lags: Array, period: float) -> float:
    """The lag of the middle of the first strong energy in the mean envelope."""
    heights = envelope(segments - segments.mean(axis=1, keepdims=True))
    mean = (heights / (heights.max(axis=1, keepdims=True) + 1e-30)).mean(axis=0)
    rise = lags[(mean > 0.5 * (mean.max() + mean.min())).argmax()]
    # A centroid, unlike the highest peak, does not jump when the data change a little.
    mass = mean**4 * np.exp(-(((lags - rise) / (1.2 * period)) ** 4))
    return float(mass @ lags / (mass.sum() + 1e-300))


def _robust_trend(depths: Array, times: Array) -> Array:
    """At each level, the value of Theil and Sen's line through its neighbours."""
    trend = times.copy()
    for index, depth in enumerate(depths):
        first = max(min(index - _NEIGHBOURS // 2, len(depths) - _NEIGHBOURS), 0)
        near = slice(first, first + _NEIGHBOURS)
        apart, later = (np.subtract.outer(each[near], each[near]) for each in (depths, times))
        slope = np.median(later[apart > 0] / apart[apart > 0]) if apart.any() else 0.0
        trend[index] = np.median(times[near] - slope * (depths[near] - depth))
    return trend
