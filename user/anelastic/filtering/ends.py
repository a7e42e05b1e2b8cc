"""Carrying a record on past its ends, where the inverse would otherwise amplify the cut."""

from functools import lru_cache

import numpy as np

from anelastic.filtering.response import Response
from anelastic.gather import Array

_MOST_SAMPLES = 768
_STEPS_AN_OCTAVE = 8
_LEAST_WIDTH = 6.0  # samples; a wavelet makes a trace this smooth even without loss
# Noise power over that which the gain limit implies; with less, the ends overstep the limit.
_NOISE = 0.25


def end_predictors(response: Response, invq: Array, count: int) -> tuple[Array, Array]:
    """The matrices that take a record's first samples to those before, and its last to those after.

    Each is the least-squares prediction for a white reflectivity, after the loss at that end and
    in noise. `invq` is as `filter_matrix` takes it.
    """
    options = response.options
    if options.mode == "phase" or options.gain == 0:
        return np.zeros((1, 1)), np.zeros((1, 1))
    widths = np.maximum(np.cumsum(invq)[[-count, -1]], _LEAST_WIDTH)
    # Neighbouring traces then share their matrices.
    octaves = np.rint(_STEPS_AN_OCTAVE * np.log2(widths)) / _STEPS_AN_OCTAVE
    first, last = (_predictor(2**each, count, options.gain) for each in octaves)
    return first[::-1, ::-1], last


def extend_ends(padded: Array, before: Array, after: Array, count: int) -> None:
    """Carry a record of `count` samples on into its padding, which wraps around."""
    padded[..., -before.shape[1] :] = padded[..., : len(before)] @ before
    padded[..., count : count + after.shape[1]] = padded[..., count - len(after) : count] @ after


def fold_ends(padded: Array, before: Array, after: Array, count: int) -> None:
    """The adjoint of `extend_ends`."""
    padded[..., : len(before)] += padded[..., -before.shape[1] :] @ before.T
    padded[..., count - len(after) : count] += padded[..., count:][..., : after.shape[1]] @ after.T


@lru_cache(maxsize=32)
def _predictor(width: float, count: int, gain: float) -> Array:
    """`width` is t/Q in samples."""
    ahead = min(32 + int(8 * width), _MOST_SAMPLES)
    behind = min(ahead, count)
    signal = np.exp(-2 * np.pi * width * np.fft.rfftfreq(16 * ahead))
    # The record itself takes a gain of 1, so only the rest is there for the prediction.
    covariance = np.fft.irfft(signal + _NOISE / np.expm1(gain * np.log(10) / 10))
    index = np.arange(behind + ahead)
    matrix = covariance[np.abs(index[:behind, None] - index)]
    fade = np.cos(np.pi / 2 * np.clip(np.linspace(-1, 1, ahead), 0, 1)) ** 2
    return np.linalg.solve(matrix[:, :behind], matrix[:, behind:]) * fade
