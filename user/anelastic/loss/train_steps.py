"""The compiled steps of the fit in `trains.py`, on cells of (window, frequency).

The unknowns are the spline's coefficients, each window's gain, and then values that `ties`, of
shape (window, value), turn into each window's t*.
"""

import numpy as np

from anelastic.compiled import kernel, summing_kernel
from anelastic.gather import Array
from anelastic.stats.symmetric import solved
from anelastic.vectors import add_to, combined, dot, dots, total, vertex

_TINY = np.float32(1e-15)


@kernel
def in_band(scores: Array) -> Array:
    """Each window's cells up to where its power, in errors, first sinks into the noise above its peak.

    A chance peak beyond would tilt the whole window, and the fit would not come back.
    """
    count, bins = scores.shape
    inside = np.zeros(scores.shape, np.bool_)
    for w in range(count):
        peak = vertex(scores[w])
        for f in range(bins):
            if f > peak and total(scores[w, f : f + 3]) < 3:
                break
            inside[w, f] = True
    return inside


@kernel
def spectrum(values: Array, ties: Array, basis: Array) -> Array:
    """Each window's power before the window smooths it."""
    rows, powers = unpack(values, ties), np.empty((len(ties), basis.shape[1]), np.float32)
    shape = combined(rows[0, :-2], basis[:-2])
    for w in range(len(ties)):
        for k in range(len(shape)):
            logarithm = shape[k] + rows[w, -2] + rows[w, -1] * basis[-1, k]
            powers[w, k] = np.exp(np.float32(max(min(logarithm, 20), -45)))
    return powers


@kernel
def linearise(
    changes: Array, power: Array, floor: Array, weights: Array
) -> tuple[Array, Array, Array]:
    """The `changes` of the signal with each unknown over the expected power, those times the
    weights, and the misfit. The signal is its own change with the gain."""
    slopes, weighted = np.empty(changes.shape), np.empty(changes.shape)
    misfit, size = np.empty(power.shape), np.empty(len(power[0]))
    for w in range(len(power)):
        for f in range(len(size)):
            size[f] = 1 / (changes[w, -2, f] + floor[w, f])
            apart = (power[w, f] - changes[w, -2, f]) * size[f]
            # Far from the fit a step in the logarithm is the safer one.
            misfit[w, f] = 8 * np.log(apart / 8) + 8 if apart > 8 else max(apart, -8.0)
        for k in range(changes.shape[1]):
            for f in range(len(size)):
                slope = changes[w, k, f] * size[f]
                slopes[w, k, f], weighted[w, k, f] = slope, slope * weights[w, f]
    return slopes, weighted, misfit


def cell_covariance(
    spectrum: Array, hann: Array, noise: Array, gains: Array, expected: Array
) -> Array:
    """Between the powers of each window's cells, over their expected sizes: all, and from noise."""
    signal = (spectrum[:, None] * hann).reshape(-1, hann.shape[1]) @ hann.T
    return _of_powers(signal.reshape(*noise.shape, -1), hann @ hann.T, noise, gains, expected)


@kernel
def _of_powers(signal: Array, white: Array, noise: Array, gains: Array, expected: Array) -> Array:
    """From the covariances of the spectra."""
    count, bins = noise.shape
    cells = np.empty((2, count, bins, bins), np.float32)
    root, size = np.empty(bins, np.float32), np.empty(bins, np.float32)
    for w in range(count):
        mixed, pure = np.float32(2 * gains[0, w]), np.float32(gains[1, w])
        for f in range(bins):
            root[f], size[f] = np.sqrt(noise[w, f] / expected[w, f]), expected[w, f] ** -0.5
        for f in range(bins):
            own_root, own_size = root[f], size[f]
            for g in range(bins):
                # The constant keeps squares clear of subnormal numbers, which are slow.
                shared = signal[w, f, g] * own_size * size[g] + _TINY
                unshared = white[f, g] * own_root * root[g] + _TINY
                noisy = unshared * (mixed * shared + pure * unshared)
                cells[0, w, f, g], cells[1, w, f, g] = shared * shared + noisy, noisy
    return cells


@kernel
def newton_step(
    slopes: Array,
    weighted: Array,
    misfit: Array,
    ties: Array,
    stiffness: Array,
    bend: Array,
    values: Array,
) -> tuple[Array, float, float]:
    """A Gauss-Newton step, its length in errors of the zones, and its longest other part."""
    normal, pull = normal_matrix(slopes, weighted, ties), spread(weighted, misfit, ties)
    zones = ties.shape[1]
    first, sides = len(pull) - zones, np.zeros((zones + 1, len(pull)))
    for i in range(len(pull)):
        sides[0, i] = pull[i] - (dot(bend[i], values) if i < len(bend) else 0.0)
        add_to(normal[i], 1.0, stiffness[i])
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
def spread(weighted: Array, misfit: Array, ties: Array) -> Array:
    """The pull of the misfit on each unknown."""
    (count, zones), knots = ties.shape, weighted.shape[1] - 2
    values = np.zeros(knots + count + zones)
    for w in range(count):
        pulls = dots(misfit[w : w + 1], weighted[w])[0]
        add_to(values[:knots], 1.0, pulls)
        values[knots + w] = pulls[knots]
        add_to(values[knots + count :], pulls[knots + 1], ties[w])
    return values


@summing_kernel
def _lower_products(first: Array, second: Array, block: Array) -> None:
    for i in range(len(first)):
        for j in range(i + 1):
            summed = 0.0
            for f in range(first.shape[1]):
                summed += first[i, f] * second[j, f]
            block[i, j] = summed


@kernel
def normal_matrix(left: Array, right: Array, ties: Array) -> Array:
    """The sum over the cells of left·right for each two unknowns, which must be symmetric."""
    (count, zones), knots = ties.shape, left.shape[1] - 2
    first, block = knots + count, np.zeros((knots + 2, knots + 2))
    normal = np.zeros((first + zones, first + zones))
    for w in range(count):
        _lower_products(left[w], right[w], block)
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
