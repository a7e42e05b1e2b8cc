"""What is expected of a second reflection close to an arrival: a thin bed, a ghost or a multiple.

One of relative size r, a lag τ later, adds ln(1 + r·exp(−2πifτ)) to the log spectrum. Where r is
negative and τ short, that tilts the spectrum and hardly bends it, which its first order in r misses.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from anelastic.gather import Array
from anelastic.spectra.fourier import delays
from anelastic.stats.linear import Term

# The chance of any, and of one that the user expects.
_CHANCE, _EXPECTED = 0.1, 0.9
# Lags in periods, with no scale preferred, in four ranges. Ghosts and multiples only follow, so a
# later reflection is twice as likely as an earlier one.
_RANGES, _SIDES = 4, ((1, 2), (-1, 1))
_LAGS = np.geomspace(0.04, 1, 6 * _RANGES + 1)[1::2]
_SIZES = np.array([0.15, 0.35, 0.6, -0.15, -0.35, -0.6], np.float32)[:, None, None]
# As likely as a range of strong ones are faint reflections at any lag, with these shares of their size.
_FAINT = (0.1, 0.3)
# Positive evidence (Kass and Raftery, 1995).
_BAYES_FACTOR = 3.0


def _kinds() -> tuple[Array, Array]:
    """The weight of each (side, size, lag) in none and in each kind, and the kinds' odds."""
    shape = (len(_SIDES), 2, len(_SIZES) // 2, _RANGES, len(_LAGS) // _RANGES)
    weights, odds = [], []
    for side, sign, lags in product(range(len(_SIDES)), range(2), range(_RANGES)):
        weights.append(np.zeros(shape))
        weights[-1][side, sign, :, lags] = 1 / (shape[2] * shape[4])
        odds.append(_SIDES[side][1])
    anywhere = np.mean(weights, axis=0)
    faint = np.full(len(_FAINT), sum(odds) / (_RANGES + len(_FAINT)) / len(_FAINT))
    weights = [0 * anywhere, *weights, *(share**2 * anywhere for share in _FAINT)]
    return np.reshape(weights, (len(weights), 1, -1)), np.r_[odds, faint] / (sum(odds) + sum(faint))


_WEIGHTS, _ODDS = _kinds()
# The shortest lags bend a spectrum no more than the model's own inexactness does.
_IS_FLAGGED = np.r_[
    False, np.resize(np.arange(_RANGES) > 0, len(_ODDS) - len(_FAINT)), [False] * len(_FAINT)
]


def close_reflections(reduce: Callable[[Array], Array], cycles: Array, within: float) -> Term:
    """None, or one kind of them, beside either arrival of a ratio.

    `reduce` turns rows of complex log ratios into the data. `cycles` are the frequencies over the
    band's centre. `within` is the lag in periods inside which the user expects one, or 0.
    """
    echo = delays(_LAGS * (within or 1), cycles)
    real, imaginary = 1 + _SIZES * echo.real, _SIZES * echo.imag
    later = np.log(real**2 + imaginary**2) / 2 + 1j * np.arctan2(imaginary, real)
    added = reduce(np.concatenate([later, later.conj()]).reshape(-1, len(cycles)))
    chance = _EXPECTED if within else _CHANCE
    return Term((added.T * _WEIGHTS) @ added, np.r_[1 - chance, chance * _ODDS])


def is_evident(term: Term, chances: Array) -> bool:
    """Whether the data favour a reflection of 15% of the arrival or more, by their Bayes factor."""
    after, before = (each @ _IS_FLAGGED for each in (chances, term.odds))
    return bool(after * (1 - before) > _BAYES_FACTOR * before * (1 - after))
