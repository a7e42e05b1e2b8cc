"""The likelihood of `trains`, for many trains at once that each pool many traces.

Pooling changes the error. The power of a cell scatters by signal²/count plus the noise's part,
where count is the number of independent reflectivities. It may be anything from one to the number
of traces, so it is measured from the residuals. Arrays have the shape (train, window, …).
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from anelastic.gather import Array
from anelastic.loss.smearing import Smearing, around
from anelastic.loss.splines import FINE, cubic_splines, fine_frequencies
from anelastic.stats.fields import triangle

# The correlation of a Hann window's power one and two bins apart.
_TIES = 4 / 9, 1 / 36
BINS_A_VALUE = 1 + 2 * sum(_TIES)
# What is expected before the data are seen: the step of an iteration in ln(power), and 1/Q and its
# change from window to window. Those two only choose the t* about which the result is linear.
_STEP, _INVQ, _INVQ_CHANGE = 2.0, 1.0, 0.02
_TSTAR = 0.1
# The steps of a mute or a gain spread at most this share of the peak power over all frequencies.
_STEPS = 1e-3
# Bins between knots: for a spectrum with notches and filter edges, and for a change to a known one.
_SHARP, _SMOOTH = 1, 4
_MOST_STEPS, _STEPS_FROM_START, _SETTLED = 30, 5, 0.1
# Windows either way over which the count is taken, and the number of residual shapes kept.
_COUNT_REACH, _RIPPLES = 5, 4


@dataclass(frozen=True)
class Pool:
    """Hann windows at one, two, … cycles a window, which is `spacing` Hz and 2·`half` samples.

    power: what traces share, which may be negative. noise: what they do not, on one trace.
    fading: the part of `power` that traces twice as far apart do not share.
    unevenness: the factor on the variance of `power` where a few traces hold most of the noise.
    pairs: how many products were averaged; 0 for a window that is not used. is_used: a value a
    frequency. times: s since the loss began. stretch, paths: for each of a few equal shares of a
    stack's offsets, the factors by which NMO lengthened the pulse, and the offset its path.
    """

    power: Array
    noise: Array
    fading: Array
    unevenness: Array
    pairs: Array
    times: Array
    is_used: Array
    spacing: float
    half: int
    stretch: Array | None = None
    paths: Array | None = None

    @property
    def frequencies(self) -> Array:
        return self.spacing * np.arange(1, self.power.shape[-1] + 1)

    @property
    def centres(self) -> Array:
        """The frequencies that the cells see of a flat spectrum."""
        lobes = _response(self.half, self.power.shape[-1])[1]
        return self.spacing * np.arange(len(lobes)) / FINE @ lobes / lobes.sum(axis=0)


@dataclass(frozen=True)
class PoolLoss:
    """tstar: s, but for a constant, with a variance of 1/information were the spectrum known.
    shared: the doubt about the spectrum adds shared·sharedᵀ to its covariance.

    ripples: the residual's smooth shapes beyond a level and a slope, each of unit variance where the
    model holds. They scatter as t* does, and so tell its true error.
    colour, smooth, signal: the fitted ln(power) at the source, t* and power. weights: 1/variance of
    each cell's ln(power). count: independent reflectivities. is_lag_short: the paired traces are too
    close to tell noise from reflections.
    """

    tstar: Array
    information: Array
    shared: Array
    ripples: Array
    colour: Array
    smooth: Array
    signal: Array
    weights: Array
    count: Array
    is_settled: Array
    is_lag_short: Array


def measure_pool(pool: Pool, start: PoolLoss | None = None) -> PoolLoss:
    """Each window's t*. `start` is the fit of one train of the same survey, whose spectrum then
    changes only smoothly."""
    trains, windows, bins = pool.power.shape
    spline, bend = cubic_splines(bins, _SMOOTH if start else _SHARP)
    response, main_lobe = _response(pool.half, bins)
    knots = spline.shape[1]
    is_used = (pool.pairs > 0)[..., None] & pool.is_used
    scale = np.where(is_used, np.abs(pool.power) + pool.noise, 0).max(axis=2, keepdims=True)
    scale = np.where(scale > 0, scale, 1)
    # Single precision holds nothing below this.
    power, noise = is_used * pool.power / scale, is_used * pool.noise.clip(0) / scale + 1e-12
    share = 1 / np.maximum(pool.pairs, 1)[..., None]
    floor = noise * np.sqrt(pool.unevenness * share / 2)
    # What steps spread is shared like signal, and shows alone at the top of the band.
    spread = (pool.power[..., -3:] / scale).mean(axis=2, keepdims=True).clip(0, _STEPS)
    smearing = Smearing.of(power, noise, is_used * pool.fading / scale, floor)
    power = smearing.reflected()

    base = start.colour if start else np.zeros((1, len(spline)))
    values = np.zeros((trains, knots + windows))
    values[:, knots:] = start.smooth if start else 0
    scatter = np.ones((trains, windows, 1))
    penalty = np.zeros((trains, knots + windows, knots + windows))
    penalty[:, :knots, :knots], penalty[:, knots:, knots:] = bend, _steadiness(pool.times)
    damping = np.diag(np.r_[np.full(knots, _STEP**-2), np.zeros(windows)])
    near = triangle(windows, _COUNT_REACH)
    level, own = np.zeros((trains, windows, 1)), np.arange(knots, knots + windows)

    # The first steps fit the logarithm where the signal is plain, which needs no good start. The other
    # cells only bound it. A lone cell may be high by chance, and would then tilt the whole window.
    is_plain = np.minimum(power / floor, around(around(power / floor, 1), 2)) > 3
    # Above all plain signal a free spectrum would rise again, to fit chance peaks of the noise.
    has_signal = start.weights > 0 if start else is_plain
    top = np.where(has_signal, np.arange(bins), -1).max(axis=(1, 2), keepdims=True)
    is_used = is_used & (np.arange(bins) <= top)
    rough, last = (1, _STEPS_FROM_START) if start else (4, _MOST_STEPS)
    step, is_settled = np.zeros_like(values), np.zeros(trains, bool)
    for iteration in range(rough + last):
        values += step
        colour = base + values[:, :knots] @ spline.T
        signal, slopes, direct = _predict(pool, colour, values[:, knots:], level, spline, response)
        if iteration < rough:
            weights = is_used * np.where(is_plain, 4, 1e-3)
            residual = np.log(np.maximum(power, floor / 3) / signal)
            residual = np.where(is_plain, residual, residual.clip(max=0))
        else:
            power = smearing.reflected(signal)
            relative = np.minimum(floor / signal, 1e6)
            from_noise = 2 * share * np.minimum(noise / signal, 1e6) + relative**2
            from_noise += np.minimum(smearing.doubt / signal, 1e6) ** 2
            # Far from the fit a step in the logarithm is the safer one.
            size = 8 * (1 + relative)
            residual = np.maximum(power / signal - 1, -size)
            residual = np.minimum(residual, size * (1 + np.log(np.maximum(residual / size, 1))))
            # What leaks in through the window's side lobes, or from steps, says nothing new.
            trust = is_used * np.clip((direct @ main_lobe - spread) / signal, 0, 1)
            if iteration > rough:
                scatter = _scatter(residual, from_noise, trust, scatter, share, near)
            weights = trust / (scatter + from_noise) / BINS_A_VALUE

        # Each window's gain is solved for first, which leaves the slopes about their mean.
        columns = np.concatenate([slopes, residual[..., None]], axis=3)
        means = weights[:, :, None] @ columns / (weights.sum(axis=2) + 1e-9)[..., None, None]
        columns -= means
        blocks = (columns * weights[..., None]).swapaxes(2, 3) @ columns
        normal, common = penalty + damping, blocks[:, :, :knots].sum(axis=1)
        normal[:, :knots, :knots] += common[..., :knots]
        normal[:, knots:, :knots] = blocks[:, :, knots, :knots]
        normal[:, :knots, knots:] = blocks[:, :, knots, :knots].swapaxes(1, 2)
        normal[:, own, own] += blocks[:, :, knots, knots]
        pull = np.hstack([common[..., -1], blocks[:, :, knots, -1]])[..., None]
        step = np.linalg.solve(normal, pull - penalty @ values[..., None])[..., 0]
        moved = step[:, :knots, None].swapaxes(1, 2) * blocks[:, :, knots, :knots]
        moved = moved.sum(axis=2) + step[:, knots:] * blocks[:, :, knots, knots]
        change = (moved**2 / (blocks[:, :, knots, knots] + _TSTAR**-2)).mean(axis=1)
        is_settled = change < 1
        if iteration > rough + 1 and (change < _SETTLED**2).all():
            break
        gain = means[:, :, 0, -1:] - means[:, :, 0, :knots] @ step[:, :knots, None]
        gain -= means[:, :, 0, knots, None] * step[:, knots:, None]
        if iteration >= rough:
            # Only the part of a gain's step that mends the misfit is limited.
            mend = means[:, :, 0, -1:]
            gain += np.clip(mend, -_STEP, _STEP) - mend
        level = level + gain

    # A last step with every t* free. A tilt of the spectrum cannot be told from a constant t*.
    information = blocks[:, :, knots, knots] + _TSTAR**-2
    coupling = blocks[:, :, knots, :knots] / information[..., None]
    tilt = blocks[:, :, knots, :knots].sum(axis=1, keepdims=True)
    left = common - coupling.swapaxes(1, 2) @ blocks[:, :, knots]
    normal = left[..., :knots] + bend + damping[:knots, :knots]
    normal += tilt.swapaxes(1, 2) @ tilt / information.sum(axis=1)[:, None, None]
    root = np.linalg.inv(np.linalg.cholesky(normal)).swapaxes(1, 2)
    recolour = root @ (root.swapaxes(1, 2) @ (left[..., -1:] - bend @ values[:, :knots, None]))
    loss = blocks[:, :, knots, -1] / information - (coupling @ recolour)[..., 0]
    residual = columns[..., -1] - (columns[..., :knots] @ recolour[:, None])[..., 0]
    return PoolLoss(
        values[:, knots:] + loss,
        information,
        coupling @ root,
        _ripples(residual, columns[..., knots], weights),
        colour,
        values[:, knots:],
        signal * scale,
        weights * BINS_A_VALUE,
        1 / scatter[..., 0],
        is_settled,
        smearing.is_too_wide,
    )


@cache
def window_kernel(half: int, bins: int) -> Array:
    """Takes samples to spectra, with a column of unit energy for each bin.

    Loss leaves most of the power at the lowest frequencies, from where a Hann window would carry it
    far up the band. Second differences of the samples hold it back (prewhitening), and
    remove any constant under the trace.
    """
    lags = np.arange(-half, half + 1)[:, None] / half
    hann = np.cos(np.pi / 2 * lags) ** 2 * np.exp(-1j * np.pi * lags * np.arange(1, bins + 1))
    kernel = np.diff(np.pad(hann, ((2, 2), (0, 0))), 2, axis=0)
    return kernel / np.linalg.norm(kernel, axis=0)


def tied_variance(shapes: Array) -> Array:
    """Of Σ shape·cell over the last axis, for cells of unit variance."""
    lagged = ((shapes[..., k:] * shapes[..., :-k]).sum(axis=-1) * r for k, r in enumerate(_TIES, 1))
    return (shapes**2).sum(axis=-1) + 2 * sum(lagged)


def _predict(
    pool: Pool, colour: Array, tstar: Array, level: Array, spline: Array, response: Array
) -> tuple[Array, Array, Array]:
    """The power in each cell, the slopes of its logarithm with the knots and t*, and the power
    before the window smooths it.

    NMO moves what was at s·ν to ν, and a stack adds the amplitudes of its offsets.
    """
    fine = np.arange(len(spline))
    rate = -2 * np.pi * pool.spacing * fine / FINE
    if pool.stretch is None or pool.paths is None:
        spectrum = np.exp(np.clip(colour[:, None] + level + tstar[..., None] * rate, -80, 30))
        basis = np.column_stack([spline, rate])
        seen = (response[..., None] * basis[:, None]).reshape(len(fine), -1)
        slopes = (spectrum.reshape(-1, len(fine)) @ seen).reshape(*pool.power.shape, -1)
    else:
        source = np.minimum(pool.stretch[..., None] * fine, fine[-1] - 1e-9)
        below, rows = source.astype(int), np.arange(len(colour))[:, None, None, None]
        logs = colour[rows, below] + (source - below) * np.diff(colour)[rows, below]
        rates = (pool.stretch * pool.paths)[..., None] * rate
        logs += level[..., None] + tstar[..., None, None] * rates
        amplitudes = pool.stretch[..., None] * np.exp(np.clip(logs, -80, 30) / 2)
        shares = amplitudes / amplitudes.sum(axis=2, keepdims=True)
        spectrum = amplitudes.mean(axis=2) ** 2
        splines = spline[np.rint((shares * source).sum(axis=2)).astype(int)]
        basis = np.concatenate([splines, (shares * rates).sum(axis=2)[..., None]], axis=3)
        slopes = response.T @ (spectrum[..., None] * basis)
    signal = spectrum @ response
    return signal, slopes / signal[..., None], spectrum


def _scatter(
    residual: Array, from_noise: Array, trust: Array, scatter: Array, share: Array, near: Array
) -> Array:
    """1/count, by a scoring step. The fit has taken two of each window's independent values."""
    weights = trust / (scatter + from_noise) ** 2
    cells = (trust * scatter / (scatter + from_noise)).sum(axis=2, keepdims=True)
    freedom = np.maximum(1 - 2 * BINS_A_VALUE / (cells + 1e-9), 0.5)
    excess = (weights * (residual**2 / freedom - from_noise)).sum(axis=2, keepdims=True)
    found = (near @ excess + 1) / (near @ weights.sum(axis=2, keepdims=True) + 1)
    return np.maximum(found, np.maximum(share, scatter / 30))


def _ripples(residual: Array, slope: Array, weights: Array) -> Array:
    """Cosines across the weighted band, of shape (train, window, ripple)."""
    root, total = np.sqrt(weights), weights.sum(axis=2, keepdims=True) + 1e-30
    along = (weights.cumsum(axis=2) - weights / 2) / total
    angles = np.pi * np.arange(2, 2 + _RIPPLES)[:, None] * along[:, :, None]
    shapes = np.cos(angles.astype(np.float32)) * root[:, :, None]
    for fitted in (root, root * slope):
        unit = fitted / (np.linalg.norm(fitted, axis=2, keepdims=True) + 1e-30)
        shapes -= (shapes @ unit[..., None]) * unit[:, :, None]
    sums = (shapes @ (root * residual)[..., None])[..., 0]
    return sums / np.sqrt(tied_variance(shapes) / BINS_A_VALUE + 1e-30)


def _steadiness(times: Array) -> Array:
    """The penalty on 1/Q and on its changes, for a t* that is zero at time zero."""
    count = times.shape[1]
    spans = np.diff(times, axis=1, prepend=0)
    spans = np.maximum(spans, np.ptp(times, axis=1, keepdims=True) / count / 4 + 1e-9)
    invq = (np.eye(count) - np.eye(count, k=-1)) / spans[..., None]
    rows = np.concatenate([invq / _INVQ, np.diff(invq, axis=1) / _INVQ_CHANGE], axis=1)
    return rows.swapaxes(1, 2) @ rows


@cache
def _response(half: int, bins: int) -> tuple[Array, Array]:
    """What each bin passes of the power at ν and its mirror image −ν, and its main lobe alone."""
    kernel, fine = window_kernel(half, bins), fine_frequencies(bins)[:, None]
    waves = np.exp(1j * np.pi * fine * np.arange(len(kernel)) / half)
    passed = np.abs(np.array([waves, waves.conj()]) @ kernel) ** 2 / (2 * half * FINE)
    return passed.sum(axis=0), passed[0] * (np.abs(fine - np.arange(1, bins + 1)) < 2)
