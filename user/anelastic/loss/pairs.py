"""Pairs of arrivals of one wavelet, and the surface of log ratios that is measured from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from anelastic.gather import Array

FEWEST_FREQUENCIES = 4


@dataclass(frozen=True)
class Pairs:
    """Rows of two arrivals that differ by the loss in the target, ordered along the gather.

    reference, target: shape (row, time), each arrival at the middle sample, about twice as long
    as the window. delays: the traveltime difference Δt of each row, s. positions: each row's
    slowness, offset or depth. half_length: of the window, s.

    The noise in row i of arrival k (0 for the reference) has the spectrum noise_spectra[k], as
    `noise_spectrum` gives it, times noise_gains[k, i]. row_correlation is that of the noise
    between rows: the identity unless rows share traces. avo_phase: over frequency, the phase
    that AVO on a curved wavefront would give the ratio, in rad·Hz.
    """

    reference: Array
    target: Array
    dt: float
    delays: Array
    positions: Array
    half_length: float
    noise_spectra: Array
    noise_gains: Array
    row_correlation: Array
    avo_phase: float = 0.0


@dataclass(frozen=True)
class Surface:
    """ln|target/reference| = intercept of the row − exposure/Q, on cells of (row, frequency).

    exposure is π·Δt·f, with f the frequency that the window effectively sees. Likewise the
    ratio's phase = a delay of the row − dispersion/Q, modulo π; both are zero where the phase
    is not known. weights are zero outside the band. noise is the variance from random noise, and
    texture, a value a frequency, that from interference. durations are those of
    `Window.durations`. A surface that `is_plain` is to be fitted with its weights as they are.
    The rest is as in `Pairs`.
    """

    log_ratio: Array
    exposure: Array
    phase: Array
    dispersion: Array
    weights: Array
    noise: Array
    texture: Array
    frequencies: Array
    durations: Array
    delays: Array
    positions: Array
    row_correlation: Array
    avo_phase: float = 0.0
    is_plain: bool = False

    @cached_property
    def seen_frequencies(self) -> Array:
        delays = self.delays[:, None]
        seen = np.where(
            delays, self.exposure / (np.pi * np.where(delays, delays, 1)), self.frequencies
        )
        return np.maximum(seen, 1e-3 * self.frequencies[-1])

    @property
    def band(self) -> tuple[float, float]:
        used = self.frequencies[self.weights.any(axis=0)]
        return float(used[0]), float(used[-1])

    @cached_property
    def coherence(self) -> float:
        """The share of each arrival's power that is the pulse: 1 if it is alone, 0 in a pure train."""
        return float(np.sqrt(max(1 - 2 * self.texture.min(), 0)))


def row_means(values: Array, weights: Array) -> Array:
    """Weighted mean of each row, as a column; zero for a row without weight."""
    total = np.add.reduce(weights, axis=-1, keepdims=True)
    return np.add.reduce(weights * values, axis=-1, keepdims=True) / (total + (total <= 0))


def slope_influence(exposure: Array, weights: Array) -> Array:
    """Coefficients of the log ratio that give 1/Q; removing row means removes the intercepts."""
    spread = exposure - row_means(exposure, weights)
    leverage = (weights * spread**2).sum()
    return -weights * spread / (leverage if leverage > 0 else np.nan)


def row_influence(frequencies: Array, weights: Array) -> tuple[Array, Array]:
    """Coefficients that give each row's own t*, and how well each row fixes it."""
    spread = np.pi * (frequencies - row_means(frequencies, weights))
    leverage = (weights * spread**2).sum(axis=1)
    return -weights * spread / np.where(leverage > 0, leverage, 1)[:, None], leverage


def solve(log_ratio: Array, exposure: Array, weights: Array) -> tuple[float, Array]:
    """1/Q and the residuals of Reine's simultaneous inversion, equations 16–20."""
    invq = float((slope_influence(exposure, weights) * log_ratio).sum())
    lossless = log_ratio + invq * exposure
    return invq, lossless - row_means(lossless, weights)
