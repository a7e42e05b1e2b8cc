"""The constant in each trace's phase: whole cycles, polarity and the source's own rotation.

A wave's lag in cycles goes to zero with frequency, so whatever the measured lag reaches there is
not travel. It is a whole number, plus a half if the trace is reversed, plus a rotation that the
traces share. That is most likely none, or a quarter (velocity against force), but may be anything.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array
from anelastic.methods.dispersion.response import Response

# How likely a rotation is before the data are seen: none, a quarter cycle, any other.
_NONE, _QUARTER, _OTHER = 0.8, 0.08, 0.12
_REMOTE = 0.1
_ODD_ONE_OUT = 0.05  # odds that a trace's polarity is not that of the others
_MOST_GAIN = 2.0  # how much surer of the rotation many traces are than one
_BENT = 0.08  # cycles that a bend below the band may hide
_SURE = 0.12  # cycles; an error of this size leaves the next half cycle four errors away


@dataclass(frozen=True)
class Pooled:
    """A weighted mean. `spread` is the variance between the values that their errors leave."""

    mean: float
    error: float
    spread: float
    weights: Array


def pool(values: Array, errors: Array) -> Pooled:
    """DerSimonian and Laird's random-effects mean."""
    weights = 1 / errors**2
    excess = weights @ (values - np.average(values, weights=weights)) ** 2 - (len(values) - 1)
    # Chance alone gives an excess of this size.
    excess -= np.sqrt(2 * (len(values) - 1))
    scale = weights.sum() - weights @ weights / weights.sum()
    spread = max(excess, 0) / scale if scale > 0 else 0.0
    weights = 1 / (errors**2 + spread)
    total = weights.sum()
    return Pooled(float(weights @ values / total), float(total**-0.5), spread, weights / total)


@dataclass(frozen=True)
class Constants:
    """A value a trace, in cycles: as extrapolated, with its error, and as settled.

    `shared` is the error that the rotation gives to all alike, on top of `variances`.
    `nominal` is the rotation plus half cycles alone, about which the traces have a `spread`.
    """

    found: Array
    errors: Array
    values: Array
    variances: Array
    shared: Array
    in_doubt: Array
    is_odd_rotation: bool
    nominal: Array
    spread: Array


def settle(found: Array, errors: Array, stated: float | None, is_bent: bool = False) -> Constants:
    """Weigh each trace's extrapolated constant against the values it can take.

    `stated` is the constant, up to whole cycles, where the user knows it.
    """
    if stated is None:
        rotation, variance, spread, is_odd = _shared_rotation(found, errors, is_bent)
        rotation, odds = _usual_polarity(found, errors, rotation)
    else:
        rotation, variance, spread, is_odd, odds = stated, 0.0, 0.0, False, 0.0
    halves = np.arange(-6, 7)
    candidates = rotation + np.rint(found - rotation)[:, None] + halves / 2
    width = errors**2 + spread
    with np.errstate(divide="ignore"):
        scores = np.log(np.where(halves % 2, odds, 1.0))
    scores = scores - 0.5 * (candidates - found[:, None]) ** 2 / width[:, None]
    chances = np.exp(scores - scores.max(axis=1, keepdims=True))
    chances /= chances.sum(axis=1, keepdims=True)
    best = candidates[np.arange(len(found)), chances.argmax(axis=1)]
    trust = errors**2 / width
    is_unsure = chances.max(axis=1) < 0.99
    others = is_unsure * (chances * (candidates - best[:, None]) ** 2).sum(axis=1)
    variances = trust * spread + trust**2 * others
    shared = trust * np.sqrt(variance)
    in_doubt = is_unsure | (variances + shared**2 > _SURE**2)
    # A trace far from every candidate shows that its curve cannot be carried to zero frequency.
    in_doubt |= np.abs(best - found) > np.maximum(4 * np.sqrt(width + variance), _SURE)
    in_doubt |= spread > (_SURE / 2) ** 2
    values = found + trust * (best - found)
    return Constants(
        found, errors, values, variances, shared, in_doubt, is_odd, best, spread + others
    )


def settle_without_law(responses: list[Response], stated: float | None, is_bent: bool) -> Constants:
    """A curve that bends unlike constant Q within the band may go on doing so below it."""
    found, errors = np.array([each.constant for each in responses]).T
    return settle(found, errors, stated, is_bent)


def _shared_rotation(
    found: Array, errors: Array, is_bent: bool
) -> tuple[float, float, float, bool]:
    """Up to half cycles: the rotation, its variance, the traces' spread, and whether it is odd."""
    is_sure = errors <= max(_SURE, errors.min())
    found, errors = found[is_sure], errors[is_sure]
    centre = np.angle(np.exp(4j * np.pi * found) @ (1 / (errors**2 + 1e-4))) / (4 * np.pi)
    pooled = pool(centre + (found - centre + 0.25) % 0.5 - 0.25, errors)
    # The traces share their bends and arrivals, so their errors do not all average out.
    error = max(pooled.error, pooled.weights @ errors / _MOST_GAIN)
    if is_bent:
        error = max(pooled.weights @ errors, _BENT)
    quarters = np.arange(-4, 5)
    misses = (quarters / 4 - pooled.mean) / error
    density = np.exp(-0.5 * misses**2) / (np.sqrt(2 * np.pi) * error)
    chances = np.array([_NONE * density[::2].sum(), _QUARTER * density[1::2].sum(), _OTHER / 0.5])
    chances /= chances.sum()
    options = np.array([0, 0.25, pooled.mean])
    best = options[chances.argmax()]
    apart = (options - best + 0.25) % 0.5 - 0.25
    # A remote alternative swells a variance, but not the range that holds the truth 68% of the time.
    chances = np.maximum(chances - _REMOTE, 0) / (1 - _REMOTE)
    variance = chances @ apart**2 + chances[-1] * min(error**2, 0.5**2 / 12)
    return float(best), float(variance), pooled.spread, bool(chances.argmax() == 2)


def _usual_polarity(found: Array, errors: Array, rotation: float) -> tuple[float, float]:
    """The constant, up to whole cycles, of most traces, and the odds of half a cycle more."""
    is_reversed = np.cos(2 * np.pi * (found - rotation))[errors < _SURE] < 0
    if not len(is_reversed):
        return rotation, 0.5
    share = is_reversed.mean()
    return rotation + 0.5 * (share > 0.5), max(
        min(share, 1 - share), 0.5 / len(is_reversed), _ODD_ONE_OUT
    )
