"""First breaks: found on each trace, checked against the neighbours, refined by correlation."""

import numpy as np

from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import envelope, fast_length, peak_position
from anelastic.spectra.noise import noise_spectrum
from anelastic.spectra.segments import cut_segments, dominant_frequency, samples_around

# An arrival is measured against all before it, but at least against this multiple of the quiet
# parts of the envelope, and this share of its highest.
_TIMES_QUIET, _FAINTEST = 5.0, 0.03
_NEIGHBOURS = 9
# A level is taken for reversed only if that correlates clearly better than half a cycle's shift.
_FLIP_PENALTY = 0.8
_PILOT_MEMORY = 0.7


def find_onsets(levels: Gather, skip: int) -> Array:
    """Where each trace's envelope rises most above all before it, but for `skip` first samples.

    Levels are sorted by depth.
    """
    traces = levels.traces - np.median(levels.traces, axis=1, keepdims=True)
    strongest = levels.times[skip + np.abs(traces[:, skip:]).argmax(axis=1)]
    period = pulse_period(levels, strongest)
    length = fast_length(2 * traces.shape[1])
    cycles = np.fft.rfftfreq(length, levels.dt) * period
    passed = np.exp(-((cycles / 2.2) ** 2)) * (1 - np.exp(-((cycles / 0.3) ** 2)))
    filtered = np.fft.irfft(np.fft.rfft(traces, length) * passed.astype(np.float32), length)
    heights = envelope(filtered[:, : traces.shape[1]])
    noise = _TIMES_QUIET * np.percentile(heights, 15, axis=1, keepdims=True)
    heights[:, :skip] = 0
    lead = min(int(1.2 * period / levels.dt) + 1, heights.shape[1] - 1)
    before = np.pad(np.maximum.accumulate(heights, axis=1)[:, :-lead], ((0, 0), (lead, 0)))
    floor = _FAINTEST * heights.max(axis=1, keepdims=True)
    jumps = (heights / (np.maximum(before, noise) + floor + 1e-30)).argmax(axis=1)[:, None]
    is_risen = heights >= 0.5 * np.take_along_axis(heights, jumps, axis=1)
    onsets = levels.times[(is_risen & (np.arange(len(levels.times)) > jumps - lead)).argmax(axis=1)]
    expected = _robust_trend(levels.positions, onsets)
    return np.where(np.abs(onsets - expected) < period / 2, onsets, expected)


def pulse_period(levels: Gather, times: Array) -> float:
    """The dominant period of the arrivals near `times`."""
    half = levels.traces.shape[1] // 4 + 2
    for _ in range(3):
        period = 1 / dominant_frequency(samples_around(levels, times, half), levels.dt)
        half = int(np.clip(3 * period / levels.dt, 8, levels.traces.shape[1]))
    # The centroid of all that is above the noise, which is steadier where there are two peaks.
    power = noise_spectrum(samples_around(levels, times + period / 2, half // 2 + 4))
    frequencies = np.linspace(0, levels.nyquist, len(power))
    signal = np.maximum(power - 2 * np.percentile(power, 30), 0) ** 0.75
    signal *= np.interp(frequencies * period, (4, 5), (1, 0))
    return float(signal.sum() / (signal @ frequencies)) if signal[1:].any() else period


def align(levels: Gather, picks: Array, period: float) -> tuple[Array, Array]:
    """The time of each pulse's centre and its polarity, by correlation with the levels above."""
    half, reach = int(3 * period / levels.dt), max(int(0.5 * period / levels.dt), 1)
    lags = levels.dt * np.arange(-half, half + 1)
    times = picks + _first_peak(cut_segments(levels, picks, half), lags, period)
    taper = np.cos(np.pi / 2 * np.minimum(np.abs(lags) / (1.5 * period), 1)) ** 2
    preference = np.exp(-0.5 * (np.arange(-reach, reach + 1) * levels.dt / (0.5 * period)) ** 2)
    signs, pilot, drift = np.ones(len(times)), np.zeros(len(lags)), 0.0
    for index in range(len(times)):
        level = levels.select(slice(index, index + 1))
        if index:
            segment = cut_segments(level, times[index : index + 1] + drift, half + reach)[0]
            match = signs[index - 1] * np.correlate(segment, pilot * taper, "valid")
            match *= preference
            flip = -1 if -_FLIP_PENALTY * match.min() > match.max() else 1
            shift = drift + levels.dt * (float(peak_position(flip * match)) - reach)
            signs[index], times[index] = flip * signs[index - 1], times[index] + shift
            drift = float(np.clip(drift + 0.1 * (shift - drift), -period / 4, period / 4))
        pulse = signs[index] * cut_segments(level, times[index : index + 1], half)[0]
        pilot = _PILOT_MEMORY * pilot + pulse / (np.linalg.norm(pulse * taper) + 1e-30)
    aligned = signs[:, None] * cut_segments(levels, times, half)
    return times + _first_peak(aligned, lags, period), signs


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
