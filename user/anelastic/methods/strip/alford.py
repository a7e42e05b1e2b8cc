"""Alford-type rotation of converted waves, which have one source polarisation and not two.

A PS wave starts out polarised along the radial. It splits into a fast and a slow wave in shares
cos β and −sin β, with β the fast direction's angle from the radial. The right direction is the one
in which the two parts are the same pulse, but for a delay, a gain and a loss.

A turned geophone also puts motion on the transverse, but leaves it linear. Only splitting makes it
elliptical, so that is what is tested.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from anelastic.arrivals.waveform import event_period
from anelastic.errors import InputError
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.options import Options, option
from anelastic.physics.directions import folded, harmonics, strongest_azimuth
from anelastic.physics.qlaw import loss_rate
from anelastic.spectra.fourier import fast_length
from anelastic.spectra.segments import cut_segments, is_recorded
from anelastic.spectra.tapers import flat_top
from anelastic.stats.misfit import SIGNIFICANCE, Misfit

COLUMNS = ("fast", "fast_err", "delay", "delay_err", "residual", "flag")
# No pulse is sought further than this from its pick, s.
_LONGEST_REACH = 0.3
# The unknowns, and their deviations before the data are seen: the fast direction (rad), the slow
# wave's delay (periods), log gain and extra t* (periods), and a turn of all geophones (rad).
_PRIORS = np.array([np.inf, np.inf, 0.3, 0.05, np.radians(5)])
# At even odds the radial is also too strong or too weak, by a log gain that is a parabola in
# frequency. Ground roll, P waves and uneven coupling make it so, and leave the phase of T/R alone.
_UNEVEN_PRIORS = np.r_[_PRIORS, 0.3, 0.3, 0.3]
_STEP = 1e-4
# A direction with a larger error, in degrees, could be any.
_LARGEST_ERROR = 15.0
# The fit is flagged if it leaves this share of the energy that stands above the noise.
_MOST_LEFT = 0.25


@dataclass(frozen=True, kw_only=True)
class AlfordOptions(Options):
    fast: float | None = option(
        None, "direction of the fast wave, clockwise from north; default: from the event", "degrees"
    )
    length: float | None = option(
        None,
        "length of the window, which must hold both split waves; default: six periods",
        "s",
        above=0,
    )
    turn: float = option(
        0.0,
        "standard error of the orientation that all geophones share; it adds to fast_err",
        "degrees",
        at_least=0,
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
        return _fit(_cut(radial, transverse, azimuths, times, options), options.turn)
    except Unmeasurable as problem:
        return dict.fromkeys(COLUMNS, np.nan) | {"flag": problem.flag}


class _Event:
    """Both components around the event. They are delayed first and windowed after, so that the
    window cuts the same reflections from both waves.
    """

    def __init__(self, segments: Array, azimuths: Array, period: float, dt: float, half: int):
        self.period, self.azimuths = period, azimuths
        self._length = length = fast_length(segments.shape[2])
        cycles = np.fft.rfftfreq(length, dt) * period
        self.cycles = cycles = cycles[cycles < 3]
        self._taper = flat_top((np.arange(length) - segments.shape[2] // 2) / (half + 1), 0.5)
        self.longest = half * dt / period
        spectra = np.fft.rfft(segments, length)[..., : len(cycles)]
        sizes = np.linalg.norm(self.windowed(spectra), axis=(0, 2))[:, None]
        self.spectra = spectra / (sizes + np.median(sizes) + 1e-300)
        self.seen = self.windowed(self.spectra)
        # How many frequencies hold one independent value.
        self.ties = length * np.sum(self._taper**4) / np.sum(self._taper**2) ** 2
        lags = np.subtract.outer(cycles, cycles) * self.longest
        self._smoother = np.exp(-2 * lags**2) / np.exp(-2 * lags**2).sum(axis=0)

    def windowed(self, spectra: Array) -> Array:
        return np.fft.rfft(np.fft.irfft(spectra, self._length) * self._taper)[
            ..., : len(self.cycles)
        ]

    def power(self, spectra: Array) -> Array:
        """Smooth, and of one trace."""
        return np.mean(np.abs(spectra) ** 2, axis=0) @ self._smoother

    def shares(self, guess: Array) -> tuple[Array, Array]:
        """What a pulse of unit size puts on the fast and on the slow component."""
        direction, delay, gain, loss, turn = guess[: len(_PRIORS)]
        half = np.exp(
            (gain - np.pi * loss * loss_rate(self.cycles, 1)) / 2 - 1j * np.pi * self.cycles * delay
        )
        angle = direction + turn - np.radians(self.azimuths)[:, None]
        fast, slow = np.cos(angle) / half, -np.sin(angle) * half
        size = np.hypot(np.abs(fast), np.abs(slow))
        return fast / size, slow / size

    def misses(self, guess: Array) -> Array:
        """What one pulse cannot explain. Noise weighs the same in it for every guess."""
        radial, transverse = rotate(*self.shares(guess), -self.azimuths, -np.degrees(guess[0]))
        if len(uneven := guess[len(_PRIORS) :]):
            radial = radial * np.exp(np.polyval(uneven[::-1], self.cycles.clip(max=2) - 1))
        size = np.hypot(np.abs(radial), np.abs(transverse))
        return self.windowed((radial * self.spectra[1] - transverse * self.spectra[0]) / size)


def _cut(
    radial: Gather, transverse: Gather, azimuths: Array, times: Array, options: AlfordOptions
) -> _Event:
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
    segments = np.array(
        [cut_segments(g.select(keep), times[keep], 3 * half // 2) for g in (radial, transverse)],
        float,
    )
    return _Event(segments, azimuths[keep], period, radial.dt, half)


def _fit(event: _Event, turn: float) -> dict[str, float]:
    from scipy.optimize import least_squares
    from scipy.special import softmax

    total = event.power(event.seen[0]) + event.power(event.seen[1])
    guess = _scan(event, total)
    for _ in range(2):
        # No trace is taken to be known to better than 40 dB below the event's peak.
        noise = event.power(event.misses(guess)) + 1e-4 * total.max()
        signal = np.maximum(total - 2 * noise, 0)
        # The likelihood's weight, for a pulse that is unknown on each trace.
        root = np.sqrt(2 * signal / (noise * (signal + noise)) / event.ties)

        def weighted(values: Array, root: Array = root) -> Array:
            return np.r_[
                (root * event.misses(values)).ravel().view(float),
                values / _UNEVEN_PRIORS[: len(values)],
            ]

        solve = partial(least_squares, weighted, ftol=1e-6, method="lm")
        guess = (found := solve(guess)).x
    fits = [found, solve(_mirrored(guess, event))]
    if not _is_elliptical(event, min(fits, key=lambda each: each.cost).x, signal, noise):
        raise Unmeasurable(Flag.UNRESOLVED)
    fits += [solve(np.r_[each.x, 0, 0, 0]) for each in fits]
    logs, variances = map(np.array, zip(*(_laplace(f.cost, f.jac) for f in fits), strict=True))
    chances, best = softmax(logs), logs.argmax()
    guess = fits[best].x
    fast, delay = _splitting(guess)
    apart = np.array([_splitting(each.x) for each in fits]) - (fast, delay)
    has_rival = chances @ (np.abs(folded(apart[:, 0])) > _LARGEST_ERROR) > SIGNIFICANCE
    apart[:, 0] = np.radians(folded(apart[:, 0]))
    variances = np.maximum(variances - variances[best], 0) + apart**2
    errors = np.sqrt(np.diagonal(_covariance(event, guess, root))[:2] + chances @ variances)
    error, delay_error = np.degrees(errors[0]), errors[1]
    left = np.linalg.norm(event.misses(guess)) ** 2 / np.linalg.norm(event.seen) ** 2
    is_resolved = error < _LARGEST_ERROR and delay_error < delay and not has_rival
    flag = Flag.GOOD if is_resolved else Flag.UNRESOLVED
    values = (
        fast,
        np.hypot(error, turn),
        delay * event.period,
        delay_error * event.period,
        left,
        flag | (Flag.MISFIT if noise @ signal > _MOST_LEFT * total @ signal else 0),
    )
    return dict(zip(COLUMNS, values, strict=True))


def _laplace(cost: float, slopes: Array) -> tuple[float, Array]:
    """A fit's ln evidence, and the variances of its direction and delay, were it Gaussian."""
    priors = _UNEVEN_PRIORS[: slopes.shape[1]]
    # No direction or delay is more than about a radian or a period from another.
    normal = slopes.T @ slopes + np.diag(np.isinf(priors))
    occam = np.linalg.slogdet(normal)[1] / 2 + np.log(np.minimum(priors, 1)).sum()
    return float(-cost - occam), np.diagonal(np.linalg.inv(normal))[:2]


def _splitting(guess: Array) -> tuple[float, float]:
    """The direction of the wave that comes first, in degrees, and the other's delay."""
    return (np.degrees(guess[0]) + 90 * (guess[1] < 0)) % 180, abs(guess[1])


def _mirrored(guess: Array, event: _Event) -> Array:
    """On one line, a short delay shows only as delay·sin 2β, which 90° − β gives as well."""
    line = strongest_azimuth(*harmonics(event.azimuths).sum(axis=0))
    return np.r_[np.radians(2 * line + 90) - guess[0], guess[1:]]


def _scan(event: _Event, weights: Array) -> Array:
    """The direction and the delay that leave the least transverse energy."""
    directions, delays = np.radians(np.arange(0, 180, 3.0)), np.arange(0, event.longest, 0.025)
    turns = directions[:, None] - np.radians(event.azimuths)
    cosine, sine = np.cos(turns), np.sin(turns)
    radial, transverse = event.seen * np.sqrt(weights)
    first = sine[..., None] * (cosine[..., None] * radial + sine[..., None] * transverse)
    second = first - transverse
    crossed = (first.conj() * second).sum(axis=1) @ np.exp(
        2j * np.pi * np.outer(event.cycles, delays)
    )
    energies = (np.abs(first) ** 2 + np.abs(second) ** 2).sum(axis=(1, 2))[
        :, None
    ] - 2 * crossed.real
    row, column = np.unravel_index(energies.argmin(), energies.shape)
    return np.array([directions[row], delays[column], 0, 0, 0])


def _is_elliptical(event: _Event, guess: Array, signal: Array, noise: Array) -> bool:
    """Whether Im(R·conj(T)), which no turn of a geophone changes, follows the fit beyond chance."""
    fast, slow = event.shares(guess)
    variance = noise * (signal + noise) / 2
    weights = (fast * slow.conj()).imag * signal / variance
    match = np.sum(weights * (event.seen[0] * event.seen[1].conj()).imag)
    chance = event.ties * np.sum(weights**2 * variance) + 1e-300
    return Misfit(max(match, 0) ** 2 / chance, len(_PRIORS)).is_significant


def _covariance(event: _Event, guess: Array, root: Array) -> Array:
    """Huber's sandwich, which takes in whatever differs between traces, such as their planting.

    The scatter of a few traces is not to be trusted, so that of the noise counts as a few more.
    """
    steps, precision = _STEP * np.eye(len(guess)), np.diag(_UNEVEN_PRIORS[: len(guess)] ** -2.0)

    def linear(values: Array) -> tuple[Array, Array, Array]:
        misses = root * event.misses(values)
        slopes = np.array([root * event.misses(values + each) - misses for each in steps]) / _STEP
        return misses, slopes, np.einsum("kxf,xf->kx", slopes.conj(), misses).real

    misses, slopes, pulls = linear(guess)
    curvature = np.array([(linear(guess + each)[2] - pulls).sum(axis=1) for each in steps]) / _STEP
    curvature = (curvature + curvature.T) / 2 + precision
    if np.linalg.eigvalsh(curvature)[0] <= 0:
        raise Unmeasurable(Flag.UNRESOLVED)
    expected = np.einsum("kxf,f,lxf->kl", slopes.conj(), event.power(misses), slopes).real
    expected *= event.ties / 2
    pulls -= pulls.mean(axis=1, keepdims=True)
    count, few = pulls.shape[1], len(_PRIORS)
    scatter = (count * pulls @ pulls.T + few * expected) / (count - 1 + few)
    inverse = np.linalg.inv(curvature)
    return inverse @ (scatter + precision) @ inverse
