"""Error-weighted Gaussian averages on a grid, and the noise that is left in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from anelastic.gather import Array
from anelastic.spectra.fourier import fast_length

Kernel = list[Array]  # a factor an axis, each of odd length


def gaussian(lengths: Sequence[float], shape: Sequence[int]) -> Kernel:
    """`lengths` are standard deviations in cells."""
    kernel = []
    for length, count in zip(lengths, shape, strict=True):
        reach = min(int(np.ceil(4.5 * length)), count - 1)
        kernel.append(np.exp(-0.5 * (np.arange(-reach, reach + 1) / max(length, 1e-9)) ** 2))
    return kernel


def convolve(grid: Array, kernel: Kernel) -> Array:
    from scipy import fft, ndimage

    for axis, taps in enumerate(kernel):
        count, reach = grid.shape[axis], len(taps) // 2
        if reach <= 24:
            grid = ndimage.convolve1d(grid, taps, axis, mode="constant")
        else:
            length = fast_length(count + reach)
            spectra = fft.rfft(np.moveaxis(grid, axis, -1), length) * fft.rfft(taps, length)
            grid = np.moveaxis(fft.irfft(spectra, length)[..., reach : reach + count], -1, axis)
    return grid


def product(first: Kernel, second: Kernel) -> Kernel:
    reaches = [min(len(a), len(b)) // 2 for a, b in zip(first, second, strict=True)]
    return [_middle(a, r) * _middle(b, r) for a, b, r in zip(first, second, reaches, strict=True)]


def _middle(taps: Array, reach: int, shift: int = 0) -> Array:
    padded = np.pad(taps, reach + abs(shift))
    centre = len(padded) // 2 + shift
    return padded[centre - reach : centre + reach + 1]


@dataclass(frozen=True)
class Measurements:
    """`weights` are 1/error², and zero where there is no value.

    `merged` counts, for each axis, the gathers in a supergather. Two errors are correlated by the
    share of their gathers that they have in common.
    """

    values: Array
    weights: Array
    merged: Sequence[int]

    @cached_property
    def is_known(self) -> Array:
        return self.weights > 0

    @cached_property
    def correlation(self) -> Kernel:
        return [1 - np.abs(np.arange(1 - count, count)) / count for count in self.merged]

    def average(self, lengths: Sequence[float]) -> "Average":
        kernel = gaussian(lengths, self.values.shape)
        # The floor is above the transform's rounding, and is met only far from all values.
        total = np.maximum(convolve(self.weights, kernel), 1e-12 * self.weights.max())
        return Average(self, kernel, total, convolve(self.weights * self.values, kernel) / total)


@dataclass(frozen=True)
class Average:
    """`total` is the sum of the weights under the kernel at each cell."""

    data: Measurements
    kernel: Kernel
    total: Array
    values: Array

    def covariance(self, other: "Average") -> Array:
        """Of the noise in two averages at each cell; exact where the weights are even."""
        both = product(self.kernel, other.kernel)
        lagged = []
        for a, b, shares in zip(self.kernel, other.kernel, self.data.correlation, strict=True):
            lags = np.arange(len(shares)) - len(shares) // 2
            overlaps = np.array([a @ _middle(b, len(a) // 2, lag) for lag in lags.tolist()])
            lagged.append(shares * overlaps / overlaps.max())
        roots = np.sqrt(self.data.weights)
        sums = convolve(roots * convolve(roots, lagged), both)
        return np.maximum(sums, 0) / (self.total * other.total)

    def risk(self, scatter: float) -> float:
        """The misfit to expect with fresh measurements (Mallows' Cp), in squared errors.

        Unlike leaving values out, this stays fair where neighbours' errors are correlated.
        """
        known, roots = self.data.is_known, np.sqrt(self.data.weights)
        own = roots * convolve(roots, product(self.kernel, self.data.correlation)) / self.total
        misfit = self.data.weights * (self.data.values - self.values) ** 2
        return float((misfit + 2 * scatter**2 * own)[known].mean())
