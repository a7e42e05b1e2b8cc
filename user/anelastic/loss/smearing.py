"""Noise that migration has smeared over nearby traces, which then share it as they do the signal."""

import numpy as np

from anelastic.gather import Array

# What is seen to fade is the least of that noise. There is up to three times as much if it is alike
# over six traces, and the cells then err together, so so many times the excess is in doubt.
_DOUBT = 4.0
# Standard errors at which an excess counts a quarter.
_SEEN = 2.0


def smeared_noise(power: Array, fading: Array, floor: Array) -> tuple[Array, Array]:
    """The part of the shared `power` that fades faster with distance than reflections do, and its doubt.

    `fading` is what traces twice as far apart do not share, and `floor` the error of `power`.
    All have the shape (train, window, frequency).
    """
    size = np.abs(power) + floor
    excess = fading - _rates(power, fading, power.clip(0) / floor / size) * power
    scores = _around(_around(excess / floor, 1), 2).clip(0) ** 2
    excess = excess.clip(0) * (scores / (scores + _SEEN**2)) ** 2
    # The signal has one band. Above where noise has taken over, what traces share is something else.
    shares = _around(excess / size, 1)
    clearest = _around(_around(np.log(size / floor), 1), 2).argmax(axis=2)[..., None]
    above = np.maximum.accumulate(shares * (np.arange(size.shape[2]) >= clearest), axis=2)
    return np.minimum(excess, power.clip(0)), _DOUBT * size * np.maximum(shares, above)


def _rates(power: Array, fading: Array, weights: Array) -> Array:
    """How reflections fade: as in the window itself, or as in the more continuous ones if less."""
    total, faded = ((weights * each).sum(axis=2, keepdims=True) for each in (power, fading))
    rates = np.where(total > 0, faded / np.maximum(total, 1e-9), np.inf)
    quartile = np.count_nonzero(total > 0, axis=1, keepdims=True) // 4
    return np.minimum(rates, np.take_along_axis(np.sort(rates, axis=1), quartile, 1)).clip(0, 1)


def _around(values: Array, axis: int) -> Array:
    """The mean of three."""
    index = np.arange(values.shape[axis])
    return (
        values.take(index - 1, axis, mode="clip")
        + values
        + values.take(index + 1, axis, mode="clip")
    ) / 3
