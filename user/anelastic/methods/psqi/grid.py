"""A ladder of windows down the gather, two of them on the picked events.

All of them together give each trace's static and polarity, and the power of the train of reflections.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from anelastic.arrivals.alignment import Windows, align
from anelastic.arrivals.rays import rays_to
from anelastic.arrivals.screening import unmuted_span
from anelastic.arrivals.tracking import changed
from anelastic.compiled import kernel
from anelastic.gather import Array
from anelastic.loss.ratio import FREQUENCY_COUNT, HIGHEST
from anelastic.loss.train_power import HANN_SPREAD, Train
from anelastic.methods.psqi.events import Events
from anelastic.methods.psqi.horizons import Horizons

# The ladder reaches one interval above and below, in at most this many steps an interval.
_MOST_STEPS = 15
MOST_WINDOWS = 3 * _MOST_STEPS + 1
# A trace is compared with those within this share of the spread.
_NEIGHBOURHOOD = 0.2
# Frequencies come in groups that fill SIMD registers.
_BINS_TOGETHER = 8


@dataclass(frozen=True)
class Background:
    """The train around the events. zones: each window's time above, in and below the interval, s,
    counted from the upper event. centres: its zero-offset time."""

    train: Train
    zones: Array
    centres: Array

    def within(self, fmin: float | None, fmax: float | None) -> "Background":
        return replace(self, train=self.train.within(fmin, fmax)) if fmin or fmax else self

    def select(self, which: Array) -> "Background":
        return Background(self.train.select(which), self.zones[which], self.centres[which])

    @property
    def is_outside(self) -> Array:
        """Whether each window lies wholly above or below the interval."""
        step = (self.centres[1:] - self.centres[:-1]).min()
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
    steps = min(max(round((t2 - t1) / half_length), 1), _MOST_STEPS)
    step = (t2 - t1) / steps
    rungs = [
        k
        for k in range(-steps, 2 * steps + 1)
        if 0 <= k <= steps or max(gather.start, 0) + step / 2 < t1 + k * step < gather.end
    ]
    centres, picked = t1 + step * np.array(rungs), (rungs.index(0), rungs.index(steps))
    # Steering mends what these velocities lack.
    gradient = math.log(bottom.stacking_velocity / top.stacking_velocity) / (t2 - t1)

    near = gather.select(slice(events.counts[1]))
    x, (first, last) = near.positions, unmuted_span(near)
    times, slownesses, cosines, squeeze, moveouts = _hyperbolas(
        x, is_taup, centres, top.stacking_velocity * np.exp(gradient * (centres - t1)), gradient
    )
    largest = events.largest_slowness if is_taup else slownesses[picked[1], -1]
    is_used = (slownesses <= largest) & (times >= first + step) & (times <= last - step)
    margin = min(step, events.period)
    first, last = np.maximum(first, near.start + margin), np.minimum(last, near.end - margin)
    for row, moveout, count in zip(picked, events.horizons, events.counts, strict=True):
        times[row], _, turn = rays_to(moveout, x, is_taup)
        moveouts[row] = turn / -2
        is_used[row] = (times[row] > first) & (times[row] < last)
        is_used[row, count:] = False
    pivots, secants = _means(moveouts, cosines, is_used)
    moveouts -= pivots[:, None]

    half = max(round(step / gather.dt), 2)
    bins = _BINS_TOGETHER * math.ceil(HIGHEST * 2 * step / events.period / _BINS_TOGETHER)
    bins = min(bins, FREQUENCY_COUNT, max(int(0.9 * half), 2))
    reach = max(_NEIGHBOURHOOD * len(x), 3)
    windows = Windows.cut(near, times.T, is_used.T, half, bins)
    aligned = align(windows, reach, events.period, moveouts.T)
    train = Train.of(aligned.windows, reach, squeeze.T)

    horizons, own_times = [], []
    for row, moveout in zip(picked, events.horizons, strict=True):
        stretch = float(aligned.stretch[row])
        horizons.append(changed(moveout, -stretch * pivots[row], -math.log1p(stretch) / 2))
        own_times.append(times[row] + stretch * moveouts[row] + aligned.statics)
    zones = _zones(centres, secants, step, *picked)
    background, is_seen = Background(train, zones, centres), np.isfinite(train.noise[:, 0])
    return Ladder(
        (horizons[0], horizons[1]),
        own_times,
        aligned.polarity,
        aligned.statics,
        step,
        background if is_seen.all() else background.select(is_seen),
        train.is_coherent[picked[0] : picked[1] + 1],
    )


@kernel
def _hyperbolas(
    positions: Array, is_taup: bool, centres: Array, velocities: Array, gradient: float
) -> Array:
    """For each window and trace: the time, the slowness, the ray's cosine, the derivative of the
    time by the zero-offset time, and the moveout. `gradient` is that of ln(velocity) in time."""
    found = np.empty((5, len(centres), len(positions)))
    for w in range(len(centres)):
        t0, velocity = centres[w], velocities[w]
        for x in range(len(positions)):
            if is_taup:
                cosine = np.sqrt(max(1 - (positions[x] * velocity) ** 2, 0.01))
                time, slowness = t0 * cosine, positions[x]
            else:
                time = np.sqrt(t0**2 + (positions[x] / velocity) ** 2)
                cosine, slowness = t0 / time, positions[x] / (velocity**2 * time)
            found[0, w, x], found[1, w, x], found[2, w, x] = time, slowness, cosine
            found[3, w, x] = cosine - gradient * t0 * (1 - cosine**2) / cosine
            found[4, w, x] = time - t0
    return found


@kernel
def _means(moveouts: Array, cosines: Array, is_used: Array) -> Array:
    """Each window's mean moveout and secant."""
    means = np.zeros((2, len(is_used)))
    for w in range(len(is_used)):
        count, moveout, secant = 0, 0.0, 0.0
        for x in range(is_used.shape[1]):
            if is_used[w, x]:
                count, moveout = count + 1, moveout + moveouts[w, x]
                secant += 1 / cosines[w, x]
        means[0, w], means[1, w] = moveout / max(count, 1), secant / max(count, 1)
    return means


@kernel
def _zones(centres: Array, secants: Array, step: float, top: int, bottom: int) -> Array:
    zones, t1, t2 = np.zeros((len(centres), 3)), centres[top], centres[bottom]
    for w in range(len(centres)):
        # Three times stand for the spread of a Hann window's power, which may straddle two zones.
        for side in range(-1, 2):
            time = centres[w] + side * 2 * step * HANN_SPREAD * 1.5**0.5
            zones[w, 0] += (min(time, t1) * secants[w] - t1 * secants[top]) / 3
            zones[w, 1] += (min(max(time, t1), t2) - t1) * secants[w] / 3
            zones[w, 2] += max(time - t2, 0.0) * secants[w] / 3
    return zones
