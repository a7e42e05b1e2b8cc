"""Step 1: the usable traces of a superbin, and the reflection cut out of each."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from anelastic.arrivals import alignment
from anelastic.arrivals.flatness import CHANCE_COHERENCE, stacks_better_flat
from anelastic.arrivals.hum import without_hum
from anelastic.arrivals.neighbours import ALL_OTHERS
from anelastic.arrivals.offset_scale import has_misread_offsets
from anelastic.arrivals.screening import screened, unit_rows
from anelastic.arrivals.tracking import track
from anelastic.errors import InputError, warn
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.methods.azimuth.ellipse import Ellipse
from anelastic.methods.azimuth.event import (
    FEWEST_TRACES,
    FIRST_ARRIVAL,
    PERIODS,
    Picks,
    WindowOptions,
)
from anelastic.physics.moveout import Moveout
from anelastic.spectra.fourier import envelope
from anelastic.spectra.noise import noise_spectrum
from anelastic.spectra.segments import cut_segments, dominant_frequency, is_recorded, samples_around

# The share of the traces, nearest first, to which the ellipse is fitted in each round.
_ROUNDS = (0.5, 1.0, 1.0)
# In periods: how good a pick is, and how far tracking and statics together can reach.
_PICK_PRECISION, _FARTHEST = 0.02, 1.75


@dataclass(frozen=True)
class Windows:
    """segments: shape (trace, time), in order of offset, twice the window or more, with the
    arrival at the middle sample. indices: of those traces in the gather. quiet: the spectrum of
    the noise before the first arrival, as `noise_spectrum` gives it, or empty. half_length (of the
    window) and period are in seconds. reference: a shallower reflection on the same traces.
    """

    segments: Array
    offsets: Array
    azimuths: Array
    indices: Array
    quiet: Array
    ellipse: Ellipse
    dt: float
    half_length: float
    period: float
    reference: "Windows | None" = None

    @property
    def flanks(self) -> float:
        """The stack's envelope about two periods away, over its height: 0 for a lone pulse."""
        heights = envelope(unit_rows(self.segments).mean(axis=0))
        periods = np.abs(np.arange(len(heights)) - len(heights) // 2) * self.dt / self.period
        flanks = heights[np.abs(periods - 1.9) < 0.6]
        return float(
            np.linalg.norm(flanks) / max(len(flanks), 1) ** 0.5 / heights[periods < 0.5].max()
        )

    @property
    def times(self) -> Array:
        return self.ellipse.times(self.offsets, self.azimuths)

    def shared_with(self, other: Self) -> Self:
        keep = _enough(np.isin(self.indices, other.indices), Flag.NO_DATA)
        names = "segments", "offsets", "azimuths", "indices"
        return replace(self, **{name: getattr(self, name)[keep] for name in names})


def cut_windows(gather: Gather, azimuths: Array, picks: Picks, options: WindowOptions) -> Windows:
    options.check_against(gather)
    if not np.isfinite(azimuths).all():
        raise InputError("an azimuth is not a finite number")
    if np.ptp(azimuths) > 2 and np.abs(azimuths).max() < 2.001 * np.pi:
        warn("the azimuths look like radians, but are taken as degrees")
    azimuths = (np.asarray(azimuths, float) + 180 * (gather.positions < 0)) % 360
    gather = replace(gather, positions=np.abs(gather.positions))
    order = np.lexsort((azimuths, gather.positions))
    live, is_live = screened(gather.select(order), (picks.tref or picks.t0) / 2)
    order, live = order[_enough(is_live, Flag.NO_DATA)], without_hum(live)
    if has_misread_offsets(live, picks.t0, picks.ellipse.times(live.positions, azimuths[order])):
        raise Unmeasurable(Flag.NO_EVENT)
    is_near = live.positions <= options.maxratio * picks.depth * (1 + 1e-5)
    if 2 * is_near.sum() < len(order):
        warn(
            f"most traces lie beyond maxratio={options.maxratio:g} times the depth, and are left out"
        )
    near, order = live.select(_enough(is_near, Flag.NO_DATA)), order[is_near]

    gap, geometry = np.inf, (near.positions, azimuths[order])
    if picks.reference:
        gap = (picks.ellipse.times(*geometry) - picks.reference.times(*geometry)).min()
        if gap <= 0:
            raise InputError("the reflection at tref= crosses that at t0=; lower maxratio=")

    def cut(ellipse: Ellipse) -> Windows:
        found = _cut(near, azimuths[order], order, ellipse, options, gap)
        is_before = options.noise == "before"
        return (
            replace(found, quiet=_quiet(live, picks, options, found.period)) if is_before else found
        )

    target = cut(picks.ellipse)
    if not picks.reference:
        return target
    reference = cut(picks.reference).shared_with(target)
    return replace(target.shared_with(reference), reference=reference)


def _enough(is_kept: Array, flag: Flag) -> Array:
    if is_kept.sum() < FEWEST_TRACES:
        raise Unmeasurable(flag)
    return is_kept


def _cut(
    gather: Gather,
    azimuths: Array,
    indices: Array,
    given: Ellipse,
    options: WindowOptions,
    gap: float,
) -> Windows:
    """The default window is no longer than `gap`, the time to the other reflection."""
    times = given.times(gather.positions, azimuths)
    _enough(is_recorded(gather, times, 0), Flag.OFF_RECORD)
    period = _period(gather, times, min(0.2, 0.2 * given.t0))
    # A mute that comes within half a period of the event empties a quarter of these samples.
    empty = np.mean(samples_around(gather, times, int(period / gather.dt)) == 0, axis=1)
    is_open = _enough(empty < 0.25, Flag.NO_EVENT)
    if not is_open.all():
        warn(f"left out {(~is_open).sum()} traces that are muted or have ended at the event")
        gather, azimuths, indices = gather.select(is_open), azimuths[is_open], indices[is_open]
    ellipse, times, polarity = _follow(gather, azimuths, given, period, options.track)
    period = _period(gather, times, 3 * period, polarity)
    nearest = gather.positions[0], azimuths[0]
    if abs(ellipse.times(*nearest) - given.times(*nearest)) > _FARTHEST * period:
        raise Unmeasurable(Flag.NO_EVENT)

    longest = (options.longest_half(gather.dt, len(gather.times)) - 1) * gather.dt
    half_length = min(options.length or np.clip(gap, 2 * period, PERIODS * period), longest) / 2
    keep = _enough(is_recorded(gather, times, half_length), Flag.OFF_RECORD)
    if not keep.all():
        warn(f"left out {(~keep).sum()} traces on which the window runs off the record")
    half = int(min(max(2 * half_length, PERIODS * period), longest) / gather.dt) + 1
    segments = cut_segments(gather, times, half) * polarity[:, None].astype(np.float32)
    of_traces = segments[keep], gather.positions[keep], azimuths[keep], indices[keep]
    return Windows(*of_traces, np.zeros(0), ellipse, gather.dt, half_length, period)


def _period(gather: Gather, times: Array, reach: float, polarity: Array | None = None) -> float:
    """Of stacks of near neighbours, which rise above the noise and which moveout cannot smear."""
    segments = unit_rows(samples_around(gather, times, max(int(reach / gather.dt), 12)))
    segments = segments[: len(times) // 3 + 1] if polarity is None else segments * polarity[:, None]
    return 1 / dominant_frequency(segments, gather.dt, 1 + len(segments) // 8)


def _follow(
    gather: Gather, azimuths: Array, given: Ellipse, period: float, is_tracked: bool
) -> tuple[Ellipse, Array, Array]:
    """The ellipse that fits the data, and each trace's arrival time and polarity."""
    offsets, count = gather.positions, len(azimuths)
    # At these offsets the ellipse is a circle.
    circular = replace(
        gather, positions=offsets * given.velocity * given.squared_slowness(azimuths) ** 0.5
    )
    moveout = Moveout(np.array([given.t0]), np.array([given.velocity]), np.zeros(1))
    found, ellipse = track(circular, moveout, period), given
    if stacks_better_flat([gather], [moveout], [found.semblance], period):
        raise Unmeasurable(Flag.NMO_CORRECTED)
    if found.semblance < min(CHANCE_COHERENCE / count, 0.5):
        raise Unmeasurable(Flag.NO_EVENT)
    if is_tracked:
        faster = found.moveout.stacking_velocity / given.velocity
        ellipse = Ellipse(found.moveout.zero_offset_time, given.terms / faster**2)
    start, times, polarity = ellipse, ellipse.times(offsets, azimuths), np.ones(count)
    for share in _ROUNDS * is_tracked:
        near = slice(max(int(share * count), 3 * FEWEST_TRACES))
        times = ellipse.times(offsets[near], azimuths[near])
        half = max(int(PERIODS / 2 * period / gather.dt), 4)
        bins = min(int(3 * PERIODS), half - 1)
        windows = alignment.Windows.cut(
            gather.select(near), times[:, None], np.array(True), half, bins
        )
        aligned = alignment.align(windows, ALL_OTHERS, period)
        times, polarity = times + aligned.statics, aligned.polarity
        ellipse = start.fitted(offsets[near], azimuths[near], times, _PICK_PRECISION * period)
    return ellipse, times, polarity


def _quiet(gather: Gather, picks: Picks, options: WindowOptions, period: float) -> Array:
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
