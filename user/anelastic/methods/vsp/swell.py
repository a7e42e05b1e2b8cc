"""Steady noise below the pulse's band, as from swell or a swaying cable.

Picks, period and window would else follow it. One low cut serves all levels, and so changes no ratio.
"""

import math

import numpy as np

from anelastic.gather import Array
from anelastic.spectra.fourier import fast_length
from anelastic.spectra.tapers import flat_top

_SAMPLED_LEVELS = 40
_STEADY = 4.0  # the envelope of noise passes so many times its median once in 65,000 samples
_HARMLESS = 0.01  # noise in an octave, over the pulse in its strongest one


def without_swell(traces: Array) -> Array:
    """Each octave below the pulse's is turned down until it is no noisier than that one.

    `traces` has shape (component, level, time).
    """
    count = traces.shape[-1]
    length, record = fast_length(3 * count), slice(count, 2 * count)
    # Turned about both ends, so that neither a step nor a kink rings.
    ends = (0, 0), (0, 0), (count, length - 2 * count)
    taper = flat_top(np.arange(length) / (1.5 * count) - 1, 1 / 3).astype(np.float32)
    spectra = np.fft.rfft(np.pad(traces, ends, "reflect", reflect_type="odd") * taper)
    octaves = np.log2(np.maximum(np.fft.rfftfreq(length) * count, 0.25))
    centres = np.arange(0, octaves[-1], 0.5)
    some = spectra[:, :: math.ceil(traces.shape[1] / _SAMPLED_LEVELS)]
    peaks, steady = np.zeros((2, len(centres), some.shape[1]))
    for band, centre in enumerate(centres):
        analytic = np.fft.ifft(some * np.exp(-2 * (octaves - centre) ** 2), length)
        heights = np.linalg.norm(analytic[..., record], axis=0)
        peaks[band], steady[band] = heights.max(axis=1) + 1e-300, np.median(heights, axis=1)
    pulses = np.median((peaks - _STEADY * steady) / peaks.max(axis=0), axis=1)
    best = pulses.argmax()
    downward = np.quantile(steady / peaks[best], 0.75, axis=1)[best::-1]
    noise = np.maximum.accumulate(np.maximum(downward, _HARMLESS))[::-1]
    if pulses[best] <= 0 or noise[0] == noise[-1]:
        return traces
    gain = np.exp(np.interp(octaves, centres[: best + 1], np.log(noise[-1] / noise)))
    return np.fft.irfft(spectra * gain, length)[..., record].astype(np.float32)
