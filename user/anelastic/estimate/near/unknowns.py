"""What the fit adjusts, as one vector."""

from dataclasses import replace

import numpy as np

from anelastic.estimate.near.options import NearOptions
from anelastic.gather import Array
from anelastic.physics.layers import LayeredModel

COLUMNS = ("qp", "qs", "vp", "vs", "thick", "rho")
LOWEST_Q, _HIGHEST_Q = 2.0, 1e4
# Standard deviations of ln Q, of ln(Qp/Qs) and of the step in ln Q from one layer to the next.
_Q_DOUBT, _RATIO_DOUBT, _STEP_DOUBT = 3.0, 0.7, 1.0
_HELD = 1e-6


class Unknowns:
    """ln(value / starting value) of each column and layer, then each shot's delay in periods.

    `doubt` is the standard deviation of each before the data are seen, and `reach` its largest step.
    """

    def __init__(self, start: LayeredModel, shots: int, options: NearOptions) -> None:
        self.start, self._layers = start, len(start)
        timing = 1.0 if options.tshot is None else 0.0
        doubts = (_Q_DOUBT, _Q_DOUBT, options.verr, options.verr, options.herr, options.rhoerr)
        self.doubt = np.maximum(self._spread(doubts, timing, shots), _HELD)
        self.reach = self._spread((0.8, 0.8, 0.06, 0.06, 0.1, 0.1), 0.5, shots)
        self.of_q = slice(0, 2 * len(start))
        self.of_shots = slice(len(COLUMNS) * len(start), None)

    def index(self, column: str, layer: int) -> int:
        return COLUMNS.index(column) * self._layers + layer

    def model(self, values: Array) -> LayeredModel:
        factors = np.exp(values[: self.of_shots.start]).reshape(len(COLUMNS), -1)
        new = {
            name: getattr(self.start, name) * f for name, f in zip(COLUMNS, factors, strict=True)
        }
        new["vs"] = np.minimum(
            new["vs"], np.maximum(0.8, self.start.vs / self.start.vp) * new["vp"]
        )
        for name in ("qp", "qs"):
            new[name] = np.clip(new[name], LOWEST_Q, _HIGHEST_Q)
        return replace(self.start, **new)

    def precision(self, hold: float) -> Array:
        """The inverse covariance before the data are seen.

        `hold` weighs the likeness of neighbouring Qs, which keeps those in place that the data
        say nothing of.
        """
        each = np.eye(self._layers)
        ratios = np.hstack([each, -each]) / _RATIO_DOUBT
        steps = np.kron(np.eye(2), np.diff(each, axis=0)) / _STEP_DOUBT
        precision = np.diag(self.doubt**-2)
        precision[self.of_q, self.of_q] += hold * (ratios.T @ ratios + steps.T @ steps)
        return precision

    def _spread(self, by_column: tuple[float, ...], by_shot: float, shots: int) -> Array:
        return np.append(np.repeat(by_column, self._layers), np.full(shots, by_shot))
