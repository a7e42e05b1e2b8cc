"""Neighbouring gathers merged into one, with both reflections brought into line."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Gather
from anelastic.methods.psqi.horizons import Horizons
from anelastic.spectra.fourier import fast_length, phasor


def supergather(gathers: Sequence[Gather], horizons: Sequence[Horizons], is_taup: bool) -> Gather:
    """On the horizons of the first. Traces at one offset are averaged."""
    if len(gathers) == 1:
        return gathers[0]
    if is_taup:
        raise InputError("supergather= needs gathers in t-x, but the input is in τ-p")
    live = [
        _aligned(each.without_dead(), own, horizons[0])
        for each, own in zip(gathers, horizons, strict=True)
    ]
    distances = np.abs(np.concatenate([each.positions for each in live]))
    if not len(distances):
        return gathers[0]
    order = np.argsort(distances, kind="stable")
    offsets, starts, counts = np.unique(distances[order], return_index=True, return_counts=True)
    sums = np.add.reduceat(np.concatenate([each.traces for each in live])[order], starts)
    return replace(gathers[0], traces=sums / counts[:, None].astype(np.float32), positions=offsets)


def _aligned(gather: Gather, own: Horizons, wanted: Horizons) -> Gather:
    """Each event moves whole, with a cross-fade between them: a stretch would pass for loss."""
    goals = [each.time_at(gather.positions)[:, None] for each in wanted]
    advances = [
        each.time_at(gather.positions)[:, None] - goal
        for each, goal in zip(own, goals, strict=True)
    ]
    farthest = np.abs(advances).max(initial=0)
    if farthest < 0.01 * gather.dt:
        return gather
    count = gather.traces.shape[1]
    length = fast_length(count + min(int(farthest / gather.dt) + 1, count))
    spectra, frequencies = np.fft.rfft(gather.traces, length), np.fft.rfftfreq(length, gather.dt)
    upper, lower = (
        np.fft.irfft(spectra * phasor(each * frequencies), length)[:, :count] for each in advances
    )
    progress = (gather.times - goals[0]) / np.maximum(goals[1] - goals[0], gather.dt)
    return replace(
        gather, traces=upper + (lower - upper) * np.clip(5 * progress - 2, 0, 1).astype(np.float32)
    )
