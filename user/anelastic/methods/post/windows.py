"""Where a stack's windows lie, and the sums over traces from which its spectra follow."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from anelastic.arrivals.dips import steered_products
from anelastic.arrivals.screening import WILD, is_at_limit
from anelastic.arrivals.waveform import coherent
from anelastic.errors import InputError
from anelastic.gather import Array, Gather
from anelastic.loss.pooled import window_kernel
from anelastic.methods.post.options import PostOptions
from anelastic.spectra.fourier import delays
from anelastic.spectra.segments import dominant_frequency, samples_around
from anelastic.stats.fields import triangle

# The usual window in seconds, and the periods that it may hold.
_WINDOW, _FEWEST_PERIODS, _MOST_PERIODS = 0.2, 2, 12
_FEWEST_WINDOWS, _MOST_WINDOWS, _FEWEST_BINS, _MOST_BINS = 3, 400, 6, 64
# Anti-alias filters begin at about this share of the Nyquist frequency.
_ALIAS = 0.85
# A trace begins where it first reaches this share of its peak: filters fill a mute with less.
_MUTED = 1e-3
_GAIN_REACH, _SILENT = 4, 1e-18
# Interpolation and trace mixing make next neighbours share their noise.
_LAG = 2
_SPECTRA = ("shared", "total", "fading", "product")


@dataclass(frozen=True)
class Section:
    """Neighbouring traces of one line. marks: for each trace the time at which the loss begins,
    then its horizons, s. velocities: NMO velocities, a row a trace or one for all."""

    gather: Gather
    marks: Array
    velocities: Array | None = None
    velocity_times: Array | None = None


@dataclass(frozen=True)
class Sums:
    """Weighted sums over pairs of traces, of shape (place, window, …), which add up as `values`."""

    values: Array
    bins: int

    def mean(self, name: str) -> Array:
        """Of "shared", "total" or "fading" power (see `Pool`), of the "product" of a pair's two
        powers, or of the "setting": velocity, its gradient, marks."""
        first = 2 + self.bins * (*_SPECTRA, "setting").index(name)
        sums = self.values[..., first : None if name == "setting" else first + self.bins]
        return sums / np.maximum(self.values[..., :1], 1e-30)

    @property
    def pairs(self) -> Array:
        return self.values[..., 0] ** 2 / np.maximum(self.values[..., 1], 1e-30)

    def pooled(self) -> Self:
        """All places as one. Each pair's weights must add up to 1 over the places."""
        values = self.values.sum(axis=0, keepdims=True)
        values[..., 1] = values[..., 0]
        return replace(self, values=values)


@dataclass(frozen=True)
class Plan:
    """Windows of 2·half samples at `centres`, on a trace that has the typical `marks`. On others
    they keep their places between the horizons. start, end: of the record, s."""

    dt: float
    start: float
    end: float
    half: int
    bins: int
    lag: int
    centres: Array
    marks: Array

    @classmethod
    def of(cls, sample: Section, options: PostOptions) -> Self:
        """From live traces that stand for the survey."""
        gather, marks = sample.gather, np.median(sample.marks, axis=0)
        options.check_sampling(dt := gather.dt)
        for time in marks[1:]:
            gather.check_time("tint", time - dt * (gather.end < time <= gather.end + 1.01 * dt))
        if marks[0] > gather.start:
            gather.check_time("tstart", marks[0])
        top, bottom = max(gather.start, *marks[:2]), marks[-1] if len(marks) > 1 else gather.end
        half = max(round((options.window or _window(gather, top, bottom)) / dt / 2), 1)
        bins, hop = min(int(_ALIAS * half), _MOST_BINS), half * dt
        if bins < _FEWEST_BINS:
            raise InputError(f"a window of {2 * hop:g} s holds too few samples; raise length=")
        top, bottom = max(top, max(gather.start, marks[0]) + hop), min(bottom, gather.end - hop)
        count = int((bottom - top) / hop + 1e-6) + 1
        if count < _FEWEST_WINDOWS:
            what = (
                "tint= spans too little of the record"
                if len(marks) > 1
                else "the record is too short"
            )
            raise InputError(
                f"{what}: {_FEWEST_WINDOWS} half-overlapped windows of {2 * hop:g} s do not fit"
            )
        if count > _MOST_WINDOWS:
            raise InputError(
                f"{count} windows of {2 * hop:g} s are above the limit of {_MOST_WINDOWS}; raise "
                "length=, or cut the record"
            )
        centres = (top + bottom) / 2 + hop * (np.arange(count) - (count - 1) / 2)
        centres = gather.start + dt * np.floor((centres - gather.start) / dt + 0.25)
        lag = _LAG if options.lag is None else options.lag
        return cls(dt, gather.start, gather.end, half, bins, lag, centres, marks)

    @property
    def hop(self) -> float:
        return self.half * self.dt

    @property
    def frequencies(self) -> Array:
        return np.arange(1, self.bins + 1) / (2 * self.hop)

    @property
    def has_horizons(self) -> bool:
        return len(self.marks) > 1

    def no_sums(self, *places: int) -> Array:
        return np.zeros(
            (*places, len(self.centres), 4 + len(_SPECTRA) * self.bins + len(self.marks))
        )

    def sums(self, section: Section, weights: Array) -> Array:
        """`Sums.values`, for `weights` of shape (place, pair). Pair i is traces i and i + lag."""
        horizons = self.marks[1:]
        shifts = np.zeros((len(self.centres), len(section.marks)))
        for own, usual, hat in zip(
            section.marks.T[1:], horizons, np.eye(len(horizons)), strict=True
        ):
            shifts += np.outer(np.interp(self.centres, horizons, hat), own - usual)
        times = self.centres[:, None] + shifts
        gather, is_used = self._screened(section, times)
        spectra = self._spectra(gather, times, is_used)

        first, second = slice(len(gather.traces) - self.lag), slice(self.lag, None)
        is_pair = (is_used[:, first] & is_used[:, second]).astype(np.float32)[..., None]
        power = spectra.real**2 + spectra.imag**2
        shared = total = (power[:, first] + power[:, second]) * (is_pair / 2)
        light = weights.astype(np.float32)
        fading = np.zeros((len(times), len(weights), self.bins))
        if lag := self.lag:
            near, far = steered_products(spectra, lag, total, self.frequencies)
            shared = near.copy()
            triples = light[:, :-lag] * (is_pair[:, :-lag] * is_pair[:, lag:]).swapaxes(1, 2)
            fading = triples @ ((shared[:, :-lag] + shared[:, lag:]) / 2 - far)
            # There are fewer triples than pairs, by whose weight every sum is divided.
            fading *= light @ is_pair / triples.sum(axis=2, keepdims=True).clip(1e-20)
        marks = np.broadcast_to(section.marks, (len(times), *section.marks.shape))
        setting = np.dstack([*self._velocities(section, times), marks])[:, first] * is_pair
        sums = (
            weights @ is_pair,
            weights**2 @ is_pair,
            light @ shared,
            light @ total,
            fading,
            light @ (power[:, first] * power[:, second]),
        )
        return np.dstack([*sums, weights @ setting]).swapaxes(0, 1)

    def _spectra(self, gather: Gather, times: Array, is_used: Array) -> Array:
        """Of shape (window, trace, frequency), balanced, and zero where they are not used."""
        kernel = window_kernel(self.half, self.bins).astype(np.complex64).view(np.float32)
        samples = samples_around(gather, times, len(kernel) // 2).reshape(-1, len(kernel))
        parts = (samples @ kernel).reshape(*times.shape, -1)
        levels = is_used * np.sqrt(np.einsum("wxf,wxf->wx", parts, parts))
        parts *= ((levels > _SILENT) * _balance(levels) / levels.clip(_SILENT))[..., None]
        spectra = parts.view(np.complex64)
        if (shifts := np.rint((times - self.centres[:, None]) / self.dt)).any():
            # Rough picks must not put neighbours out of step.
            spectra *= delays(self.dt * shifts, self.frequencies)
        return spectra

    def _screened(self, section: Section, times: Array) -> tuple[Gather, Array]:
        """Traces that peak at 1, and which windows hold no mute, water, clipping or gap."""
        gather, slack = section.gather, self.hop - self.dt / 2
        highest, lowest = gather.traces.max(axis=1), gather.traces.min(axis=1)
        is_live = np.isfinite(highest) & np.isfinite(lowest) & (highest > lowest)
        peaks = np.where(is_live, np.maximum(highest, -lowest), 1)
        traces = (gather.traces / peaks[:, None]).astype(np.float32, copy=False)
        traces[~is_live] = 0
        begins = gather.times[(np.abs(traces) > _MUTED).argmax(axis=1)]
        is_used = (times - slack + self.dt >= begins) & (times - slack >= section.marks[:, 0])
        is_used &= (times - slack >= self.start) & (times + slack <= self.end) & is_live
        is_zero = traces == 0
        is_spoilt = is_at_limit(traces) & ~is_zero
        # Whole numbers pass through zero, but do not stay there.
        is_spoilt[:, 3:] |= is_zero[:, 3:] & is_zero[:, 2:-1] & is_zero[:, 1:-2] & is_zero[:, :-3]
        ends = (times + np.array([-slack, slack])[:, None, None] - self.start) / self.dt
        count = traces.shape[1]
        ends = np.rint(ends).astype(int).clip(0, count - 1) + count * np.arange(len(traces))
        before, after = np.flatnonzero(is_spoilt).searchsorted(ends, "right")
        return replace(gather, traces=traces), is_used & (before == after)

    def _velocities(self, section: Section, times: Array) -> tuple[Array, Array]:
        """The mean velocity of each window, and its mean gradient."""
        if section.velocities is None or section.velocity_times is None:
            return 0 * times, 0 * times
        known, rows = section.velocity_times, np.arange(len(times.T)) % len(section.velocities)
        ends = times + self.hop / 2 * np.array([-1, 1])[:, None, None]
        at = np.interp(ends, known, np.arange(len(known)))
        below = at.astype(int)
        low, high = (
            section.velocities[rows, np.minimum(i, len(known) - 1)] for i in (below, below + 1)
        )
        early, late = low + (at - below) * (high - low)
        return (early + late) / 2, (late - early) / self.hop


def _window(gather: Gather, top: float, bottom: float) -> float:
    """The length stays the same over a wide range of data, so that two surveys can be compared."""
    is_shallow = (gather.times >= top) & (gather.times <= top + (bottom - top) / 2)
    if is_shallow.sum() < 16:
        return _WINDOW
    frequency = dominant_frequency(coherent(gather.traces[:, is_shallow]), gather.dt)
    periods = min(max(_WINDOW * frequency, _FEWEST_PERIODS), _MOST_PERIODS)
    return max(periods / frequency, 20 * gather.dt)


def _balance(levels: Array) -> Array:
    """The amplitude to give each window, so that traces weigh alike and bursts weigh little.

    Were each window set to unit power, the peak of the mean spectrum would sink, since the peak
    decides that power. So the gain is one that varies slowly down the trace.
    """
    count, is_used = len(levels), levels > _SILENT
    near = triangle(count, _GAIN_REACH)
    logs = np.log(np.where(is_used, levels, 1))
    logs = is_used * (logs - near @ logs / np.maximum(near @ is_used, 1e-9))
    usual = logs.sum(axis=1, keepdims=True) / is_used.sum(axis=1, keepdims=True).clip(1)
    loudest = usual + np.log(WILD) / 2
    return np.exp(np.minimum(logs, 2 * loudest - logs)).astype(np.float32)
