"""The loss along a train of reflections, by Whittle's likelihood for its windowed power.

    E[power of window j at f] = Σ_ν exp(a(ν) + b_j − 2πν·t*_j)·|H(f − ν)|²

a is a spline for the wavelet and the reflectivity's colour, b takes up any gain, and H is the
Hann window's spectrum. Cells in the noise lose their weight by themselves.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from anelastic.gather import Array
from anelastic.loss import train_steps as steps
from anelastic.loss.splines import FINE, cubic_splines, fine_frequencies
from anelastic.loss.train_power import Train
from anelastic.stats.fields import triangle
from anelastic.stats.linear import LinearFit, Term, fit_linear
from anelastic.stats.robust import studentised
from anelastic.stats.symmetric import solved

FEWEST_CELLS = 4
# Bins between the spline's knots: the window resolves no finer. The bend of ln(power) is expected to
# change by 1 from knot to knot.
_KNOTS = 2
# What is expected before the data are seen: the step of an iteration in ln(power), t* in s, and 1/Q.
_STEP, _TSTAR, _INVQ = 5.0, 0.1, 0.2
_MOST_STEPS = 25
# Of the standard errors.
_SETTLED = 0.05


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

        The reflectivity's colour may change along the train, and so add to the error. Each
        reflector lies in two windows, which it colours alike.
        """
        own = self.own_variances
        colour = Term.excess(triangle(len(own), 2), np.diag(np.minimum(own, 4 * own.min())))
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
    noise = np.where(is_used, train.pooled_noise, 1)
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
    in_band = steps.in_band(is_used * power / floor)
    weighted = 4 * (is_used * (in_band * (power > 3 * floor) + 1e-3))[:, None] * slopes
    start = np.log(np.maximum(in_band * power, floor / 3))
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
    fine, (spline, bend) = fine_frequencies(bins), cubic_splines(bins, _KNOTS)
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
