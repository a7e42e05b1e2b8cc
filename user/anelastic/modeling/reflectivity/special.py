"""The special functions of the sum over wavenumbers. SciPy's would cost every run 0.2 s to import."""

import math
from functools import cache

import numpy as np

from anelastic.gather import Array
from anelastic.modeling.reflectivity.lanes import cached

# From this argument on, so many terms of Hankel's expansion (DLMF 10.17.3) are exact to 1e-14.
_LARGE, _TERMS = 25.0, 14
# erfc is tabled this far either side of 0, at so many knots a unit, each with so many powers.
_FAR, _KNOTS, _POWERS = 6, 64, 7


def _hankel_terms(order: int) -> tuple[float, ...]:
    """With their signs, and the last first."""
    k = np.arange(1, _TERMS)
    terms = np.cumprod(np.r_[1, (4 * order**2 - (2 * k - 1) ** 2) / (8 * k)])
    return tuple((terms * (-1.0) ** (np.arange(_TERMS) // 2))[::-1].tolist())


_TERMS_0, _TERMS_1 = _hankel_terms(0), _hankel_terms(1)


def bessel(highest: int, wavenumbers: Array, radii: Array) -> Array:
    """J_0 to J_highest of k·r, of shape (order, wavenumber, radius), for evenly spaced wavenumbers.

    The higher orders follow by the recurrence in its stable direction.
    """
    values = np.empty((max(highest, 1) + 1, len(wavenumbers), len(radii)))
    _first_two(wavenumbers, radii, np.empty((4, len(radii))), values[0], values[1])
    if highest < 2:
        return values[: highest + 1]
    x = np.outer(wavenumbers, radii)
    is_small = x < highest
    small, ratio, ratios = x[is_small], np.zeros(1), {}
    for order in range(highest + 10 + int(6 * highest ** (1 / 3)), 1, -1):
        ratios[order] = ratio = np.where(small < order, small / (2 * order - small * ratio), 0)
    twice_inverse = 2 / np.maximum(x, 1e-30)
    for order in range(2, highest + 1):
        values[order] = (order - 1) * twice_inverse * values[order - 1] - values[order - 2]
        values[order][x < order] = (values[order - 1][is_small] * ratios[order])[small < order]
    return values


@cached
def _first_two(wavenumbers: Array, radii: Array, work: Array, j0: Array, j1: Array) -> None:
    """From one wavenumber to the next the phase turns by a fixed angle, so few sines are needed."""
    step = (wavenumbers[-1] - wavenumbers[0]) / (len(wavenumbers) - 1)
    cos, sin, by_cos, by_sin = work[0], work[1], work[2], work[3]
    for r in range(len(radii)):
        phase = wavenumbers[0] * radii[r] - math.pi / 4
        cos[r], sin[r] = math.cos(phase), math.sin(phase)
        by_cos[r], by_sin[r] = math.cos(step * radii[r]), math.sin(step * radii[r])
    for lane in range(len(wavenumbers)):
        k, first, second = wavenumbers[lane], j0[lane], j1[lane]
        for r in range(len(radii)):
            inverse = 1 / max(k * radii[r], _LARGE)
            square, size = inverse * inverse, math.sqrt(2 / math.pi * inverse)
            p0 = q0 = p1 = q1 = 0.0
            for n in range(0, _TERMS, 2):
                q0, p0 = q0 * square + _TERMS_0[n], p0 * square + _TERMS_0[n + 1]
                q1, p1 = q1 * square + _TERMS_1[n], p1 * square + _TERMS_1[n + 1]
            c, s = cos[r], sin[r]
            first[r] = size * (p0 * c - q0 * inverse * s)
            second[r] = size * (p1 * s + q1 * inverse * c)
            cos[r], sin[r] = c * by_cos[r] - s * by_sin[r], s * by_cos[r] + c * by_sin[r]
        for r in range(len(radii)):
            x = k * radii[r]
            if x < _LARGE:
                # Miller's algorithm on J_n/xⁿ, scaled by 1 = J_0 + 2·J_2 + 2·J_4 + …
                above, here, evens = 0.0, 1.0, 0.0
                for order in range(2 * int(0.8 * x) + 18, 0, -2):
                    evens = (evens + 2 * here) * x * x
                    above = 2 * order * here - x * x * above
                    here = 2 * (order - 1) * above - x * x * here
                first[r], second[r] = here / (here + evens), x * above / (here + evens)


def add_edges(weights: Array, points: Array, centres: Array, width: float, height: float) -> None:
    """Adds to each row a step down from `height` at its centre, in the shape of erfc."""
    _add_steps(weights, points / width, centres / width, height, _erfc_table())


@cache
def _erfc_table() -> Array:
    """Taylor's series of erfc/2 about each knot, by Hermite's recurrence, down to rounding."""
    x = np.arange(-_FAR * _KNOTS, _FAR * _KNOTS + 1) / _KNOTS
    terms = [np.array([math.erfc(each) / 2 for each in x]), -np.exp(-(x**2)) / math.sqrt(math.pi)]
    for n in range(2, _POWERS):
        terms.append(-2 / n * (x * terms[-1] + (n - 2) / (n - 1) * terms[-2]))
    return np.column_stack(terms)


@cached
def _add_steps(weights: Array, points: Array, centres: Array, height: float, table: Array) -> None:
    for row in range(len(centres)):
        for k in range(len(points)):
            distance = points[k] - centres[row]
            if distance < -_FAR:
                weights[row, k] += height
            elif distance < _FAR:
                knot, value = int((distance + _FAR) * _KNOTS + 0.5), 0.0
                for power in range(_POWERS - 1, -1, -1):
                    value = value * (distance - (knot / _KNOTS - _FAR)) + table[knot, power]
                weights[row, k] += height * value
