"""Error-weighted Gaussian averages on a grid, and the noise that is left in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from anelastic.gather import Array

Kernel = list[Array]  # a factor an axis, each of odd length

_LONGEST_DIRECT_KERNEL = 49  # beyond this a transform is faster


def convolve(grid: Array, kernel: Kernel) -> Array:
    from scipy import fft, ndimage

    for axis, taps in enumerate(kernel):
        if len(taps) <= _LONGEST_DIRECT_KERNEL:
            grid = ndimage.convolve1d(grid, taps, axis, mode="constant")
        else:
            count, reach = grid.shape[axis], len(taps) // 2
            length = fft.next_fast_len(count + reach, real=True)
            spectra = fft.rfft(np.moveaxis(grid, axis, -1), length) * fft.rfft(taps, length)
            grid = np.moveaxis(fft.irfft(spectra, length)[..., reach : reach + count], -1, axis)
    return grid


def _gaussian(lags: Array, length: float) -> Array:
    return np.exp(-0.5 * (lags / max(length, 1e-9)) ** 2)


@dataclass(frozen=True)
class Measurements:
    """`weights` are 1/error², and zero where there is no value.

    `merged` counts, for each axis, the gathers in a supergather. Two errors are correlated by the
    share of their gathers that they have in common. `random` is the share of each error's
    variance that is stated to come from noise.
    """

    values: Array
    weights: Array
    merged: Sequence[int]
    random: Array | float = 1.0

    @cached_property
    def is_known(self) -> Array:
        return self.weights > 0


class Average:
    """The mean about each cell, under a Gaussian whose deviations are `lengths` cells."""

    def __init__(self, data: Measurements, lengths: Sequence[float] | Array) -> None:
        self._data, self._lengths = data, lengths
        reaches = np.minimum(np.ceil(4.5 * np.array(lengths)), np.array(data.values.shape) - 1)
        self._kernel = [
            _gaussian(np.arange(-reach, reach + 1), length)
            for reach, length in zip(reaches, lengths, strict=True)
        ]
        # The floor is above the transform's rounding, and is met only far from all values.
        self._total = np.maximum(convolve(data.weights, self._kernel), 1e-12 * data.weights.max())
        self.values = self.of(data.values)

    def of(self, values: Array) -> Array:
        return convolve(self._data.weights * values, self._kernel) / self._total

    def noise(self, own: Array) -> Array:
        """Its variance, where the share `own` of each row's variance is independent noise.

        With supergathers this is exact only where the weights are even.
        """
        roots = np.sqrt(self._data.weights * own)
        sums = convolve(
            roots * convolve(roots, self._overlaps(2**0.5)), [k**2 for k in self._kernel]
        )
        return np.maximum(sums, 0) / self._total**2

    def risk(self, own: Array) -> float:
        """The misfit to expect with fresh noise (Mallows' Cp), in squared errors.

        Unlike leaving values out, this stays fair where neighbours' errors are correlated.
        """
        data, roots = self._data, np.sqrt(self._data.weights * own)
        followed = roots * convolve(roots, self._overlaps(1)) / self._total
        misfit = data.weights * (data.values - self.values) ** 2
        return float((misfit + 2 * followed)[data.is_known].mean())

    def _overlaps(self, widening: float) -> Kernel:
        """The correlation of supergathers at each lag, under a Gaussian that is so much wider."""
        lags = [np.arange(1 - count, count) for count in self._data.merged]
        return [
            (1 - np.abs(lag) / (lag[-1] + 1)) * _gaussian(lag, widening * length)
            for lag, length in zip(lags, self._lengths, strict=True)
        ]
