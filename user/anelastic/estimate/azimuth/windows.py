"""Step 1: the usable traces of a superbin, and the reflection cut out of each."""

from dataclasses import dataclass, replace

import numpy as np

from anelastic.arrivals.flatness import stacks_better_flat
from anelastic.errors import InputError, warn
from anelastic.estimate.azimuth.alignment import Alignment, balanced, cut_in_phase, follow
from anelastic.estimate.azimuth.ellipse import Ellipse
from anelastic.estimate.azimuth.event import (
    FEWEST_TRACES,
    FIRST_ARRIVAL,
    PERIODS,
    EllipseOptions,
    WindowOptions,
)
from anelastic.estimate.offset_scale import has_misread_offsets
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.physics.moveout import Moveout
from anelastic.spectra.fourier import envelope
from anelastic.spectra.noise import noise_spectrum
from anelastic.spectra.segments import dominant_frequency, is_recorded, samples_around
from anelastic.spectra.tukey import Tukey

_MUTED_SHARE = 0.3
# The event is followed again until its period changes by less than this share.
_ATTEMPTS, _SAME_PERIOD = 3, 0.25
_ENOUGH_TO_STACK = 300
# An event is lost beyond these shifts in time (periods) and in velocity (a share).
_FARTHEST_SHIFT, _FARTHEST_VELOCITY = 1.75, 0.2
# Picks in mere noise scatter by more than this many periods, and are less like their pilot than this.
_NOISE_SCATTER, _NOISE_LIKENESS = 0.2, 0.6


@dataclass(frozen=True)
class Windows:
    """segments: shape (trace, time), in order of offset, twice the window or more, with the
    arrival at the middle sample. quiet: the spectrum of the noise before the first arrival, as
    `noise_spectrum` gives it, or empty. half_length (of the window) and period are in seconds.
    """

    segments: Array
    offsets: Array
    azimuths: Array
    quiet: Array
    ellipse: Ellipse
    dt: float
    half_length: float
    period: float

    @property
    def whole(self) -> Tukey:
        """A taper for a whole segment, which is flat over the window."""
        return Tukey("fourier", (self.segments.shape[1] // 2) * self.dt, 0.5)

    @property
    def clutter(self) -> float:
        """The stack's envelope about two periods away, over its height: 0 for a lone pulse."""
        heights = envelope(balanced(self.segments).mean(axis=0))
        periods = np.abs(np.arange(len(heights)) - len(heights) // 2) * self.dt / self.period
        flanks = heights[np.abs(periods - 1.9) < 0.6]
        return float(
            np.linalg.norm(flanks) / max(len(flanks), 1) ** 0.5 / heights[periods < 0.5].max()
        )

    @property
    def times(self) -> Array:
        return self.ellipse.times(self.offsets, self.azimuths)


def cut_windows(
    gather: Gather, azimuths: Array, picks: EllipseOptions, options: WindowOptions
) -> Windows:
    options.check_against(gather)
    if not np.isfinite(azimuths).all():
        raise InputError("an azimuth is not a finite number")
    if np.ptp(azimuths) > 2 and np.abs(azimuths).max() < 2.001 * np.pi:
        warn("the azimuths look like radians, but are taken as degrees")
    live = gather.without_dead()
    azimuths = np.asarray(azimuths, float)[gather.is_live()] % 360
    azimuths = np.where(live.positions < 0, (azimuths + 180) % 360, azimuths)
    live = replace(live, positions=np.abs(live.positions))
    if has_misread_offsets(live, picks.t0, picks.ellipse.times(live.positions, azimuths)):
        raise Unmeasurable(Flag.NO_EVENT)
    order = np.lexsort((azimuths, live.positions))
    order = order[live.positions[order] <= options.maxratio * picks.depth * (1 + 1e-5)]
    if 2 * len(order) < len(azimuths):
        warn(
            f"most traces lie beyond maxratio={options.maxratio:g} times the depth, and are left out"
        )
    near, azimuths = _enough(live, azimuths, order, Flag.NO_DATA)

    times = picks.ellipse.times(near.positions, azimuths)
    period = _first_period(near, times)
    near, azimuths = _unmuted(near, azimuths, times, period)
    found = Alignment(picks.ellipse, picks.ellipse.times(near.positions, azimuths), np.ones(1))
    for _ in range(_ATTEMPTS):
        found = follow(near, azimuths, picks.ellipse, period) if options.track else found
        period, guess = _stack_period(near, found.arrivals, period), period
        if abs(np.log(period / guess)) < _SAME_PERIOD:
            break
    _check_found(near, azimuths, found, picks, period)
    ellipse, times = found.ellipse, found.arrivals

    longest = (options.longest_half(near.dt, len(near.times)) - 1) * near.dt
    half_length = min(options.length or PERIODS * period, longest) / 2
    is_whole = is_recorded(near, times, half_length)
    near, azimuths = _enough(near, azimuths, np.flatnonzero(is_whole), Flag.OFF_RECORD)
    if not is_whole.all():
        warn(f"left out {(~is_whole).sum()} traces on which the window runs off the record")
    half = int(min(max(2 * half_length, PERIODS * period), longest) / near.dt) + 1
    segments = cut_in_phase(near, times[is_whole], half, period)
    quiet = _quiet(live, picks, options, period) if options.noise == "before" else np.zeros(0)
    return Windows(segments, near.positions, azimuths, quiet, ellipse, near.dt, half_length, period)


def _enough(gather: Gather, azimuths: Array, chosen: Array, flag: Flag) -> tuple[Gather, Array]:
    if len(chosen) < FEWEST_TRACES:
        raise Unmeasurable(flag)
    is_all = np.array_equal(chosen, np.arange(len(azimuths)))
    return (gather, azimuths) if is_all else (gather.select(chosen), azimuths[chosen])


def _first_period(gather: Gather, times: Array) -> float:
    """Of stacks of near neighbours, which rise above the noise and which moveout cannot smear."""
    near = slice(max(len(times) // 3, FEWEST_TRACES))
    half = max(int(min(0.2, 0.2 * times[0]) / gather.dt), 12)
    segments = balanced(samples_around(gather.select(near), times[near], half))
    stacks = np.add.reduceat(segments, np.arange(0, len(segments), 1 + len(segments) // 8))
    return 1 / dominant_frequency(stacks, gather.dt)


def _stack_period(gather: Gather, times: Array, guess: float) -> float:
    """Of the aligned event, from which statics, ground roll and other events have stacked out."""
    some = slice(None, None, 1 + len(times) // _ENOUGH_TO_STACK)
    half = max(int(3 * guess / gather.dt), 12)
    stack = balanced(cut_in_phase(gather.select(some), times[some], half, guess)).sum(axis=0)
    return 1 / dominant_frequency(stack, gather.dt)


def _unmuted(gather: Gather, azimuths: Array, times: Array, period: float) -> tuple[Gather, Array]:
    core = samples_around(gather, times, max(int(0.5 * period / gather.dt), 1))
    is_inside = is_recorded(gather, times, 0.5 * period)
    is_open = (core == 0).mean(axis=1) < _MUTED_SHARE
    flag = Flag.NO_EVENT if is_inside.sum() >= FEWEST_TRACES else Flag.OFF_RECORD
    kept = _enough(gather, azimuths, np.flatnonzero(is_open), flag)
    if not is_open.all():
        warn(f"left out {(~is_open).sum()} traces that are muted or have ended at the event")
    return kept


def _check_found(
    gather: Gather, azimuths: Array, found: Alignment, picks: EllipseOptions, period: float
) -> None:
    times = found.ellipse.times(gather.positions, azimuths)
    given = picks.ellipse.times(gather.positions, azimuths)
    likeness = float(np.median(found.likeness))
    is_noise = np.median(np.abs(found.arrivals - times)) > _NOISE_SCATTER * period
    change = abs(found.ellipse.terms[0] / picks.ellipse.terms[0] - 1) / 2
    is_lost = (is_noise and likeness < _NOISE_LIKENESS) or not change < _FARTHEST_VELOCITY
    if not is_lost and abs(times[0] - given[0]) > _FARTHEST_SHIFT * period:
        raise Unmeasurable(Flag.NO_EVENT)
    moveout = Moveout(np.array([picks.t0]), np.array([picks.vnmo]), np.zeros(1))
    if stacks_better_flat([gather], [moveout], [0.2 if is_lost else likeness], period):
        raise Unmeasurable(Flag.NMO_CORRECTED)
    if is_lost:
        raise Unmeasurable(Flag.NO_EVENT)


def _quiet(gather: Gather, picks: EllipseOptions, options: WindowOptions, period: float) -> Array:
    """From the far third of the traces, whatever their offset over depth."""
    far = gather.select(gather.positions >= np.quantile(gather.positions, 2 / 3))
    first_arrival = far.positions.min() / (FIRST_ARRIVAL * picks.vnmo) - period
    end = first_arrival if options.tnoise is None else options.tnoise
    if end - gather.start < 2 * period:
        warn("no quiet time precedes the first arrival, so noise is what the windows do not share")
        return np.zeros(0)
    count = min(
        int((end - gather.start) / gather.dt),
        2 * options.longest_half(gather.dt, len(gather.times)),
    )
    return noise_spectrum(far.traces[:, :count].astype(float))
