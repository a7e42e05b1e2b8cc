"""The time window, and the damped frequencies that make it up.

Spectra are taken at f − iσ/2π, which weakens what would wrap around, and the damping is undone in
time. The cut at fmax is an analytic filter, so that undoing it amplifies no ringing.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import erf

from anelastic.gather import Array
from anelastic.modeling.wavelets import Wavelet
from anelastic.spectra.fourier import fast_length

# How many of its own widths the filter takes to vanish, in time and in frequency.
_WIDTHS = 3.9


@dataclass(frozen=True)
class Record:
    """`nt` samples from time 0, within a period of `length` samples; `damping` is σ, in 1/s.

    `duration` runs from the earliest trace of the wavelet to the last sample. `ringing` is the
    width in time of the filter at `fmax`.
    """

    nt: int
    dt: float
    length: int
    damping: float
    duration: float
    fmax: float
    ringing: float

    @classmethod
    def plan(cls, nt: int, dt: float, onset: float, fmax: float, is_causal: bool) -> Self:
        """A response that is not causal has precursors, and bears only a little damping."""
        span = max(nt * dt - onset, dt)
        lead = max(0.15 * span, 12 / fmax)
        period = (max(span, nt * dt) + lead) * (1 if is_causal else 2)
        length = fast_length(math.ceil(period / dt))
        damping = math.log(1e5 if is_causal else 3e2) / (length * dt)
        return cls(nt, dt, length, damping, span + lead / 2, fmax, lead / _WIDTHS)

    @cached_property
    def frequencies(self) -> Array:
        """Complex, in Hz. The first is nudged off the imaginary axis, to stay on its branch."""
        period = self.length * self.dt
        count = int((self.fmax + _WIDTHS / (np.pi * self.ringing)) * period) + 1
        return np.maximum(np.arange(count), 1e-9) / period - 1j * self.damping / (2 * np.pi)

    def source_spectrum(self, wavelet: Wavelet) -> Array:
        width = np.pi * self.ringing
        passed = erf(width * (self.frequencies + self.fmax)) - erf(
            width * (self.frequencies - self.fmax)
        )
        return wavelet.spectrum(self.frequencies) * passed / 2

    def to_time(self, spectra: Array) -> Array:
        """Traces from spectra at `frequencies`, both along the last axis."""
        # The filter's flank may pass the Nyquist frequency, and must then fold back.
        fold = 2 * len(self.frequencies) // self.length + 1
        damped = np.fft.irfft(spectra, fold * self.length)[..., : fold * self.nt : fold]
        return damped * (fold / self.dt * np.exp(self.damping * self.dt * np.arange(self.nt)))
