"""Following a reflection from near offsets to far ones, trace by trace.

Traces are timed by the envelope of their correlation with a pilot, so neither a change of
polarity nor the phase that loss brings can pass for moveout.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.estimate.azimuth.ellipse import Ellipse
from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import fast_length, peak_position, phasor
from anelastic.spectra.segments import cut_segments, samples_around

# The share of the traces, nearest first, that each round takes in.
_ROUNDS = (0.2, 0.45, 0.7, 1.0, 1.0)
_FEWEST_IN_ROUND = 12
_PICK_PRECISION = 0.02  # periods


@dataclass(frozen=True)
class Alignment:
    """arrivals: each trace's time. likeness: its squared correlation with the pilot."""

    ellipse: Ellipse
    arrivals: Array
    likeness: Array


def follow(gather: Gather, azimuths: Array, given: Ellipse, period: float) -> Alignment:
    """`gather` is in order of offset."""
    half = int(np.ceil(3 * period / gather.dt))
    length = fast_length(2 * half + 1)
    lags = gather.dt * (np.arange(length) - half)
    cycles = np.fft.rfftfreq(length, gather.dt)
    taper = np.cos(np.pi / 2 * np.clip(np.abs(lags) / period - 1, 0, 1)) ** 2
    nearby = np.exp(-0.5 * (lags / period) ** 4).astype(np.float32)

    ellipse, pilot = given, None
    for share in _ROUNDS:
        near = slice(max(int(share * len(azimuths)), _FEWEST_IN_ROUND))
        offsets = gather.positions[near]
        times = ellipse.times(offsets, azimuths[near])
        times = gather.start + gather.dt * np.rint((times - gather.start) / gather.dt)
        spectra = np.fft.rfft(balanced(samples_around(gather.select(near), times, half)), length)
        spectra *= _low_cut(cycles * period)
        if pilot is None:
            pilot = np.fft.fft(_leading(np.fft.ifft(spectra, length) * nearby))[: len(cycles)]
        pilot = _centred(pilot, lags, cycles, nearby, taper)
        matched = (pilot.conj() * phasor(cycles * lags[0])).astype(np.complex64)
        heights = np.abs(np.fft.ifft(spectra * matched, length))
        delays = lags[0] + gather.dt * peak_position(heights * nearby)
        aligned = spectra * phasor(np.outer(delays, cycles))
        overlap = aligned @ pilot.conj()
        pilot = overlap.conj() @ aligned
        ellipse = given.fitted(offsets, azimuths[near], times + delays, _PICK_PRECISION * period)
    energy = (np.abs(np.fft.ifft(aligned, length)) ** 2) @ taper * length
    return Alignment(ellipse, times + delays, np.abs(overlap) ** 2 / (energy + 1e-30))


def cut_in_phase(gather: Gather, centres: Array, half: int, period: float) -> Array:
    """Segments as `cut_segments` gives them, each turned to the phase that most of them have."""
    segments = cut_segments(gather, centres, half)
    count, length = 2 * half + 1, fast_length(3 * half)
    bias = np.average(segments, 1, np.hanning(count))
    spectra = np.fft.rfft(segments - bias[:, None].astype(np.float32), length)
    spectra[:, 1:-1] *= 2
    analytic = np.fft.ifft(spectra, length)[:, :count]
    spectra *= _low_cut(np.fft.rfftfreq(length, gather.dt) * period)
    reach = min(int(period / gather.dt), half)
    core = balanced(np.fft.ifft(spectra, length)[:, half - reach : half + reach + 1])
    turns = np.exp(-1j * np.angle(core @ _leading(core).conj())).astype(np.complex64)
    usual = np.exp(-0.5j * np.angle((turns**2).sum()))
    return (analytic * (turns * np.complex64(usual))[:, None]).real


def balanced(rows: Array) -> Array:
    """Each row with an energy of 1."""
    rows = rows / np.maximum(np.abs(rows).max(axis=1, keepdims=True), 1e-37)
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-37)


def _low_cut(over_dominant: Array) -> Array:
    """Ground roll can be brought into phase as well as the event can, so it is kept from the picks."""
    return (over_dominant**4 / (over_dominant**4 + 0.6**4)).astype(np.float32)


def _leading(rows: Array) -> Array:
    """The waveform that the rows have most in common, whatever the phase of each."""
    waveform = rows[np.abs(rows @ rows.sum(axis=0).conj()).argmax()]
    for _ in range(6):
        waveform = (rows @ waveform.conj()).conj() @ rows
        waveform /= np.linalg.norm(waveform) + 1e-30
    return waveform


def _centred(pilot: Array, lags: Array, cycles: Array, nearby: Array, taper: Array) -> Array:
    """The pilot's spectrum, with its envelope's peak moved to lag 0 and its flanks tapered off."""
    height = np.abs(np.fft.ifft(pilot, len(lags))) * nearby
    mass = (height / (height.max() + 1e-30)) ** 4 + 1e-30
    moved = np.fft.ifft(pilot * phasor(cycles * (mass @ lags / mass.sum())), len(lags))
    spectrum = np.fft.fft(moved * taper)[: len(cycles)]
    return spectrum / (np.linalg.norm(spectrum) + 1e-30)
