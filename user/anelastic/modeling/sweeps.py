"""Vibroseis sweeps. Phase is the integral of frequency, unlike in Innanen's equation 3."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array, check_below_nyquist
from anelastic.options import Options, option

_MOST_SAMPLES = 10**7


@dataclass(frozen=True, kw_only=True)
class SweepOptions(Options):
    topic = "a sweep from its settings"

    fstart: float | None = option(None, "frequency at the sweep's start", "Hz", above=0)
    fend: float | None = option(
        None, "frequency at the sweep's end, lower for a downsweep", "Hz", above=0
    )
    length: float | None = option(None, "length of the sweep", "s", above=0, shown_as="duration")
    taper: float | None = option(
        None,
        "length of the cosine taper at each end; default: 5% of the sweep",
        "s",
        at_least=0,
        shown_as="ramp",
    )
    shape: Literal["linear", "log", "power"] = option(
        "linear", "log spends equal time in each octave, and power goes as time to `power`"
    )
    power: float = option(2.0, "exponent of shape=power", at_least=0.1, at_most=10)
    phase0: float = option(0.0, "phase of the sine at the start", "degrees")

    @property
    def band(self) -> tuple[float, float]:
        if self.fstart is None or self.fend is None:
            raise InputError("a sweep needs fstart= and fend=")
        if self.fstart == self.fend:
            raise InputError(f"fstart= and fend= are both {self.fend:g}, which is no sweep")
        return self.fstart, self.fend


def sweep(options: SweepOptions, dt: float, harmonics: tuple[float, ...] = ()) -> Array:
    """Samples from time 0; `harmonics` are the amplitudes of the second, the third and so on."""
    start, end = options.band
    if options.length is None:
        raise InputError("a sweep needs duration=")
    length, power = options.length, options.power if options.shape == "power" else 1
    share = _times(length, dt) / length
    if options.shape == "log":
        frequency = start * (end / start) ** share
        cycles = length * (frequency - start) / np.log(end / start)
    else:
        frequency = start + (end - start) * share**power
        cycles = length * share * (start + (frequency - start) / (power + 1))
    return _samples(options, dt, frequency, cycles, harmonics)


def self_correlating(
    options: SweepOptions,
    dt: float,
    traveltime: Callable[[Array], Array],
    by_group: bool,
    harmonics: tuple[float, ...] = (),
) -> Array:
    """The sweep whose frequencies all arrive together, after the phase `traveltime` of each.

    Energy travels at the group velocity. Innanen's equation 13 has the phase velocity instead.
    """
    if options.length is not None or options.shape != "linear":
        raise InputError("with dist= the medium sets the sweep's duration= and shape=")
    frequency = np.geomspace(*options.band, 4000)
    delay = traveltime(frequency)
    if by_group:
        delay = np.gradient(frequency * delay, frequency, edge_order=2)
    departure = delay[0] - delay
    if not (np.diff(departure) > 0).all():
        raise InputError(
            f"no sweep correlates itself: the {'group' if by_group else 'phase'} velocity must "
            f"rise all the way from {frequency[0]:g} to {frequency[-1]:g} Hz"
        )
    steps = np.diff(departure) * (frequency[1:] + frequency[:-1]) / 2
    times = _times(departure[-1], dt)
    cycles = np.interp(times, departure, np.append(0, np.cumsum(steps)))
    return _samples(options, dt, np.interp(times, departure, frequency), cycles, harmonics)


def _times(length: float, dt: float) -> Array:
    if not 8 <= length / dt <= _MOST_SAMPLES:
        raise InputError(
            f"a sweep of {length:.4g} s at dt={dt:g} must have 8 to {_MOST_SAMPLES} samples"
        )
    return dt * np.arange(int(length / dt + 1e-3) + 1)


def _samples(
    options: SweepOptions, dt: float, frequency: Array, cycles: Array, harmonics: tuple[float, ...]
) -> Array:
    check_below_nyquist("fstart", options.fstart, dt)
    check_below_nyquist("fend", options.fend, dt)
    times = dt * np.arange(len(cycles))
    taper = 0.05 * times[-1] if options.taper is None else options.taper
    if taper > (times[-1] + dt) / 2:
        raise InputError(f"ramp={taper:g} is more than half the sweep, which lasts {times[-1]:g} s")
    ends = np.minimum(np.minimum(times, times[::-1]) / taper, 1) if taper else 1.0
    phase = 2 * np.pi * cycles + np.radians(options.phase0)
    wave = np.sin(phase)
    for order, amplitude in enumerate(harmonics, 2):
        # Faded out below the Nyquist frequency, as by a recorder's anti-alias filter.
        passed = np.clip(10 * (1 - 2 * dt * order * frequency), 0, 1)
        wave += amplitude * passed * np.sin(order * phase)
    return np.sin(np.pi / 2 * ends) ** 2 * wave
