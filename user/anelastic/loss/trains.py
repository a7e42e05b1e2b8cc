"""The loss along a train of reflections, by Whittle's likelihood for its windowed power.

    E[power of window j at f] = Σ_ν exp(a(ν) + b_j − 2πν·t*_j)·|H(f − ν)|²

a is a spline for the wavelet and the reflectivity's colour, b takes up any gain, and H is the
Hann window's spectrum. Cells in the noise lose their weight by themselves.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np

from anelastic.arrivals.alignment import Windows, mixed, shared_power, unevenness
from anelastic.gather import Array
from anelastic.stats.linear import LinearFit, Term, fit_linear

FEWEST_CELLS = 4
# The rms time of the power in a Hann window, as a share of its length.
HANN_SPREAD = float(np.sqrt(1 / 12 - 5 / (8 * np.pi**2)))
# Steps of ν within a bin, and bins between the spline's knots: the window resolves no finer.
_FINE, _KNOTS = 2, 2
# What is expected before the data are seen: how the bend of ln(power) changes from knot to knot
# (so a Gaussian's fall costs nothing), the step of an iteration in ln(power), t* in s, and 1/Q.
_BEND, _STEP, _TSTAR, _INVQ = 1.0, 5.0, 0.1, 0.2
_COHERENT = 5
_MOST_STEPS = 25
# Of the standard errors.
_SETTLED = 0.05


@dataclass(frozen=True)
class Train:
    """Power in Hann windows that overlap by half, on cells of (window, frequency).

    power: what neighbouring traces share, which may be negative. noise: what they do not, on one
    trace; cells where it is infinite are not used. frequencies: one, two, … cycles a window.
    The noise adds 2·gains[0]·signal·noise + gains[1]·noise² to the variance of a window's power.
    """

    power: Array
    noise: Array
    gains: Array
    frequencies: Array

    @classmethod
    def of(cls, windows: Windows, mix: Array, squeeze: Array | None = None) -> Self:
        """From the products of each trace with its neighbours, in which noise has no mean.

        `squeeze`, of shape (window, trace), is the factor by which moveout draws reflections
        together. Where it differs between traces, they match only in the middle of a window.
        """
        used = windows.is_used.astype(np.float32)
        near = (used @ mix) * used
        pairs = near.sum(axis=1, dtype=float) + 1e-30
        power = shared_power(windows.spectra, mixed(mix, windows.spectra)) / pairs[:, None]
        if squeeze is not None:
            uneven = 2 * unevenness(squeeze * used, used, mix) / pairs
            turns = 2 * np.pi * HANN_SPREAD * np.arange(1, power.shape[1] + 1)
            power *= np.sqrt(1 + np.outer(uneven, turns**2))
        total = shared_power(windows.spectra, windows.spectra) / used.sum(axis=1).clip(1)[:, None]
        gains = np.array([(near**2).sum(axis=1), ((used @ mix**2) * used).sum(axis=1)]) / pairs**2
        return cls(
            power,
            np.where(near.any(axis=1, keepdims=True), total - power, np.inf),
            gains,
            windows.frequencies,
        )

    @property
    def is_coherent(self) -> Array:
        """Whether each window's traces share power, by five standard errors of none."""
        is_used = np.isfinite(self.noise)
        total = np.where(is_used, self.power + self.noise, 1) + 1e-300
        scores = is_used * self.power / total / np.sqrt(self.gains[1][:, None] + 1e-300)
        return scores.max(axis=1) > np.minimum(_COHERENT, 0.7 / np.sqrt(self.gains[1] + 1e-300))

    def within(self, fmin: float | None, fmax: float | None) -> Self:
        is_inside = (self.frequencies >= (fmin or 0)) & (self.frequencies <= (fmax or np.inf))
        return replace(self, noise=np.where(is_inside, self.noise, np.inf))

    def select(self, which: Array) -> Self:
        return replace(
            self, power=self.power[which], noise=self.noise[which], gains=self.gains[:, which]
        )


@dataclass(frozen=True)
class TrainLoss:
    """t* of each window, s, but for a constant. `from_noise` is the noise's part of `covariance`.

    signal: the fitted power. weights: each cell's share of one independent value.
    """

    tstar: Array
    covariance: Array
    from_noise: Array
    signal: Array
    weights: Array
    is_settled: bool

    @property
    def own_variances(self) -> Array:
        """Of each window's t*, were all the others known."""
        return 1 / np.diagonal(np.linalg.inv(self.covariance))

    def invert(self, times: Array, priors: Array | float = _INVQ) -> LinearFit:
        """1/Q of each zone, from each window's time in it: shape (window, zone).

        The reflectivity's colour may change from window to window, and so add to the error.
        """
        own = self.own_variances
        colour = Term.excess(np.eye(len(own)), np.diag(np.minimum(own, 4 * own.min())))
        # The constant is as unknown as the covariance says.
        fit = fit_linear(self.tstar, times, self.covariance + _TSTAR**2, [colour], priors)
        empty = np.sum(own) / _TSTAR**2 + 1
        return replace(fit, misfit=replace(fit.misfit, freedom=fit.misfit.freedom - empty))


def measure_train(train: Train, times: Array) -> TrainLoss:
    """Each window's t*, linearised about the best fit of t* = times·(1/Q of each zone)."""
    count, bins = train.power.shape
    spline, response, leakage, bend = _operators(bins)
    rate = -2 * np.pi * train.frequencies[0] * np.arange(len(spline)) / _FINE
    is_used = np.isfinite(train.noise)
    noise = np.where(is_used, _with_neighbours(train.noise), 1)
    scale = np.where(is_used, np.abs(train.power) + noise, 0).max(axis=1, keepdims=True) + 1e-300
    # Single precision holds nothing below this.
    noise, power = noise / scale + 1e-12, train.power / scale
    floor = noise * np.sqrt(train.gains[1])[:, None] + 1e-12
    knots, zones = spline.shape[1], times.shape[1]
    # The unknowns are the spline, each window's gain, and each window's t* or each zone's 1/Q.
    tie = np.zeros((knots + 2 * count, knots + count + zones))
    tie[: knots + count, : knots + count], tie[-count:, -zones:] = np.eye(knots + count), times
    penalty = np.zeros((len(tie), len(tie)))
    penalty[:knots, :knots] = bend
    damping = np.diag(np.r_[np.full(knots + count, _STEP**-2.0), np.full(zones, _INVQ**-2.0)])
    tied_penalty = tie.T @ penalty @ tie
    stiffness, sides = tied_penalty + damping, np.eye(len(damping))[:, -zones - 1 :].copy()

    def step_from(slopes: Array, weights: Array, misfit: Array, values: Array) -> Array:
        """The step, then the last columns of the inverse of the normal matrix."""
        weighted = slopes * weights[..., None]
        normal = tie.T @ _normal(slopes, weighted) @ tie + stiffness
        sides[:, 0] = _spread((misfit[:, None] @ weighted)[:, 0]) @ tie - tied_penalty @ values
        return np.linalg.solve(normal, sides)

    # The start is a straight fit of the logarithm where the signal is plain.
    at_bins = np.arange(1, bins + 1) * _FINE
    basis = np.column_stack([spline, np.ones(len(rate)), rate])
    plain = is_used * (power > 3 * floor) + 1e-3 * is_used
    start = np.log(np.maximum(power, floor / 3))
    slopes = np.broadcast_to(basis[at_bins], (count, bins, knots + 2))
    values = np.zeros(tie.shape[1])
    for _ in range(2):
        logs = _unpack(tie @ values, count) @ basis[at_bins].T
        values += step_from(slopes, 4 * plain, start - logs, values)[:, 0]

    seen = (response[..., None] * basis[:, None]).reshape(len(rate), -1)
    for iteration in range(_MOST_STEPS):
        spectrum = np.exp(np.minimum(_unpack(tie @ values, count) @ basis.T, 20))
        slopes = (spectrum @ seen).reshape(count, bins, -1)
        signal = slopes[..., knots]
        expected = signal + floor
        slopes = slopes / expected[..., None]
        if iteration % 4 == 0:
            covariance, _ = _cell_covariance(spectrum, leakage, noise, train.gains, expected)
            # Cells that the window ties together share the weight of one.
            ties = (covariance @ is_used[..., None].astype(float))[..., 0]
            weights = is_used / np.maximum(ties, 0.5)
        misfit = (power - signal) / expected
        # Far from the fit a step in the logarithm is the safer one.
        gentle = np.where(
            misfit > 8, 8 * np.log(np.abs(misfit) / 8 + 1e-30) + 8, np.maximum(misfit, -8)
        )
        solved = step_from(slopes, weights, gentle, values)
        step, variances = solved[:, 0], solved[-zones:, 1:].diagonal()
        if iteration > 1 and step[-zones:] ** 2 @ (1 / variances) < _SETTLED**2:
            break
        values += step / max(np.abs(step[: knots + count]).max() / _STEP, 1)
    else:
        iteration += 1

    covariance, from_noise = _cell_covariance(spectrum, leakage, noise, train.gains, expected)
    weighted = slopes * weights[..., None]
    prior = penalty + np.diag(
        np.r_[np.full(knots + count, 1e-2 / _STEP**2), np.full(count, _TSTAR**-2)]
    )
    information = _normal(slopes, weighted)
    inverse = np.linalg.inv(information + prior)[-count:]
    # The fit used up some of the independent values, and the variance grows as n/(n − p).
    shares = weights * slopes[..., knots] ** 2
    tied = tie.T @ information @ tie
    spent = np.trace(np.linalg.solve(tied + stiffness, tied))
    covariance /= max(1 - spent / shares.sum().clip(1e-9), 0.5)
    full = tie @ values
    pull = _spread((weighted * gentle[..., None]).sum(axis=1)) - penalty @ full
    return TrainLoss(
        full[-count:] + inverse @ pull,
        inverse @ (_normal(weighted, covariance @ weighted) + prior) @ inverse.T,
        inverse @ _normal(weighted, from_noise @ weighted) @ inverse.T,
        signal * scale,
        shares,
        iteration < _MOST_STEPS,
    )


def _with_neighbours(noise: Array) -> Array:
    """Each cell's noise pooled with that before and after it in time.

    One cell's estimate errs against its power, and weights taken from it alone would favour the
    cells that are too strong.
    """
    padded = np.pad(noise, ((1, 1), (0, 0)))
    near = np.array([padded[:-2], noise, padded[2:]])
    is_known = np.isfinite(near) & (near > 0)
    logs = np.log(np.where(is_known, near, 1)).sum(axis=0)
    return np.exp(logs / is_known.sum(axis=0).clip(1)) * is_known.any(axis=0)


def _cell_covariance(
    spectrum: Array, leakage: Array, noise: Array, gains: Array, expected: Array
) -> tuple[Array, Array]:
    """Between the powers of each window's cells, over their expected sizes: all, and from noise."""
    bins = noise.shape[1]
    signal = (spectrum @ leakage).reshape(-1, bins, bins)
    root = np.sqrt(noise)
    hiss = root[:, :, None] * root[:, None] * leakage.sum(axis=0).reshape(bins, bins)
    first, second = gains[..., None, None]
    size = 1 / (expected[:, :, None] * expected[:, None])
    from_noise = hiss * (2 * first * signal + second * hiss) * size
    return signal**2 * size + from_noise, from_noise


def _unpack(values: Array, count: int) -> Array:
    """For each window, the spline's coefficients followed by its own gain and t*."""
    rows = np.empty((count, len(values) - 2 * count + 2))
    rows[:, :-2], rows[:, -2:] = values[: -2 * count], values[-2 * count :].reshape(2, -1).T
    return rows


def _spread(per_window: Array) -> Array:
    """The adjoint of `_unpack`."""
    return np.concatenate([per_window[:, :-2].sum(axis=0), per_window[:, -2], per_window[:, -1]])


def _normal(left: Array, right: Array) -> Array:
    """Σ leftᵀ·right over the cells, for slopes that are laid out as by `_unpack`."""
    blocks = left.swapaxes(1, 2) @ right
    count, knots = len(blocks), blocks.shape[1] - 2
    normal = np.zeros((knots + 2 * count, knots + 2 * count))
    normal[:knots, :knots] = blocks[:, :knots, :knots].sum(axis=0)
    normal[knots:, :knots] = blocks[:, knots:, :knots].swapaxes(0, 1).reshape(-1, knots)
    normal[:knots, knots:] = normal[knots:, :knots].T
    own = knots + np.arange(count)[:, None] + [0, count]
    normal[own[:, :, None], own[:, None]] = blocks[:, knots:, knots:]
    return normal


@cache
def _operators(bins: int) -> tuple[Array, Array, Array, Array]:
    """On frequencies ν in steps of a bin over `_FINE`: the spline's basis, |H(f − ν)|²,
    H(f − ν)·H(f′ − ν), and the penalty on the spline's bends."""
    fine = np.arange(_FINE * (bins + 2) + 1) / _FINE
    apart = np.abs(fine[:, None] / _KNOTS - np.arange(-1, fine[-1] / _KNOTS + 2))
    spline = (np.maximum(2 - apart, 0) ** 3 - 4 * np.maximum(1 - apart, 0) ** 3) / 6
    away = np.arange(1, bins + 1) - fine[:, None]
    hann = (np.sinc(away) + (np.sinc(away - 1) + np.sinc(away + 1)) / 2) / np.sqrt(1.5 * _FINE)
    bends = np.diff(np.eye(spline.shape[1]), 3, axis=0) / _BEND
    leakage = (hann[:, :, None] * hann[:, None]).reshape(len(fine), -1)
    return spline, hann**2, leakage, bends.T @ bends
