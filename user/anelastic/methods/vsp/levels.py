"""From a VSP as recorded to one trace a depth, sorted, with the time of its direct wave."""

from dataclasses import dataclass, replace

import numpy as np

from anelastic.arrivals.hum import without_hum
from anelastic.errors import warn
from anelastic.gather import Array, Gather
from anelastic.loss.ratio import HIGHEST
from anelastic.methods.vsp.picking import find_onsets, pulse_centres, pulse_period
from anelastic.methods.vsp.recording import Recording
from anelastic.methods.vsp.swell import without_swell
from anelastic.methods.vsp.tube import tube_wave
from anelastic.methods.vsp.whitening import sharpened, whitened
from anelastic.spectra.fourier import delays, fast_length
from anelastic.spectra.segments import samples_around
from anelastic.spectra.tapers import flat_top
from anelastic.stats.fields import same_group

# Closer levels, as from a fibre, are stacked: they add no detail, and the cost grows as the cube.
_MOST_LEVELS = 240
# Monitor power, as a share of its peak, below which the source is left as it is.
_WATER_LEVEL = 1e-6
_MONITOR_PERIODS = 5.0
_LEAD_IN = 3.0  # periods before the earliest rough pick, from which first breaks are sought


@dataclass(frozen=True)
class Levels:
    """times: of each pulse's centre. lead: how much earlier the given picks are. period: dominant.

    shots: the covariance between levels of something that each shot draws with unit variance.
    """

    gather: Gather
    times: Array
    lead: float
    period: float
    shots: Array

    def select(self, which: Array) -> "Levels":
        shots = self.shots[np.ix_(which, which)]
        return replace(self, gather=self.gather.select(which), times=self.times[which], shots=shots)


def prepare_levels(recording: Recording, fmax: float | None, separate: bool) -> Levels:
    first, (order, traces) = recording.components[0], recording.usable()
    picks = recording.picks_of(order)
    gather = Gather(traces[0], first.dt, first.positions[order], first.start)
    traces = np.array([without_hum(replace(gather, traces=each)).traces for each in traces])
    traces = without_swell(traces)
    gather = replace(gather, traces=_along_strongest(traces, traces))
    onsets = _first_breaks(gather, picks)[1]
    period = pulse_period(gather, onsets)
    # Earlier noise may have suffered less loss, and once whitened would pass for an arrival.
    skip = int((gather.times < onsets.min() - _LEAD_IN * period).sum())
    for _ in range(2):
        traces = whitened(traces, gather, onsets, period)
        gather = replace(gather, traces=_along_strongest(traces, traces[..., skip:]))
        period = pulse_period(gather, onsets)
    for _ in range(2 * (len(traces) > 1)):
        gather = _toward_first_arrival(gather, traces, _first_breaks(gather, picks, skip)[1])
    if recording.monitor:
        gather = _with_steady_source(gather, recording.monitor.select(order))
    tube, onsets = _first_breaks(gather, picks, skip)
    if tube.any():
        warn("found a tube wave, and " + ("took it out" if separate else "picked ahead of it"))
    clean = replace(gather, traces=gather.traces - tube)
    period = pulse_period(clean, onsets)
    times, signs = pulse_centres(clean, onsets, period)
    lead = 0.0 if picks is None else float(np.median(times - picks))
    gather = sharpened(clean if separate else gather, onsets, period)
    period = pulse_period(gather, times)
    gather = _thinned(gather, max(HIGHEST / period, fmax or 0))
    shots = same_group(0 * order if recording.shots is None else recording.shots[order])
    gather = replace(gather, traces=gather.traces * signs[:, None])
    return _stacked(Levels(gather, times, lead, period, shots))


def _first_breaks(levels: Gather, picks: Array | None, skip: int = 0) -> tuple[Array, Array]:
    """The traces of a tube wave, and the first breaks without it, after `skip` samples."""
    tube = tube_wave(levels, picks, skip)
    if picks is None:
        picks = find_onsets(replace(levels, traces=levels.traces - tube), skip)
    return tube, picks


def _along_strongest(traces: Array, windows: Array) -> Array:
    """The motion along the main axis of `windows`; both have shape (component, level, time)."""
    axes = np.linalg.eigh(np.einsum("alt,blt->lab", windows, windows, dtype=float))[1][..., -1]
    pulses = np.einsum("lc,clt->lt", axes, windows)
    if len(traces) > 1:  # an axis has no sign, so each level takes that of the one above
        is_flipped = np.r_[False, (pulses[1:] * pulses[:-1]).sum(axis=1) < 0]
        axes *= np.cumprod(1 - 2 * is_flipped)[:, None]
    return np.einsum("lc,clt->lt", axes, traces)


def _toward_first_arrival(rough: Gather, traces: Array, onsets: Array) -> Gather:
    period = pulse_period(rough, onsets)
    half = int(0.75 * period / rough.dt) + 1
    windows = [
        samples_around(replace(rough, traces=each), onsets + period / 2, half) for each in traces
    ]
    taper = flat_top(np.arange(-half, half + 1) / half, 0.5)
    # Polarisation varies with frequency, so each level is judged with the same spectrum.
    spectra = np.fft.rfft(np.array(windows) * taper, 4 * half)
    power = (np.abs(spectra) ** 2).sum(axis=0)
    power /= power.max(axis=1, keepdims=True) + 1e-300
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


def _stacked(levels: Levels) -> Levels:
    """Repeated depths, and levels that are too dense, as one trace at their mean depth and time."""
    gather, times = levels.gather, levels.times
    depths, group = np.unique(gather.positions, return_inverse=True)
    group //= -(-len(depths) // _MOST_LEVELS)
    if group[-1] + 1 == len(group):
        return levels
    members = group == np.arange(group[-1] + 1)[:, None]
    mean = members / members.sum(axis=1, keepdims=True)
    count = gather.traces.shape[1]
    length = fast_length(count + int(4 * levels.period / gather.dt))
    shifts = delays((mean @ times)[group] - times, np.fft.rfftfreq(length, gather.dt))
    moved = np.fft.irfft(np.fft.rfft(gather.traces, length) * shifts, length)[:, :count]
    gather = replace(gather, traces=mean @ moved, positions=mean @ gather.positions)
    return replace(levels, gather=gather, times=mean @ times, shots=mean @ levels.shots @ mean.T)
