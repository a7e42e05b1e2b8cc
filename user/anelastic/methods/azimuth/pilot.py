"""What a superbin's traces share, which is their pilot, and what they do not, which is noise."""

from dataclasses import dataclass

import numpy as np

from anelastic.arrivals.beams import trace_weights
from anelastic.arrivals.screening import loudness
from anelastic.gather import Array
from anelastic.methods.azimuth.basis import lateness, smooth_basis
from anelastic.methods.azimuth.filters import KnownFilters
from anelastic.methods.azimuth.windows import Windows
from anelastic.spectra.fourier import fast_length, rfft
from anelastic.spectra.noise import windowed_noise
from anelastic.spectra.windows import Window, apply_kernel

# Where the known filters pass less than this share of the power, the pilot is not restored.
_WATER_LEVEL = 1e-4
# A gain and a static take two of the eight or so values that noise has under a pulse.
_LEFT_INSIDE = 0.75


@dataclass(frozen=True)
class Pilot:
    """traces: the segments, balanced. pilots: one row, or one a trace if each has its own known
    filters. noise: its power through the window in each of them; shape (trace, frequency)."""

    traces: Array
    pilots: Array
    noise: Array
    basis: Array


def find_pilot(
    windows: Windows, filters: KnownFilters, window: Window, frequencies: Array
) -> Pilot:
    """The pilot, as each trace would show it through its `filters`.

    The waveform is fitted as a smooth function of traveltime and azimuth, and the pilot is that
    function where it is most typical. A plain stack would mix losses, which no single loss undoes.
    """
    samples = windows.segments.shape[1]
    half = samples // 2
    reach = min(int(windows.period / windows.dt), half)
    core = slice(half - reach, half + reach + 1)
    scales = loudness(windows.segments[:, core]) + 1e-300
    segments = windows.segments / scales[:, None]
    weights = trace_weights(segments)
    basis = smooth_basis(windows.times, windows.azimuths, weights)
    smooth = basis @ (basis.T * weights @ segments)
    leverage = np.minimum((basis**2).sum(axis=1) * weights, 0.9)
    gains = (segments * smooth)[:, core].sum(axis=1) / (loudness(smooth[:, core]) ** 2 + 1e-300)
    if windows.quiet.size:
        tapers = window.tapers(frequencies, windows.dt)
        noise = windowed_noise(windows.quiet, windows.dt, frequencies, tapers)
    else:
        rest = (segments - gains[:, None] * smooth) * (scales / np.sqrt(1 - leverage))[:, None]
        signal = scales * loudness(smooth[:, core]) * gains
        noise = _noise(rest, signal, windows.times, window.kernel(frequencies, windows.dt))

    typical = loudness(smooth - np.average(smooth, 0, weights)).argmin()
    mix = weights * (basis @ basis[typical])
    length = fast_length(samples)
    passed = filters.at(np.fft.rfftfreq(length, windows.dt))
    power = np.abs((mix[:, None] * np.abs(passed) ** 2).sum(axis=0))
    pilot = mix @ (passed.conj() * rfft(segments, length)) / (power + _WATER_LEVEL * power.max())
    pilots = np.fft.irfft(pilot * passed, length)[:, :samples]
    return Pilot(segments, pilots, noise / scales[:, None] ** 2, basis)


def _noise(rest: Array, signal: Array, times: Array, kernel: Array) -> Array:
    """One spectrum times a level a trace, from what the smooth waveform leaves.

    Each trace's gain and static have taken some noise out of the window itself, so the spectrum is
    that just before or after it, unless other events make those louder. A level is drawn to the
    trend with traveltime and signal, as far as it may differ from that by chance.
    """
    pieces = rest[:, : len(kernel)], rest[:, -len(kernel) :], rest
    spectra = np.array([apply_kernel(each, kernel) for each in pieces], complex)
    power = np.abs(spectra) ** 2
    power += 1e-12 * power.mean() + 1e-20 * signal[:, None] ** 2 + 1e-300
    colour = (power[2] / power[2].sum(axis=1, keepdims=True)).mean(axis=0)
    whitening = 1 / np.maximum(colour, np.median(colour))
    logs = np.log(power[2] @ whitening)
    design = np.c_[np.ones(len(rest)), lateness(times), np.log(np.abs(signal) + 1e-300)]
    apart = logs - design @ np.linalg.lstsq(design, logs, rcond=1e-9)[0]
    cells = spectra[2] * np.sqrt(whitening) * np.exp(-logs / 2)[:, None]
    ties = np.abs(cells.conj().T @ cells / len(cells)) ** 2
    levels = np.exp(logs - apart * min(ties.sum() / (apart.var() + 1e-30), 1))
    before, after, inside = (power / levels[:, None]).mean(axis=1)
    return np.outer(levels, np.minimum(np.minimum(before, after), inside / _LEFT_INSIDE))
