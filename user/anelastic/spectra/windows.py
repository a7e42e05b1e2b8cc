"""Time-frequency transforms, read at the middle of a segment."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.compiled import kernel
from anelastic.gather import Array
from anelastic.spectra.fourier import turn
from anelastic.spectra.tapers import flat_top

Transform = Literal["hann", "stransform", "gabor", "fourier"]


@dataclass(frozen=True)
class Window:
    """A taper that is zero beyond `half_length` seconds from its centre.

    stransform: a Gaussian of standard deviation width/f (Stockwell's has width 1), rolled off
    over the outer half of the length. gabor: one Gaussian, with 3σ in the half-length.
    fourier: a Hamming taper. hann: Hann's.
    """

    transform: Transform
    half_length: float
    width: float = 1.0

    def half_samples(self, dt: float) -> int:
        return int(self.half_length / dt + 1e-3)

    def tapers(self, frequencies: Array, dt: float) -> Array:
        """Shape (time, frequency)."""
        return self._tapers(frequencies, dt) * np.ones_like(frequencies)

    def _tapers(self, frequencies: Array, dt: float) -> Array:
        """With one column, where all frequencies have the same."""
        times = self._times(dt)[:, None]
        reach = np.abs(times) / self.half_length
        if self.transform == "stransform":
            roll_off = np.cos(np.pi * np.clip(reach - 0.5, 0, 0.5)) ** 2
            return roll_off * np.exp(-0.5 * (times * frequencies / self.width) ** 2)
        if self.transform == "gabor":
            return np.exp(-4.5 * reach**2)
        if self.transform == "hann":
            return np.cos(np.pi / 2 * reach) ** 2
        return 0.54 + 0.46 * np.cos(np.pi * reach)

    def kernel(self, frequencies: Array, dt: float) -> Array:
        """The matrix that takes a segment's middle samples to its spectrum."""
        tapers, times = self._tapers(frequencies, dt), self._times(dt)
        return _transform(tapers, times, np.array(frequencies, float)).view(np.complex64)

    def durations(self, frequencies: Array, dt: float) -> Array:
        """The standard deviation, in seconds, of the Gaussian with each frequency's taper's energy."""
        energies = (self._tapers(frequencies, dt) ** 2).sum(axis=0)
        return np.full(len(frequencies), energies * dt / np.sqrt(np.pi))

    def _times(self, dt: float) -> Array:
        half = self.half_samples(dt)
        return dt * np.arange(-half, half + 1)


@dataclass(frozen=True)
class Tukey(Window):
    """Flat in the middle, with a Hann flank over the share `width` of its length."""

    def _tapers(self, frequencies: Array, dt: float) -> Array:
        reach = self._times(dt)[:, None] / (self.half_length + dt / 2)
        return flat_top(reach, 1 - self.width)


@kernel
def _transform(tapers: Array, times: Array, frequencies: Array) -> Array:
    parts, last = np.empty((len(times), 2 * len(frequencies)), np.float32), tapers.shape[1] - 1
    for t in range(len(times)):
        for f in range(len(frequencies)):
            parts[t, 2 * f], parts[t, 2 * f + 1] = turn(-times[t] * frequencies[f])
        for k in range(parts.shape[1]):
            parts[t, k] *= tapers[t, k // 2] if last else tapers[t, 0]
    return parts


def apply_kernel(segments: Array, kernel: Array) -> Array:
    """Complex spectra of the middle of each segment."""
    first = (segments.shape[-1] - len(kernel)) // 2
    middle = segments[..., first : first + len(kernel)].astype(np.float32, copy=False)
    return (middle @ kernel.view(np.float32)).view(np.complex64)


def noise_correlation(frequencies: Array, durations: Array) -> Array:
    """How white noise is correlated between the frequencies of one windowed spectrum."""
    return _correlation(np.array(frequencies, float), np.array(durations, float))


@kernel
def _correlation(frequencies: Array, durations: Array) -> Array:
    result = np.empty((len(frequencies), len(frequencies)))
    for f in range(len(frequencies)):
        for g in range(f + 1):
            product, summed = durations[f] * durations[g], durations[f] ** 2 + durations[g] ** 2
            exponent = 2 * (np.pi * (frequencies[f] - frequencies[g]) * product) ** 2 / summed
            # Subnormal numbers would slow every later product.
            result[f, g] = (
                np.sqrt(2 * product / summed) * np.exp(-exponent) if exponent < 150 else 0
            )
            result[g, f] = result[f, g]
    return result
