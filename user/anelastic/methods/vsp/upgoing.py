"""Upgoing waves, as echoes of the direct wave from a few reflectors that all levels share.

A filter across levels fails where it matters most: just above a reflector, where the echo merges
with the direct wave and then ends. Here the levels farther up fix the reflector's time and
strength, and those predict the echo all the way down to it.
"""

import numpy as np

from anelastic.gather import Array
from anelastic.methods.vsp.trend import local_lines, local_slowness
from anelastic.physics.qlaw import loss_rate
from anelastic.spectra.fourier import phasor
from anelastic.stats.banded import solve_banded

_STEP = 1 / 14  # periods of one-way time between candidate reflectors
_MOST_REFLECTORS = 700
_LONGEST_LAG = 5.5  # periods
# Variances of a reflection coefficient: at first, and at most.
_FIRST_VARIANCE, _LARGEST_VARIANCE = 0.03**2, 0.2**2
# A contrast in Q turns a coefficient's phase; the part in quadrature gets this share of variance.
_QUADRATURE = 0.1
# A reflector fades unless its square exceeds about this many times its error's.
_SIGNIFICANCE = 3.0
_REWEIGHTINGS = 3
_STRONG, _MOST_STRONG = 0.02, 5


class Reflectors:
    """Sparse Bayesian learning of reflectivity against one-way time; each `fit` refines the last."""

    def __init__(
        self, distances: Array, times: Array, period: float, frequencies: Array, length: int
    ) -> None:
        span = np.ptp(times) + _LONGEST_LAG * period / 2
        self._times = times.min() + np.arange(0, span, max(_STEP * period, span / _MOST_REFLECTORS))
        self._variances = np.full(len(self._times), _FIRST_VARIANCE)
        self._strengths = np.zeros(2 * len(self._times))
        self._distances, self._period = distances, period
        self._frequencies, self._length = frequencies, length

    def fit(
        self,
        misfit: Array,
        previous: Array,
        shapes: Array,
        direct: Array,
        times: Array,
        tstar: Array,
        taper: Array,
    ) -> Array:
        """The upgoing part of `misfit`, of shape (level, time); `previous` is its last estimate.

        `direct` holds the direct wave's spectra. Each level is free to change by its `shapes`,
        among them a loss, so the reflectors are found without assuming anything of Q.
        """
        roots = taper / self._clutter(misfit - previous, direct)
        echoes = self._echoes(direct, times, tstar, misfit.shape[1])
        gram, load = np.zeros((2 * len(self._times),) * 2), np.zeros(2 * len(self._times))
        for (which, waves), root, free, data in zip(echoes, roots, shapes, misfit, strict=True):
            basis = np.linalg.qr((free * root).T)[0]
            basis, weighted = basis.astype(np.float32), waves * root.astype(np.float32)
            weighted -= weighted @ basis @ basis.T
            gram[which, which] += weighted @ weighted.T
            load[which] += weighted @ (data * root)
        self._strengths = self._solve(gram, load, max(2, *(len(waves) for _, waves in echoes)))
        return np.array([self._strengths[which] @ waves for which, waves in echoes])

    def strongest(self) -> list[float]:
        """The times of the few reflectors that convert enough of the direct wave to matter."""
        left = self._strengths[::2] ** 2
        found: list[float] = []
        while len(found) < _MOST_STRONG and left.max() > _STRONG**2:
            apart = np.abs(self._times - self._times[left.argmax()]) / self._period
            found.append(float(np.average(self._times, weights=left * (apart < 0.1))))
            left = left * (apart > 0.4)
        return found

    def _clutter(self, residual: Array, direct: Array) -> Array:
        """The local size of what is unexplained, as white noise that would disturb as much."""
        count, power = residual.shape[1], np.abs(direct) ** 2
        band = np.sqrt(power / (power.mean(axis=1, keepdims=True) + 1e-300))
        in_band = np.fft.irfft(np.fft.rfft(residual, self._length) * band, self._length)
        blur = np.exp(-2 * (0.5 * np.pi * self._frequencies * self._period) ** 2)
        local = np.fft.irfft(np.fft.rfft(in_band**2) * blur, self._length)[:, :count]
        floor = np.median(local, axis=1, keepdims=True) + 1e-7 * power.mean(axis=1, keepdims=True)
        # What neighbouring levels have in common does not average out between them.
        unit = in_band / (np.linalg.norm(in_band, axis=1, keepdims=True) + 1e-300)
        alike = np.clip(np.median((unit[1:] * unit[:-1]).sum(axis=1)), 0, 0.95)
        return np.sqrt(
            (np.maximum(local, 0) + np.abs(floor)) * (1 + alike) / (1 - alike) / 2 + 1e-300
        )

    def _echoes(
        self, direct: Array, times: Array, tstar: Array, count: int
    ) -> list[tuple[slice, Array]]:
        """For each level, the reflectors in reach and their unit echoes, in phase and quadrature."""
        distances, rate = self._distances, loss_rate(self._frequencies, 1 / self._period)
        slowness = local_slowness(distances, times, 0.3 * self._period)
        loss_gradient = local_lines(distances, times, 0.5 * self._period, np.ones_like(times))[1]
        invq = np.clip(loss_gradient @ tstar / slowness, 0, 0.1)
        # The wavefront's radius, in seconds at the local velocity.
        radius = np.cumsum(np.diff(distances, prepend=0) / slowness) * slowness**2
        echoes = []
        for level, time in enumerate(times):
            first, last = np.searchsorted(
                self._times, [time, time + _LONGEST_LAG * self._period / 2]
            )
            lags = 2 * (self._times[first:last, None] - time)
            exponent = lags * (invq[level] * rate / 2 + 1j * self._frequencies)
            spectra = np.exp(-2 * np.pi * exponent.real.astype(np.float32)) * phasor(-exponent.imag)
            spectra *= direct[level]
            spectra /= 1 + lags / max(radius[level], self._period)
            waves = np.fft.irfft(np.stack([spectra, 1j * spectra], axis=1), self._length)[
                ..., :count
            ]
            echoes.append((slice(2 * first, 2 * last), waves.reshape(-1, count)))
        return echoes

    def _solve(self, gram: Array, load: Array, width: int) -> Array:
        strengths = np.zeros_like(load)
        for _ in range(_REWEIGHTINGS):
            scale = np.sqrt(np.outer(self._variances, [1, _QUADRATURE])).ravel()
            normal = gram * np.outer(scale, scale) + np.eye(len(scale))
            strengths, variances = solve_banded(normal, scale * load, width)
            strengths *= scale
            # MacKay's update, with a margin so that noise does not keep reflectors alive.
            resolved = (1 - variances).reshape(-1, 2).sum(axis=1)
            found = (strengths**2).reshape(-1, 2) @ [1, 1 / _QUADRATURE]
            margin = 1 + (_SIGNIFICANCE - 1) * (1 - resolved / 2)
            self._variances = np.clip(found / (margin * resolved + 1e-12), 1e-10, _LARGEST_VARIANCE)
        return strengths
