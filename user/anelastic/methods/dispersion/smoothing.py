"""How much a measured curve may bend, with no law to say so."""

import numpy as np

from anelastic.gather import Array
from anelastic.methods.dispersion.series import Fit, Series

_PENALTY = 7.0  # the fall in χ² that a further term must earn
# Sizes of the relaxations against the dispersion of the whole band; those above 1 are unlikely.
_SIZES = np.geomspace(0.01, 100, 9)
_LEAST_DISPERSION, _STRONGEST = 0.002, 0.3  # shares of the traveltime


def needed_terms(scores: Array, least: int) -> int:
    """How many terms the data ask for; `scores` are theirs once orthonormal."""
    return least + int(np.argmax(np.cumsum([0, *(scores[least:] ** 2 - _PENALTY)])))


def smooth_fit(
    series: Series, triangle: Array, scores: Array, constant: float | None = None
) -> Fit:
    """The coefficients, averaged over ways to bend, each weighted by how well it fits the data.

    A line in ln f is free, and so is the constant unless given. Beyond it the curve bends as
    slightly as a constant-Q law does, or as relaxations at all frequencies could make it, with
    strengths of any size. So the errors cover the bends that the data cannot rule out.
    """
    first = int(constant is not None)
    basis, reduced = np.linalg.qr(triangle[:, first:])
    seen = basis.T @ (scores - (constant or 0) * triangle[:, 0])
    free = 3 - first
    line = Fit.solve(reduced[:free, :free], seen[:free])
    level, slope = abs(line.values[-2]), np.hypot(line.values[-1], line.errors[-1])
    count = series.size - 3
    gentle = slope * np.diag(min(0.7 * slope / level, 0.5) ** np.arange(1, count + 1))
    scale, rough = max(slope, _LEAST_DISPERSION * level), _relaxations(series)
    cases = np.array([gentle, *(size * scale * rough for size in _SIZES)])
    expected = np.array([3.0, *np.minimum(1 / _SIZES, 1) * (_SIZES * scale < _STRONGEST * level)])
    bends = _average(cases, expected, reduced[free:, free:], seen[free:])
    follow = np.vstack(
        [-np.linalg.solve(reduced[:free, :free], reduced[:free, free:]), np.eye(count)]
    )
    values = np.pad(line.values, (0, count)) + follow @ bends.values
    covariance = np.pad(line.covariance, (0, count)) + follow @ bends.covariance @ follow.T
    return Fit(np.append([constant] * first, values), np.pad(covariance, (first, 0)))


def _relaxations(series: Series) -> Array:
    """A root of the covariance of the higher terms, for a relaxation of unit size an octave."""
    octaves = np.arange(-2, np.log2(series.high / series.low) + 2, 0.5)
    steps = 1 / (1 + (series.nodes[:, None] / (series.low * 2**octaves)) ** 2)
    left, sizes, _ = np.linalg.svd(series.coefficients(steps)[2:] * np.sqrt(0.5))
    return left * sizes


def _average(cases: Array, expected: Array, triangle: Array, scores: Array) -> Fit:
    """The posterior under a mix of Gaussian priors, each given by a root of its covariance."""
    left, gains, right = np.linalg.svd(triangle @ cases)
    seen, spread = scores @ left, 1 + gains**2
    evidence = np.log(expected + 1e-9) - 0.5 * (seen**2 / spread + np.log(spread)).sum(axis=1)
    chances = np.exp(evidence - evidence.max())
    chances /= chances.sum()
    directions = right @ cases.swapaxes(1, 2)
    means = np.einsum("ck,ckt->ct", seen * gains / spread, directions)
    mean = chances @ means
    within = np.einsum("ck,ckt,cku->tu", chances[:, None] / spread, directions, directions)
    return Fit(mean, within + (means - mean).T * chances @ (means - mean))
