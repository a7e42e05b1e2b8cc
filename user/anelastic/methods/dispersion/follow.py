"""A first, rough spectrum of the direct arrival: its band, and its phase without a slipped cycle."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array
from anelastic.methods.dispersion.pilot import Correlator
from anelastic.methods.dispersion.series import Series
from anelastic.methods.dispersion.spectrum import FEWEST_FREQUENCIES, Bins, CrossSpectrum, smooth

_BINS, _PASSES = 256, 4
_NARROW, _WIDE = 2.0, 6.0  # smoothing, in bins: the first follows a chirp, the second a weak signal
_COHERENT = 5.0  # power of the smoothed spectrum over that of its noise
_DETECTED = 40.0  # the same over the whole band; the best of many lags of noise stays below it


class Arrival(NamedTuple):
    """`rough` is the log spectrum over `usable`, the part of `recorded` that stands above noise."""

    usable: CrossSpectrum
    rough: Array
    recorded: CrossSpectrum


def direct_arrival(correlate: Correlator, trace: Array) -> Arrival:
    """The first strong arrival of a trace."""
    spectrum = correlate(trace)
    first, strongest = correlate.arrivals(spectrum)
    usable, rough, _ = arrival = _follow(correlate.recorded(spectrum, strongest), strongest)
    if first < strongest:
        # Strong dispersion splits one arrival into peaks, which merge once it is undone.
        undo = np.exp(-1j * rough.imag - 2j * np.pi * usable.frequencies * strongest)
        if np.ptp(correlate.arrivals(replace(usable, cross=usable.cross * undo))) > 0:
            return _follow(correlate.recorded(spectrum, first), first, strongest)
    return arrival


def _follow(spectrum: CrossSpectrum, lag: float, stronger: float | None = None) -> Arrival:
    """The arrival near `lag`, as far in frequency as it can be followed.

    Each pass divides by what is known so far. That compresses and whitens the arrival, so the
    next pass can follow it further into the noise. `stronger` is the lag of an arrival that would
    take over, unless it were muted.
    """
    whole = spectrum
    if stronger is not None:
        spectrum = _muted(spectrum, lag, stronger - lag)
    strength = spectrum.strength(500)
    known = np.log(strength) - 2j * np.pi * spectrum.frequencies * lag
    # Each pass spends its bins near the band, which may be a small part of the sweep.
    centres = spectrum.frequencies[strength > 0.05 * strength.max()]
    for step in range(_PASSES):
        sought = spectrum.span(*(centres.mean() + np.ptp(centres) * np.array([-3, 3])))
        part = spectrum.select(sought)
        bins = Bins(part.frequencies, _BINS)
        left, power = bins(part.cross * np.exp(-known[sought])), bins(part.power)
        energy = bins(strength[sought] ** 2 * part.power)
        narrow, wide = (_coherent_part(left, power, energy, each) for each in (_NARROW, _WIDE))
        is_wide = len(np.intersect1d(wide[0], narrow[0])) >= 0.9 * len(narrow[0])
        is_wide |= energy[wide[0]].sum() > 1.5 * energy[narrow[0]].sum()
        band, mean, clarity = wide if is_wide else narrow
        if len(band) < FEWEST_FREQUENCIES / 2:
            raise Unmeasurable(Flag.NO_BAND)
        centres = bins.centres[band]
        logs = np.log(np.abs(mean)) + 1j * np.unwrap(np.angle(mean))
        logs += bins(known[sought])[band]
        known = _extend(centres, logs, np.sqrt(np.minimum(clarity, 100)), spectrum.frequencies)
        if step and len(band) == len(left) and len(part.cross) == len(spectrum.cross):
            break
    unit = np.exp(1j * np.angle(bins(part.cross * np.exp(-known[sought]))[band]))
    if abs(unit.sum()) ** 2 < _DETECTED * np.var(unit) * len(band):
        raise Unmeasurable(Flag.NO_EVENT)
    reach = bins.centres[1] - bins.centres[0]
    # A run ends where the noise last happened to help, so its last bins are biased.
    trim = min(_WIDE, len(band) / 8)
    low = centres[0] + reach * (trim if band[0] > 0 else -1)
    usable = whole.within(low, centres[-1] - reach * (trim if band[-1] + 1 < len(left) else -1))
    return Arrival(usable, np.interp(usable.frequencies, spectrum.frequencies, known), whole)


def _muted(spectrum: CrossSpectrum, lag: float, gap: float) -> CrossSpectrum:
    """Through a Gaussian gate around `lag`, which has shut `gap` seconds from it."""
    step = spectrum.frequencies[1] - spectrum.frequencies[0]
    shift = np.exp(2j * np.pi * spectrum.frequencies * lag)
    return replace(spectrum, cross=smooth(spectrum.cross * shift, 0.5 / (gap * step)) / shift)


def _coherent_part(
    left: Array, power: Array, energy: Array, width: float
) -> tuple[Array, Array, Array]:
    """The strongest run of bins whose running mean stands clear, that mean, and how clear it is."""
    mean = smooth(left, width) / smooth(power, width)
    scatter = smooth(np.abs(left - mean * power) ** 2, 1.5 * width)
    clarity = 2.4 * width * np.abs(smooth(left, width)) ** 2 / (scatter + 1e-300)
    edges = np.flatnonzero(np.diff(clarity > _COHERENT, prepend=False, append=False))
    run = np.arange(
        *max(edges.reshape(-1, 2), key=lambda run: energy[slice(*run)].sum(), default=(0, 0))
    )
    return run, mean[run], clarity[run]


def _extend(centres: Array, logs: Array, weights: Array, frequencies: Array) -> Array:
    """A smooth curve through `logs`, carried on straight beyond them."""
    series = Series.over(centres, min(len(centres) // 2, 40))
    terms = series.terms(centres)
    curve = terms @ np.linalg.lstsq(terms * weights[:, None], logs * weights)[0]
    span = max(len(centres) // 8, 2)
    inside = np.clip(frequencies, centres[0], centres[-1])
    below = (curve[span] - curve[0]) / (centres[span] - centres[0])
    above = (curve[-1] - curve[-span]) / (centres[-1] - centres[-span])
    beyond = (frequencies - inside) * np.where(frequencies < inside, below, above)
    return np.interp(inside, centres, curve) + np.clip(beyond.real, -20, 20) + 1j * beyond.imag
