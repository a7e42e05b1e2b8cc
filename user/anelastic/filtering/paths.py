"""The loss of primary reflections at an offset, in flat layers.

By Fermat's principle, t* = ∫dt/Q along a ray is the change of its traveltime when every slowness
grows by the share 1/Q. For the hyperbola t² = t0² + x²/V² that gives

    t* = t·[a + (b − a)·x²/(2V²t²)]

where a is the mean of 1/Q over vertical time, and b its mean weighted by the squared interval
velocity, which is d(V²·t0)/dt0 (Dix, 1955).
"""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array

# Where hyperbolas cross, t* jumps. Up to this 1/Q, the loss of each law is still linear in 1/Q.
_STEEPEST = 0.1


@dataclass(frozen=True)
class Paths:
    """An offset a trace, and NMO `velocities` at rising `times`, in one row or in one a trace."""

    offsets: Array
    times: Array
    velocities: Array

    def loss(self, vertical_times: Array, invq: Array, times: Array) -> Array:
        """t* at `times`, a row a trace. `invq` lies between `vertical_times`, which start at zero.

        Where reflections cross, the deepest counts. Up to the first, t* grows evenly.
        """
        t0 = vertical_times[1:]
        squares = np.array([np.interp(t0, self.times, each) for each in self.velocities]) ** 2
        weights = np.maximum(np.diff(squares * t0, prepend=0), 0)
        plain = np.cumsum(invq * np.diff(vertical_times), axis=1) / t0
        weighted = np.cumsum(invq * weights, axis=1) / np.cumsum(weights, axis=1)
        moveout = self.offsets[:, None] ** 2 / squares
        arrivals = np.sqrt(t0**2 + moveout)
        losses = arrivals * plain + (weighted - plain) * moveout / (2 * arrivals)
        is_deepest = arrivals <= _from_end(np.minimum, arrivals)
        tstar = np.array(
            [
                np.interp(times, np.r_[0, arrival[kept]], np.r_[0, loss[kept]])
                for arrival, loss, kept in zip(arrivals, losses, is_deepest, strict=True)
            ]
        )
        ramp = np.maximum(invq.max(axis=1, keepdims=True), _STEEPEST) * times
        tstar = _from_end(np.minimum, tstar + ramp) - ramp
        return _from_end(np.maximum, tstar - ramp) + ramp


def _from_end(extreme: np.ufunc, values: Array) -> Array:
    return extreme.accumulate(values[:, ::-1], axis=1)[:, ::-1]
