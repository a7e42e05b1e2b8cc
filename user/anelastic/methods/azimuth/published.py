"""Vasconcelos and Jenner's spectra, to read beside their section 2. `pairs` holds their fit.

Each trace is cut by a Hann window, and padded tenfold. The band is where the spectrum stands
above that of the noise before the first arrival.
"""

from dataclasses import replace

import numpy as np

from anelastic.flags import Flag, Unmeasurable
from anelastic.loss.options import BandOptions
from anelastic.loss.pairs import FEWEST_FREQUENCIES
from anelastic.methods.azimuth.losses import Losses
from anelastic.methods.azimuth.windows import Windows
from anelastic.spectra.noise import unshared_noise, windowed_noise
from anelastic.spectra.windows import Window, apply_kernel

# Their window is "1.5 times the dominant wavelength". That is read as its width at half height,
# since their field window of 98 samples, for a band of 25 to 50 Hz, is no shorter.
_HALF_PERIODS, _PADDING = 1.5, 10
# Both of their bands end where the amplitude has fallen to about a half.
_OF_PEAK = 0.25


def plain_spectra(
    windows: Windows, losses: Losses, band: BandOptions, length: float | None
) -> Losses:
    """`losses` with the logarithms of equation 3 in place of its own: of amplitude, not power."""
    half_length = min(length / 2 if length else _HALF_PERIODS * windows.period, windows.half_length)
    window, step = Window("hann", half_length), 1 / (_PADDING * 2 * half_length)
    frequencies = np.arange(band.fmin or step, band.fmax or 0.5 / windows.dt, step)
    tapers = window.tapers(frequencies, windows.dt)
    spectra = apply_kernel(windows.segments, window.kernel(frequencies, windows.dt))
    power = np.abs(spectra).astype(float) ** 2 + 1e-300
    signal = np.median(power, axis=0)
    quiet = windows.quiet if windows.quiet.size else unshared_noise(windows.segments)
    noise = windowed_noise(quiet, windows.dt, frequencies, tapers) + 1e-12 * signal.max()
    is_used = signal > np.maximum(noise, _OF_PEAK * signal.max())
    is_used |= bool(band.fmin and band.fmax)
    if is_used.sum() < FEWEST_FREQUENCIES:
        raise Unmeasurable(Flag.NO_BAND)
    return replace(
        losses,
        log_ratios=np.log(power / signal)[:, is_used] / 2,
        frequencies=frequencies[is_used],
        durations=window.durations(frequencies, windows.dt)[is_used],
        signal=signal[is_used],
        noise=noise[is_used],
        band=np.ones(is_used.sum()),
    )
