"""A tube wave: one waveform on a straight line in depth, later and slower than the direct wave.

It does not spread, so at depth it may be far the strongest event. Its waveform, speed and decay
are taken from the levels where it has fallen clear of the direct wave, and predict it at the rest.
"""

from dataclasses import replace

import numpy as np

from anelastic.gather import Array, Gather
from anelastic.methods.vsp.picking import CLEAR_RISE, first_arrivals
from anelastic.spectra.fourier import delays, fast_length
from anelastic.spectra.segments import cut_segments
from anelastic.spectra.tapers import flat_top
from anelastic.stats.robust import robust_fit

_FEWEST_LEVELS = 5
_REACH = 5.0  # periods on either side of the wave
_CLEAR = 2.5  # periods after a first break
# A wave that is not the same at all levels, as an S wave is not, is left to the other fits.
_LEAST_LIKENESS = 0.9


def tube_wave(levels: Gather, picks: Array | None, skip: int) -> Array:
    """Its traces, which are zero if there is none. Levels are sorted by depth."""
    onsets, _, period = first_arrivals(levels, skip)
    if picks is None:
        # If the strongest straight event has captured the picks, they move up once it is gone.
        starts = np.full(len(onsets), -np.inf)
        rest = (
            levels.traces
            - _along(levels, _strongest_line(levels, starts, period), starts, period)[0]
        )
        earlier, rises, _ = first_arrivals(replace(levels, traces=rest), skip)
        picks = np.where((rises > CLEAR_RISE) & (earlier < onsets - period), earlier, onsets)
    starts = picks + _CLEAR * period
    wave, is_tube = _along(levels, _strongest_line(levels, starts, period), starts, period)
    if is_tube:
        pulses = cut_segments(
            replace(levels, traces=levels.traces - wave), picks, int(period / levels.dt) + 1
        )
        share = np.log((np.abs(wave).max(axis=1) + 1e-30) / (np.abs(pulses).max(axis=1) + 1e-30))
        # An S wave fades at least as fast as the direct wave does.
        is_tube = np.median(np.diff(share[wave.any(axis=1)])) > 0
    return wave * is_tube


def _strongest_line(levels: Gather, starts: Array, period: float) -> Array:
    """The times of the downgoing straight event that stacks best, from each level's start on."""
    traces = levels.traces * np.clip((levels.times - starts[:, None]) / period + 1, 0, 1)
    traces = traces / (np.linalg.norm(traces, axis=1, keepdims=True) + 1e-300)
    duration, length = levels.end - levels.start, fast_length(3 * traces.shape[1])
    frequencies = np.fft.rfftfreq(length, levels.dt)
    band = frequencies < 2 / period
    way = (levels.positions - levels.positions[0]) / np.ptp(levels.positions)
    moveouts = np.arange(period, 2 * duration + period, period / 2)
    spectra = np.fft.rfft(traces, length)[:, band].astype(np.complex64)
    turn, stacks = delays(-way * period / 2, frequencies[band]), []
    spectra *= turn
    for _ in moveouts:
        spectra *= turn
        stacks.append(spectra.sum(axis=0))
    heights = np.abs(np.fft.ifft(stacks, fast_length(2 * int(band.sum()))))
    best, sample = np.unravel_index(heights.argmax(), heights.shape)
    delay = sample / heights.shape[1] * length * levels.dt
    return levels.start + delay - (delay > duration) * length * levels.dt + moveouts[best] * way


def _along(levels: Gather, line: Array, starts: Array, period: float) -> tuple[Array, bool]:
    """The wave that the levels share near `line` after their `starts`, and whether it is the same
    at all of them and falls behind."""
    is_used = (line > starts) & (line + period < levels.end)
    if len(np.unique(levels.positions[is_used])) < _FEWEST_LEVELS:
        return np.zeros_like(levels.traces), False
    half = int(_REACH * period / levels.dt)
    reach = np.arange(-half, half + 1) / half
    way = (levels.positions - levels.positions[0]) / np.ptp(levels.positions)
    trend, core = np.column_stack([np.ones_like(way), way]), flat_top(reach / 0.4, 0.5)
    for step in range(4):
        segments = cut_segments(levels, line, half)[is_used].astype(float)
        sizes = np.linalg.norm(segments * core, axis=1) + 1e-300
        signs = np.where(segments * core @ (segments.T @ (1 / sizes)) < 0, -1, 1)
        is_early = (line[:, None] + reach * _REACH * period < starts[:, None] - period / 2)[is_used]
        scaled = np.ma.array(segments * (signs / sizes)[:, None], mask=is_early)
        wave = np.ma.median(scaled, axis=0).filled(0) * flat_top(reach, 0.7)
        shapes = np.array([wave, -np.gradient(wave, levels.dt)]) * core
        gains, shifts = np.linalg.lstsq(shapes.T, (segments * core).T)[0]
        if step < 3 and gains.all():
            shifts = np.clip(shifts / gains, -period / 4, period / 4)
            line = line + trend @ robust_fit(trend[is_used], shifts)[0]
    decay = robust_fit(trend[is_used], np.log(np.abs(gains) + 1e-30))[0]
    strengths = np.exp(np.minimum(trend @ decay, np.log(sizes.max()) + 1))
    strengths[is_used] = gains
    length = fast_length(2 * (levels.traces.shape[1] + half))
    lags = line - levels.start - half * levels.dt
    moved = np.fft.rfft(wave, length) * delays(lags, np.fft.rfftfreq(length, levels.dt))
    moved *= (strengths * (np.abs(lags) < levels.end - levels.start + half * levels.dt))[:, None]
    likeness = np.median(np.abs(gains) / sizes) * np.linalg.norm(shapes[0])
    behind = (line - np.maximum(starts, levels.start - _REACH * period))[is_used]
    is_slow = (
        np.median(behind[len(behind) // 2 :]) > np.median(behind[: len(behind) // 2]) + period / 2
    )
    traces = np.fft.irfft(moved, length)[:, : levels.traces.shape[1]]
    return traces, bool(likeness > _LEAST_LIKENESS and is_slow)
