"""S waves: the source's own, and those into which the direct wave converts at strong reflectors.

Even straight below a force they are strong, since their near field falls only as 1/(f·r). Each is
a delayed and filtered copy of the direct wave, whose delay grows along the well at a rate that is
searched for.
"""

from collections.abc import Sequence

import numpy as np

from anelastic.gather import Array
from anelastic.physics.qlaw import loss_rate
from anelastic.spectra.fourier import phasor

_RATIOS = 1 + np.geomspace(0.4, 3.0, 36)  # Vp/Vs
_LONGEST_LAG = 4.0  # periods
_HIGHEST = 3.5  # over the dominant frequency
_MOST_LEVELS = 16  # of those in reach, for the search
_REFINEMENTS = 3
# An event is taken out in full once it explains the larger share of what is left at its levels.
_EXPLAINED = (0.15, 0.4)
_FIRST_INVQ = 0.02


class ShearSearch:
    """Works on spectra of shape (level, frequency). Each level is free to change by its `shapes`."""

    def __init__(
        self, misfit: Array, shapes: Array, frequencies: Array, times: Array, period: float
    ) -> None:
        self._band = (frequencies > 0) & (frequencies * period < _HIGHEST)
        self._cycles = frequencies[self._band] * period
        self._rate = loss_rate(self._cycles, 1.0)
        direct = shapes[:, 0, self._band]
        self._sizes = np.linalg.norm(direct, axis=1, keepdims=True) + 1e-300
        self._direct = (direct / self._sizes).astype(np.complex64)
        self._free = np.linalg.qr(_as_real(shapes[..., self._band]).swapaxes(1, 2))[0]
        self._free = self._free.astype(np.float32)
        self._left = (misfit[:, self._band] / self._sizes).astype(np.complex64)
        self._times, self._period = times, period

    def waves(self, origin: float, reflectors: Sequence[float]) -> Array:
        """`origin` is the time at which the pulse left the source; `reflectors` are times too."""
        found = np.zeros((len(self._times), len(self._band)), complex)
        travel = (self._times - origin) / self._period
        events = [(origin, 1), *((time, way) for time in reflectors for way in (1, -1))]
        for time, way in events:
            apart = way * (self._times - time) / self._period
            wave = self._event(apart, np.maximum(travel, 0.5), way)
            self._left -= wave
            found[:, self._band] += wave * self._sizes
        return found

    def _event(self, apart: Array, travel: Array, way: int) -> Array:
        """`apart`: periods that a P wave takes from the event's start to each level; way: 1 is down."""
        wave = np.zeros_like(self._left)
        rates = _RATIOS - way
        near = np.flatnonzero((apart > 0) & (apart * rates[len(rates) // 3] < _LONGEST_LAG))
        if len(near) < 3:
            return wave
        near = near[:: -(-len(near) // _MOST_LEVELS)]
        data = self._projected(self._left[near], near)
        # Levels count alike, or one whose S wave hides in the direct wave would decide alone.
        energy = (data**2).sum(axis=-1, keepdims=True)
        weights = 1 / np.sqrt(energy + np.median(energy) + 1e-12)

        def copies(shape: Array, which: Array) -> Array:
            rate, start, invq = shape
            lags = (rate * apart[which] + start)[:, None]
            exponent = lags * (max(invq, 0) * self._rate / 2 + 1j * self._cycles)
            delayed = np.exp(-2 * np.pi * exponent.real).astype(np.float32) * phasor(-exponent.imag)
            delayed *= self._direct[which] * np.interp(
                lags, (_LONGEST_LAG, _LONGEST_LAG + 1), (1, 0)
            )
            distance = travel[which, None] / travel[near].min()
            near_field = 1 / (distance * (1j * self._cycles + 0.05))
            terms = (
                near_field,
                near_field**2,
                distance**-2.0,
                distance**0 * (way < 0 or apart.min() < 0),
            )
            return np.array([delayed * term for term in terms], np.complex64)

        def fit(columns: Array) -> tuple[Array, float]:
            matrix = (self._projected(columns, near) * weights).reshape(len(columns), -1)
            gram, target = matrix.astype(float) @ matrix.T, (data * weights).ravel()
            gram += np.diag(1e-4 * np.diag(gram) + 1e-12)
            load = matrix @ target
            strengths = np.linalg.solve(gram, load)
            return strengths, float(strengths @ load / (target @ target + 1e-30))

        trials = [np.array([rate, 0, _FIRST_INVQ]) for rate in rates]
        scores = [fit(copies(trial, near))[1] for trial in trials]
        if max(scores) < _EXPLAINED[0]:
            return wave
        shape = trials[np.argmax(scores)]
        for _ in range(_REFINEMENTS):
            columns = copies(shape, near)
            best = np.tensordot(fit(columns)[0], columns, 1) * -2j * np.pi * self._cycles
            loss = -0.5j * self._rate / self._cycles * shape[0]
            changes = [best * apart[near, None], best, best * apart[near, None] * loss]
            step = fit(np.concatenate([columns, changes]))[0][-3:]
            shape += step / max(np.abs(step / (0.05 * shape[0], 0.08, 0.03)).max(), 1)
        strengths, explained = fit(copies(shape, near))
        reached = np.flatnonzero(apart > 0)
        strengths *= np.interp(explained, _EXPLAINED, (0, 1))
        wave[reached] = np.tensordot(strengths, copies(shape, reached), 1)
        return wave

    def _projected(self, spectra: Array, which: Array) -> Array:
        """What the free shapes of the levels `which` leave of `spectra`."""
        values, free = _as_real(spectra)[..., None, :], self._free[which]
        return (values - values @ free @ free.swapaxes(1, 2))[..., 0, :]


def _as_real(spectra: Array) -> Array:
    return np.concatenate([spectra.real, spectra.imag], axis=-1)
