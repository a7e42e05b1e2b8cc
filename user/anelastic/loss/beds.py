"""What is expected of a second reflection close to an arrival: a thin bed, a ghost or a multiple.

One of relative size r, a lag τ later, adds ln(1 + r·exp(−2πifτ)) to the log spectrum. Where r is
negative and τ short, that tilts the spectrum and hardly bends it, which its first order in r misses.
"""

import numpy as np

from anelastic.gather import Array
from anelastic.spectra.fourier import delays
from anelastic.stats.linear import Term

# The chance of any, and of one that the user expects.
_CHANCE, _EXPECTED = 0.1, 0.9
# Lags in periods, with no scale preferred, in four ranges.
_RANGES = 4
_LAGS = np.geomspace(0.04, 1, 6 * _RANGES + 1)[1::2]
_SIZES = np.outer([1, -1], [0.15, 0.35, 0.6]).astype(np.float32)[:, None, :, None, None]
# As likely as a range of strong ones are faint reflections at any lag, with these shares of their size.
_FAINT = np.array([0.1, 0.3])
# Positive evidence (Kass and Raftery, 1995).
_BAYES_FACTOR = 3.0

# The kinds run through (later or earlier, sign, range). Ghosts and multiples only follow, so a later
# reflection is twice as likely as an earlier one.
_STRONG = np.repeat([2.0, 1.0], 2 * _RANGES)
_ODDS = np.r_[_STRONG, np.full(len(_FAINT), _STRONG.sum() / (_RANGES + len(_FAINT)) / len(_FAINT))]
_ODDS /= _ODDS.sum()
# Each choice's covariance from those of the strong kinds.
_CHOICES = np.vstack(
    [0 * _STRONG, np.eye(len(_STRONG)), np.outer(_FAINT**2, np.ones(len(_STRONG))) / len(_STRONG)]
)
# The shortest lags bend a spectrum no more than the model's own inexactness does.
_IS_FLAGGED = np.r_[False, np.arange(len(_STRONG)) % _RANGES > 0, [False] * len(_FAINT)]


def close_reflections(probes: Array, cycles: Array, within: float) -> Term:
    """None, or one kind of them, beside either arrival of a ratio.

    The data are `probes`, of shape (part, datum, frequency), times the log ratio's amplitude and
    then its phase, if there is a second part. `cycles` are the frequencies over the band's centre.
    `within` is the lag in periods inside which the user expects one, or 0.
    """
    echo = delays(_LAGS * (within or 1), cycles).reshape(_RANGES, 1, -1, len(cycles))
    real, imaginary = 1 + _SIZES * echo.real.copy(), _SIZES * echo.imag.copy()
    parts = np.log(real**2 + imaginary**2) / 2, np.arctan2(imaginary, real)
    later = np.concatenate(
        [parts[k].reshape(-1, len(cycles)) @ each.T for k, each in enumerate(probes)], axis=1
    )
    earlier = later.copy()
    earlier[:, probes.shape[1] :] *= -1
    added = np.array([later, earlier]).reshape(len(_STRONG), -1, later.shape[1])
    strong = (added.swapaxes(1, 2) @ added).reshape(len(added), -1) / added.shape[1]
    chance = _EXPECTED if within else _CHANCE
    odds = np.concatenate([[1 - chance], chance * _ODDS])
    return Term((_CHOICES @ strong).reshape(len(odds), later.shape[1], -1), odds)


def is_evident(term: Term, chances: Array) -> bool:
    """Whether the data favour a reflection of 15% of the arrival or more, by their Bayes factor."""
    after, before = (each @ _IS_FLAGGED for each in (chances, term.odds))
    return bool(after * (1 - before) > _BAYES_FACTOR * before * (1 - after))
