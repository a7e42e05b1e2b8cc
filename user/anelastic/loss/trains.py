"""The loss along a train of reflections, by Whittle's likelihood for its windowed power.

    E[power of window j at f] = Σ_ν exp(a(ν) + b_j − 2πν·t*_j)·|H(f − ν)|²

a is a spline for the wavelet and the reflectivity's colour, b takes up any gain, and H is the
Hann window's spectrum. Cells in the noise lose their weight by themselves.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np

from anelastic.arrivals.alignment import Windows
from anelastic.arrivals.neighbours import ROUNDING, mixed, nearness, shared_power, unevenness
from anelastic.compiled import kernel
from anelastic.gather import Array
from anelastic.loss import train_steps as steps
from anelastic.loss.splines import FINE, cubic_splines, fine_frequencies
from anelastic.stats.linear import LinearFit, Term, fit_linear
from anelastic.stats.robust import studentised
from anelastic.stats.symmetric import solved
from anelastic.vectors import dot, total

FEWEST_CELLS = 4
# The rms time of the power in a Hann window, as a share of its length.
HANN_SPREAD = float(np.sqrt(1 / 12 - 5 / (8 * np.pi**2)))
# Bins between the spline's knots: the window resolves no finer. The bend of ln(power) is expected to
# change by 1 from knot to knot, so that a Gaussian's fall costs nothing.
_KNOTS = 2
# What is expected before the data are seen: the step of an iteration in ln(power), t* in s, and 1/Q.
_STEP, _TSTAR, _INVQ = 5.0, 0.1, 0.2
_COHERENT = 5
# Bins in half of the window's main lobe, and in a group that fills a SIMD register.
_LOBE, _GROUP = 2, 4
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
    def of(cls, windows: Windows, reach: float, squeeze: Array | None = None) -> Self:
        """From the products of each trace with those within `reach`, in which noise has no mean.

        `squeeze`, of shape (trace, window), is the factor by which moveout draws reflections
        together. Where it differs between traces, they match only in the middle of a window.
        """
        squeeze = np.full(windows.is_used.shape, 1.0 if squeeze is None else squeeze)
        found = _shared(windows.parts, windows.is_used, squeeze, float(reach))
        return cls(*found, windows.frequencies)

    @property
    def is_coherent(self) -> Array:
        """Whether each window's traces share power, by five standard errors of none."""
        shares = self.power / (self.power + self.noise + 1e-300)
        return shares.max(axis=1) > np.minimum(_COHERENT * np.sqrt(self.gains[1]), 0.7)

    def within(self, fmin: float | None, fmax: float | None) -> Self:
        is_inside = (self.frequencies >= (fmin or 0)) & (self.frequencies <= (fmax or np.inf))
        return replace(self, noise=np.where(is_inside, self.noise, np.inf))

    def trimmed(self) -> Self:
        """Without the frequencies above all plain signal, where a free spectrum would rise again
        to fit chance peaks of the noise."""
        noise = steps.with_neighbours(np.array(self.noise, float))
        floor = noise * np.sqrt(self.gains[1])[:, None] + 1e-300
        top = steps.last_plain(np.where(np.isfinite(self.noise), self.power / floor, 0))
        band = slice(_GROUP * (1 + (top + _LOBE) // _GROUP) if top >= 0 else None)
        return type(self)(
            self.power[:, band], self.noise[:, band], self.gains, self.frequencies[band]
        )

    def select(self, which: Array) -> Self:
        return replace(
            self, power=self.power[which], noise=self.noise[which], gains=self.gains[:, which]
        )


@kernel
def _shared(
    parts: Array, is_used: Array, squeeze: Array, reach: float
) -> tuple[Array, Array, Array]:
    """The power, noise and gains of a `Train`."""
    (count, windows), near = is_used.shape, nearness(is_used, reach)
    shared, whole = shared_power(parts, mixed(parts, reach)), shared_power(parts, parts)
    bins, uneven, used = len(whole) // windows, unevenness(squeeze, near, reach), np.empty(count)
    power, noise = np.empty((windows, bins)), np.empty((windows, bins))
    gains = np.zeros((2, windows))
    for w in range(windows):
        pairs = ROUNDING
        for x in range(count):
            used[x], pairs = is_used[x, w], pairs + near[x, w]
            gains[0, w] += near[x, w] ** 2
        for apart in range(1, int(min(np.ceil(reach), count))):
            gains[1, w] += 2 * (1 - apart / reach) ** 2 * dot(used[apart:], used[:-apart])
        gains[0, w], gains[1, w], traces = (
            gains[0, w] / pairs**2,
            gains[1, w] / pairs**2,
            total(used),
        )
        for f in range(bins):
            blur = 2 * uneven[w] / pairs * (2 * np.pi * HANN_SPREAD * (f + 1)) ** 2
            power[w, f] = shared[w * bins + f] / pairs * np.sqrt(1 + blur)
            noise[w, f] = whole[w * bins + f] / traces - power[w, f] if gains[0, w] else np.inf
    return power, noise, gains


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
        return 1 / solved(self.covariance.copy(), np.eye(len(self.tstar))).diagonal()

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

    def strangeness(self, times: Array, priors: Array) -> Array:
        """The errors by which each window's t* is off the others' line. Arguments as for `invert`."""
        covariance = self.covariance + _TSTAR**2 + (times * priors**2) @ times.T
        return studentised(self.tstar, covariance, len(priors) + 1)


def measure_train(train: Train, times: Array) -> TrainLoss:
    """Each window's t*, linearised about the best fit of t* = times·(1/Q of each zone)."""
    (count, bins), times = train.power.shape, np.array(times, float, order="C")
    basis, hann, seen, bend = _operators(bins)
    # The basis is in bins, so the unknown is t* times their width.
    width, knots, zones = train.frequencies[0], len(bend), times.shape[1]
    ties, is_used = times * width, np.isfinite(train.noise)
    noise = np.where(is_used, steps.with_neighbours(np.array(train.noise, float)), 1)
    scale = np.where(is_used, np.abs(train.power) + noise, 0).max(axis=1, keepdims=True) + 1e-300
    # Single precision holds nothing below this.
    noise, power = noise / scale + 1e-12, train.power / scale
    floor = noise * np.sqrt(train.gains[1])[:, None] + 1e-12
    gains = np.array(train.gains, float, order="C")
    stiffness = np.diag([_STEP**-2.0] * (knots + count) + [_INVQ**-2.0] * zones)
    stiffness[:knots, :knots] += bend
    values = np.zeros(len(stiffness))

    def step_from(slopes: Array, weighted: Array, misfit: Array) -> tuple[Array, float, float]:
        return steps.newton_step(slopes, weighted, misfit, ties, stiffness, bend, values)

    # The start is a straight fit of the logarithm where the signal is plain.
    slopes = np.repeat(basis[None, :, FINE : FINE * bins + 1 : FINE], count, axis=0)
    weighted = 4 * (is_used * ((power > 3 * floor) + 1e-3))[:, None] * slopes
    start = np.log(np.maximum(power, floor / 3))
    for _ in range(2):
        values += step_from(slopes, weighted, start - steps.unpack(values, ties) @ slopes[0])[0]

    used = is_used[..., None].astype(np.float32)
    for iteration in range(_MOST_STEPS):
        spectrum = steps.spectrum(values, ties, basis)
        changes = (spectrum @ seen).reshape(count, -1, bins)
        signal = changes[:, knots]
        if iteration % 4 == 0:
            cells = steps.cell_covariance(spectrum, hann, noise, gains, signal + floor)[0]
            # Cells that the window ties together share the weight of one.
            weights = is_used / np.maximum((cells @ used)[..., 0], 0.5, dtype=float)
        slopes, weighted, misfit = steps.linearise(changes, power, floor, weights)
        step, sigmas, longest = step_from(slopes, weighted, misfit)
        if is_settled := iteration > 1 and sigmas < _SETTLED:
            break
        values += step / max(longest / _STEP, 1)

    own = width * np.eye(count)
    prior = np.diag([1e-2 / _STEP**2] * (knots + count) + [_TSTAR**-2] * count)
    prior[:knots, :knots] += bend
    normal = steps.normal_matrix(slopes, weighted, own) + prior
    inverse = solved(normal, np.eye(count, len(prior), knots + count))
    # The fit used up some of the independent values, and the variance grows as n/(n − p).
    shares, tied = weights * slopes[:, knots] ** 2, steps.normal_matrix(slopes, weighted, ties)
    spent = solved(tied + stiffness, tied).trace()
    growth = 1 / max(1 - spent / max(shares.sum(), 1e-9), 0.5)
    pull = steps.spread(weighted, misfit, own)
    pull[:knots] -= bend @ values[:knots]
    cells = steps.cell_covariance(spectrum, hann, noise, gains, signal + floor).astype(float)
    scatter, noisy = (steps.normal_matrix(each, weighted, own) for each in weighted @ cells)
    return TrainLoss(
        times @ values[-zones:] + inverse @ pull,
        inverse @ (growth * scatter + prior) @ inverse.T,
        inverse @ noisy @ inverse.T,
        signal * scale,
        shares,
        is_settled,
    )


@cache
def _operators(bins: int) -> tuple[Array, ...]:
    """On frequencies ν in steps of a bin over `FINE`: the basis of ln(power), H(f − ν),
    the basis times |H|², and the penalty on the spline's bends."""
    fine, (spline, bend) = fine_frequencies(bins), cubic_splines(bins, _KNOTS, 3)
    basis = np.column_stack([spline, np.ones(len(fine)), -2 * np.pi * fine])
    away = np.arange(1, bins + 1) - fine[:, None]
    hann = (np.sinc(away) + (np.sinc(away - 1) + np.sinc(away + 1)) / 2) / np.sqrt(1.5 * FINE)
    # Rounding leaves the window's zeros at 1e-17, whose products would be slow subnormal numbers.
    hann[np.abs(hann) < 1e-12] = 0
    seen = (basis[..., None] * hann[:, None] ** 2).reshape(len(fine), -1)
    return (
        basis.T.copy(),
        hann.T.astype(np.float32, order="C"),
        seen.astype(np.float32),
        bend,
    )
