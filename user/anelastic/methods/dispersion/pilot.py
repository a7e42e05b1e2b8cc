"""The pilot sweep, and the correlation of a record's traces with it."""

from dataclasses import replace

import numpy as np

from anelastic.errors import InputError
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather, check_below_nyquist
from anelastic.methods.dispersion.harmonics import harmonics
from anelastic.methods.dispersion.spectrum import FEWEST_FREQUENCIES, CrossSpectrum, smooth
from anelastic.modeling.sweeps import SweepOptions, sweep
from anelastic.spectra.fourier import fast_length

_WEAKEST_POWER = 0.02  # share of the pilot's peak at which its band ends
_WIDEST = 100  # ratio of the band's ends; lower still lie only the skirts of the first taper
_FIRST_ARRIVAL = 0.4  # share of the strongest arrival that an earlier one needs
_COMPRESSION = 2  # the least by which taking out its phase lifts a sweep's peak
_LATEST = 15  # s; no wave from a vibrator travels longer


def choose_pilot(
    record: Gather, given: Gather | None, channel: int | None, parameters: SweepOptions
) -> tuple[Gather, Gather]:
    """The record without its pilot, and the pilot from the one source that was named."""
    if sum(each is not None for each in (given, channel, parameters.fstart)) != 1:
        raise InputError("give one pilot: sweep=, channel=, or fstart= with fend= and duration=")
    if channel is not None:
        count = len(record.traces)
        if not 0 <= channel < count or count < 2:
            raise InputError(f"channel={channel} must be one of two or more traces, not of {count}")
        is_pilot = np.arange(count) == channel
        return record.select(~is_pilot), record.select(is_pilot)
    return record, given or Gather(sweep(parameters, record.dt), record.dt, np.zeros(1))


def swept_band(pilot: Gather) -> tuple[float, float]:
    """The lowest and highest frequency at which the pilot has useful power."""
    if not pilot.is_live().all():
        raise InputError("the pilot is dead, constant or not finite")
    samples = _without_offset(pilot.traces[0])
    length = fast_length(2 * len(samples))
    power = np.abs(np.fft.rfft(samples, length)[1:]) ** 2
    frequencies = np.fft.rfftfreq(length, pilot.dt)[1:]
    # Power an octave counts too, since a logarithmic sweep is level in that.
    shares = [each / smooth(each, 4).max() for each in (power, power * frequencies)]
    strong = frequencies[np.maximum(*shares) > _WEAKEST_POWER]
    return float(max(strong[0], strong[-1] / _WIDEST)), float(strong[-1])


class Correlator:
    """Correlates the traces of `record` with a pilot, each on its own time axis.

    `remarks` gathers warnings, which matter only if the pilot turns out to match. A pilot that
    `is_pulse` has been correlated along with its record, and matches nothing.
    """

    def __init__(
        self, record: Gather, pilot: Gather, fmin: float | None, fmax: float | None
    ) -> None:
        self.swept = swept_band(pilot)
        self.band = self._choose_band(record, fmin, fmax)
        self.remarks: set[str] = set()
        self._record, self._pilot = record, pilot
        self._samples = _without_offset(pilot.traces[0])
        # No padding: a record that holds the whole sweep divides exactly, with independent noise.
        self._length = max(record.traces.shape[1], round(len(self._samples) * pilot.dt / record.dt))
        frequencies = np.fft.rfftfreq(self._length, record.dt)
        self._kept = np.flatnonzero((frequencies >= self.band[0]) & (frequencies <= self.band[1]))
        if len(self._kept) < FEWEST_FREQUENCIES:
            raise InputError(
                f"the band, {self.band[0]:.4g} to {self.band[1]:.4g} Hz, is too narrow for a "
                f"record of {self._length * record.dt:g} s"
            )
        self._frequencies = frequencies[self._kept]
        self._spectrum = self._transform(self._samples)
        self._overtones = np.array([self._transform(each) for each in harmonics(self._samples)])
        whole = np.fft.rfft(self._samples, fast_length(2 * len(self._samples)))
        compressed, sent = np.abs(np.fft.ifft([np.abs(whole), whole], 4 * len(whole))).max(axis=1)
        self.is_pulse = bool(compressed < _COMPRESSION * sent)
        energy = self._samples**2 / (self._samples @ self._samples)
        self._middle_lag = (record.start + record.end) / 2 - energy @ pilot.times

    def __call__(self, trace: Array) -> CrossSpectrum:
        spectrum = np.fft.rfft(_without_offset(trace), self._length)[self._kept]
        weight = self._spectrum.conj()
        power = (self._spectrum * weight).real
        return CrossSpectrum(self._frequencies, spectrum * weight, power, self._overtones * weight)

    def arrivals(self, spectrum: CrossSpectrum) -> tuple[float, float]:
        """The lags of the first strong arrival and of the strongest, most often the same."""
        lags, envelope = self.envelope(spectrum)
        top = int(envelope.argmax())
        if lags[top] <= 0 or self.is_pulse:
            raise Unmeasurable(Flag.NO_EVENT)
        if lags[top] > _LATEST:
            self.remarks.add(
                f"the sweep arrives over {_LATEST} s late; check o1 of the record and the pilot"
            )
        before = envelope[:top]
        dips = np.minimum.accumulate(before[::-1])[::-1]
        level = max(_FIRST_ARRIVAL * envelope[top], 6 * np.median(envelope))
        is_peak = (before >= np.maximum(level, 2 * dips)) & (before >= envelope[1 : top + 1])
        earlier = lags[:top][is_peak & (lags[:top] > 0)]
        return float(earlier.min(initial=lags[top])), float(lags[top])

    def envelope(self, spectrum: CrossSpectrum) -> tuple[Array, Array]:
        count = fast_length(3 * len(spectrum.cross))
        period = self._length * self._record.dt
        first = self._middle_lag - period / 2
        # Weighting by the signal's own strength keeps a narrow band clear of wide noise.
        ends = np.minimum(30 * np.sqrt(np.hanning(len(spectrum.cross))), 1)
        taper = ends * spectrum.strength(40)
        shifted = spectrum.cross * taper * np.exp(2j * np.pi * spectrum.frequencies * first)
        return first + period * np.arange(count) / count, np.abs(np.fft.ifft(shifted, count))

    def recorded(self, spectrum: CrossSpectrum, lag: float) -> CrossSpectrum:
        """Without the frequencies that arrive before the record starts or after it ends."""
        arrivals = self._pilot.times + lag
        missed = self._samples * ((arrivals < self._record.start) | (arrivals > self._record.end))
        if missed @ missed < 1e-4 * (self._samples @ self._samples):
            return spectrum
        lost = smooth(np.abs(self._transform(missed)) ** 2, 2)
        whole = np.flatnonzero(lost < 0.003 * smooth(np.abs(self._spectrum) ** 2, 2))
        if len(whole) < FEWEST_FREQUENCIES:
            raise Unmeasurable(Flag.OFF_RECORD)
        self.remarks.add(
            "part of the sweep arrives outside the record, so its frequencies are left out"
        )
        return spectrum.select(slice(whole[0], whole[-1] + 1))

    def looks_correlated(self, trace: Array) -> bool:
        """Whether correlation spreads this trace out, where it should compress it."""
        spectrum = self(trace)
        undone = replace(spectrum, cross=spectrum.cross * np.exp(1j * np.angle(self._spectrum)))
        return bool(
            self.envelope(undone)[1].max() > _COMPRESSION * self.envelope(spectrum)[1].max()
        )

    def _choose_band(
        self, record: Gather, fmin: float | None, fmax: float | None
    ) -> tuple[float, float]:
        check_below_nyquist("fmin", fmin, record.dt)
        check_below_nyquist("fmax", fmax, record.dt)
        low, high = self.swept
        band = max(low, fmin or 0), min(high, fmax or np.inf, 0.99 * record.nyquist)
        if band[0] >= band[1]:
            raise InputError(
                f"the pilot sweeps {low:.4g} to {high:.4g} Hz, outside fmin= to fmax= or above "
                f"the record's Nyquist frequency, {record.nyquist:g} Hz"
            )
        return band

    def _transform(self, samples: Array) -> Array:
        """The spectrum of the pilot's samples, with time counted from the record's start."""
        ratio = self._pilot.dt / self._record.dt
        if abs(ratio - 1) < 1e-6:
            spectrum = np.fft.rfft(samples, self._length)
        else:
            from scipy.signal import czt

            spectrum = czt(samples, self._kept[-1] + 1, np.exp(-2j * np.pi * ratio / self._length))
        delay = self._pilot.start - self._record.start
        return spectrum[self._kept] * np.exp(-2j * np.pi * self._frequencies * delay)


def _without_offset(samples: Array) -> Array:
    """A sweep's own mean is not zero and must stay, so only a clear offset is taken off."""
    mean = samples.mean(dtype=float)
    return samples.astype(float) - (mean if abs(mean) > 0.1 * samples.std(dtype=float) else 0)
