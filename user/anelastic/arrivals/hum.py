"""Mains hum and other steady tones, which would pass for a signal that suffers no loss."""

from dataclasses import replace

import numpy as np

from anelastic.compiled import kernel
from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import fast_length, rfft, summed_shapes
from anelastic.vectors import largest, peak_position, ranked

_SAMPLED_TRACES = 8
_BLOCK = 32
# The mean of four independent periodograms passes this multiple of its median once in a million.
_LINE = 5.8
_MOST_LINES, _PARTS = 8, 4


def without_hum(gather: Gather) -> Gather:
    """Each spectral line is fitted on each trace, mostly where that is quiet, and subtracted."""
    count = gather.traces.shape[1]
    if count < 8 * _BLOCK:
        return gather
    some = gather.traces[:: -(-len(gather.traces) // _SAMPLED_TRACES)].copy()
    quiet = _quietness(some)
    lines = _lines(some * quiet)
    frequencies = np.array([each for each in lines if _is_steady(some, quiet, each)]) / gather.dt
    if not len(frequencies):
        return gather
    angles = 2 * np.pi * np.outer(gather.dt * np.arange(count), frequencies)
    tones, weights = np.hstack([np.cos(angles), np.sin(angles)]), _quietness(gather.traces)
    normal = (weights[:, None] * tones.T) @ tones + 1e-9 * count * np.eye(tones.shape[1])
    sizes = np.linalg.solve(normal, ((weights * gather.traces) @ tones)[..., None])[..., 0]
    hum = (sizes @ tones.T).astype(np.float32)
    return replace(gather, traces=np.where(gather.traces == 0, 0, gather.traces - hum))


@kernel
def _quietness(traces: Array) -> Array:
    """The inverse of the local power, up to 1 where that is below the trace's median."""
    blocks = traces.shape[1] // _BLOCK
    power, weights = np.zeros((len(traces), blocks)), np.empty(traces.shape, np.float32)
    for x in range(len(traces)):
        for block in range(blocks):
            for t in range(_BLOCK):
                power[x, block] += np.float64(traces[x, block * _BLOCK + t]) ** 2
    least = 1e-9 * largest(power.ravel()) + 1e-300
    for x in range(len(traces)):
        typical = ranked(power[x], blocks // 2) + least
        for block in range(blocks):
            power[x, block] = typical / max(power[x, block], typical)
        for t in range(traces.shape[1]):
            weights[x, t] = power[x, min(t // _BLOCK, blocks - 1)] if traces[x, t] else 0.0
    return weights


def _is_steady(traces: Array, weights: Array, frequency: float) -> bool:
    """Whether a tone stands as far above its own changes as a line must above its floor.

    The ringing of a sharp band edge is a line too, but fades away from the reflection.
    """
    weighted, passed = traces * weights, np.cumsum(weights, axis=1)
    weighted /= np.sqrt(np.vecdot(weighted, traces))[:, None] + 1e-37
    parts = np.ceil(_PARTS * passed / (passed[:, -1:] + 1e-37))
    shifted = weighted * np.exp(-2j * np.pi * frequency * np.arange(traces.shape[1]))
    sizes = np.array([(shifted * (parts == 1 + each)).sum(axis=1) for each in range(_PARTS)])
    return bool(np.sum(np.abs(sizes.mean(axis=0)) ** 2) > _LINE * sizes.var(axis=0).sum())


def _lines(traces: Array) -> Array:
    """In cycles a sample: the peaks of the mean periodogram that chance cannot explain."""
    length = fast_length(3 * traces.shape[1])
    mean = summed_shapes(rfft(traces / (np.abs(traces).max(axis=1, keepdims=True) + 1e-37), length))
    blocks = mean[: len(mean) - len(mean) % _BLOCK].reshape(-1, _BLOCK)
    ordered = np.sort(blocks, axis=1)
    medians, height = np.concatenate([[np.inf], ordered[:, _BLOCK // 2], [np.inf]]), ordered[:, -1]
    floor = np.maximum(np.maximum(medians[:-2], medians[2:]), medians[1:-1])
    limit = np.maximum(_LINE * max(4 / len(traces), 1) * floor, 1e-3 * mean.max())
    found = np.flatnonzero(height > limit)
    if not len(found):
        return found
    peaks = _BLOCK * found + blocks[found].argmax(axis=1)
    # A line's side lobe in the next block is no line.
    peaks = peaks[[mean[k] >= mean[k - _BLOCK // 2 : k + _BLOCK // 2].max() for k in peaks]]
    peaks = peaks[np.argsort(-mean[peaks])[:_MOST_LINES]]
    return (peaks - 1 + peak_position(mean[peaks[:, None] + np.arange(-1, 2)])) / length
