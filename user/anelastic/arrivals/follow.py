"""From times that are right to a fraction of a period to times that follow the pulse's energy."""

import numpy as np

from anelastic.arrivals.curves import Curve, fit_curve
from anelastic.arrivals.waveform import (
    Waveform,
    flat_taper,
    pulse_centre,
    quadrature,
    shared_waveform,
)
from anelastic.gather import Array, Gather
from anelastic.spectra.segments import cut_segments

# A curve need not meet the lags more closely than this share of a period.
_TOLERANCE = 0.003
# A trace of whose energy the pulse leaves this share unexplained is as good as any.
_CLEAN = 0.01


def follow(gather: Gather, times: Array, period: float, steps: int = 4) -> tuple[Curve, Waveform]:
    """The curve along which the traces agree best, at the peak of the pulse's envelope."""
    for _ in range(steps):
        lags, weights, shared = _lags(gather, times, period)
        curve = fit_curve(gather.positions, times + lags, _TOLERANCE * period, weights)
        times = curve.time(gather.positions)
    return curve, shared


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
    return (
        gather.dt * (centre + lags),
        power / (shared.unexplained(segments * taper) + _CLEAN),
        shared,
    )
