"""From times that are right to a fraction of a period to times that follow the pulse's energy."""

import numpy as np

from anelastic.estimate.picking.curves import Curve, fit_curve, information, robust_fit
from anelastic.estimate.picking.waveform import (
    Waveform,
    flat_taper,
    pulse_centre,
    quadrature,
    shared_waveform,
)
from anelastic.gather import Array, Gather
from anelastic.spectra.segments import cut_segments

_STEPS = 4
# A curve need not meet the lags more closely than this share of a period.
_TOLERANCE = 0.003
_MOST_CORRECTIONS = 3
# A trace whose clutter is below this share of its energy is as good as any.
_CLEAN = 0.01


def follow(gather: Gather, times: Array, period: float) -> tuple[Curve, Waveform]:
    """The curve along which the traces agree best, at the peak of the pulse's envelope."""
    for _ in range(_STEPS):
        lags, weights, shared = _lags(gather, times, period)
        curve = fit_curve(gather.positions, times + lags, _TOLERANCE * period, weights)
        times = curve.time(gather.positions)
    return curve, shared


def correction(gather: Gather, times: Array, period: float) -> Array:
    """What to add to times that may be right already: a constant, unless the data call for more.

    Times that are rough are smoothed first, unless their roughness is the data's own, as statics are.
    """
    smooth = fit_curve(gather.positions, times, 1e-3 * gather.dt).time(gather.positions)
    is_rough = np.abs(smooth - times).max() > 0.05 * gather.dt
    is_better = is_rough and _agreement(gather, smooth, period) > _agreement(gather, times, period)
    start = smooth if is_better else times
    return start - times + _polynomial_lags(gather, start, period)


def _agreement(gather: Gather, times: Array, period: float) -> float:
    return float(np.linalg.norm(_lags(gather, times, period)[2].amplitudes))


def _polynomial_lags(gather: Gather, times: Array, period: float) -> Array:
    squared = gather.positions**2 / (gather.positions**2).max()
    total = np.zeros(len(times))
    for _ in range(_STEPS // 2):
        lags, weights, _ = _lags(gather, times + total, period)
        errors, lags = np.sqrt(weights.mean() / weights), lags + total
        terms = range(1, 1 + min(_MOST_CORRECTIONS, 1 + len(times) // 5))
        fits = [robust_fit(np.vander(squared, n), lags, errors, _TOLERANCE * period) for n in terms]
        variances = np.mean(((lags - fits) / errors) ** 2, axis=1) + (_TOLERANCE * period) ** 2
        scores = [
            information(each, n, len(times)) for each, n in zip(variances, terms, strict=True)
        ]
        total = fits[int(np.argmin(scores))]
    return total


def _lags(gather: Gather, times: Array, period: float) -> tuple[Array, Array, Waveform]:
    """How far each trace's envelope lies behind its time, in seconds, and the weight of each.

    A lag shows as a share of the pulse's derivative. The part of that which a turn of phase
    would give too is left out, so that a critical angle or a change of polarity moves nothing.
    """
    samples = period / gather.dt
    segments = cut_segments(gather, times, int(np.ceil(2 * samples))).astype(float)
    taper = flat_taper(segments.shape[1], samples)
    # Balanced, so that a faint but clean stretch counts, and a loud crossing event does not.
    loudness = np.linalg.norm(segments * taper, axis=1, keepdims=True)
    segments /= loudness + 0.02 * np.median(loudness) + 1e-300
    shared = shared_waveform(segments, gather.positions, samples)
    spectrum = np.fft.rfft(shared.pulse.real)
    rate, power = 2 * np.pi * np.fft.rfftfreq(len(taper)), np.abs(spectrum) ** 2
    change = np.fft.irfft(1j * (rate - rate @ power / power.sum()) * spectrum, len(taper))
    shares = (segments * taper) @ (change - 1j * quadrature(change)) / (change @ change + 1e-300)
    power = np.abs(shared.amplitudes) ** 2
    power += 1e-4 * power.max() + 1e-300
    lags = np.clip(-(shares * shared.amplitudes.conj()).real / power, -samples, samples)
    centre = pulse_centre(segments, shared.amplitudes, 0.75 * samples)
    return gather.dt * (centre + lags), power / (shared.clutter(segments * taper) + _CLEAN), shared
