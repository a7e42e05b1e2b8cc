"""How the traces' loss t* grows with traveltime and turns with azimuth, over a whole superbin.

t* = level(φ) + (t − mean t)·slope(φ), and the slope is the 1/Q of equation 3. Both have a mean
and a cos 2φ term. Further terms in the level, and a bend with offset, are fitted only so that they cannot
leak into the slope where offsets and azimuths are unevenly spread.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from anelastic.estimate.azimuth.regression import harmonics
from anelastic.gather import Array

# Columns of the design; those for azimuth are zero where the traces do not span it.
MEAN_SLOPE, SLOPE_TURN, LEVEL_TURN = slice(0, 1), slice(1, 3), slice(3, 5)
SLOPE = slice(0, 3)
_TRACES_A_TERM = 4
# The least spread of (cos 2φ, sin 2φ), which is 0.7 for all azimuths and 0.02 for a fan of 20°.
_LEAST_SPREAD = 0.02


@dataclass(frozen=True)
class Trend:
    """design: shape (trace, term); its slopes are per `span` seconds. spread: see `azimuth_spread`."""

    design: Array
    span: float
    spread: float

    @classmethod
    def over(cls, times: Array, offsets: Array, azimuths: Array, weights: Array) -> Self:
        share = weights / weights.sum()
        delays = times - share @ times
        span = max(float(np.sqrt(share @ delays**2)), 1e-9 * times[0])
        late, ones = delays[:, None] / span, np.ones((len(times), 1))
        spread = azimuth_spread(azimuths, share) if len(times) >= 3 * _TRACES_A_TERM else 0.0
        turn = harmonics(azimuths) * (spread > 0)
        design = np.c_[late, late * turn, turn, ones]
        reach = (offsets[:, None] / (offsets.max() or 1)) ** 2
        finer = np.hstack([harmonics(azimuths, order) for order in (2, 4, 6)])
        extras = np.c_[
            _beyond(reach**2, np.c_[ones, reach], share), _beyond(finer, np.c_[ones, turn], share)
        ]
        room = max(len(times) // _TRACES_A_TERM - design.shape[1], 0)
        return cls(np.c_[design, extras[:, :room]], span, spread)


def azimuth_spread(azimuths: Array, share: Array) -> float:
    """How well these azimuths fix a cos 2φ curve; zero where they cannot."""
    covariance = np.cov(harmonics(azimuths).T, aweights=share, bias=True)
    spread = float(np.sqrt(max(np.linalg.eigvalsh(covariance)[0], 0)))
    return spread if spread > _LEAST_SPREAD else 0.0


def _beyond(columns: Array, known: Array, share: Array) -> Array:
    """Independent mixtures of `columns` that hold nothing of `known`."""
    root = np.sqrt(share)[:, None]
    rest = columns - known @ np.linalg.lstsq(known * root, columns * root, rcond=1e-6)[0]
    sizes, mixtures = np.linalg.eigh((rest * root).T @ (rest * root))
    return (rest @ mixtures)[:, sizes > 1e-6][:, ::-1]
