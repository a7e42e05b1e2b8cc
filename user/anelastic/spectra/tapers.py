"""Tapers for a lone pulse, and the kernels that give its Fourier or multitaper spectrum."""

from typing import Literal

import numpy as np

from anelastic.gather import Array
from anelastic.spectra.fourier import phasor

Spectrum = Literal["fourier", "multitaper"]
_TIME_BANDWIDTH, _SLEPIAN_COUNT = 2.0, 3


def flat_top(reach: Array, flat: float) -> Array:
    """Tukey's taper: 1 where |reach| is below `flat`, and 0 from 1 on."""
    return np.cos(np.pi / 2 * np.clip((np.abs(reach) - flat) / (1 - flat), 0, 1)) ** 2


def pulse_tapers(spectrum: Spectrum, half: int) -> Array:
    """Shape (taper, 2·half + 1). The powers through them are to be added."""
    if spectrum == "fourier":
        return flat_top(np.arange(-half, half + 1) / (half + 1), 0.5)[None]
    from scipy.signal.windows import dpss

    return dpss(2 * half + 1, _TIME_BANDWIDTH, _SLEPIAN_COUNT)


def taper_kernel(tapers: Array, frequencies: Array, dt: float) -> Array:
    """As `Window.kernel`, with the columns running over (taper, frequency)."""
    times = dt * (np.arange(tapers.shape[1]) - tapers.shape[1] // 2)
    waves = phasor(-np.outer(times, frequencies))
    return np.concatenate([taper[:, None].astype(np.float32) * waves for taper in tapers], axis=1)
