"""The compiled steps of the fit in `trains.py`, on cells of (window, frequency).

The unknowns are the spline's coefficients, each window's gain, and then values that `ties`, of
shape (window, value), turn into each window's t*.
"""

import numpy as np

from anelastic.compiled import kernel
from anelastic.gather import Array
from anelastic.stats.symmetric import solved


@kernel
def with_neighbours(noise: Array) -> Array:
    """Each cell's noise pooled with that before and after it in time.

    One cell's estimate errs against its power, and weights taken from it alone would favour the
    cells that are too strong.
    """
    pooled = np.zeros(noise.shape)
    for w in range(len(noise)):
        for f in range(noise.shape[1]):
            product, known = 1.0, 0
            for near in range(max(w - 1, 0), min(w + 2, len(noise))):
                if 0 < noise[near, f] < np.inf:
                    product, known = product * noise[near, f], known + 1
            if known:
                pooled[w, f] = product ** (1 / known)
    return pooled


@kernel
def linearise(
    slopes: Array, power: Array, signal: Array, floor: Array, weights: Array
) -> tuple[Array, Array]:
    """Divides the slopes by the expected power. Returns them weighted, and the misfit."""
    weighted, misfit, size = np.empty(slopes.shape), np.empty(power.shape), np.empty(power.shape[1])
    for w in range(len(power)):
        for f in range(len(size)):
            size[f] = 1 / (signal[w, f] + floor[w, f])
            apart = (power[w, f] - signal[w, f]) * size[f]
            # Far from the fit a step in the logarithm is the safer one.
            misfit[w, f] = 8 * np.log(apart / 8) + 8 if apart > 8 else max(apart, -8.0)
        for k in range(slopes.shape[1]):
            for f in range(len(size)):
                slopes[w, k, f] *= size[f]
                weighted[w, k, f] = slopes[w, k, f] * weights[w, f]
    return weighted, misfit


def cell_covariance(
    spectrum: Array, hann: Array, noise: Array, gains: Array, expected: Array
) -> tuple[Array, Array]:
    """Between the powers of each window's cells, over their expected sizes: all, and from noise."""
    signal = (spectrum[:, None] * hann).reshape(-1, hann.shape[1]) @ hann.T
    return _of_powers(signal.reshape(*noise.shape, -1), hann @ hann.T, noise, gains, expected)


@kernel
def _of_powers(
    signal: Array, white: Array, noise: Array, gains: Array, expected: Array
) -> tuple[Array, Array]:
    """From the covariances of the spectra."""
    count, bins = noise.shape
    cells, from_noise = np.empty((count, bins, bins)), np.empty((count, bins, bins))
    root, size = np.empty(bins), np.empty(bins)
    for w in range(count):
        for f in range(bins):
            root[f], size[f] = np.sqrt(noise[w, f]), 1 / expected[w, f]
        for f in range(bins):
            shared, tie = signal[w, f], white[f]
            for g in range(bins):
                hiss, both = root[f] * root[g] * tie[g], size[f] * size[g]
                noisy = hiss * (2 * gains[0, w] * shared[g] + gains[1, w] * hiss) * both
                cells[w, f, g], from_noise[w, f, g] = shared[g] ** 2 * both + noisy, noisy
    return cells, from_noise


@kernel
def newton_step(
    blocks: Array, pulls: Array, ties: Array, stiffness: Array, bend: Array, values: Array
) -> tuple[Array, float, float]:
    """A Gauss-Newton step, its length in errors of the zones, and its longest other part."""
    normal, pull = normal_matrix(blocks, ties), spread(pulls, ties)
    zones = ties.shape[1]
    first, sides = len(pull) - zones, np.zeros((zones + 1, len(pull)))
    for i in range(len(pull)):
        sides[0, i] = pull[i]
        for j in range(len(pull)):
            normal[i, j] += stiffness[i, j]
    for i in range(len(bend)):
        for j in range(len(bend)):
            sides[0, i] -= bend[i, j] * values[j]
    for zone in range(zones):
        sides[zone + 1, first + zone] = 1
    solved(normal, sides)
    squares, longest = 0.0, 0.0
    for zone in range(zones):
        squares += sides[0, first + zone] ** 2 / sides[zone + 1, first + zone]
    for i in range(first):
        longest = max(longest, abs(sides[0, i]))
    return sides[0], np.sqrt(squares), longest


@kernel
def unpack(values: Array, ties: Array) -> Array:
    """For each window, the spline's coefficients followed by its own gain and t*."""
    count, zones = ties.shape
    knots = len(values) - count - zones
    rows = np.zeros((count, knots + 2))
    for w in range(count):
        for k in range(knots):
            rows[w, k] = values[k]
        rows[w, knots] = values[knots + w]
        for zone in range(zones):
            rows[w, knots + 1] += ties[w, zone] * values[knots + count + zone]
    return rows


@kernel
def spread(rows: Array, ties: Array) -> Array:
    """The adjoint of `unpack`, for rows of shape (window, coefficient, 1)."""
    (count, zones), knots = ties.shape, rows.shape[1] - 2
    values = np.zeros(knots + count + zones)
    for w in range(count):
        for k in range(knots):
            values[k] += rows[w, k, 0]
        values[knots + w] = rows[w, knots, 0]
        for zone in range(zones):
            values[knots + count + zone] += ties[w, zone] * rows[w, knots + 1, 0]
    return values


@kernel
def normal_matrix(blocks: Array, ties: Array) -> Array:
    """`spread` on both sides of each window's symmetric block."""
    (count, zones), knots = ties.shape, blocks.shape[2] - 2
    first = knots + count
    normal = np.zeros((first + zones, first + zones))
    for w in range(count):
        block = blocks[w]
        for i in range(knots + 1):
            row = i if i < knots else knots + w
            for j in range(knots):
                normal[row, j] += block[i, j]
        normal[knots + w, knots + w] = block[knots, knots]
        for zone in range(zones):
            for j in range(knots):
                normal[first + zone, j] += ties[w, zone] * block[knots + 1, j]
            normal[first + zone, knots + w] = ties[w, zone] * block[knots + 1, knots]
            for j in range(zones):
                normal[first + zone, first + j] += ties[w, zone] * ties[w, j] * block[-1, -1]
    for i in range(len(normal)):
        for j in range(i):
            normal[j, i] = normal[i, j]
    return normal
