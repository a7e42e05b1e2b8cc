"""Noise that migration has smeared over nearby traces, which then share it as they do the signal."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from anelastic.gather import Array

# The cells of that noise err together, so so many times the excess is in doubt.
_DOUBT = 2.0
# Standard errors at which an excess counts a quarter.
_SEEN = 2.0
# The noise's correlations ρ between paired traces, and the least part of it that can be seen to fade.
_ALIKE, _LEAST_PART = np.linspace(0, 0.95, 30), 0.15
# The weight of one cell of noise alone, of which about half fades.
_CELL = 0.2


@dataclass(frozen=True)
class Smearing:
    """Arrays have the shape (train, window, frequency).

    power: what paired traces share. usual: that or its error, in the windows around. excess: what
    fades by twice the distance, beyond what reflections lose. shares: of the excess in the power.
    part: how much of the noise's shared power is expected to fade. doubt: of what is left.
    is_too_wide: for each train, whether it holds such noise, of which too little fades to subtract it.
    """

    power: Array
    usual: Array
    excess: Array
    shares: Array
    part: Array
    doubt: Array
    is_too_wide: Array

    @classmethod
    def of(cls, power: Array, noise: Array, fading: Array, floor: Array) -> Self:
        """`noise` is what paired traces do not share, `fading` what traces twice as far apart do
        not share besides, and `floor` the error of `power`.

        Noise of limited wavenumbers has a bell-shaped correlation, ρ⁴ at twice the distance. So
        1 − ρ³ of its shared part fades, which is ρ + ρ² + ρ³ times its unshared part.
        """
        size = np.abs(power) + floor
        rates = _rates(power, fading, power.clip(0) / floor / size)
        excess = fading - rates * power
        scores = around(around(excess / floor, 1), 2).clip(0) ** 2
        seen = excess * (scores / (scores + _SEEN**2)) ** 2
        shares = around(seen.clip(0) / size, 1)
        weights = shares**2 / (size + noise)
        ratio = _sum(weights * excess) / (_sum(weights * (noise - rates * power).clip(0)) + 1e-30)
        alike = np.interp(ratio, _ALIKE + _ALIKE**2 + _ALIKE**3, _ALIKE)
        # The signal has one band. Above where noise has taken over, traces share something else.
        clearest = around(around(np.log(size / floor), 1), 2).argmax(axis=2)[..., None]
        above = np.maximum.accumulate(shares * (np.arange(size.shape[2]) >= clearest), axis=2)
        # A cell that is high by chance must not lose weight for it.
        usual = np.exp(around(around(np.log(size), 1), 1))
        doubt = _DOUBT * usual * np.maximum(shares, above)
        part = 1 - alike**3
        # It must fill a cell to matter, and the wider it is the less of it shows.
        is_too_wide = (part < _LEAST_PART) & (_sum((shares / part) ** 2) > 1)
        return cls(power, usual, seen, shares, part - rates, doubt, is_too_wide.ravel())

    def reflected(self, signal: Array | None = None) -> Array:
        """The power less the noise. Where a fitted `signal` is under half of it, the noise is alone,
        and shows which part of it fades. What was expected counts as one such cell."""
        part = self.part
        if signal is not None:
            alone = (1 - 2 * signal / self.usual).clip(0) * self.shares**2 / self.usual
            noise = _sum(alone * (self.power - signal)).clip(0)
            part = (_sum(alone * self.excess) + _CELL * part) / (noise + _CELL)
        return self.power - self.excess / np.clip(part, _LEAST_PART, 1)


def _sum(values: Array) -> Array:
    return values.sum(axis=(1, 2), keepdims=True)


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
