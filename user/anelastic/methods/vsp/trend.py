"""Smooth trends along the well."""

import numpy as np

from anelastic.gather import Array

_FEWEST_LEVELS = 1.2


def local_lines(depths: Array, times: Array, width: float, trust: Array) -> tuple[Array, Array]:
    """Matrices that give the value and the slope in depth of a line fitted around each level.

    The Gaussian weight spans `width` seconds of `times`, or a level or two where they are sparse.
    """
    index = np.arange(len(depths))
    spread = max(_FEWEST_LEVELS, width * len(depths) / (np.ptp(times) + width))
    kernel = trust * np.exp(-0.5 * (np.subtract.outer(index, index) / spread) ** 2)
    kernel /= kernel.sum(axis=1, keepdims=True)
    centres = kernel @ depths
    apart = depths - centres[:, None]
    slope = kernel * apart / ((kernel * apart**2).sum(axis=1, keepdims=True) + 1e-300)
    return kernel + (depths - centres)[:, None] * slope, slope


def local_slowness(depths: Array, times: Array, width: float) -> Array:
    """dt/dz at each level, kept above zero where picks are noisy or the rays run level."""
    slowness = local_lines(depths, times, width, np.ones_like(times))[1] @ times
    return np.maximum(slowness, 0.1 * np.abs(slowness).mean() + 1e-300)


def without_jitter(depths: Array, times: Array, width: float) -> Array:
    """Errors of picks and triggers are not time spent in rock; clear bends in the curve stay."""
    trend = local_lines(depths, times, width, np.ones_like(times))[0] @ times
    rough = times - trend
    # Second differences see jitter, but not a curve that only bends here and there.
    jitter = np.median(np.abs(np.diff(rough, 2))) if len(times) > 8 else 0.0
    return trend + np.sign(rough) * np.maximum(np.abs(rough) - 3 * jitter, 0)
