"""The likelihood of pairs of arrivals, made linear in the loss about its best value.

A window smooths a spectrum, which flattens a ratio of two. So the reference is given the trial
loss before the window, which then does the same to both. With Y₁ that spectrum times the row's
gain, Y₂ the target's, N their noise and S their signal, the likelihood's score is made of

    z = (|Y₂|² − N₂ − |Y₁|² + N₁) / 2S   and   ψ = Im(Y₂·conj(Y₁)) / S

Both have zero mean at the true loss, whatever the wavelet, the window and the noise.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array
from anelastic.loss.options import RatioOptions
from anelastic.loss.pairs import FEWEST_FREQUENCIES, Pairs, Surface, row_influence, row_means
from anelastic.physics.qlaw import loss_rate
from anelastic.spectra.fourier import delays, fast_length, peak_position, phasor, rfft
from anelastic.spectra.noise import windowed_noise
from anelastic.spectra.segments import dominant_frequency
from anelastic.spectra.windows import apply_kernel, noise_correlation

FREQUENCY_COUNT = 48
# Spectra are measured up to this multiple of the dominant frequency.
HIGHEST = 4.5
# Standard errors by which the signal must stand above zero to count in full.
_DETECTED = 3.0
# The lags at which the two arrivals are matched, in periods.
_LAGS = np.linspace(-0.5, 0.5, 17)
# Interference 80 dB below the pulse is the least that is assumed.
_LEAST_INTERFERENCE = 1e-8
# What lies 50 dB below the pulse's peak is other waves, which are not random and so are no noise.
_RANGE = 1e-5
_MOST_STEPS = 12
# The result is linear about the last trial. That holds for a step of this share of the error, or
# of a tilt of `_LINEAR` nepers across the band.
_SETTLED, _LINEAR = 0.2, 0.05
# z saturates, so no step tilts the band by more nepers than this.
_STRIDE = 4.0
# How far 1/Q is expected to change with the angle, before the data are seen.
_DRIFT = 0.005


def measure_surface(pairs: Pairs, options: RatioOptions, one_q: bool = True) -> Surface:
    """With `one_q` the trial loss is that of one layer; without, each row has its own."""
    options.check_sampling(pairs.dt)
    spectra = _Spectra(pairs, options)
    count = len(pairs.delays)
    # What the rows share does not average out, and so weighs as much as all their noise.
    sharing = count**2 / pairs.row_correlation.sum() if one_q else 1.0
    tstar, lags, last, pace = np.zeros(count), np.zeros(count), np.zeros(count), np.ones(count)
    cells = spectra.compare(tstar, lags, None, sharing)
    for step in range(_MOST_STEPS):
        influence, leverage = row_influence(cells.seen, cells.weights / spectra.ties)
        change = (influence * cells.amplitude).sum(axis=1)
        sigmas = np.abs(change) * np.sqrt(leverage)
        if one_q:
            change = _as_one_layer(tstar + change, leverage, pairs.delays, sharing) - tstar
            sigmas = np.sqrt(leverage @ change**2)
        column = cells.weights.sum(axis=0) / cells.weights.sum()
        width = np.sqrt(12 * column @ (cells.seen - column @ cells.seen) ** 2)
        tilt = np.pi * width * (np.abs(change).max() if one_q else np.abs(change))
        unsettled = np.minimum(sigmas, tilt / _LINEAR)
        if step == _MOST_STEPS - 1 or (step > 1 and np.max(unsettled) < _SETTLED):
            break
        # The weights move with the trial, and notches can make the steps swing.
        pace = np.where((change * last < 0) & (step > 2), pace / 2, pace)
        tstar = tstar + pace * change / np.maximum(tilt / _STRIDE, 1)
        lags, last = lags + cells.lags, change
        cells = spectra.compare(tstar, lags, cells, sharing)
    if np.median(unsettled) > 1:
        raise Unmeasurable(Flag.NOT_CONVERGED)

    rate = loss_rate(cells.seen, spectra.pivot)
    per_invq = np.pi * np.outer(pairs.delays, rate)
    trial = -np.pi * np.outer(tstar, rate)
    ratio = cells.log_gain + trial + cells.amplitude + 1j * cells.phase
    if not options.debias:
        ratio, per_invq = (
            spectra.plain_ratio(),
            np.pi * np.outer(pairs.delays, spectra.frequencies) + 0j,
        )
    return Surface(
        ratio.real,
        per_invq.real,
        ratio.imag,
        per_invq.imag,
        (cells.weights > 0) * 1.0 if options.weight == "uniform" else cells.weights,
        cells.noise,
        cells.texture,
        spectra.frequencies,
        spectra.durations,
        pairs.delays,
        pairs.positions,
        pairs.row_correlation,
        pairs.avo_phase,
        not options.debias or options.weight == "uniform",
    )


def _as_one_layer(tstar: Array, leverage: Array, delays: Array, sharing: float) -> Array:
    """The nearest t* that a layer gives whose 1/Q drifts evenly with the length of the path."""
    weights = leverage * delays**2 + 1e-300
    drift = delays - weights @ delays / weights.sum()
    drift *= delays / (np.abs(drift).max() + 1e-6 * np.abs(delays).max() + 1e-300)
    invq = (leverage * delays) @ tstar / weights.sum()
    slope = (leverage * drift) @ tstar / (leverage @ drift**2 + sharing / _DRIFT**2)
    return invq * delays + slope * drift


@dataclass(frozen=True)
class _Cells:
    """amplitude and phase are z and ψ. log_gain is complex. lags: what each row still lacks.

    shape: the signal's smooth power over each row's level.
    """

    amplitude: Array
    phase: Array
    log_gain: Array
    lags: Array
    seen: Array
    shape: Array
    weights: Array
    noise: Array
    texture: Array


class _Spectra:
    """The windowed spectra of the pairs and of their noise, each row scaled to its target."""

    def __init__(self, pairs: Pairs, options: RatioOptions) -> None:
        window, dt = options.window(pairs.half_length), pairs.dt
        scales = np.abs([pairs.reference, pairs.target]).max(axis=2, keepdims=True).astype(float)
        scales = np.maximum(scales, 1e-300)
        segments = (np.array([pairs.reference, pairs.target]) / scales).astype(np.float32)
        half, middle = window.half_samples(dt), segments.shape[2] // 2
        self._dominant = dominant_frequency(segments[..., middle - half : middle + half + 1], dt)
        self.pivot = self._dominant if options.dispersion else None
        self.frequencies = frequencies = _frequencies(self._dominant, dt, options)
        self._is_uniform = options.weight == "uniform"
        self._is_limited = options.fmin is not None and options.fmax is not None
        tapers = window.tapers(frequencies, dt)
        self.durations = window.durations(frequencies, dt)
        self._kernel = window.kernel(frequencies, dt)
        self._log_scale = np.log(scales[1] / scales[0])
        self._count, self._length = segments.shape[2], fast_length(segments.shape[2] + half)
        self._reference = rfft(segments[0], self._length)
        self._recorded = apply_kernel(segments, self._kernel).astype(complex)
        levels = np.array(
            [windowed_noise(each, dt, frequencies, tapers) for each in pairs.noise_spectra]
        )
        self._noise = levels[:, None] * pairs.noise_gains[..., None] / scales**2
        # Single precision holds nothing 120 dB below the peak.
        self._noise += 1e-12 * (np.abs(self._reference) ** 2).max()
        fine = np.fft.rfftfreq(self._length, dt)
        self._fine, self._top = fine, np.minimum(fine, 1.1 * frequencies[-1])
        self._correlation = noise_correlation(frequencies, self.durations)
        # The variance of the window's power spectrum, which is close to a Gaussian.
        self._blur = 1 / (8 * (np.pi * self.durations) ** 2)
        self._smoother = np.sqrt(self._correlation) / np.sqrt(self._correlation).sum(axis=0)
        # Near zero frequency a window sees the negative frequencies too, which the model lacks.
        self._unmirrored = 1 - np.exp(-(frequencies**2) / (4 * self._blur))
        self._unmirrored = self._unmirrored**4
        self.ties = self._correlation.sum(axis=0)
        self._rows = len(scales[0]) ** 2 / pairs.row_correlation.sum()
        self._noise_tilt = _slope(np.log(self._noise[0].mean(axis=0)), frequencies)
        self._lag_kernel = delays(-_LAGS / self._dominant, frequencies).T.astype(complex)
        if (np.abs(self._recorded) ** 2).max() < 1e-4 * (np.abs(self._reference) ** 2).max():
            raise Unmeasurable(Flag.NO_BAND)

    def plain_ratio(self) -> Array:
        reference, target = np.log(np.abs(self._recorded) + 1e-30)
        return target - reference + self._log_scale + 0j

    def compare(self, tstar: Array, lags: Array, last: _Cells | None, sharing: float) -> _Cells:
        """The target against the reference after a loss and a delay a row. `last` gives the weights."""
        reference, hiss = self._after(tstar, lags)
        target, noise = self._recorded[1], self._noise[1]
        lossy, late = np.abs(reference) ** 2 - hiss, np.abs(target) ** 2 - noise
        # Each row's gain is the one that leaves z no mean.
        trust, form = np.ones_like(late), np.ones(1)
        if last is not None:
            form = last.shape
            trust = last.weights + 1e-6 * last.weights.max() * form / form.max()
        early_level, level = (
            np.maximum(row_means(power / form, trust), 0.1 * row_means(each / form, trust))
            for power, each in ((lossy, hiss), (late, noise))
        )
        gain = level / early_level
        lossy, hiss = gain * lossy, gain * hiss
        shape, taper = self._signal(np.array([lossy, late]), np.array([hiss, noise]), level, last)
        signal = level * shape

        cross = np.sqrt(gain) * target * reference.conj() / signal
        shares = hiss / signal, noise / signal
        from_noise = (shares[0] + shares[1]) / 2 + (shares[0] ** 2 + shares[1] ** 2) / 4
        weak = (shape.max() / shape).clip(max=1e12)
        shapes = np.array(
            [
                np.ones_like(weak),
                weak,
                (self._dominant / np.maximum(self.frequencies, 0.1 * self._dominant)) ** 4,
            ]
        )
        texture = 0.01 * (1 + 0.01 * weak) if last is None else last.texture
        weights = taper / (from_noise + texture)
        match = np.abs((weights * cross) @ self._lag_kernel)
        more = (_LAGS[0] + (_LAGS[1] - _LAGS[0]) * peak_position(match)) / self._dominant
        more = np.clip(lags + more, -1 / self._dominant, 1 / self._dominant) - lags
        cross = cross * delays(-more, self.frequencies)
        rotation = np.angle(row_means(cross, weights))
        cross *= np.exp(-1j * rotation)
        amplitude = (late - lossy) / (2 * signal)
        # Half of |Y₂ − Y₁|²/S, less the noise's part: one less the coherence, in the mean.
        unlike = (late + lossy) / (2 * signal) - cross.real
        texture = self._texture(
            unlike, amplitude + 1j * cross.imag, from_noise, shapes, taper, texture
        )
        weights = taper / (from_noise + sharing * texture)
        # S rises and falls with the arrivals' own notches, which blunts z as a measure of the loss.
        shared = row_means(amplitude.T, weights.T)[:, 0]
        blunting = row_means(shared * (shared @ self._smoother), weights.sum(axis=0))
        amplitude = amplitude / (1 - min(blunting[0], 1 / 3))
        if self._is_uniform:
            weights = np.ones_like(weights) * (True if self._is_limited else taper > 0.5)
        if np.count_nonzero(weights.any(axis=0)) < FEWEST_FREQUENCIES:
            raise Unmeasurable(Flag.NO_BAND)
        # On a slope, a window sees a frequency on its stronger side.
        seen = self.frequencies + self._blur * _slope(np.log(shape), self.frequencies)
        log_gain = 0.5 * np.log(gain) + self._log_scale + 1j * rotation
        seen = np.maximum(seen, self.frequencies / 2 + 1e-3 * self._dominant)
        return _Cells(
            amplitude, cross.imag, log_gain, more, seen, shape, weights, from_noise, texture
        )

    def _after(self, tstar: Array, lags: Array) -> tuple[Array, Array]:
        """The reference's windowed spectrum and noise after this loss and delay."""
        if not (tstar.any() or lags.any()):
            return self._recorded[0], self._noise[0]
        # A gain, which is a negative loss, must not lift the noise above the band.
        rates = np.where(tstar[:, None] < 0, self._top, self._fine)
        turns = -0.5 * np.outer(tstar, loss_rate(self._fine, self.pivot).imag) - np.outer(
            lags, self._fine
        )
        decay = np.exp(np.minimum(-np.pi * tstar[:, None] * rates, 30)).astype(np.float32)
        segments = np.fft.irfft(self._reference * decay * phasor(turns), self._length)
        spectrum = apply_kernel(segments[:, : self._count], self._kernel).astype(complex)
        # The mean of exp(−2πν·t*) over the window's Gaussian, on the noise's own slope.
        slope = -2 * np.pi * tstar[:, None]
        exponent = slope * (self.frequencies + self._blur * (slope / 2 + self._noise_tilt))
        return spectrum, self._noise[0] * np.exp(np.clip(exponent, -60, 60))

    def _signal(
        self, powers: Array, noises: Array, level: Array, last: _Cells | None
    ) -> tuple[Array, Array]:
        """A smooth power that both arrivals and all rows share, and how surely each frequency has any."""
        # The stronger arrival tells more of the signal, unless the other plainly holds more than it predicts.
        plain = np.maximum(((powers - _DETECTED * noises) / level).mean(axis=1), 0).max(axis=0)
        known = (
            np.maximum(powers.mean(axis=0), 0)
            if last is None
            else level * np.maximum(last.shape, plain)
        )
        trust = (level / (known + noises)) ** 2
        trust /= trust.sum(axis=(0, 1))
        shape = (trust * powers / level).sum(axis=(0, 1))
        doubt = np.sqrt(((trust * noises / level) ** 2).sum(axis=(0, 1)) * len(level) / self._rows)
        # Smoothing the logarithm keeps steep flanks; the second pass restores the mean.
        rough = np.exp(np.log(np.maximum(shape, doubt)) @ self._smoother)
        shape = rough * np.maximum((shape / rough) @ self._smoother, 0.1)
        height = np.maximum(shape / doubt - 1, 0) / (_DETECTED - 1)
        peak = int((shape * np.minimum(height, 1)).argmax())
        if height[peak] < 1:
            raise Unmeasurable(Flag.NO_BAND)
        height = np.minimum(height, 1) * shape / (shape + _RANGE * shape[peak])
        return shape, height**2 * _is_reached(height > 0, peak) * self._unmirrored

    def _texture(
        self,
        unlike: Array,
        residual: Array,
        from_noise: Array,
        shapes: Array,
        taper: Array,
        texture: Array,
    ) -> Array:
        """The variance of z from interference, as a sum of `shapes`, the first of which is flat.

        Events that cross the rows have spectra of their own, and show in how the rows differ. What
        is left has the pulse's spectrum, and gives the coherence.
        """
        weights = taper / (from_noise + texture) ** 2
        totals = weights.sum(axis=0)
        normal = shapes * totals @ shapes.T
        apart = residual - row_means(residual.T, weights.T).T
        scatter = np.abs(apart) ** 2 / 2 - from_noise * (1 - 1 / self._rows)
        parts = _least_squares_above_zero(normal, shapes @ (weights * scatter).sum(axis=0))
        crossing = np.maximum(parts[1:], _LEAST_INTERFERENCE) @ shapes[1:]
        left = (weights * (unlike - crossing)).sum() / (totals.sum() + 1e-300)
        # The gain, the rotation, the lag and the loss took two complex values from each row.
        values = max((taper * (texture / (from_noise + texture)).mean(axis=0) / self.ties).sum(), 4)
        coherence = 1 - np.clip(max(left, parts[0]) * values / (values - 2), _LEAST_INTERFERENCE, 1)
        return (1 - coherence**2) / 2 + crossing


def _least_squares_above_zero(normal: Array, pulls: Array) -> Array:
    """From the normal equations, with the most negative value set to zero until none is left."""
    scale = 1 / np.sqrt(np.diagonal(normal) + 1e-300)
    normal, is_free = normal * np.outer(scale, scale), np.ones(len(pulls))
    while True:
        held = normal * np.outer(is_free, is_free) + np.diag(1 + 1e-9 - is_free)
        values = np.linalg.solve(held, pulls * scale * is_free)
        if not values.min() < 0:
            return values * scale
        is_free[values.argmin()] = 0


def _slope(values: Array, frequencies: Array) -> Array:
    """On even frequencies, for a fifth of what numpy.gradient costs."""
    steps = (values[1:] - values[:-1]) / (frequencies[1] - frequencies[0])
    return np.concatenate([steps[:1], (steps[1:] + steps[:-1]) / 2, steps[-1:]])


def _is_reached(is_open: Array, start: int) -> Array:
    """The run of open cells around `start`."""
    closed = np.cumsum(~is_open)
    return is_open & (closed == closed[start])


def _frequencies(dominant: float, dt: float, options: RatioOptions) -> Array:
    highest = options.fmax or min(HIGHEST * dominant, 0.45 / dt)
    lowest = min(dominant, highest) / 8 if options.fmin is None else options.fmin
    if lowest >= highest:
        raise Unmeasurable(Flag.NO_BAND)
    return np.linspace(lowest, highest, FREQUENCY_COUNT)
