"""Noise that migration has smeared over nearby traces, which then share it as they do the signal."""

import numpy as np

from anelastic.gather import Array

# The cells of that noise err together, so so many times the excess is in doubt.
_DOUBT = 2.0
# Standard errors at which an excess counts a quarter.
_SEEN = 2.0
# Its correlations ρ between paired traces, up to where it is alike over six traces.
_ALIKE = np.linspace(0, 0.87, 30)


def smeared_noise(power: Array, noise: Array, fading: Array, floor: Array) -> tuple[Array, Array]:
    """The part of the shared `power` that fades faster with distance than reflections do, and its doubt.

    `noise` is what paired traces do not share, `fading` what traces twice as far apart do not share
    besides, and `floor` the error of `power`. All have the shape (train, window, frequency).

    Noise of limited wavenumbers has a bell-shaped correlation, ρ⁴ at twice the distance. So
    1 − ρ³ of its shared part fades, which is ρ + ρ² + ρ³ times its unshared part.
    """
    size = np.abs(power) + floor
    rates = _rates(power, fading, power.clip(0) / floor / size)
    excess = fading - rates * power
    scores = around(around(excess / floor, 1), 2).clip(0) ** 2
    seen = excess * (scores / (scores + _SEEN**2)) ** 2
    shares = around(seen.clip(0) / size, 1)
    faded, unshared = (
        (shares**2 / (size + noise) * each).sum(axis=(1, 2), keepdims=True)
        for each in (excess, (noise - rates * power).clip(0))
    )
    alike = np.interp(faded / (unshared + 1e-30), _ALIKE + _ALIKE**2 + _ALIKE**3, _ALIKE)
    smeared = seen / np.maximum(1 - alike**3 - rates, 1 - _ALIKE[-1] ** 3)
    # The signal has one band. Above where noise has taken over, what traces share is something else.
    clearest = around(around(np.log(size / floor), 1), 2).argmax(axis=2)[..., None]
    above = np.maximum.accumulate(shares * (np.arange(size.shape[2]) >= clearest), axis=2)
    # A cell that is high by chance must not lose weight for it.
    usual = np.exp(around(around(np.log(size), 1), 1))
    return np.minimum(smeared, power.clip(0)), _DOUBT * usual * np.maximum(shares, above)


def _rates(power: Array, fading: Array, weights: Array) -> Array:
    """How reflections fade: as in the window itself, or as in the more continuous ones if less."""
    total, faded = ((weights * each).sum(axis=2, keepdims=True) for each in (power, fading))
    rates = np.where(total > 0, faded / np.maximum(total, 1e-9), np.inf)
    quartile = np.count_nonzero(total > 0, axis=1, keepdims=True) // 4
    return np.minimum(rates, np.take_along_axis(np.sort(rates, axis=1), quartile, 1)).clip(0, 1)


def around(values: Array, axis: int) -> Array:
    """The mean of three."""
    index = np.arange(values.shape[axis])
    return (
        values.take(index - 1, axis, mode="clip")
        + values
        + values.take(index + 1, axis, mode="clip")
    ) / 3
