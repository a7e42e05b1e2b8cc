"""Compiled sums over time and frequency, for traces that each have their own Q.

Frequencies come in groups of `WIDTH`, so that a group's tables stay in the cache. Spectra have the
shape (group, trace, 2·WIDTH): real parts, then imaginary ones. Tables have the shape
(group, level, 3·WIDTH): cosines, sines, then sizes. `levels` (trace, step) picks their rows. A
running product of `steps` gives the response at each sample without a single exponential.
"""

from typing import Any

import numba
import numpy as np

from anelastic.compiled import cached_kernel
from anelastic.filtering.response import limited_gain
from anelastic.gather import Array

WIDTH = 128
_LEAST = np.float32(1e-12)  # subnormal numbers are slow
_SINE, _SIZE = WIDTH, 2 * WIDTH
_FLAGS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy"}
_compiled, _inner = cached_kernel(**_FLAGS), numba.njit(no_cpython_wrapper=True, **_FLAGS)
_limited_gain = _inner(limited_gain)


@_inner
def _advance(state: Array, step: Array, jacobian: Array, knee: Any, k: int) -> tuple[Any, Any]:
    """The response one sample later: that of the loss or, given a `knee`, that of the inverse."""
    cosine = state[k] * step[k] - state[_SINE + k] * step[_SINE + k]
    sine = state[k] * step[_SINE + k] + state[_SINE + k] * step[k]
    size = max(state[_SIZE + k] * step[_SIZE + k], _LEAST)
    state[k], state[_SINE + k], state[_SIZE + k] = cosine, sine, size
    if knee is None:
        return size * cosine, size * sine
    gain = _limited_gain(size * jacobian[_SIZE + k], knee)
    return (
        gain * (cosine * jacobian[k] + sine * jacobian[_SINE + k]),
        gain * (sine * jacobian[k] - cosine * jacobian[_SINE + k]),
    )


@_compiled
def to_spectra(
    traces: Array, levels: Array, steps: Array, jacobians: Array, knee: Any, spectra: Array
) -> None:
    """Add each sample's response to its trace's spectrum."""
    lead = levels.shape[1] - traces.shape[1]
    for group, i in np.ndindex(spectra.shape[:2]):
        state, spectrum = np.ones(3 * WIDTH, steps.dtype), np.zeros(2 * WIDTH, steps.dtype)
        state[_SINE:_SIZE] = 0
        for j in range(levels.shape[1]):
            step, jacobian = steps[group, levels[i, j]], jacobians[group, levels[i, j]]
            sample = traces[i, j - lead] if j >= lead else np.float32(0)
            for k in range(WIDTH):
                real, imaginary = _advance(state, step, jacobian, knee, k)
                spectrum[k] += sample * real
                spectrum[_SINE + k] += sample * imaginary
        spectra[group, i] = spectrum


@_compiled
def to_samples(
    spectra: Array, levels: Array, steps: Array, jacobians: Array, knee: Any, traces: Array
) -> None:
    """The adjoint of `to_spectra`: add to each sample the spectrum's product with its response."""
    lead = levels.shape[1] - traces.shape[1]
    for group, i in np.ndindex(spectra.shape[:2]):
        state, spectrum = np.ones(3 * WIDTH, steps.dtype), spectra[group, i]
        state[_SINE:_SIZE] = 0
        for j in range(levels.shape[1]):
            step, jacobian = steps[group, levels[i, j]], jacobians[group, levels[i, j]]
            total = np.float32(0)
            for k in range(WIDTH):
                real, imaginary = _advance(state, step, jacobian, knee, k)
                total += spectrum[k] * real + spectrum[_SINE + k] * imaginary
            if j >= lead:
                traces[i, j - lead] += total
