"""The direct arrival's log spectrum against the pilot, or against another receiver."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array
from anelastic.methods.dispersion.follow import Arrival
from anelastic.methods.dispersion.gate import Gate, echoes
from anelastic.methods.dispersion.series import Fit, Series
from anelastic.methods.dispersion.smoothing import needed_terms, smooth_fit
from anelastic.methods.dispersion.spectrum import FEWEST_FREQUENCIES, Bins, CrossSpectrum
from anelastic.physics.qlaw import loss_rate

_BINS, _PASSES = 112, 9
_STIFF_PASSES = 5  # with few terms at first, lest the curve bend to take in a close arrival
_RIPPLE = 0.3  # radians; a curve that bends more does so of itself
_UNSURE, _LOW_PART = 0.1, 3.5  # cycles of error, and the ratio of frequencies to fall back on
_BEYOND = 1.5  # nepers below the weakest signal followed; what is left weighs a twentieth
_STEEPEST = 0.35  # |d ln(velocity) / d ln f| of a rock with Q below 1


@dataclass(frozen=True)
class Response:
    """`triangle` times the coefficients of `series` gives the scores, which have unit variance.

    Their real part scores the loss in nepers, and their imaginary part the lag in radians.
    `projector` gives the scores of any function from its values at `frequencies`. `freedom` is
    that of the estimate of noise. `lowest` is the response over the lowest frequencies alone,
    where they say more about zero frequency.
    """

    series: Series
    triangle: Array
    scores: Array
    frequencies: Array
    projector: Array
    freedom: float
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

    def integrated(self, times: int) -> "Response":
        """With the amplitude divided by frequency so many times. The rotation stays."""
        scores = self.scores + times * self.projector @ np.log(self.frequencies)
        return replace(self, scores=scores, lowest=self.lowest and self.lowest.integrated(times))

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


def rough_law(spectrum: CrossSpectrum, rough: Array) -> tuple[float, float]:
    """The traveltime and 1/Q from a line through a log spectrum."""
    weights = np.sqrt(spectrum.power) * np.exp(rough.real - rough.real.max())
    slope = np.polyfit(spectrum.frequencies, rough, 1, w=weights)[0]
    return -slope.imag / (2 * np.pi), 2 * slope.real / slope.imag


def respond(arrival: Arrival, invq: float, reference: Array | None = None) -> Response:
    """`invq` is that of the gather, roughly. `reference` is a cross-spectrum to measure against,
    in place of the pilot's own power.
    """
    spectrum, rough, recorded = arrival
    response, law = _refine(spectrum, rough, invq, reference)
    response.check_is_a_wave()
    if law and len(recorded.cross) > len(spectrum.cross):
        # A band that ends where the noise dictates hides loss, so the law carries it further.
        logs = law(recorded.frequencies)
        level = logs.real + np.log(recorded.power) / 2
        inside = np.flatnonzero(
            level > level[recorded.span(*spectrum.frequencies[[0, -1]])].min() - _BEYOND
        )
        wide = slice(inside[0], inside[-1] + 1)
        with suppress(Unmeasurable):
            wider, still_holds = _refine(recorded.select(wide), logs[wide], invq)
            return wider if still_holds else response
    # Sharp bends high in the band make the whole curve a poor guide to what lies below it.
    is_low = spectrum.frequencies < _LOW_PART * spectrum.frequencies[0]
    is_unsure = response.constant[1] > _UNSURE and needed_terms(response.scores.imag, 3) > 3
    if is_unsure and 2 * FEWEST_FREQUENCIES < is_low.sum() < 0.7 * len(is_low):
        with suppress(Unmeasurable):
            low_reference = None if reference is None else reference[is_low]
            lowest = _refine(spectrum.select(is_low), rough[is_low], invq, low_reference)[0]
            if lowest.constant[1] < response.constant[1] / 2:
                return replace(response, lowest=lowest)
    return response


def _refine(
    spectrum: CrossSpectrum, rough: Array, invq: float, reference: Array | None = None
) -> tuple[Response, Callable[[Array], Array] | None]:
    """Gauss-Newton steps from the log spectrum `rough`, dividing it out before any averaging.

    Where noise lifts a fitted amplitude it also lifts the weight, which would hide loss. So the
    steps keep to the gather's 1/Q, with a gain and a delay, unless the trace demands more. If it
    needs no bend, that law's log spectrum comes with the response, as a function of frequency.
    """
    frequencies, bins = spectrum.frequencies, Bins(spectrum.frequencies, _BINS)
    series, power = Series.over(frequencies, len(bins.centres)), bins(spectrum.power)

    def mean(values: Array) -> Array:
        return bins(values * spectrum.power) / power

    terms = series.terms(frequencies)
    design, start = mean(terms.T).T, mean(rough)
    tstar = rough_law(spectrum, rough)[0] * invq
    expected = -np.pi * tstar * loss_rate(frequencies, series.low)
    overtones = (bins(spectrum.overtones) / power).T
    noise_shape = np.exp(-2 * start.real) / power
    gate = Gate(design, echoes(bins.centres, invq), overtones, noise_shape, bins.overlap)
    bend = start.imag - design[:, :4] @ np.linalg.lstsq(design[:, :4], start.imag)[0]
    stiff_passes = _STIFF_PASSES if np.std(bend) < _RIPPLE else 0
    divisor = power if reference is None else bins(reference)
    known, sizes = rough, [3, 3]
    for step in range(_PASSES):
        if step % 2 == 0:
            gate.rescale(mean(known.real) - start.real)
            start = mean(known)
            logs = start + bins(spectrum.cross * np.exp(-known)) / divisor - 1
            data = (logs - mean(expected)).view(float).reshape(-1, 2)
        gate.learn(data, max(*sizes, 3) + 1 if step >= stiff_passes else 4, seek_arrivals=step > 0)
        scores = gate.projector @ data
        sizes = [needed_terms(scores[:, 0], 1), needed_terms(scores[:, 1], 2)]
        if step % 2 == 1:
            known = expected + terms @ _needed(gate, scores, sizes)
            if max(sizes) > 3:  # where the signal is weak, a supple curve could run away
                known = rough + np.clip((known - rough).view(float), -1, 1).view(complex)
    if np.median(np.abs(known - rough)) > 0.9:
        raise Unmeasurable(Flag.NOT_CONVERGED)
    # A phase that was fitted to the noise, to this variance, turns some of it into amplitude.
    variance = ((design @ np.linalg.inv(gate.triangle)[:, : sizes[1]]) ** 2).sum(axis=1)
    logs -= (1 + variance) * np.exp(-variance / 2) - 1
    # Estimated weights make the errors larger than they seem (Kackar and Harville, 1984).
    widening = np.sqrt(1 + 4 / gate.freedom)
    projector, triangle = gate.projector / widening, gate.triangle / widening
    coefficients = _needed(gate, scores, sizes)

    def law(at: Array) -> Array:
        return series.terms(at) @ coefficients - np.pi * tstar * loss_rate(at, series.low)

    response = Response(series, triangle, -projector @ logs, bins.centres, projector, gate.freedom)
    return response, law if sizes[0] <= 2 and sizes[1] <= 3 else None


def _needed(gate: Gate, scores: Array, sizes: list[int]) -> Array:
    """The series' coefficients, with only the first `sizes` terms of the loss and of the lag."""
    kept = scores * (np.arange(len(scores))[:, None] < sizes)
    return np.linalg.solve(gate.triangle, kept) @ [1, 1j]


def between(
    near: CrossSpectrum, far: CrossSpectrum, to_near: Response, to_far: Response, invq: float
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
    return respond(Arrival(spectrum, rough, spectrum), invq, near.cross / near.power * flatten)
