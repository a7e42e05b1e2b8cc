"""Semblance scans over families of trial curves."""

import itertools

import numpy as np

from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import envelope
from anelastic.spectra.segments import samples_around

ETAS = np.array([0, -0.05, 0.05, 0.1, 0.15, 0.22, 0.3, 0.45])
_VELOCITY_RANGE = 0.15
_MOST_MOVEOUTS = 600
_MOST_TRACES = 96
_SAMPLES_A_BLOCK = 2**22


def best_trial(gather: Gather, trials: Array, period: float, reach: float = 1.0) -> Array:
    """The row of `trials`, moved by up to `reach` periods, along which balanced traces stack highest."""
    some = np.argsort(gather.positions)[:: 1 + (len(gather.traces) - 1) // _MOST_TRACES]
    part, half = gather.select(some), int((reach + 1) * period / gather.dt) + 1
    lags = gather.dt * np.arange(-half, half + 1)
    nearness = np.exp(-0.25 * (lags / (reach * period)) ** 4)
    is_left = part.positions < 0
    heights = []
    for block in np.array_split(
        trials[:, some], 1 + trials[:, some].size * len(lags) // _SAMPLES_A_BLOCK
    ):
        segments = samples_around(part, block, half)
        energy = np.einsum("cxt,cxt->cx", segments, segments, dtype=float)
        balance = (energy + 0.05 * energy.mean(axis=1, keepdims=True) + 1e-70) ** -0.5
        sides = (balance[:, None] * [is_left, ~is_left]).astype(np.float32) @ segments
        # A horizontal component may turn over at the source, so either sign counts.
        both = np.maximum(envelope(sides[:, 1] + sides[:, 0]), envelope(sides[:, 1] - sides[:, 0]))
        heights.append(both * nearness)
    stacked = np.concatenate(heights)
    trial, lag = np.unravel_index(stacked.argmax(), stacked.shape)
    return trials[trial] + lags[lag]


def moveouts(gather: Gather, t0: float, vnmo: float | None, etas: Array, period: float) -> Array:
    """Alkhalifah and Tsvankin's curves, a quarter of a period apart on the farthest trace."""
    farthest = np.abs(gather.positions).max()
    # Without a velocity, up to offsets of five times the depth, or to the end of the record.
    ends = t0, min(2.7 * t0, gather.end + 0.5 * (gather.end - t0))
    if vnmo:
        ends = tuple(
            np.hypot(t0, farthest / (vnmo * (1 + side * _VELOCITY_RANGE))) for side in (1, -1)
        )
    count = int(np.clip(4 * (ends[1] - ends[0]) / period, 3, _MOST_MOVEOUTS))
    hyperbolic = np.maximum(np.linspace(*ends, count) ** 2 / t0**2 - 1, 0)
    table = np.linspace(0, 3 * hyperbolic[-1], 200)
    shares = (gather.positions / farthest) ** 2
    curves = [
        _stretch(np.outer(np.interp(hyperbolic, _stretch(table, eta), table), shares), eta)
        for eta in etas
    ]
    return t0 * np.sqrt(1 + np.concatenate(curves))


def tilted(trials: Array, offsets: Array, t0: float, period: float) -> Array:
    """Hyperbolas with their apex moved either way, as over a dip of up to about 20 degrees."""
    farthest = np.abs(offsets).argmax()
    curves = []
    for trial in trials[::2]:
        largest = 0.7 * t0 * np.sqrt(max(trial[farthest] ** 2 - t0**2, 0))
        side = min(int(2 * largest / (2 * trial[farthest] * period)) + 1, 40)
        tilts = np.outer(np.linspace(-largest, largest, 2 * side + 1), offsets / offsets[farthest])
        curves.append(np.sqrt(np.maximum(trial**2 + tilts, 0)))
    return np.concatenate(curves)


def bent(times: Array, offsets: Array, period: float) -> Array:
    """The curve with up to a period of extra moveout, bulge and, on a split spread, tilt."""
    scaled = offsets / np.abs(offsets).max()
    shapes = [scaled**2 - 0.4, 4 * scaled**2 * (1 - scaled**2) - 0.5]
    amounts = [np.linspace(-1.5, 1.5, 13), np.linspace(-0.5, 0.5, 5)]
    if is_split(offsets):
        shapes, amounts = [*shapes, scaled], [*amounts, np.linspace(-0.6, 0.6, 7)]
    return times + period * np.array(list(itertools.product(*amounts))) @ np.array(shapes)


def is_split(offsets: Array) -> bool:
    return bool(min(-offsets.min(), offsets.max()) > 0.1 * np.ptp(offsets))


def _stretch(squared: Array, eta: float) -> Array:
    """t²/t0² − 1 from (x/(v·t0))²."""
    return squared - 2 * eta * squared**2 / (1 + (1 + 2 * eta) * squared)
