"""What passes between the steps of a spectral-ratio estimate."""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array

FEWEST_FREQUENCIES = 4


@dataclass(frozen=True)
class Pairs:
    """Rows of two arrivals that differ by the loss in the target, ordered along the gather.

    reference, target: shape (row, time), each arrival at the middle sample, about twice as long
    as the window. delays: the traveltime difference Δt of each row, s. positions: each row's
    slowness or offset. half_length: of the window, s.

    The noise in row i of arrival k (0 for the reference) has the spectrum noise_spectra[k], as
    `noise_spectrum` gives it, times noise_gains[k, i]. row_correlation is that of the noise
    between rows: the identity unless rows share traces. texture: 0 where the arrivals are lone
    pulses, up to 1 where they are trains of reflections, whose spectra are full of notches.
    avo_phase: over frequency, the phase that was taken from the ratio as the work of AVO on a
    curved wavefront, in rad·Hz.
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
    texture: float = 0.0
    avo_phase: float = 0.0


@dataclass(frozen=True)
class Surface:
    """ln|target/reference| = intercept of the row − exposure/Q, on cells of (row, frequency).

    exposure is π·Δt·f, with f the frequency that the window effectively sees. Likewise the
    ratio's phase = a delay of the row − dispersion/Q, modulo π; both are zero where the phase
    is not known. weights are inverse variances, and zero outside the band. noise is the part of
    the variance that is random noise, and texture, a value a frequency, the part that the
    reflectivity's own notches give to all rows alike. durations are those of `Window.durations`.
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

    @property
    def seen_frequencies(self) -> Array:
        seen = np.abs(self.exposure) / (np.pi * np.abs(self.delays[:, None]) + 1e-30)
        return np.maximum(seen, 1e-3 * self.frequencies[-1])

    @property
    def band(self) -> tuple[float, float]:
        used = self.frequencies[self.weights.any(axis=0)]
        return float(used[0]), float(used[-1])


def row_means(values: Array, weights: Array) -> Array:
    """Weighted mean of each row, as a column; zero for a row without weight."""
    total = weights.sum(axis=1, keepdims=True)
    return (weights * values).sum(axis=1, keepdims=True) / np.where(total > 0, total, 1)


def slope_influence(exposure: Array, weights: Array) -> Array:
    """Coefficients of the log ratio that give 1/Q; removing row means removes the intercepts."""
    spread = exposure - row_means(exposure, weights)
    leverage = (weights * spread**2).sum()
    return -weights * spread / (leverage if leverage > 0 else np.nan)


def solve(log_ratio: Array, exposure: Array, weights: Array) -> tuple[float, Array]:
    """1/Q and the residuals of Reine's simultaneous inversion, equations 16–20."""
    invq = float((slope_influence(exposure, weights) * log_ratio).sum())
    lossless = log_ratio + invq * exposure
    return invq, lossless - row_means(lossless, weights)
