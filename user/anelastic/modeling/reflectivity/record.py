"""The time window, and the damped frequencies that make it up.

Spectra are taken at f − iσ/2π, which weakens what would wrap around, and the damping is undone in
time. The cut at fmax is an analytic filter, so that undoing it amplifies no ringing.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Self

import numpy as np

from anelastic.gather import Array
from anelastic.modeling.wavelets import Wavelet
from anelastic.spectra.fourier import fast_length

# The share of the wavelet's peak at which the filter is cut off, in time and in frequency.
_LEAK = 1e-7
# What is left of an arrival that comes a whole period late.
_WRAP = 1e-5


@dataclass(frozen=True)
class Record:
    """`nt` samples from time 0, within a period of `length` samples; `damping` is σ, in 1/s.

    `duration` runs from the earliest trace of the wavelet to the last sample. `ringing` is the
    width in time of the filter at `fmax`, whose flank ends at the frequency `highest`.
    """

    nt: int
    dt: float
    length: int
    damping: float
    duration: float
    fmax: float
    ringing: float
    highest: float

    @classmethod
    def plan(cls, nt: int, dt: float, wavelet: Wavelet, fmax: float, padding: float) -> Self:
        """A response that is not causal bears less damping, and needs a period `padding` times longer."""
        # The less of the wavelet the filter cuts, the sooner its ringing can be neglected.
        level = next((each for each in (1e-4, 1e-2) if wavelet.highest_frequency(each) <= fmax), 1)
        widths = math.sqrt(math.log(level / _LEAK))
        span = max(nt * dt - wavelet.start, dt)
        ringing = max(0.04 * span, 3 / fmax)
        lead = widths * ringing
        length = fast_length(math.ceil(padding * (max(span, nt * dt) + lead) / dt))
        duration = (span + lead / 2) * min(padding, 1.3)
        highest = fmax + widths / (np.pi * ringing)
        return cls(
            nt, dt, length, -math.log(_WRAP) / (length * dt), duration, fmax, ringing, highest
        )

    @cached_property
    def frequencies(self) -> Array:
        """Complex, in Hz. The first is nudged off the imaginary axis, to stay on its branch."""
        period = self.length * self.dt
        count = int(self.highest * period) + 1
        return np.maximum(np.arange(count), 1e-9) / period - 1j * self.damping / (2 * np.pi)

    def source_spectrum(self, wavelet: Wavelet) -> Array:
        width = np.pi * self.ringing
        upper, lower = (_erf(width * (self.frequencies + each)) for each in (self.fmax, -self.fmax))
        return wavelet.spectrum(self.frequencies) * (upper - lower) / 2

    def to_time(self, spectra: Array) -> Array:
        """Traces from spectra at `frequencies`, both along the last axis."""
        # The filter's flank may pass the Nyquist frequency, and must then fold back.
        fold = 2 * len(self.frequencies) // self.length + 1
        damped = np.fft.irfft(spectra, fold * self.length)[..., : fold * self.nt : fold]
        return damped * (fold / self.dt * np.exp(self.damping * self.dt * np.arange(self.nt)))


@cache
def _gauss_points(count: int) -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(count)


def _erf(z: Array) -> Array:
    """Near the real axis, by Gauss's quadrature from it. SciPy's would take 0.2 s to import."""
    nodes, weights = _gauss_points(24)
    path = z.real[:, None] + 0.5j * z.imag[:, None] * (1 + nodes)
    rest = 1j * z.imag / np.sqrt(np.pi) * (np.exp(-(path**2)) * weights).sum(axis=1)
    return np.array([math.erf(x) for x in z.real]) + rest
