"""Source wavelets."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array
from anelastic.spectra.fourier import fast_length
from anelastic.vectors import peak_position


@dataclass(frozen=True)
class Wavelet:
    """A source's time function, sampled every `dt` seconds from the time `start`."""

    samples: Array
    dt: float
    start: float = 0.0

    def __post_init__(self) -> None:
        samples = np.atleast_1d(np.squeeze(np.asarray(self.samples, float)))
        if samples.ndim != 1:
            raise InputError(f"the wavelet must be one trace, but has the shape {samples.shape}")
        if not np.isfinite(samples).all():
            raise InputError("the wavelet holds a sample that is not a finite number")
        if not samples.any():
            raise InputError("the wavelet is all zeros")
        live = np.flatnonzero(samples)
        object.__setattr__(self, "samples", samples[live[0] : live[-1] + 1])
        object.__setattr__(self, "start", self.start + self.dt * int(live[0]))

    @classmethod
    def ricker(cls, peak: float) -> Self:
        """Of height 1 at time 0."""
        dt = 1 / (16 * peak)
        argument = (np.pi * peak * dt * np.arange(-26, 27)) ** 2
        return cls((1 - 2 * argument) * np.exp(-argument), dt, -26 * dt)

    def spectrum(self, frequency: Array) -> Array:
        """The Fourier transform at any frequencies, which may be complex."""
        rate = -2j * np.pi * np.asarray(frequency)
        series = np.polyval(self.samples[::-1], np.exp(rate * self.dt))
        return self.dt * np.exp(rate * self.start) * series

    @property
    def peak_frequency(self) -> float:
        """Where the spectrum is highest; its centroid if it is flat or highest at an end."""
        step, amplitude = self._amplitudes
        if max(amplitude[0], amplitude[-1]) > 0.9:
            return step * float(np.average(np.arange(len(amplitude)), weights=amplitude))
        return step * float(peak_position(amplitude))

    def highest_frequency(self, level: float) -> float:
        """Above it the amplitude stays under `level` times its peak."""
        step, amplitude = self._amplitudes
        return min(step * float(np.flatnonzero(amplitude >= level)[-1] + 1), 0.5 / self.dt)

    @cached_property
    def _amplitudes(self) -> tuple[float, Array]:
        length = fast_length(max(4 * len(self.samples), 4096))
        amplitude = np.abs(np.fft.rfft(self.samples, length))
        return 1 / (length * self.dt), amplitude / amplitude.max()


def ricker_spectrum(frequency: Array, peak: float) -> Array:
    """Fourier transform of a Ricker wavelet of height 1 at time 0; frequencies may be complex."""
    ratio = (frequency / peak) ** 2
    return 2 / (np.sqrt(np.pi) * peak) * ratio * np.exp(-ratio)
