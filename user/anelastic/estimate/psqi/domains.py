"""Choosing between τ-p and t-x, and reading both reflections at one time slope in t-x."""

from dataclasses import dataclass

import numpy as np

from anelastic.estimate.psqi.beams import Beams, cell_widths, normalised
from anelastic.estimate.psqi.events import Arrival, Events
from anelastic.gather import Array
from anelastic.physics.moveout import Moveout
from anelastic.spectra.fourier import fast_length
from anelastic.spectra.taup import trace_spacing

# The top of the useful band, over the dominant frequency.
_USEFUL = 1.75
_FEWEST_FOR_TAUP = 36
_FRESNEL_ZONES = 1.8
_LARGEST_MISMATCH = 0.05


@dataclass(frozen=True)
class Rows:
    """For each event, its stacked `segments` and the weights with which its traces' noise enters."""

    segments: list[Array]
    noise_weights: list[Array]
    slownesses: Array
    delays: Array


def fresnel_radius(moveout: Moveout, period: float) -> float:
    """The offset over which a reflection is delayed by half a period."""
    return moveout.stacking_velocity * (moveout.zero_offset_time * period) ** 0.5


def slowness_limit(bottom: Moveout, offsets: Array, taper: float) -> float:
    """The largest slowness whose ray emerges before the far taper begins, short of refraction."""
    emerging = bottom.slowness_at(np.array(min(1 - taper, 0.9) * np.abs(offsets).max()))
    return min(float(emerging), 0.9 * bottom.critical_slowness)


def slowness_range(arrivals: list[Arrival], largest: float) -> tuple[float, float]:
    """The slownesses at which both events were recorded."""
    nearest = max(each.slownesses[0] for each in arrivals)
    farthest = min(largest, *(each.slownesses[-1] for each in arrivals))
    spacing = np.ptp(arrivals[0].slownesses) / (len(arrivals[0].slownesses) - 1)
    return max(nearest - spacing, 0.0), farthest


def objection_to_taup(events: Events, lowest: float, highest: float) -> str:
    """Why t-x would do better on this gather, or ''."""
    offsets, bottom = events.gather.positions, events.bottom
    # The kernel and the steepest flank together must stay below one cycle from trace to trace.
    slope = highest + float(events.top.slowness_at(offsets[-1]))
    is_aliased = slope * trace_spacing(offsets) * _USEFUL / events.period > 1
    if is_aliased or len(np.unique(offsets)) < _FEWEST_FOR_TAUP:
        return "the traces are too sparse for τ-p"
    if offsets[-1] < _FRESNEL_ZONES * fresnel_radius(bottom, events.period):
        return "the spread is too short for τ-p"
    return "too many near offsets are missing for τ-p" if lowest > 0.5 * highest else ""


def rows_by_slope(
    arrivals: list[Arrival], beams: Beams, texture: float, is_spherical: bool
) -> Rows:
    """Stacks of the recorded traces themselves, in t-x or in a gather that is already in τ-p."""
    least_width = max(np.median(np.diff(each.slownesses)) for each in arrivals)
    mixes = [
        normalised(
            beams.weights(each.slownesses, least_width)
            * cell_widths(each.slownesses)
            * _cleanness(each.segments) ** (1 - texture)
        )
        for each in arrivals
    ]
    top, bottom = (each.moveout for each in arrivals)
    upper, lower = (
        np.minimum(each.slownesses, 0.99 * bottom.critical_slowness) for each in arrivals
    )
    above = mixes[0] @ top.traveltime(upper)
    delays = mixes[1] @ bottom.traveltime(lower) - above
    # Times in the overburden must agree, for its loss to cancel.
    keep = np.abs(mixes[1] @ top.traveltime(lower) - above) < _LARGEST_MISMATCH * delays
    keep &= mixes[0].any(axis=1)
    mixes = [mix[keep] for mix in mixes]
    segments = [mix @ each.segments for mix, each in zip(mixes, arrivals, strict=True)]
    if is_spherical and len(segments[0]):
        segments = [
            _as_plane_waves(rows, each, 1 - texture)
            for rows, each in zip(segments, arrivals, strict=True)
        ]
    return Rows(segments, mixes, mixes[1] @ lower, delays[keep])


def avo_turn(arrival: Arrival) -> float:
    """The phase, times ω, that AVO gives a spherical wave, and that would pass for a Q contrast's.

    By stationary phase, a strength of 1 + s·p² brings the factor 1 + 2s/(iω·v²·t0).
    """
    moveout, farthest = arrival.moveout, arrival.slownesses[-1]
    near, far = arrival.strengths(np.array([0, farthest]))
    # A short spread says little of AVO, and would turn its noise into a large gradient.
    gradient = (far - near) / near / (farthest**2 + (0.15 / moveout.stacking_velocity) ** 2)
    return float(2 * gradient / (moveout.stacking_velocity**2 * moveout.zero_offset_time))


def _as_plane_waves(rows: Array, arrival: Arrival, share: float) -> Array:
    """Without the turn of phase that a curved wavefront gets from AVO, as τ-p would give them."""
    turn = share * avo_turn(arrival)
    length = fast_length(rows.shape[1])
    omega = 2 * np.pi * np.fft.rfftfreq(length, arrival.dt)
    factor = np.exp(-1j * turn * omega / (omega**2 + (4 * turn) ** 2 + 1e-30))
    return np.fft.irfft(np.fft.rfft(rows, length) * factor, length)[:, : rows.shape[1]]


def _cleanness(segments: Array) -> Array:
    """A weight a trace, below 1 where it fits the stack far worse than the best traces do."""
    count = segments.shape[1]
    inner = segments[:, count // 4 : count - count // 4].astype(float)
    pilot = inner.sum(axis=0)
    explained = (inner @ pilot) ** 2 / (pilot @ pilot + 1e-300)
    misfit = np.einsum("xt,xt->x", inner, inner) - explained
    limit = 3 * np.sort(misfit)[len(misfit) // 4] + 3e-3 * explained.mean() + 1e-300
    return limit / np.maximum(misfit, limit)
