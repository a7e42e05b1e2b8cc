"""Compiled sums over time and frequency, for traces that each have their own Q.

`levels` (trace, step) indexes the first axis of the tables, whose second axis holds the cosine,
sine and size of a complex number a frequency. A running product of `steps` gives the response at
each sample without a single exponential.
"""

import numba
import numpy as np

from anelastic.filtering.response import limited_gain
from anelastic.gather import Array

_compiled = numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
_limited_gain = numba.njit(inline="always")(limited_gain)


@_compiled
def _advance(cosine: Array, sine: Array, size: Array, step: Array) -> None:
    for k in range(len(size)):
        cosine[k], sine[k] = (
            cosine[k] * step[0, k] - sine[k] * step[1, k],
            cosine[k] * step[1, k] + sine[k] * step[0, k],
        )
        size[k] = max(size[k] * step[2, k], 1e-12)  # subnormal numbers are slow


@_compiled
def attenuate(traces: Array, levels: Array, steps: Array, real: Array, imaginary: Array) -> None:
    """Add each sample's pulse to its trace's spectrum."""
    width, lead = real.shape[1], levels.shape[1] - traces.shape[1]
    for i in range(len(traces)):
        cosine, sine, size = np.ones(width), np.zeros(width), np.ones(width)
        for j in range(levels.shape[1]):
            _advance(cosine, sine, size, steps[levels[i, j]])
            if j >= lead:
                sample = traces[i, j - lead]
                for k in range(width):
                    real[i, k] += sample * size[k] * cosine[k]
                    imaginary[i, k] += sample * size[k] * sine[k]


@_compiled
def compensate(
    real: Array,
    imaginary: Array,
    levels: Array,
    steps: Array,
    jacobians: Array,
    knee: float,
    traces: Array,
) -> None:
    """Add to each sample the sum of its trace's spectrum under the inverse response."""
    width, lead = real.shape[1], levels.shape[1] - traces.shape[1]
    for i in range(len(traces)):
        cosine, sine, size = np.ones(width), np.zeros(width), np.ones(width)
        for j in range(levels.shape[1]):
            _advance(cosine, sine, size, steps[levels[i, j]])
            if j >= lead:
                jacobian, total = jacobians[levels[i, j]], 0.0
                for k in range(width):
                    along = real[i, k] * cosine[k] + imaginary[i, k] * sine[k]
                    across = imaginary[i, k] * cosine[k] - real[i, k] * sine[k]
                    gain = _limited_gain(size[k] * jacobian[2, k], knee)
                    total += gain * (along * jacobian[0, k] - across * jacobian[1, k])
                traces[i, j - lead] += total
