"""Compiled sums over time and frequency, for traces that each have their own Q.

Frequencies come in groups of `WIDTH`, so that a group's tables stay in the cache. Spectra have the
shape (group, trace, 2·WIDTH): real parts, then imaginary ones. Tables have the shape
(group, level, 3·WIDTH): cosines, sines, then sizes. `levels` (trace, step) picks their rows. A
running product of `steps` gives the response at each sample without a single exponential.
"""

from typing import Any

import numpy as np

from anelastic.compiled import cached_kernel
from anelastic.filtering.response import limited_gain
from anelastic.gather import Array

WIDTH = 128
_LEAST = np.float32(1e-12)  # subnormal numbers are slow
_SINE, _SIZE = WIDTH, 2 * WIDTH
_compiled = cached_kernel(nogil=True, fastmath=True, error_model="numpy")
_limited_gain = _compiled(limited_gain)


@_compiled
def _advance(state: Array, step: Array, k: int) -> tuple[Any, Any, Any]:
    cosine = state[k] * step[k] - state[_SINE + k] * step[_SINE + k]
    sine = state[k] * step[_SINE + k] + state[_SINE + k] * step[k]
    size = max(state[_SIZE + k] * step[_SIZE + k], _LEAST)
    state[k], state[_SINE + k], state[_SIZE + k] = cosine, sine, size
    return cosine, sine, size


@_compiled
def attenuate(traces: Array, levels: Array, steps: Array, spectra: Array) -> None:
    """Add each sample's pulse to its trace's spectrum."""
    lead = levels.shape[1] - traces.shape[1]
    for group, i in np.ndindex(spectra.shape[:2]):
        state, spectrum = np.ones(3 * WIDTH, steps.dtype), np.zeros(2 * WIDTH, steps.dtype)
        state[_SINE:_SIZE] = 0
        for j in range(levels.shape[1]):
            step, sample = (
                steps[group, levels[i, j]],
                traces[i, j - lead] if j >= lead else np.float32(0),
            )
            for k in range(WIDTH):
                cosine, sine, size = _advance(state, step, k)
                spectrum[k] += sample * size * cosine
                spectrum[_SINE + k] += sample * size * sine
        spectra[group, i] = spectrum


@_compiled
def compensate(
    spectra: Array, levels: Array, steps: Array, jacobians: Array, knee: float, traces: Array
) -> None:
    """Add to each sample the sum of its trace's spectrum under the inverse response."""
    lead = levels.shape[1] - traces.shape[1]
    for group, i in np.ndindex(spectra.shape[:2]):
        state, spectrum = np.ones(3 * WIDTH, steps.dtype), spectra[group, i]
        state[_SINE:_SIZE] = 0
        for j in range(levels.shape[1]):
            step, jacobian = steps[group, levels[i, j]], jacobians[group, levels[i, j]]
            total = np.float32(0)
            for k in range(WIDTH):
                cosine, sine, size = _advance(state, step, k)
                along = spectrum[k] * cosine + spectrum[_SINE + k] * sine
                across = spectrum[_SINE + k] * cosine - spectrum[k] * sine
                gain = _limited_gain(size * jacobian[_SIZE + k], knee)
                total += gain * (along * jacobian[k] - across * jacobian[_SINE + k])
            if j >= lead:
                traces[i, j - lead] += total
