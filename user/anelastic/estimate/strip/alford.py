"""Alford-type rotation of converted waves, which have one source polarisation and not two.

A PS wave starts out polarised along the radial. It splits into a fast and a slow wave in shares
cos β and −sin β, with β the fast direction's angle from the radial. The right direction is the one
in which the two parts are the same pulse, but for a delay, a gain and a loss.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError
from anelastic.estimate.picking.waveform import event_period
from anelastic.estimate.ratio.lossy import loss_rate
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.options import Options, option
from anelastic.spectra.segments import cut_segments, is_recorded

COLUMNS = ("fast", "fast_err", "delay", "delay_err", "residual", "flag")
_LONGEST_REACH = 0.3  # s
# The fit must take away this share of the transverse energy, beyond what noise would let it.
_LEAST_GAIN, _CHANCE = 0.02, 25.0
_LARGEST_ERROR = 15.0  # degrees


@dataclass(frozen=True, kw_only=True)
class AlfordOptions(Options):
    fast: float | None = option(
        None, "direction of the fast wave, clockwise from north; default: from the event", "degrees"
    )
    length: float | None = option(
        None, "of the window, which must hold both split waves; default: six periods", "s", above=0
    )


def rotate(radial: Array, transverse: Array, azimuths: Array, fast: float) -> tuple[Array, Array]:
    """The motion along `fast` and 90° clockwise from it; the transverse is clockwise from the radial."""
    turn = np.radians(fast - azimuths)[:, None]
    cosine, sine = np.cos(turn), np.sin(turn)
    return cosine * radial + sine * transverse, cosine * transverse - sine * radial


def find_splitting(
    radial: Gather, transverse: Gather, azimuths: Array, times: Array, options: AlfordOptions
) -> dict[str, float]:
    """A row of `COLUMNS` from the event at `times`. residual: the share of its energy left over."""
    try:
        spectra, azimuths, frequencies, half_length = _spectra(
            radial, transverse, azimuths, times, options
        )
        return _fit(spectra, azimuths, frequencies, half_length)
    except Unmeasurable as problem:
        return dict.fromkeys(COLUMNS, np.nan) | {"flag": problem.flag}


def _spectra(
    radial: Gather, transverse: Gather, azimuths: Array, times: Array, options: AlfordOptions
) -> tuple[Array, Array, Array, float]:
    """Of both components, at the independent frequencies of the event's band."""
    radial.without_dead()
    # On a symmetry plane the transverse is rightly zero, so it need only be finite.
    keep = radial.is_live() & np.isfinite(transverse.traces.sum(axis=1) + azimuths) & (times > 0)
    if not keep.any():
        raise Unmeasurable(Flag.NO_DATA)
    radial.check_time("times", times[keep].min())
    reach = min(_LONGEST_REACH, (radial.end - radial.start) / 8)
    period = event_period(radial.select(keep), times[keep], reach)
    half_length = options.length / 2 if options.length else 3 * period
    if half_length < period:
        raise InputError(
            f"length={options.length:g} is shorter than two periods, {2 * period:.3g} s"
        )
    keep &= is_recorded(radial, times, half_length)
    if not keep.any():
        raise Unmeasurable(Flag.OFF_RECORD)
    half = int(half_length / radial.dt)
    taper = np.cos(np.pi * np.clip(2 * np.abs(np.linspace(-1, 1, 2 * half + 1)) - 1.5, 0, 0.5)) ** 2
    segments = [cut_segments(each.select(keep), times[keep], half) for each in (radial, transverse)]
    spectra = np.fft.rfft(np.array(segments, float) * taper)
    frequencies = np.fft.rfftfreq(2 * half + 1, radial.dt)
    band = (frequencies > 0.3 / period) & (frequencies < 2 / period)
    sizes = np.linalg.norm(spectra[..., band], axis=(0, 2))[:, None]
    balanced = spectra[..., band] / (sizes + np.median(sizes) + 1e-300)
    return balanced, azimuths[keep], frequencies[band], half_length


def _fit(
    spectra: Array, azimuths: Array, frequencies: Array, half_length: float
) -> dict[str, float]:
    from scipy.optimize import least_squares

    unit = 1 / frequencies.mean()
    rate = loss_rate(frequencies, frequencies.mean()) * unit

    def misses(guess: Array) -> Array:
        """What one pulse cannot explain, scaled so that noise weighs the same for every guess."""
        direction, delay, gain, loss = guess
        lag = np.exp(gain - np.pi * loss * rate - 2j * np.pi * frequencies * unit * delay)
        first, second = rotate(spectra[0], spectra[1], azimuths, np.degrees(direction))
        turn = direction - np.radians(azimuths)[:, None]
        cosine, sine = np.cos(turn), np.sin(turn) * lag
        return (
            ((sine * first + cosine * second) / np.hypot(cosine, np.abs(sine))).ravel().view(float)
        )

    start = _scan(spectra, azimuths, frequencies, half_length)
    found = least_squares(
        misses, [start[0], start[1] / unit, 0, 0], bounds=([-9, -99, -3, -1], [9, 99, 3, 1])
    )
    left, unsplit = 2 * found.cost, np.linalg.norm(spectra[1]) ** 2
    energy = np.linalg.norm(spectra) ** 2
    variance = left / max(len(found.fun) - 4, 1)
    if unsplit - left < max(_LEAST_GAIN * unsplit, _CHANCE * variance, 1e-6 * energy):
        raise Unmeasurable(Flag.UNRESOLVED)
    errors = np.sqrt(variance * np.diag(np.linalg.pinv(found.jac.T @ found.jac, 1e-14)))
    error = float(np.degrees(errors[0]))
    flag = Flag.GOOD if error < _LARGEST_ERROR and errors[1] < abs(found.x[1]) else Flag.UNRESOLVED
    values = (
        (np.degrees(found.x[0]) + 90 * (found.x[1] < 0)) % 180,
        error,
        abs(found.x[1]) * unit,
        errors[1] * unit,
        left / energy,
        flag | (Flag.MISFIT if left > 0.25 * energy else 0),
    )
    return dict(zip(COLUMNS, values, strict=True))


def _scan(
    spectra: Array, azimuths: Array, frequencies: Array, longest: float
) -> tuple[float, float]:
    """The direction, in radians, and the delay that leave the least transverse energy."""
    directions = np.arange(0, 180, 3.0)
    delays = np.arange(0, longest, 0.05 / frequencies[-1])
    advance = np.exp(2j * np.pi * np.outer(frequencies, delays))
    energies = []
    for direction in directions:
        turn = np.radians(direction - azimuths)[:, None]
        first, second = rotate(spectra[0], spectra[1], azimuths, direction)
        first, second = first * np.sin(turn), second * np.cos(turn)
        crossed = 2 * ((first.conj() * second).sum(axis=0) @ advance).real
        energies.append(np.vdot(first, first).real + np.vdot(second, second).real + crossed)
    row, column = np.unravel_index(np.argmin(energies), np.shape(energies))
    return np.radians(directions[row]), delays[column]
