"""Transfer functions of source and receiver arrays (Vasconcelos and Jenner, Appendix B).

A line of equal elements gives equation 21 of Reine, Clark and van der Baan (2012). Positions and
slownesses are (east, north), and time goes as exp(+iωt), as in NumPy's FFT.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from anelastic.errors import InputError
from anelastic.gather import Array
from anelastic.options import Options, option

_MOST_ELEMENTS = 1000
_FORMS = "line:COUNT,SPACING[,AZIMUTH], circle:COUNT,RADIUS[,AZIMUTH] or points:EAST,NORTH,..."


def heading(azimuth: ArrayLike) -> Array:
    """Unit vectors (east, north) along a new last axis, for degrees clockwise from north."""
    angle = np.radians(azimuth)
    return np.stack([np.sin(angle), np.cos(angle)], axis=-1)


@dataclass(frozen=True)
class Layout:
    """positions: shape (element, 2), from the station's nominal place. weights add up to 1."""

    positions: Array
    weights: Array

    @classmethod
    def of(cls, positions: ArrayLike, weights: ArrayLike | None = None) -> Self:
        places = np.asarray(positions, float).reshape(-1, 2)
        gains = np.ones(len(places)) if weights is None else np.asarray(weights, float)
        return cls(places, gains / gains.sum())

    @classmethod
    def line(cls, count: int, spacing: float, azimuth: float = 0.0) -> Self:
        return cls.of(np.outer(spacing * (np.arange(count) - (count - 1) / 2), heading(azimuth)))

    @classmethod
    def circle(cls, count: int, radius: float, azimuth: float = 0.0) -> Self:
        """`azimuth` is that of the first element."""
        return cls.of(radius * heading(azimuth + 360 * np.arange(count) / count))

    def response(self, slowness: ArrayLike, frequency: ArrayLike) -> Array:
        """Equation B10 for receivers, scaled to 1 at vertical incidence; for sources negate the slowness.

        `slowness` is the horizontal slowness of the wave's travel, with a last axis of 2. Its other
        axes broadcast with `frequency` (Hz). Both may be complex.
        """
        delays = np.moveaxis(np.asarray(slowness) @ self.positions.T, -1, 0)
        rate = -2j * np.pi * np.asarray(frequency)
        return np.asarray(
            sum(
                gain * np.exp(rate * delay)
                for gain, delay in zip(self.weights, delays, strict=True)
            )
        )


@dataclass(frozen=True, kw_only=True)
class ArrayOptions(Options):
    topic = "source and receiver arrays"

    sarray: str | None = option(
        None, f"source array: {_FORMS}; join parts with +; default: a point", "length, degrees"
    )
    rarray: str | None = option(
        None, "receiver array, in the form that sarray= takes; default: a point"
    )
    sweights: tuple[float, ...] | None = option(None, "a weight a source; default: all alike")
    rweights: tuple[float, ...] | None = option(None, "a weight a receiver; default: all alike")

    def check(self) -> None:
        self.layouts()

    def check_within(self, depth: float) -> None:
        """Refuse arrays as large as the reflector is deep, for which no wave is plane."""
        size = max(np.abs(each.positions).max() for each in self.layouts())
        if size > depth:
            raise InputError(
                f"arrays that reach {size:g} do not suit a depth of {depth:.4g}; use one length unit"
            )

    @property
    def has_arrays(self) -> bool:
        return bool(self.sarray or self.rarray)

    def layouts(self) -> tuple[Layout, Layout]:
        """The source's and the receiver's."""
        return _parse("s", self.sarray, self.sweights), _parse("r", self.rarray, self.rweights)

    def transfer(self, slowness: ArrayLike, frequency: ArrayLike) -> Array:
        """Equation B12, for a slowness from source to receiver; arguments as in `Layout.response`."""
        source, receiver = self.layouts()
        toward = np.asarray(slowness)
        return source.response(-toward, frequency) * receiver.response(toward, frequency)


def _parse(side: str, text: str | None, weights: tuple[float, ...] | None) -> Layout:
    parts = (text or "points:0,0").lower().replace("e+", "e").split("+")
    positions = np.concatenate([_part(f"{side}array={text}", part).positions for part in parts])
    if weights is not None and len(weights) != len(positions):
        raise InputError(f"{side}weights has {len(weights)} values for {len(positions)} elements")
    if weights is not None and sum(weights) <= 0:
        raise InputError(f"{side}weights must add up to more than 0")
    return Layout.of(positions, weights)


def _part(typed: str, part: str) -> Layout:
    shape, _, listed = part.strip().partition(":")
    try:
        numbers = [float(each) for each in listed.split(",")]
    except ValueError:
        numbers = [np.nan]
    if np.isfinite(numbers).all():
        if shape == "points" and len(numbers) % 2 == 0:
            return Layout.of(numbers)
        if shape in ("line", "circle") and len(numbers) in (2, 3):
            count, *geometry = numbers
            if count % 1 or not 1 <= count <= _MOST_ELEMENTS:
                raise InputError(f"{typed}: the count must be whole, from 1 to {_MOST_ELEMENTS}")
            return (Layout.line if shape == "line" else Layout.circle)(int(count), *geometry)
    raise InputError(f"{typed} is not {_FORMS}")
