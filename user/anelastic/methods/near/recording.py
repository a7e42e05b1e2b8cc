"""What lies between the modelled and the recorded energy, shot by shot and trace by trace.

    recorded = energy(modelled trace through a filter) + scattered waves + noise

The filter is the error of the wavelet times the response of the geophone. Scattered waves take a
share of the energy in the windows around. Each shot has all of these nuisances, and each trace
departs from its shot in the first of them, by amounts whose size is estimated.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array
from anelastic.methods.near.cells import Cells
from anelastic.methods.near.options import NearOptions
from anelastic.methods.near.unknowns import HELD

# Of the polynomials in frequency. Those beyond the smooth ones follow a wavelet's notches.
_SMOOTH_DEGREE, _AMPLITUDE_DEGREE, _PHASE_DEGREE = 4, 12, 3
_OPEN = 5.0  # the deviation of a logarithm of which nothing is known


@dataclass(frozen=True)
class Prediction:
    """The energy that each cell is expected to hold, by its origin."""

    signal: Array
    noise: Array

    @property
    def total(self) -> Array:
        return self.signal + self.noise


class Recording:
    """The nuisances of a trace are a row: ln noise in each part of the band and in all, and
    the filter's gain, tilt, delay in periods, and further shapes.

    `shot_doubt` is their deviation for a shot, which for those that are `is_rough` is a bound on
    one to be estimated. `trace_groups` has an entry for each that a trace has too, which is the
    same for those of one deviation.
    """

    def __init__(self, cells: Cells, options: NearOptions) -> None:
        self.cells, matching = cells, cells.matching
        band, frequency = matching.band, matching.frequency
        across = np.interp(frequency, [band.low, band.high], [-1, 1])
        shapes = np.polynomial.legendre.legvander(across, _AMPLITUDE_DEGREE).T
        later = -2j * np.pi * frequency / band.centre
        self._filter = np.vstack(
            [shapes[:2], later, 1j * shapes[2 : _PHASE_DEGREE + 1], shapes[2:]]
        )
        self.gain = cells.parts + 1
        self.delay = self.gain + 2
        timing = 1.0 if options.tshot is None else 0
        further = np.full(len(self._filter) - 3, options.werr)
        doubts = np.r_[np.full(self.gain, _OPEN), _OPEN, 2 * options.werr, timing, further]
        self.shot_doubt = np.maximum(doubts, HELD)
        self.is_rough = np.arange(len(doubts))[::-1] < _AMPLITUDE_DEGREE - _SMOOTH_DEGREE
        self.trace_groups = np.r_[np.zeros(cells.parts, int), 1:5]
        self.first_trace_doubt = np.r_[np.full(cells.parts, 0.1), 1, 0.1, 0.1, 0.1]

        levels = cells.recorded / np.maximum(cells.exposure, 1e-9)
        levels = cells.by_part(np.where(cells.exposure > 0.3, levels, np.nan))
        loudest = cells.by_part(cells.recorded).max(axis=2)
        rank = np.isfinite(levels).sum(axis=2, keepdims=True) // 6
        quiet = np.take_along_axis(np.sort(levels), rank, 2)[..., 0]
        quiet = np.log(np.fmax(2 * quiet, 1e-9 * loudest) + 1e-30)
        level = quiet.mean(axis=1, keepdims=True)
        self._noise = np.exp(level + np.median(quiet - level, axis=0)[cells.part])
        self._noise *= np.maximum(cells.exposure, 1e-9)

    def filtered(self, traces: Array, nuisances: Array, by: int | None = None) -> Array:
        """The traces through their filters, or the derivative of that `by` one nuisance."""
        factor = np.exp(nuisances[:, self.gain :] @ self._filter)
        if by is not None:
            factor *= self._filter[by - self.gain]
        return self.cells.matching.filtered(traces, factor)

    def predict(self, signal: Array, nuisances: Array) -> Prediction:
        colour = nuisances[:, self.cells.part]
        return Prediction(signal, self._noise * np.exp(nuisances[:, [self.gain - 1]] + colour))

    def background_slopes(self, prediction: Prediction) -> Array:
        """Of the energy by the nuisances before the filter's, shape (trace, cell, nuisance)."""
        in_part = prediction.noise[..., None] * np.eye(self.cells.parts)[self.cells.part]
        return np.dstack([in_part, prediction.noise])
