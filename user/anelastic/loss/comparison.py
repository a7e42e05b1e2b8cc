"""One comparison of a target with its reference, on cells of (row, frequency), in compiled steps.

`ratio.py` gives the model, and calls these in order. Powers have had their noise subtracted.
"""

import numpy as np

from anelastic.compiled import kernel
from anelastic.gather import Array
from anelastic.spectra.fourier import turn
from anelastic.stats.symmetric import solved
from anelastic.vectors import combined, dots, largest, vertex

# Standard errors by which the signal must stand above zero to count in full.
_DETECTED = 3.0
# The lags at which the two arrivals are matched, in periods.
LAGS = np.linspace(-0.5, 0.5, 17)
# Interference 80 dB below the pulse is the least that is assumed.
_LEAST_INTERFERENCE = 1e-8
# Where either arrival is 50 dB below its peak, other waves fill the band. They do not show as noise.
_RANGE = 1e-5


@kernel
def levelled(
    spectra: Array, noises: Array, weights: Array, shape: Array
) -> tuple[Array, Array, Array, Array]:
    """The powers and the noises of both arrivals over their own levels, those levels, and the
    product Y₂·conj(Y₁) on the same scale. Levelled so, no row's z has a mean."""
    rows, count = weights.shape
    powers, scaled = np.empty(noises.shape), np.empty(noises.shape)
    levels, cross = np.empty((2, rows)), np.empty((rows, count), np.complex128)
    least = 1e-6 * largest(weights.ravel()) / largest(shape)
    for row in range(rows):
        for which in range(2):
            total, power, noise = 0.0, 0.0, 0.0
            for f in range(count):
                value, trust = spectra[which, row, f], weights[row, f] + least * shape[f]
                powers[which, row, f] = value.real**2 + value.imag**2 - noises[which, row, f]
                total += trust
                power += trust * powers[which, row, f] / shape[f]
                noise += trust * noises[which, row, f] / shape[f]
            levels[which, row] = max(power, 0.1 * noise) / total
            for f in range(count):
                powers[which, row, f] /= levels[which, row]
                scaled[which, row, f] = noises[which, row, f] / levels[which, row]
        scale = 1 / np.sqrt(levels[0, row] * levels[1, row])
        for f in range(count):
            cross[row, f] = scale * spectra[1, row, f] * spectra[0, row, f].conjugate()
    return powers, scaled, levels, cross


@kernel
def shared_signal(
    powers: Array, noises: Array, last: Array, smoother: Array, independent_rows: float
) -> tuple[Array, Array]:
    """A smooth power that both arrivals and all rows share, and how surely each frequency has any.

    `last` is that power as it was last found, or empty.
    """
    rows, count = powers.shape[1:]
    shape, doubt, logs, weaker = np.zeros(count), np.zeros(count), np.empty(count), np.empty(count)
    for f in range(count):
        total, early, late = 0.0, 0.0, 0.0
        for row in range(rows):
            early += powers[0, row, f] + noises[0, row, f]
            late += powers[1, row, f] + noises[1, row, f]
            known = last[f] if len(last) else max((powers[0, row, f] + powers[1, row, f]) / 2, 0.0)
            for which in range(2):
                trust = 1 / (known + noises[which, row, f]) ** 2
                total += trust
                shape[f] += trust * powers[which, row, f]
                doubt[f] += (trust * noises[which, row, f]) ** 2
        shape[f], doubt[f] = shape[f] / total, np.sqrt(doubt[f] * rows / independent_rows) / total
        logs[f], weaker[f] = np.log(max(shape[f], doubt[f])), min(early, late) / rows
    # Smoothing the logarithm keeps steep flanks; the second pass restores the mean.
    rough = combined(logs, smoother)
    for f in range(count):
        rough[f] = np.exp(rough[f])
        shape[f] /= rough[f]
    shape, height, peak = combined(shape, smoother), np.empty(count), 0
    for f in range(count):
        shape[f] = rough[f] * max(shape[f], 0.1)
        height[f] = min(max(shape[f] / doubt[f] - 1, 0.0) / (_DETECTED - 1), 1.0)
        if shape[f] * height[f] > shape[peak] * height[peak]:
            peak = f
    # The band is the run of frequencies around the peak that show any signal.
    taper, weaker = np.zeros(count), combined(weaker, smoother)
    for step in (-1, 1):
        f = peak
        while height[peak] == 1 and 0 <= f < count and height[f] > 0:
            least = min(shape[f], weaker[f])
            taper[f] = (height[f] * least / (least + _RANGE * shape[peak])) ** 2
            f += step
    return shape, taper


@kernel
def scores(powers: Array, noises: Array, shape: Array) -> tuple[Array, Array, Array]:
    """z, the mean power over the signal's, and the variance that noise gives z."""
    amplitude, mean = np.empty(powers.shape[1:]), np.empty(powers.shape[1:])
    from_noise = np.empty(powers.shape[1:])
    for row in range(len(mean)):
        for f in range(len(shape)):
            half = 0.5 / shape[f]
            amplitude[row, f] = half * (powers[1, row, f] - powers[0, row, f])
            mean[row, f] = half * (powers[1, row, f] + powers[0, row, f])
            early, late = half * noises[0, row, f], half * noises[1, row, f]
            from_noise[row, f] = early + late + early**2 + late**2
    return amplitude, mean, from_noise


@kernel
def line_up(
    cross: Array, shape: Array, weights: Array, cycles: Array, trials: Array, lags: Array
) -> tuple[Array, Array]:
    """Divides the products by the signal, and takes a delay and a rotation out of each row.

    Returns those two. `cycles` are the frequencies over the dominant one, `lags` the delays so far
    in its periods, and `trials` the real and imaginary parts of the factors that undo each of `LAGS`.
    """
    more, rotation, match = np.empty(len(cross)), np.empty(len(cross)), np.empty(len(LAGS))
    parts = np.empty((2, 2 * len(shape)))
    for row in range(len(cross)):
        for f in range(len(shape)):
            cross[row, f] *= 1 / shape[f]
            real, imaginary = (
                weights[row, f] * cross[row, f].real,
                weights[row, f] * cross[row, f].imag,
            )
            parts[0, 2 * f], parts[0, 2 * f + 1] = real, -imaginary
            parts[1, 2 * f], parts[1, 2 * f + 1] = imaginary, real
        sums = dots(parts, trials)
        for k in range(len(LAGS)):
            match[k] = np.sqrt(sums[0, k] ** 2 + sums[1, k] ** 2)
        lag = lags[row] + LAGS[0] + (LAGS[1] - LAGS[0]) * vertex(match)
        more[row], total = min(max(lag, -1.0), 1.0) - lags[row], 0j
        for f in range(len(shape)):
            cosine, sine = turn(more[row] * cycles[f])
            cross[row, f] *= complex(cosine, sine)
        for f in range(len(shape)):
            total += weights[row, f] * cross[row, f]
        rotation[row] = np.arctan2(total.imag, total.real)
        back = complex(np.cos(rotation[row]), -np.sin(rotation[row]))
        for f in range(len(shape)):
            cross[row, f] *= back
    return more, rotation


@kernel
def new_texture(
    amplitude: Array,
    mean: Array,
    cross: Array,
    from_noise: Array,
    shapes: Array,
    taper: Array,
    texture: Array,
    ties: Array,
    independent_rows: float,
) -> Array:
    """The variance of z from interference, as a sum of `shapes`, the first of which is flat.

    Events that cross the rows have spectra of their own, and show in how the rows differ. What
    is left has the pulse's spectrum, and gives the coherence.
    """
    rows, count = amplitude.shape
    normal, pulls = np.zeros((len(shapes), len(shapes))), np.zeros(len(shapes))
    totals, unlike, values = np.zeros(count), 0.0, 0.0
    for f in range(count):
        total, centre, squares, noise = 0.0, 0j, 0.0, 0.0
        for row in range(rows):
            trust = 1 / (from_noise[row, f] + texture[f])
            weight, residual = trust**2, complex(amplitude[row, f], cross[row, f].imag)
            total, centre = total + weight, centre + weight * residual
            squares += weight * (residual.real**2 + residual.imag**2)
            noise += weight * from_noise[row, f]
            # Half of |Y₂ − Y₁|²/S, less the noise's part: one less the coherence, in the mean.
            unlike += taper[f] * weight * (mean[row, f] - cross[row, f].real)
            values += taper[f] * texture[f] * trust / (rows * ties[f])
        squares -= (centre.real**2 + centre.imag**2) / total
        scatter = taper[f] * (squares / 2 - noise * (1 - 1 / independent_rows))
        totals[f] = taper[f] * total
        for i in range(len(shapes)):
            pulls[i] += shapes[i, f] * scatter
            for j in range(len(shapes)):
                normal[i, j] += shapes[i, f] * totals[f] * shapes[j, f]
    parts, crossing, total = _least_squares_above_zero(normal, pulls), np.zeros(count), 1e-300
    for f in range(count):
        for i in range(1, len(shapes)):
            crossing[f] += max(parts[i], _LEAST_INTERFERENCE) * shapes[i, f]
        unlike, total = unlike - totals[f] * crossing[f], total + totals[f]
    # The gain, the rotation, the lag and the loss took two complex values from each row.
    values = max(values, 4.0)
    lost = max(unlike / total, parts[0]) * values / (values - 2)
    coherence = 1 - min(max(lost, _LEAST_INTERFERENCE), 1.0)
    for f in range(count):
        crossing[f] += (1 - coherence**2) / 2
    return crossing


@kernel
def blunting(amplitude: Array, weights: Array, smoother: Array) -> float:
    """S rises and falls with the arrivals' own notches, which takes this share from z."""
    rows, count = amplitude.shape
    shared, column = np.zeros(count), np.zeros(count)
    for f in range(count):
        for row in range(rows):
            shared[f] += weights[row, f] * amplitude[row, f]
            column[f] += weights[row, f]
        shared[f] /= column[f] + 1e-300
    around, share, total = combined(shared, smoother), 0.0, 1e-300
    for f in range(count):
        share, total = share + column[f] * shared[f] * around[f], total + column[f]
    return min(share / total, 1 / 3)


@kernel
def _least_squares_above_zero(normal: Array, pulls: Array) -> Array:
    """From the normal equations, with the most negative value set to zero until none is left."""
    count = len(pulls)
    scale, held, sides = np.empty(count), np.empty(normal.shape), np.empty((1, count))
    for i in range(count):
        scale[i] = 1 / np.sqrt(normal[i, i] + 1e-300)
    while True:
        for i in range(count):
            sides[0, i] = pulls[i] * scale[i]
            for j in range(count):
                held[i, j] = normal[i, j] * scale[i] * scale[j] + 1e-9 * (i == j)
        values, lowest = solved(held, sides)[0], 0
        for i in range(count):
            if values[i] < values[lowest]:
                lowest = i
        if not values[lowest] < 0:
            break
        scale[lowest] = 0
    for i in range(count):
        scale[i] *= values[i]
    return scale
