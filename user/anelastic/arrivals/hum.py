"""Mains hum and other steady tones, which would pass for a signal that suffers no loss."""

from dataclasses import replace

import numpy as np

from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import fast_length, peak_position, rfft

_SAMPLED_TRACES = 8
_BLOCK = 32
# The mean of four independent periodograms passes this multiple of its median once in a million.
_LINE = 5.8
_MOST_LINES = 8


def without_hum(gather: Gather) -> Gather:
    """Each spectral line is fitted on each trace, mostly where that is quiet, and subtracted."""
    count = gather.traces.shape[1]
    if count < 8 * _BLOCK:
        return gather
    some = gather.traces[:: -(-len(gather.traces) // _SAMPLED_TRACES)]
    frequencies = _lines(some * _quietness(some)) / gather.dt
    if not len(frequencies):
        return gather
    angles = 2 * np.pi * np.outer(gather.dt * np.arange(count), frequencies)
    tones, weights = np.hstack([np.cos(angles), np.sin(angles)]), _quietness(gather.traces)
    normal = (weights[:, None] * tones.T) @ tones + 1e-9 * count * np.eye(tones.shape[1])
    sizes = np.linalg.solve(normal, ((weights * gather.traces) @ tones)[..., None])[..., 0]
    hum = (sizes @ tones.T).astype(np.float32)
    return replace(gather, traces=np.where(gather.traces == 0, 0, gather.traces - hum))


def _quietness(traces: Array) -> Array:
    """The inverse of the local power, up to 1 where that is below the trace's median."""
    count = traces.shape[1]
    blocks = traces[:, : count - count % _BLOCK].reshape(len(traces), -1, _BLOCK)
    power = np.einsum("xbt,xbt->xb", blocks, blocks, dtype=float)
    typical = np.sort(power, axis=1)[:, power.shape[1] // 2, None] + 1e-9 * power.max() + 1e-300
    weights = (typical / np.maximum(power, typical)).astype(np.float32)
    return weights[:, np.minimum(np.arange(count) // _BLOCK, power.shape[1] - 1)] * (traces != 0)


def _lines(traces: Array) -> Array:
    """In cycles a sample: the peaks of the mean periodogram that chance cannot explain."""
    length = fast_length(3 * traces.shape[1])
    power = np.abs(rfft(traces / (np.abs(traces).max(axis=1, keepdims=True) + 1e-37), length)) ** 2
    mean = (power / (power.sum(axis=1, keepdims=True) + 1e-37)).sum(axis=0)
    blocks = mean[: len(mean) - len(mean) % _BLOCK].reshape(-1, _BLOCK)
    medians = np.pad(np.sort(blocks, axis=1)[:, _BLOCK // 2], 1, constant_values=np.inf)
    floor = np.maximum(np.maximum(medians[:-2], medians[2:]), medians[1:-1])
    limit = _LINE * floor * max(4 / len(traces), 1)
    height = blocks.max(axis=1)
    found = np.flatnonzero((height > limit) & (height > 1e-3 * mean.max()))
    peaks = _BLOCK * found + blocks[found].argmax(axis=1)
    # A line's side lobe in the next block is no line.
    peaks = peaks[[mean[k] >= mean[k - _BLOCK // 2 : k + _BLOCK // 2].max() for k in peaks]]
    peaks = peaks[np.argsort(-mean[peaks])[:_MOST_LINES]]
    return (peaks - 1 + peak_position(mean[peaks[:, None] + np.arange(-1, 2)])) / length
