"""The direct arrival's log spectrum against the pilot, or against another receiver."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from anelastic.methods.dispersion.gate import Gate, echoes
from anelastic.methods.dispersion.series import Fit, Series
from anelastic.methods.dispersion.smoothing import needed_terms, smooth_fit
from anelastic.methods.dispersion.spectrum import FEWEST_FREQUENCIES, Bins, CrossSpectrum
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array

_BINS, _PASSES = 112, 9
_STIFF_PASSES = 5  # with few terms at first, lest the curve bend to take in a close arrival
_RIPPLE = 0.3  # radians; a curve that bends more does so of itself
_UNSURE, _LOW_PART = 0.1, 3.5  # cycles of error, and the ratio of frequencies to fall back on
_STEEPEST = 0.35  # |d ln(velocity) / d ln f| of a rock with Q below 1


@dataclass(frozen=True)
class Response:
    """`triangle` times the coefficients of `series` gives the scores, which have unit variance.

    Their real part scores the loss in nepers, and their imaginary part the lag in radians.
    `projector` gives the scores of any function from its values at `frequencies`. `lowest` is the
    response over the lowest frequencies alone, where they say more about zero frequency.
    """

    series: Series
    triangle: Array
    scores: Array
    frequencies: Array
    projector: Array
    lowest: "Response | None" = None

    @property
    def constant(self) -> tuple[float, float]:
        """What the lag in cycles reaches at zero frequency, and its error.

        Where the phase cannot say, the loss improves the guess, though not its error: causality
        makes the lag exceed frequency times group delay by about the loss over π².
        """
        if self.lowest:
            return self.lowest.constant
        value, error = self.cycles.values[0], self.cycles.errors[0]
        if error > _UNSURE:
            at = np.array([min(1.3 * self.series.low, np.sqrt(self.series.low * self.series.high))])
            slopes = at * self.series.slopes(at)
            (tangent,), (noise,) = self.cycles.along(self.series.terms(at) - slopes)
            (excess,), _ = self.nepers.along(slopes / np.pi**2)
            trust = error**2 / (error**2 + noise**2 + (excess / 2) ** 2)
            value += trust * (tangent - excess - value)
        return float(value), float(error)

    @cached_property
    def cycles(self) -> Fit:
        """The lag in cycles."""
        return smooth_fit(self.series, 2 * np.pi * self.triangle, self.scores.imag)

    def cycles_given(self, constant: float, variance: float) -> Fit:
        """The same, once the constant is known to this variance."""
        fit = smooth_fit(self.series, 2 * np.pi * self.triangle, self.scores.imag, constant)
        gain = self.cycles.gain
        return Fit(fit.values, fit.covariance + variance * np.outer(gain, gain))

    @cached_property
    def nepers(self) -> Fit:
        return smooth_fit(self.series, self.triangle, self.scores.real)

    def log_spectrum(self, frequencies: Array) -> Array:
        terms = self.series.terms(frequencies)
        return -self.nepers.along(terms)[0] - 2j * np.pi * self.cycles.along(terms)[0]

    def check_is_a_wave(self) -> None:
        """A pilot with another sweep rate leaves a chirp, which no rock could have made."""
        fit = Fit.solve(self.triangle[:3, :3], self.scores.imag[:3])
        change = (abs(fit.values[2]) - 3 * fit.errors[2]) / self.series.half_width
        group_lag = fit.values[1] + fit.values[2] / self.series.half_width
        if group_lag <= 0 or change > _STEEPEST * group_lag:
            raise Unmeasurable(Flag.NO_EVENT)


def respond(spectrum: CrossSpectrum, rough: Array, reference: Array | None = None) -> Response:
    """`reference` is a cross-spectrum to measure against, in place of the pilot's own power."""
    response = _refine(spectrum, rough, reference)
    # Sharp bends high in the band make the whole curve a poor guide to what lies below it.
    is_low = spectrum.frequencies < _LOW_PART * spectrum.frequencies[0]
    is_unsure = response.constant[1] > _UNSURE and needed_terms(response.scores.imag) > 3
    if is_unsure and 2 * FEWEST_FREQUENCIES < is_low.sum() < 0.7 * len(is_low):
        with suppress(Unmeasurable):
            low_reference = None if reference is None else reference[is_low]
            lowest = _refine(spectrum.select(is_low), rough[is_low], low_reference)
            if lowest.constant[1] < response.constant[1] / 2:
                return replace(response, lowest=lowest)
    return response


def _refine(spectrum: CrossSpectrum, rough: Array, reference: Array | None) -> Response:
    """Gauss-Newton steps from the log spectrum `rough`, dividing it out before any averaging."""
    bins = Bins(spectrum.frequencies, _BINS)
    series = Series.over(spectrum.frequencies, len(bins.centres))
    terms = series.terms(spectrum.frequencies).T
    power = bins(spectrum.power)
    divisor = power if reference is None else bins(reference)
    design = (bins(terms * spectrum.power) / power).T
    start = bins(rough * spectrum.power) / power
    trend = design[:, :3] @ np.linalg.lstsq(design[:, :3], start.real)[0]
    noise_shape = np.exp(-2 * trend) / power
    rise = start[len(start) // 2] - start[len(start) // 8]
    invq = float(np.clip(2 * rise.real / rise.imag, 0, 0.3))
    lags, overtones = echoes(bins.centres, invq), (bins(spectrum.overtones) / power).T
    gate = Gate(design, lags, overtones, noise_shape, bins.overlap)
    bend = start.imag - design[:, :4] @ np.linalg.lstsq(design[:, :4], start.imag)[0]
    stiff_passes = _STIFF_PASSES if np.std(bend) < _RIPPLE else 0
    known, sizes = rough, [3, 3]
    for step in range(_PASSES):
        if step % 2 == 0:
            left = bins(spectrum.cross * np.exp(-known)) / divisor - 1
            logs = bins(known * spectrum.power) / power + left
            data = np.column_stack([logs.real, logs.imag])
        gate.learn(data, max(sizes) + 1 if step >= stiff_passes else 4, seek_arrivals=step > 0)
        scores = gate.basis.T @ (gate.whitener @ data)
        sizes = [needed_terms(each) for each in scores.T]
        if step % 2 == 1:
            kept = scores * (np.arange(series.size)[:, None] < sizes)
            change = terms.T @ np.linalg.solve(gate.triangle, kept) - rough.view(float).reshape(
                -1, 2
            )
            # Where the signal is weak, a free step could run away.
            known = rough + np.clip(change, -1, 1).view(complex)[:, 0]
    if np.median(np.abs(known - rough)) > 0.9:
        raise Unmeasurable(Flag.NOT_CONVERGED)
    projector = gate.basis.T @ gate.whitener
    # Where noise lifts the fitted amplitude by u, it also lifts the weight by 2u.
    lift = 2 * ((design @ np.linalg.inv(gate.triangle)[:, : sizes[0]]) ** 2).sum(axis=1)
    scores = projector @ np.minimum(lift, 1) - scores @ [1, 1j]
    return Response(series, gate.triangle, scores, bins.centres, projector)


def between(
    near: CrossSpectrum, far: CrossSpectrum, to_near: Response, to_far: Response
) -> Response:
    """The response from one receiver to another, in which all that the source adds cancels."""
    low = max(to_near.series.low, to_far.series.low)
    high = min(to_near.series.high, to_far.series.high)
    near, far = near.within(low, high), far.within(low, high)
    first = to_near.log_spectrum(near.frequencies)
    power = np.minimum(near.power, far.power)
    flatten = np.exp(-first) * power
    spectrum = CrossSpectrum(
        far.frequencies, far.cross / far.power * flatten, power, far.overtones[:0]
    )
    rough = to_far.log_spectrum(far.frequencies) - first
    return respond(spectrum, rough, near.cross / near.power * flatten)
