"""A zero-phase wavelet from the traces nearest the source."""

from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Gather
from anelastic.loss.options import BandOptions
from anelastic.methods.near.band import choose_band
from anelastic.modeling.wavelets import Wavelet
from anelastic.options import option
from anelastic.spectra.fourier import fast_length
from anelastic.spectra.tapers import flat_top


@dataclass(frozen=True, kw_only=True)
class WaveletOptions(BandOptions):
    x: float = option(0.0, "the traces nearest to this offset are used", "length", at_least=0)
    ntrace: int = option(1, "number of traces whose spectra are averaged", at_least=1)
    length: float | None = option(
        None, "length of the wavelet; default: four periods", "s", above=0, shown_as="duration"
    )


def estimate_wavelet(shot: Gather, options: WaveletOptions) -> Wavelet:
    """Of height 1 at time 0, with the amplitude spectrum of live traces of `shot`."""
    if options.ntrace > len(shot.traces):
        raise InputError(f"ntrace={options.ntrace}, but {len(shot.traces)} traces are live")
    band = choose_band(shot, options)
    # Longer tails would hold the trace's own interference, and not the source.
    length, duration = options.length or 4 / band.centre, shot.end - shot.start
    if options.length and not 1 / band.centre <= length <= duration:
        raise InputError(
            f"duration={length:g}, or length={length:g}, must lie between a period, "
            f"{1 / band.centre:.3g} s, and the record's {duration:g} s"
        )
    nearest = np.argsort(np.abs(np.abs(shot.positions) - options.x), kind="stable")
    traces = shot.traces[nearest[: options.ntrace]].astype(float)
    traces -= np.median(traces, axis=1, keepdims=True)
    # Noise long before and after the arrival would whiten the spectrum.
    lags = (shot.times - shot.times[np.abs(traces).argmax(axis=1), None]) / length
    traces *= flat_top(lags, 0.5)
    half = round(length / 2 / shot.dt)
    count = fast_length(2 * max(traces.shape[1], half + 1))
    power = np.abs(np.fft.rfft(traces, count)) ** 2
    amplitude = np.sqrt((power / power.sum(axis=1, keepdims=True)).mean(axis=0))
    frequency = np.fft.rfftfreq(count, shot.dt)
    pulse = np.fft.irfft(amplitude * band.low_cut(frequency) * band.high_cut(frequency))
    samples = pulse[np.arange(-half, half + 1)] * np.hanning(2 * half + 3)[1:-1] ** 0.5
    return Wavelet(samples / samples[half], shot.dt, -half * shot.dt)
