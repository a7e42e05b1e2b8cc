"""A ladder of windows down the gather, two of them on the picked events.

All of them together give each trace's static and polarity, and the power of the train of reflections.
"""

from dataclasses import dataclass, replace

import numpy as np

from anelastic.arrivals.alignment import Windows, align
from anelastic.arrivals.screening import unmuted_span
from anelastic.arrivals.tracking import changed, event_times, sensitivity
from anelastic.gather import Array
from anelastic.loss.ratio import FREQUENCY_COUNT, HIGHEST
from anelastic.loss.trains import HANN_SPREAD, Train
from anelastic.methods.psqi.events import Events
from anelastic.methods.psqi.horizons import Horizons
from anelastic.spectra.segments import is_recorded

# The ladder reaches one interval above and below, in at most this many steps an interval.
_MOST_STEPS = 15
MOST_WINDOWS = 3 * _MOST_STEPS + 1
# A trace is compared with those within this share of the spread.
_NEIGHBOURHOOD = 0.2


@dataclass(frozen=True)
class Background:
    """The train around the events. zones: each window's time above, in and below the interval, s,
    counted from the upper event. centres: its zero-offset time."""

    train: Train
    zones: Array
    centres: Array

    def within(self, fmin: float | None, fmax: float | None) -> "Background":
        return replace(self, train=self.train.within(fmin, fmax))

    def select(self, which: Array) -> "Background":
        return Background(self.train.select(which), self.zones[which], self.centres[which])

    @property
    def is_outside(self) -> Array:
        """Whether each window lies wholly above or below the interval."""
        step = np.diff(self.centres).min()
        return (self.zones[:, 1] <= 0) | (self.zones[:, 2] > step / 2)


@dataclass(frozen=True)
class Ladder:
    """horizons: the events, refined. times: theirs on each trace, with its static.

    is_coherent: for each window from one event to the other, whether neighbouring traces share
    more than chance would give them.
    """

    horizons: Horizons
    times: list[Array]
    polarity: Array
    statics: Array
    step: float
    background: Background
    is_coherent: Array


def climb(events: Events, half_length: float) -> Ladder:
    """`half_length` is the step that is wanted between windows, s."""
    gather, (top, bottom), is_taup = events.gather, events.horizons, events.is_taup
    t1, t2 = top.zero_offset_time, bottom.zero_offset_time
    steps = int(np.clip(round((t2 - t1) / half_length), 1, _MOST_STEPS))
    step, progress = (t2 - t1) / steps, np.arange(-steps, 2 * steps + 1) / steps
    centres = t1 + (t2 - t1) * progress
    is_inside = (centres > max(gather.start, 0) + step / 2) & (centres < gather.end)
    is_inside[[steps, 2 * steps]] = True
    progress, centres = progress[is_inside], centres[is_inside]
    picked = np.searchsorted(progress, [0, 1])
    # Steering mends what these velocities lack.
    ratio = bottom.stacking_velocity / top.stacking_velocity
    velocities = (top.stacking_velocity * ratio**progress)[:, None]

    near = gather.select(slice(events.counts[1]))
    x, t0 = near.positions, centres[:, None]
    if is_taup:
        cosines = np.sqrt(np.maximum(1 - (x * velocities) ** 2, 0.01))
        times, slownesses, largest = t0 * cosines, x + 0 * t0, events.largest_slowness
    else:
        times = np.hypot(t0, x / velocities)
        cosines, slownesses = t0 / times, x / (velocities**2 * times)
        largest = slownesses[picked[1], -1]
    # The derivative of each time by the zero-offset time.
    squeeze = cosines - np.log(ratio) / (t2 - t1) * t0 * (1 - cosines**2) / cosines
    first, last = unmuted_span(near)
    is_used = (slownesses <= largest) & (times - step >= first) & (times + step <= last)
    moveouts = times - t0
    for row, moveout, count in zip(picked, events.horizons, events.counts, strict=True):
        times[row] = event_times(moveout, x, is_taup)
        moveouts[row] = -sensitivity(moveout, x, is_taup) / 2
        is_used[row] = (np.arange(len(x)) < count) & (times[row] > first) & (times[row] < last)
        is_used[row] &= is_recorded(near, times[row], min(step, events.period))
    pivots = (moveouts * is_used).sum(axis=1) / is_used.sum(axis=1).clip(1)
    moveouts -= pivots[:, None]

    half = max(round(step / gather.dt), 2)
    bins = int(
        np.clip(HIGHEST * 2 * step / events.period, 4, min(FREQUENCY_COUNT, max(0.9 * half, 2)))
    )
    reach = max(_NEIGHBOURHOOD * len(x), 3)
    aligned = align(Windows.cut(near, times, is_used, half, bins), reach, events.period, moveouts)
    train = Train.of(aligned.windows, reach, squeeze)

    top, bottom = (
        changed(moveout, -aligned.stretch[row] * pivots[row], -np.log1p(aligned.stretch[row]) / 2)
        for row, moveout in zip(picked, events.horizons, strict=True)
    )
    times += aligned.stretch[:, None] * moveouts + aligned.statics
    secants = (is_used / cosines).sum(axis=1) / is_used.sum(axis=1).clip(1)
    # Three times stand for the spread of a Hann window's power, which may straddle two zones.
    spread = centres[:, None] + 2 * step * HANN_SPREAD * 1.5**0.5 * np.array([-1, 0, 1])
    vertical = np.column_stack(
        [
            each.mean(axis=1)
            for each in (
                np.minimum(spread, t1),
                np.clip(spread, t1, t2) - t1,
                np.maximum(spread - t2, 0),
            )
        ]
    )
    zones = vertical * secants[:, None] - [t1 * secants[picked[0]], 0, 0]
    return Ladder(
        (top, bottom),
        list(times[picked]),
        aligned.polarity,
        aligned.statics,
        step,
        Background(train, zones, centres).select(np.isfinite(train.noise[:, 0])),
        train.is_coherent[picked[0] : picked[1] + 1],
    )
