"""The bias from reflection coefficients that depend on frequency.

Where Q changes across an interface, dispersion changes the impedance contrast with frequency,
by a factor close to (if)^γ with γ = Δ(1/Q)/(2πR). Its amplitude f^γ passes for loss: a few
percent of 1/Q for strong reflectors, a third for weak ones. Causality ties it to a constant
phase of γπ/2, which the ratio's own phase gives away.
"""

from typing import NamedTuple

import numpy as np

from anelastic.estimate.ratio.surface import Surface, row_means, solve
from anelastic.estimate.ratio.uncertainty import Uncertainty
from anelastic.gather import Array

# γ of a pair of reflectors: usually below the first (R of 0.15, Δ(1/Q) of 0.02), with a long
# tail from weak reflectors that brings its root mean square up to the second.
TYPICAL_EXPONENT = 0.03
RMS_EXPONENT = 0.08
# Multiples that follow a reflection too closely to be seen turn its phase by about this, in rad.
UNSEEN_ROTATION = 0.02


class Corrected(NamedTuple):
    invq: float
    invq_err: float
    exponent: float


def correct_for_contrast(
    surface: Surface, weights: Array, invq: float, invq_err: float, errors: Uncertainty
) -> Corrected:
    """1/Q with as much of the bias removed as the phase can be trusted to show."""
    seen = surface.seen_frequencies
    bias_per_exponent = -solve(np.log(seen), surface.exposure, weights)[0]
    influence = _intercept_influence(seen, weights)
    rotation = float((influence * _residual_phase(surface, weights, invq)).sum())
    rotation = (rotation + np.pi / 2) % np.pi - np.pi / 2
    rotation_per_invq = -float((influence * surface.dispersion).sum())
    # A bias in 1/Q brings its own wrong dispersion, which hides part of the rotation.
    rotation_per_exponent = np.pi / 2 + bias_per_exponent * rotation_per_invq

    phase_err = errors.of(influence)
    noise = phase_err**2 + (rotation_per_invq * invq_err) ** 2
    signal = (rotation_per_exponent * RMS_EXPONENT) ** 2
    zero_phase = -rotation_per_invq * invq
    by_contrast = _density(rotation, signal + noise)
    by_processing = 0.5 * _density(rotation - zero_phase, (0.1 * zero_phase) ** 2 + noise)
    by_thin_beds = 0.5 / np.pi
    if by_processing > max(by_contrast, by_thin_beds) and abs(zero_phase) > 3 * np.sqrt(noise):
        return Corrected(invq, invq_err, 0.0)
    trust = signal / (signal + noise + UNSEEN_ROTATION**2) if by_contrast > by_thin_beds else 0.0
    gain = trust * bias_per_exponent / rotation_per_exponent
    variance = ((1 - gain * rotation_per_invq) * invq_err) ** 2 + (gain * phase_err) ** 2
    variance += ((1 - trust) * bias_per_exponent * TYPICAL_EXPONENT) ** 2
    return Corrected(
        invq + gain * rotation, float(np.sqrt(variance)), trust * rotation / rotation_per_exponent
    )


def _residual_phase(surface: Surface, weights: Array, invq: float) -> Array:
    """The phase that 1/Q leaves unexplained, with each row's polarity taken out."""
    turn = np.exp(1j * (surface.phase + invq * surface.dispersion))
    mean = row_means(turn, weights)
    return np.angle(turn * mean.conj()) + np.angle(mean**2) / 2


def _intercept_influence(frequencies: Array, weights: Array) -> Array:
    """Coefficients that give a constant shared by all rows, when each has a delay of its own."""
    slope = row_means(frequencies, weights) / (row_means(frequencies**2, weights) + 1e-300)
    unexplained = 1 - slope * frequencies
    return weights * unexplained / (weights * unexplained**2).sum()


def _density(value: float, variance: float) -> float:
    variance = max(variance, 1e-12)
    return float(np.exp(-0.5 * value**2 / variance) / np.sqrt(2 * np.pi * variance))
