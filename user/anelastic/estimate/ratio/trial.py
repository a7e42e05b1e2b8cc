"""The log ratio of pairs of arrivals, made linear in 1/Q about a trial value."""

import numpy as np

from anelastic.estimate.ratio.lossy import LossySpectra
from anelastic.estimate.ratio.surface import Pairs, solve
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array

_MOST_STEPS = 30


class TrialRatio:
    """Starts as the textbook ratio; `settle` takes the window's bias out of it."""

    def __init__(
        self, pairs: Pairs, kernel: Array, frequencies: Array, pivot: float, dispersion: bool
    ) -> None:
        self._arrivals = [
            LossySpectra(segments, pairs.dt, kernel, pivot if dispersion else None)
            for segments in (pairs.reference, pairs.target)
        ]
        self._delays = pairs.delays
        self._exposure = np.pi * np.outer(pairs.delays, frequencies) + 0j
        self._measure_recorded()
        self.log_amplitudes = [logarithm.real for logarithm, _ in self._recorded]

    def average_power(self, smoother: Array, shape: Array) -> None:
        """From now on, average power over frequency, and give up the phase.

        The average is of power over `shape`, or it would carry the strong frequencies outward.
        """
        for arrival in self._arrivals:
            arrival.smoother = smoother * shape / shape[:, None]
        self._measure_recorded()

    def solve(self, weights: Array) -> tuple[float, Array]:
        return solve(self._ratio.real, self._exposure.real, weights)

    def planes(self) -> tuple[Array, Array, Array, Array]:
        """log_ratio, exposure, phase and dispersion, as `Surface` holds them."""
        return self._ratio.real, self._exposure.real, self._ratio.imag, self._exposure.imag

    def settle(self, weights: Array, tolerance: float) -> Array:
        """Move the trial loss until it leaves no slope, and return the residuals.

        The result is linear about the last trial, so its error is of the order of tolerance².
        """
        invq, residuals = self.solve(weights)
        for step in range(_MOST_STEPS):
            if not abs(invq) < 1:
                break
            self._linearise(trial := invq)
            invq, residuals = self.solve(weights)
            if abs(invq - trial) < tolerance * max(abs(invq), 0.01):
                return residuals
            if step > 3:  # notches can make the steps swing
                invq = (invq + trial) / 2
        raise Unmeasurable(Flag.NOT_CONVERGED)

    def _measure_recorded(self) -> None:
        self._recorded = [each.after(0 * self._delays) for each in self._arrivals]
        self._ratio = self._recorded[1][0] - self._recorded[0][0]

    def _linearise(self, invq: float) -> None:
        # A gain would lift noise into the window, so a negative loss goes to the other arrival.
        tstar = self._delays * invq
        spectra = list(self._recorded)
        for which, loss in enumerate((tstar, -tstar)):
            if loss.max() > 0:
                spectra[which] = self._arrivals[which].after(np.maximum(loss, 0))
        (reference, early_rate), (target, late_rate) = spectra
        rate = np.where(tstar[:, None] >= 0, early_rate, late_rate)
        self._exposure = np.pi * self._delays[:, None] * rate
        self._ratio = target - reference - invq * self._exposure
