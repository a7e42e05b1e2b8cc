"""Source wavelets and noise."""

import numpy as np

from anelastic.gather import Array


def ricker_spectrum(frequency: Array, peak: float) -> Array:
    """Fourier transform of a Ricker wavelet of height 1 at time 0; frequencies may be complex."""
    ratio = (frequency / peak) ** 2
    return 2 / (np.sqrt(np.pi) * peak) * ratio * np.exp(-ratio)


def add_noise(traces: Array, level: float, generator: np.random.Generator) -> Array:
    """White Gaussian noise whose standard deviation is `level` times the largest sample."""
    if level == 0:
        return traces
    noise = generator.standard_normal(traces.shape, np.float32)
    return traces + level * np.abs(traces).max() * noise
