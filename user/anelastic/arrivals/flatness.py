"""Recognising a gather that has been NMO-corrected, and whose spectra are therefore stretched."""

from collections.abc import Sequence

import numpy as np

from anelastic.gather import Gather
from anelastic.physics.moveout import Moveout
from anelastic.spectra.segments import samples_around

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

    Multiples keep some moveout after NMO, so a pick on one of them looks uncorrected.
    """
    delays = moveout.time_at(gather.positions) - moveout.zero_offset_time
    far = gather.traces[(delays > 0.5 * period) & (delays < 3 * period)]
    size = max(int(3 * period / gather.dt), 2)
    windows = (
        min(int((moveout.zero_offset_time - gather.start) / gather.dt), far.shape[1] - 1) // size
    )
    if len(far) < _FEWEST_TRACES or delays[-1] < 2 * period or not windows:
        return False
    # Differences in time, so that a constant bias is not taken for an event.
    blocks = np.diff(far[:, : windows * size + 1]).reshape(len(far), windows, size).astype(float)
    energy = np.einsum("xwt,xwt->w", blocks, blocks)
    semblance = (blocks.sum(axis=0) ** 2).sum(axis=1) / (len(far) * energy + 1e-300)
    return bool(((semblance > 0.6) & (energy > 0.1 * energy.max())).any())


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
