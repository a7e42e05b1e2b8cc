"""Gabor amplitude spectra of long traces."""

from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array
from anelastic.spectra.fourier import fast_length

# In standard deviations. A shorter window would leak strong low frequencies over weak high ones.
_REACH, _STEP = 5.0, 0.25


@dataclass(frozen=True)
class Gabor:
    """A Gaussian window, of standard deviation `sigma` seconds, slid along `count` samples."""

    count: int
    dt: float
    sigma: float

    def __post_init__(self) -> None:
        if not 2 * self.dt <= self.sigma <= self.count * self.dt / 4:
            raise InputError(
                f"sigma={self.sigma:g} must be from 2 samples to a quarter of the trace, "
                f"{2 * self.dt:g} to {self.count * self.dt / 4:g} s"
            )

    @property
    def hop(self) -> int:
        return max(int(_STEP * self.sigma / self.dt), 1)

    @property
    def times(self) -> Array:
        """Counted from the first sample."""
        return self.dt * np.arange(0, self.count, self.hop)

    @property
    def frequencies(self) -> Array:
        return np.fft.rfftfreq(self._length, self.dt)

    @property
    def _length(self) -> int:
        return fast_length(round(2 * _REACH * self.sigma / self.dt))

    def amplitudes(self, trace: Array) -> Array:
        """Shape (frequency, time); a steady sine wave gives its own amplitude."""
        half = self._length // 2
        window = np.exp(-0.5 * (np.arange(-half, half) * self.dt / self.sigma) ** 2)
        padded = np.pad(trace - np.median(trace), (half, half - 1))
        frames = np.lib.stride_tricks.sliding_window_view(padded, self._length)[:: self.hop]
        return np.abs(np.fft.rfft(frames * window)).T * 2 / window.sum()
