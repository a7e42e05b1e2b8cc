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
RMS_EXPONENT = 0.1
# Multiples that follow a reflection too closely to be seen turn its phase by about this, in rad.
UNSEEN_ROTATION = 0.02
# The odds that the AVO comes from scaling or from ray theory, and so brought no phase of its own.
_ODDS_OF_SCALED_AVO = 0.5
# Half the degrees of freedom in a misfit from `_curvature`.
_MISFIT_POWER = 3


class Corrected(NamedTuple):
    invq: float
    invq_err: float
    exponent: float


def correct_for_contrast(
    surface: Surface, weights: Array, invq: float, invq_err: float, errors: Uncertainty
) -> Corrected:
    """1/Q with as much of the bias removed as the phase can be trusted to show.

    A rotation may also come from thin beds, from data whose dispersion was removed, or from AVO
    that was put in by scaling. These bend the spectra differently, which tells them apart.
    """
    seen = surface.seen_frequencies
    amplitude = solve(surface.log_ratio, surface.exposure, weights)[1]
    slope, bend = solve(np.log(seen), surface.exposure, weights)
    bias_per_exponent = -slope
    influence = _intercept_influence(seen, weights)
    rotation_per_invq = -float((influence * surface.dispersion).sum())
    # A bias in 1/Q brings its own wrong dispersion, which hides part of the rotation.
    rotation_per_exponent = np.pi / 2 + bias_per_exponent * rotation_per_invq

    phase_err = errors.of(influence)
    noise = phase_err**2 + (rotation_per_invq * invq_err) ** 2
    signal = (rotation_per_exponent * RMS_EXPONENT) ** 2

    def likelihood(turned: float) -> float:
        """That a contrast turns the phase so far: a narrow core and a long tail."""
        typical = (rotation_per_exponent * TYPICAL_EXPONENT) ** 2
        return _density(turned, typical + noise) + _density(turned, signal + noise) + 1e-300

    def as_contrast(phase: Array) -> tuple[float, float]:
        """The rotation of this phase, and the misfit left if a contrast caused it."""
        turned = (float((influence * phase).sum()) + np.pi / 2) % np.pi - np.pi / 2
        exponent = turned / rotation_per_exponent
        left = phase + bias_per_exponent * exponent * surface.dispersion
        return turned, _curvature(amplitude - exponent * bend, left, seen, weights)

    phase = _residual_phase(surface, weights, invq)
    rotation, misfit = as_contrast(phase)
    doubt_of_avo = 0.0
    if surface.avo_phase:
        other, other_misfit = as_contrast(phase + surface.avo_phase / seen)
        odds = _ODDS_OF_SCALED_AVO * min(misfit / other_misfit, 1e9) ** _MISFIT_POWER
        odds *= min(likelihood(other) / likelihood(rotation), 1e9)
        doubt_of_avo = odds / (1 + odds) ** 2 * (other - rotation) ** 2
        rotation, misfit = (rotation + odds * other) / (1 + odds), min(misfit, other_misfit)

    by_contrast, by_thin_beds = _density(rotation, signal + noise), 0.5 / np.pi
    zero_phase = -rotation_per_invq * invq
    by_processing = 0.5 * _density(
        rotation - zero_phase,
        (0.1 * zero_phase) ** 2
        + noise
        + surface.avo_phase**2 / row_means(seen, weights).mean() ** 2,
    )
    if by_processing > 0.01 * by_contrast and abs(zero_phase) > 3 * np.sqrt(noise):
        undispersed = phase - invq * surface.dispersion
        left = min(
            _curvature(amplitude, undispersed + each / seen, seen, weights)
            for each in (0, surface.avo_phase)
        )
        if by_processing * min(misfit / left, 1e9) ** _MISFIT_POWER > max(
            by_contrast, by_thin_beds
        ):
            return Corrected(invq, invq_err, 0.0)
    if by_thin_beds > by_contrast:
        # Whatever turns the phase this far has tilted the amplitudes too, by an unknown amount.
        doubt = 0.5 * bias_per_exponent * max(abs(rotation) - 2 * np.sqrt(noise), 0) * 2 / np.pi
        return Corrected(invq, float(np.hypot(invq_err, doubt)), 0.0)
    trust = signal / (signal + noise + doubt_of_avo + UNSEEN_ROTATION**2)
    gain = trust * bias_per_exponent / rotation_per_exponent
    variance = ((1 - gain * rotation_per_invq) * invq_err) ** 2 + gain**2 * (
        phase_err**2 + doubt_of_avo
    )
    variance += ((1 - trust) * bias_per_exponent * TYPICAL_EXPONENT) ** 2
    return Corrected(
        invq + gain * rotation, float(np.sqrt(variance)), trust * rotation / rotation_per_exponent
    )


def _curvature(amplitude: Array, phase: Array, frequencies: Array, weights: Array) -> float:
    """The misfit that all rows share, once a constant and a delay are taken from the phase."""
    left = amplitude + 1j * solve(phase, frequencies, weights)[1]
    return (
        float((np.abs((weights * left).sum(axis=0)) ** 2 / (weights.sum(axis=0) + 1e-300)).sum())
        + 1e-300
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
