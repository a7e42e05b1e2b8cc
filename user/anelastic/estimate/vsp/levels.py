"""From a VSP as recorded to one clean trace a depth, sorted, with the time of its direct wave."""

from dataclasses import dataclass, replace

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.estimate.vsp.noise import sharpened, whitened
from anelastic.estimate.vsp.picking import align, find_onsets, pulse_period
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import fast_length, phasor
from anelastic.spectra.segments import samples_around
from anelastic.spectra.tapers import flat_top

FEWEST_LEVELS = 3
# Closer levels, as from a fibre, are stacked: they add no detail, and the cost grows as the cube.
_MOST_LEVELS = 240
_SHORTEST_RECORD = 32
_WHITENINGS = 2
_LEAD_IN = 3.0  # periods before the earliest rough pick, from which first breaks are sought
_HIGHEST = 4.5  # the highest frequency that is kept, over the dominant one
_DEAD = 1e-5  # of the median trace's swing
# Monitor power, as a share of its peak, below which the source is left as it is.
_WATER_LEVEL = 1e-6
_MONITOR_PERIODS = 5.0


@dataclass(frozen=True)
class Recording:
    """components: gathers with the same depths. picks: s. monitor: a trace for each of theirs."""

    components: tuple[Gather, ...]
    picks: Array | None = None
    monitor: Gather | None = None

    def __post_init__(self) -> None:
        first = self.components[0]
        if first.traces.shape[1] < _SHORTEST_RECORD:
            raise InputError(f"traces of {first.traces.shape[1]} samples are too short for spectra")
        if len(np.unique(first.positions)) < FEWEST_LEVELS:
            raise InputError(f"a VSP needs levels at {FEWEST_LEVELS} depths or more")
        if self.picks is not None:
            self._check_count("pick=", self.picks.size)
            given = self.picks[_is_picked(self.picks)]
            if not given.size:
                raise InputError("pick= holds no first break")
            for time in (given.max(), given.min()):
                first.check_time("pick", float(time))
        if self.monitor is not None:
            self._check_count("monitor=", len(self.monitor.traces))
            if not np.isclose(self.monitor.dt, first.dt, rtol=1e-4):
                raise InputError(
                    f"monitor= is sampled at {self.monitor.dt:g} s, but the data at {first.dt:g} s"
                )

    def _check_count(self, name: str, found: int) -> None:
        if found != (count := len(self.components[0].traces)):
            raise InputError(f"{name} describes {found} traces, but the VSP has {count}")


@dataclass(frozen=True)
class Levels:
    """times: of each pulse's centre. lead: how much earlier the given picks are. period: dominant."""

    gather: Gather
    times: Array
    lead: float
    period: float


def prepare_levels(recording: Recording, fmax: float | None) -> Levels:
    first = recording.components[0]
    is_live = np.array([_is_live(each) for each in recording.components])
    is_kept = is_live.sum(axis=0) > 0
    if recording.monitor:
        is_kept &= _is_live(recording.monitor)
    if not is_kept.all():
        warn(
            f"left out {(~is_kept).sum()} of {len(is_kept)} levels that are dead, constant or not finite"
        )
    if len(np.unique(first.positions[is_kept])) < FEWEST_LEVELS:
        raise Unmeasurable(Flag.NO_DATA)
    order = np.flatnonzero(is_kept)[np.argsort(first.positions[is_kept], kind="stable")]
    traces = np.where(is_live[..., None], [each.traces for each in recording.components], 0.0)
    traces = traces[:, order] / np.abs(traces[:, order]).max(axis=(0, 2), keepdims=True)
    traces = (traces - np.median(traces, axis=2, keepdims=True)).astype(np.float32)
    picks = _filled(recording.picks, first.positions, order)
    gather = Gather(_along_strongest(traces, traces), first.dt, first.positions[order], first.start)
    onsets, period = _arrivals(gather, picks)
    # Earlier noise may have suffered less loss, and once whitened would pass for an arrival.
    skip = max(int((onsets.min() - _LEAD_IN * period - first.start) / first.dt), 0)
    for _ in range(_WHITENINGS):
        traces = whitened(traces, gather, onsets, period)
        gather = replace(gather, traces=_along_strongest(traces, traces[..., skip:]))
        period = pulse_period(gather, onsets)
    if len(traces) > 1:
        for _ in range(2):
            gather = _toward_first_arrival(gather, traces, *_arrivals(gather, picks, skip))
    if recording.monitor:
        gather = _with_steady_source(gather, recording.monitor.select(order))
    onsets, period = _arrivals(gather, picks, skip)
    gather = _thinned(gather, max(_HIGHEST / period, fmax or 0))
    gather = sharpened(gather, onsets, period)
    period = pulse_period(gather, onsets)
    times, signs = align(gather, onsets, period)
    lead = 0.0 if picks is None else float(np.median(times - picks))
    gather, times = _stacked(replace(gather, traces=gather.traces * signs[:, None]), times, period)
    return Levels(gather, times, lead, period)


def _arrivals(gather: Gather, picks: Array | None, skip: int = 0) -> tuple[Array, float]:
    onsets = find_onsets(gather, skip) if picks is None else picks
    return onsets, pulse_period(gather, onsets)


def _is_live(gather: Gather) -> Array:
    """A dead trace that has been through a filter is no longer constant, only tiny."""
    is_live = gather.is_live()
    swing = np.ptp(np.where(is_live[:, None], gather.traces, 0).astype(float), axis=1)
    return is_live & (swing > _DEAD * np.median(swing))


def _is_picked(picks: Array) -> Array:
    return np.isfinite(picks) & (picks != 0)


def _filled(picks: Array | None, depths: Array, order: Array) -> Array | None:
    if picks is None:
        return None
    picks, depths = picks[order], depths[order]
    is_known = _is_picked(picks)
    if not is_known.any():
        raise Unmeasurable(Flag.NO_DATA)
    return np.where(is_known, picks, np.interp(depths, depths[is_known], picks[is_known]))


def _along_strongest(traces: Array, windows: Array) -> Array:
    """The motion along the main axis of `windows`; both have shape (component, level, time)."""
    axes = np.linalg.eigh(np.einsum("alt,blt->lab", windows, windows))[1][..., -1]
    pulses = np.einsum("lc,clt->lt", axes, windows)
    if len(traces) > 1:  # an axis has no sign, so each level takes that of the one above
        is_flipped = np.r_[False, (pulses[1:] * pulses[:-1]).sum(axis=1) < 0]
        axes *= np.cumprod(1 - 2 * is_flipped)[:, None]
    return np.einsum("lc,clt->lt", axes, traces)


def _toward_first_arrival(rough: Gather, traces: Array, onsets: Array, period: float) -> Gather:
    half = int(0.75 * period / rough.dt) + 1
    windows = [
        samples_around(replace(rough, traces=each), onsets + 0.4 * period, half) for each in traces
    ]
    taper = flat_top(np.arange(-half, half + 1) / half, 0.5).astype(np.float32)
    # Polarisation varies with frequency, so each level is judged with the same spectrum.
    spectra = np.fft.rfft(np.array(windows) * taper, 4 * half)
    power = (np.abs(spectra) ** 2).sum(axis=0)
    power /= power.max(axis=1, keepdims=True) + 1e-30
    evened = np.fft.irfft(spectra * np.sqrt(power.mean(axis=0) / (power + 1e-4)))
    return replace(rough, traces=_along_strongest(traces, evened))


def _with_steady_source(levels: Gather, monitor: Gather) -> Gather:
    """Each level as if its shot had been the most typical one, in waveform and in timing."""
    shots = monitor.traces / np.abs(monitor.traces).max(axis=1, keepdims=True)
    shots = shots - np.median(shots, axis=1, keepdims=True)
    peaks = monitor.times[np.abs(shots).argmax(axis=1)]
    reach = _MONITOR_PERIODS * pulse_period(replace(monitor, traces=shots), peaks)
    shots *= flat_top((monitor.times - np.median(peaks)) / reach, 0.6)
    shots /= np.linalg.norm(shots, axis=1, keepdims=True) + 1e-30
    count = levels.traces.shape[1]
    length = fast_length(count + shots.shape[1])
    spectra = np.fft.rfft(shots, length)
    typical = spectra[np.argmax(shots @ shots.sum(axis=0))]
    water = _WATER_LEVEL * np.abs(typical).max() ** 2
    water += np.percentile(np.abs(typical) ** 2, 25)  # the monitor's noise
    shaping = (typical * spectra.conj() + water) / (np.abs(spectra) ** 2 + water)
    shaped = np.fft.irfft(np.fft.rfft(levels.traces, length) * shaping, length)
    return replace(levels, traces=shaped[:, :count].astype(np.float32))


def _thinned(levels: Gather, highest: float) -> Gather:
    """With no more samples than frequencies up to `highest` need, which saves much time."""
    step, count = int(levels.nyquist / (1.5 * highest)), levels.traces.shape[1]
    if step < 2:
        return levels
    passed = flat_top(np.fft.rfftfreq(2 * count) * 2 * step, 2 / 3)
    mirrored = np.concatenate([levels.traces, levels.traces[:, ::-1]], axis=1)
    traces = np.fft.irfft(np.fft.rfft(mirrored) * passed)[:, :count:step]
    return replace(levels, traces=traces.astype(np.float32), dt=levels.dt * step)


def _stacked(levels: Gather, times: Array, period: float) -> tuple[Gather, Array]:
    """Repeated depths, and levels that are too dense, as one trace at their mean depth and time."""
    depths, group = np.unique(levels.positions, return_inverse=True)
    group //= -(-len(depths) // _MOST_LEVELS)
    if group[-1] + 1 == len(group):
        return levels, times
    members = group == np.arange(group[-1] + 1)[:, None]
    mean = members / members.sum(axis=1, keepdims=True)
    count = levels.traces.shape[1]
    length = fast_length(count + int(4 * period / levels.dt))
    shifts = np.outer(times - (mean @ times)[group], np.fft.rfftfreq(length, levels.dt))
    moved = np.fft.irfft(np.fft.rfft(levels.traces, length) * phasor(shifts), length)[:, :count]
    return replace(levels, traces=mean @ moved, positions=mean @ levels.positions), mean @ times
