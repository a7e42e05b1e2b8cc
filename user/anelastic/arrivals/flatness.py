"""Recognising a gather that has been NMO-corrected, and whose spectra are therefore stretched."""

from collections.abc import Sequence

import numpy as np

from anelastic.arrivals.rays import rays_to
from anelastic.compiled import kernel
from anelastic.gather import Array, Gather
from anelastic.physics.moveout import Moveout
from anelastic.spectra.segments import samples_around
from anelastic.vectors import dot, largest, total

# Semblance times the number of traces, which noise seldom passes.
CHANCE_COHERENCE = 4.0
_FEWEST_TRACES = 6
# The near offsets of any uncorrected gather stack flat to less than this.
_FLAT_ENOUGH = 0.25


def stacks_better_flat(
    gathers: Sequence[Gather],
    moveouts: Sequence[Moveout],
    semblances: Sequence[float],
    period: float,
) -> bool:
    """Whether events stack better with no moveout than with the best that tracking found."""
    flat, curved = 0.0, 0.0
    for gather, moveout, semblance in zip(gathers, moveouts, semblances, strict=True):
        if np.ptp(moveout.time_at(gather.positions[[0, -1]])) > period:
            flat += _flat_semblance(gather, moveout.zero_offset_time, period)
            curved += semblance
    return flat > max(1.25 * curved, _FLAT_ENOUGH)


def has_flat_event_above(gather: Gather, moveout: Moveout, period: float) -> bool:
    """Whether a strong event above this reflector is flat at offsets where none can be.

    Multiples keep some moveout after NMO, so a pick on one of them looks uncorrected. The gather is
    in order of offset.
    """
    delays = rays_to(moveout, gather.positions)[0] - moveout.zero_offset_time
    first, end = delays.searchsorted((0.5 * period, 3 * period))
    size = max(int(3 * period / gather.dt), 2)
    samples = min((moveout.zero_offset_time - gather.start) / gather.dt, gather.traces.shape[1] - 1)
    if end - first < _FEWEST_TRACES or delays[-1] < 2 * period:
        return False
    far = np.ascontiguousarray(gather.traces[first:end])
    return _has_flat_window(far, max(int(samples) // size, 0), size)


@kernel
def _has_flat_window(traces: Array, windows: int, size: int) -> bool:
    stack, squares, energy = np.zeros(windows * size), np.zeros(windows * size), np.empty(windows)
    for x in range(len(traces)):
        for t in range(len(stack)):
            # Differences in time, so that a constant bias is not taken for an event.
            rise = np.float64(traces[x, t + 1] - traces[x, t])
            stack[t] += rise
            squares[t] += rise**2
    for w in range(windows):
        energy[w] = total(squares[w * size : (w + 1) * size])
    for w in range(windows):
        part = stack[w * size : (w + 1) * size]
        if dot(part, part) > 0.6 * len(traces) * energy[w] and energy[w] > 0.1 * largest(energy):
            return True
    return False


def _flat_semblance(gather: Gather, time: float, period: float) -> float:
    """Over the traces that are not muted there; zero where noise could have given it."""
    traces = samples_around(
        gather, np.full(len(gather.traces), time), int(2 * period / gather.dt)
    ).astype(float)
    traces -= traces.mean(axis=1, keepdims=True)
    energy = (traces**2).sum(axis=1)
    stack = (1 / np.sqrt(energy[energy > 0])) @ traces[energy > 0]
    live = np.count_nonzero(energy)
    return float(stack @ stack / live**2) if stack @ stack > CHANCE_COHERENCE * live else 0.0
