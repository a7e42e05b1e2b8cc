"""From times that are right to a quarter of a period to times that follow the waveform."""

import numpy as np

from anelastic.estimate.picking.curves import Curve, fit_curve
from anelastic.estimate.picking.waveform import Waveform, pulse_centre, shared_waveform
from anelastic.gather import Array, Gather
from anelastic.spectra.segments import cut_segments

_STEPS = 4
# A curve need not meet the lags more closely than this share of a period.
_TOLERANCE = 0.003


def follow(
    gather: Gather, times: Array, period: float, symmetric: bool = False
) -> tuple[Curve, Waveform]:
    """The curve along which the traces agree best, at the peak of the pulse's envelope."""
    samples, offsets = period / gather.dt, gather.positions
    for _ in range(_STEPS):
        segments = cut_segments(gather, times, int(np.ceil(2 * samples))).astype(float)
        shared = shared_waveform(segments, offsets, samples)
        centre = pulse_centre(segments, shared.amplitudes, 0.75 * samples)
        # Each lag is the derivative's share in the trace, which a change of polarity leaves alone.
        change = np.gradient(shared.pilot)
        power = shared.amplitudes**2 + 1e-4 * (shared.amplitudes**2).max() + 1e-300
        lags = -(segments @ change) * shared.amplitudes / (power * (change @ change) + 1e-300)
        weights = 1 / (1 / power + 4 / power.max())
        curve = fit_curve(
            offsets,
            times + gather.dt * (centre + np.clip(lags, -samples / 2, samples / 2)),
            _TOLERANCE * period,
            weights,
            symmetric,
        )
        times = curve.time(offsets)
    return curve, shared
