"""Shekar and Tsvankin's recipe, to read beside the paper.

Each ray's events are cut by a cosine taper of 128 samples. Their plain amplitude spectra make the
ratio of equation 14, whose slope (18) is fitted by iteratively reweighted least squares.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from anelastic.flags import Flag, Unmeasurable, judge
from anelastic.gather import Array
from anelastic.loss.options import BandOptions
from anelastic.loss.pairs import FEWEST_FREQUENCIES, Pairs
from anelastic.methods.strip.beams import Beams
from anelastic.methods.strip.events import Shot
from anelastic.methods.strip.interval import Interval
from anelastic.methods.strip.rays import EVENTS
from anelastic.spectra.noise import windowed_noise
from anelastic.spectra.windows import Tukey, apply_kernel
from anelastic.stats.robust import robust_fit

# The paper gives no sample interval. Its band of 150 Hz needs about 2 ms, so none counts as longer.
_SAMPLES, _LONGEST_INTERVAL, _TAPERED = 128, 0.002, 0.5
# The paper asks only for a "sufficiently high" signal-to-noise ratio. Here every event must stand
# 10 dB above its noise, and lie within 20 dB of its own peak.
_ABOVE_NOISE, _OF_PEAK = 10.0, 0.01


def window_length(shots: Sequence[Shot]) -> float:
    """128 samples, unless the top and the base of the target are closer than that."""
    lengths = [_SAMPLES * min(gather.dt, _LONGEST_INTERVAL) for gather in shots[0].gathers.values()]
    for shot in shots:
        for top, bottom in (EVENTS[mode] for mode in shot.gathers):
            apart = np.abs(shot.times[bottom] - shot.times[top])
            lengths += [np.median(apart[np.isfinite(apart)])] if np.isfinite(apart).any() else []
    return float(min(lengths))


def equation_18(default: Interval, beams: Beams, time: Array, band: BandOptions) -> Interval:
    """`time` is that of equation 5. The paper's fits weigh all rays alike, so they get one error:
    their scatter about the default's rows. What they all miss those by is a common error."""
    pairs = {mode: beams.pairs[mode] for mode in default.shares}
    nyquist = min(0.5 / each.dt for each in pairs.values())
    step = 0.25 / max(each.half_length for each in pairs.values())
    frequencies = np.arange(band.fmin or step, band.fmax or nyquist, step)
    ratios, clear = zip(*(_log_ratio(each, frequencies) for each in pairs.values()), strict=True)
    is_used = np.all(clear, axis=0) | bool(band.fmin and band.fmax)
    if is_used.sum() < FEWEST_FREQUENCIES:
        raise Unmeasurable(Flag.NO_BAND)
    # Half the logarithm of equation 14: over flat layers, twice the PS ratio less the PP ratio.
    combined = np.hstack(list(default.shares.values())) @ np.vstack(ratios)
    line = np.c_[-np.pi * frequencies[is_used], np.ones(is_used.sum())]
    invq = np.array([robust_fit(line, row[is_used])[0][0] for row in combined]) / time

    miss = invq - default.invq
    own = np.full(len(invq), np.sqrt(np.mean(default.own**2) + miss.var()))
    common = np.hypot(default.common, miss.mean())
    flags = default.flags | [judge(*row) for row in zip(invq, np.hypot(own, common), strict=True)]
    return replace(default, invq=invq, own=own, common=common, flags=flags)


def _log_ratio(pairs: Pairs, frequencies: Array) -> tuple[Array, Array]:
    """ln|base/top| of each ray, and the frequencies at which both events are clear."""
    window = Tukey("fourier", pairs.half_length, _TAPERED)
    kernel, tapers = window.kernel(frequencies, pairs.dt), window.tapers(frequencies, pairs.dt)
    events = np.array([pairs.reference, pairs.target])
    power = np.abs(apply_kernel(events, kernel)).astype(float) ** 2 + 1e-300
    is_clear = np.ones(len(frequencies), bool)
    for each, spectrum, gains in zip(power, pairs.noise_spectra, pairs.noise_gains, strict=True):
        typical = np.median(each, axis=0)
        noise = np.median(gains) * windowed_noise(spectrum, pairs.dt, frequencies, tapers)
        is_clear &= typical > np.maximum(_ABOVE_NOISE * noise, _OF_PEAK * typical.max())
    return np.log(power[1] / power[0]) / 2, is_clear
