"""The likelihood of pairs of arrivals, made linear in the loss about its best value.

A window smooths a spectrum, which flattens a ratio of two. So the reference is given the trial
loss before the window, which then does the same to both. With Y₁ that spectrum times the row's
gain, Y₂ the target's, N their noise and S their signal, the likelihood's score is made of

    z = (|Y₂|² − N₂ − |Y₁|² + N₁) / 2S   and   ψ = Im(Y₂·conj(Y₁)) / S

Both have zero mean at the true loss, whatever the wavelet, the window and the noise.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.compiled import kernel
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array
from anelastic.loss import comparison
from anelastic.loss.options import RatioOptions
from anelastic.loss.pairs import FEWEST_FREQUENCIES, Pairs, Surface
from anelastic.physics.qlaw import loss_rate
from anelastic.spectra.fourier import delays, fast_length, rfft, turn
from anelastic.spectra.noise import noise_at
from anelastic.spectra.segments import dominant_frequency
from anelastic.spectra.windows import apply_kernel, noise_correlation

FREQUENCY_COUNT = 48
# Spectra are measured up to this multiple of the dominant frequency.
HIGHEST = 4.5
_MOST_STEPS = 12
# The result is linear about the last trial. That holds for a step of this share of the error, or
# of a tilt of `_LINEAR` nepers across the band.
_SETTLED, _LINEAR = 0.2, 0.05
# z saturates, so no step tilts the band by more nepers than this.
_STRIDE = 4.0
# How far 1/Q is expected to change with the angle, before the data are seen.
_DRIFT = 0.005
_RISING = np.linspace(0, 1, FREQUENCY_COUNT)


def measure_surface(pairs: Pairs, options: RatioOptions) -> Surface:
    """About the trial loss of one layer."""
    options.check_sampling(pairs.dt)
    spectra = _Spectra(pairs, options)
    count, intervals = len(pairs.delays), np.array(pairs.delays, float)
    # What the rows share does not average out, and so weighs as much as all their noise.
    sharing = count**2 / pairs.row_correlation.sum()
    lags, last, pace = np.zeros(count), np.zeros(count), np.ones(count)
    # Far from the true loss the misfit passes for interference, and the steps stall.
    tstar = spectra.rough_loss() * intervals / (intervals.mean() or 1)
    cells = spectra.compare(tstar, lags, None, sharing)
    for step in range(_MOST_STEPS):
        change, leverage, width = _row_steps(
            cells.seen, cells.weights, spectra.ties, cells.amplitude
        )
        change = _as_one_layer(tstar, change, leverage, intervals, sharing)
        tilt = np.pi * width * np.abs(change).max()
        unsettled = min(np.sqrt(leverage @ change**2), tilt / _LINEAR)
        if step == _MOST_STEPS - 1 or (step > 1 and unsettled < _SETTLED):
            break
        if step > 2:
            # The weights move with the trial, and notches can make the steps swing.
            pace[change * last < 0] /= 2
        tstar = tstar + pace * change / max(tilt / _STRIDE, 1)
        lags, last = lags + cells.lags, change
        cells = spectra.compare(tstar, lags, cells, sharing)
    if unsettled > 1:
        raise Unmeasurable(Flag.NOT_CONVERGED)

    rate = loss_rate(cells.seen, spectra.pivot)
    per_invq = np.pi * np.outer(pairs.delays, rate)
    trial = -np.pi * np.outer(tstar, rate)
    ratio = spectra.log_gain(cells) + trial + cells.amplitude + 1j * cells.phase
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


@kernel
def _row_steps(
    seen: Array, weights: Array, ties: Array, amplitude: Array
) -> tuple[Array, Array, float]:
    """The t* that z gives each row and how well it fixes it, and the width of the band."""
    rows = len(weights)
    change, leverage = np.zeros(rows), np.zeros(rows)
    weight, first, second = 0.0, 0.0, 0.0
    for row in range(rows):
        total, centre = 1e-300, 0.0
        for f in range(len(seen)):
            total += weights[row, f] / ties[f]
            centre += weights[row, f] / ties[f] * seen[f]
            weight, first = weight + weights[row, f], first + weights[row, f] * seen[f]
            second += weights[row, f] * seen[f] ** 2
        for f in range(len(seen)):
            spread = np.pi * (seen[f] - centre / total)
            leverage[row] += weights[row, f] / ties[f] * spread**2
            change[row] -= weights[row, f] / ties[f] * spread * amplitude[row, f]
        change[row] /= leverage[row] + 1e-300
    return change, leverage, np.sqrt(12 * (second / weight - (first / weight) ** 2))


@kernel
def _as_one_layer(
    tstar: Array, change: Array, leverage: Array, delays: Array, sharing: float
) -> Array:
    """The nearest change that gives the t* of a layer whose 1/Q drifts evenly with the path's length."""
    rows, total, centre, invq = range(len(tstar)), 0.0, 0.0, 0.0
    for row in rows:
        weight = leverage[row] * delays[row] ** 2 + 1e-300
        total, centre = total + weight, centre + weight * delays[row]
        invq += leverage[row] * delays[row] * (tstar[row] + change[row])
    centre, invq, reach, longest = centre / total, invq / total, 0.0, 0.0
    for delay in delays:
        reach, longest = max(reach, abs(delay - centre)), max(longest, abs(delay))
    drift, slope, stiffness = np.empty(len(tstar)), 0.0, sharing / _DRIFT**2
    for row in rows:
        drift[row] = (delays[row] - centre) * delays[row] / (reach + 1e-6 * longest + 1e-300)
        slope += leverage[row] * drift[row] * (tstar[row] + change[row])
        stiffness += leverage[row] * drift[row] ** 2
    for row in rows:
        drift[row] = invq * delays[row] + slope / stiffness * drift[row] - tstar[row]
    return drift


@dataclass(frozen=True)
class _Cells:
    """amplitude and phase are z and ψ. levels: of each arrival in each row. lags: what each row
    still lacks, in periods.

    shape: the signal's smooth power over each row's level.
    """

    amplitude: Array
    phase: Array
    levels: Array
    rotation: Array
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
        both = np.array([pairs.reference, pairs.target])
        scales = np.maximum(np.abs(both).max(axis=2, keepdims=True), 1e-300, dtype=float)
        segments = (both / scales).astype(np.float32)
        half, middle = window.half_samples(dt), segments.shape[2] // 2
        self._dominant = dominant_frequency(segments[..., middle - half : middle + half + 1], dt)
        self.pivot = self._dominant if options.dispersion else None
        self.frequencies = frequencies = _frequencies(self._dominant, dt, options)
        self._is_uniform = options.weight == "uniform"
        self._is_limited = options.fmin is not None and options.fmax is not None
        self.durations = window.durations(frequencies, dt)
        self._kernel = window.kernel(frequencies, dt)
        self._log_scale = np.log(scales[1] / scales[0])
        self._count, self._length = segments.shape[2], fast_length(segments.shape[2] + half)
        self._reference = rfft(segments[0], self._length)
        self._recorded = apply_kernel(segments, self._kernel).astype(complex)
        energy, peak = self.durations * np.sqrt(np.pi) / dt, np.abs(self._reference).max() ** 2
        levels = (
            np.array([noise_at(each, dt, frequencies) for each in pairs.noise_spectra]) * energy
        )
        # Single precision holds nothing 120 dB below the peak.
        self._noise = levels[:, None] * (pairs.noise_gains[..., None] / scales**2) + 1e-12 * peak
        self._fine = np.arange(self._length // 2 + 1) / (self._length * dt)
        self._rate = loss_rate(self._fine, self.pivot)
        correlation = noise_correlation(frequencies, self.durations)
        # The variance of the window's power spectrum, which is close to a Gaussian.
        self._blur = 1 / (8 * (np.pi * self.durations) ** 2)
        self._smoother = np.sqrt(correlation)
        self._smoother /= self._smoother.sum(axis=0)
        # Near zero frequency a window sees the negative frequencies too, which the model lacks.
        self._unmirrored = (1 - np.exp(-(frequencies**2) / (4 * self._blur))) ** 4
        self.ties = correlation.sum(axis=0)
        self._rows = float(len(scales[0]) ** 2 / pairs.row_correlation.sum())
        self._noise_seen = _seen(frequencies, self._blur, self._noise[0].sum(axis=0))
        self._cycles = frequencies / self._dominant
        self._least_seen = frequencies / 2 + 1e-3 * self._dominant
        self._trials = delays(-comparison.LAGS, self._cycles).view(np.float32)
        # Interference has the pulse's spectrum, is white, or is ground roll.
        self._shapes = np.ones((3, len(frequencies))) / np.maximum(self._cycles, 0.1) ** [
            [0],
            [0],
            [4],
        ]
        if np.abs(self._recorded).max() ** 2 < 1e-4 * peak:
            raise Unmeasurable(Flag.NO_BAND)

    def log_gain(self, cells: _Cells) -> Array:
        """Of each row, and complex."""
        gain = 0.5 * np.log(cells.levels[1] / cells.levels[0]) + 1j * cells.rotation
        return gain[:, None] + self._log_scale

    def plain_ratio(self) -> Array:
        reference, target = np.log(np.abs(self._recorded) + 1e-30)
        return target - reference + self._log_scale + 0j

    def rough_loss(self) -> float:
        """The t* that gives the reference the target's centroid frequency."""
        powers = (np.abs(self._recorded) ** 2 - self._noise).sum(axis=1)
        return _centroid_loss(powers, self.frequencies)

    def compare(self, tstar: Array, lags: Array, last: _Cells | None, sharing: float) -> _Cells:
        """The target against the reference after a loss and a delay a row. `last` gives the weights."""
        spectra, noises = self._after(tstar, lags)
        trust, form = (
            (last.weights, last.shape) if last else (np.ones(noises.shape[1:]), self._shapes[0])
        )
        powers, noises, levels, cross = comparison.levelled(spectra, noises, trust, form)
        shape, taper = comparison.shared_signal(
            powers, noises, form if last else form[:0], self._smoother, self._rows
        )
        if not np.count_nonzero(taper):
            raise Unmeasurable(Flag.NO_BAND)
        taper *= self._unmirrored
        amplitude, mean, from_noise = comparison.scores(powers, noises, shape)
        self._shapes[1] = weak = np.minimum(shape.max() / shape, 1e12)
        texture = last.texture if last else 0.01 * (1 + 0.01 * weak)
        more, rotation = comparison.line_up(
            cross, shape, taper / (from_noise + texture), self._cycles, self._trials, lags
        )
        texture = comparison.new_texture(
            amplitude, mean, cross, from_noise, self._shapes, taper, texture, self.ties, self._rows
        )
        weights = taper / (from_noise + sharing * texture)
        amplitude /= 1 - comparison.blunting(amplitude, weights, self._smoother)
        if self._is_uniform:
            weights = np.ones_like(weights) * (True if self._is_limited else taper > 0.5)
        if np.count_nonzero(weights[0]) < FEWEST_FREQUENCIES:
            raise Unmeasurable(Flag.NO_BAND)
        seen = np.maximum(_seen(self.frequencies, self._blur, shape), self._least_seen)
        return _Cells(
            amplitude, cross.imag, levels, rotation, more, seen, shape, weights, from_noise, texture
        )

    def _after(self, tstar: Array, lags: Array) -> tuple[Array, Array]:
        """The windowed spectra and their noise, with this loss and delay in the reference."""
        top = 1.1 * self.frequencies[-1]
        lossy = _with_loss(self._reference, self._rate, tstar, lags / self._dominant, top)
        spectra, noises = self._recorded.copy(), self._noise.copy()
        spectra[0] = apply_kernel(np.fft.irfft(lossy, self._length)[:, : self._count], self._kernel)
        # The mean of exp(−2πν·t*) over the window's Gaussian, on the noise's own slope.
        slope = -2 * np.pi * tstar[:, None]
        exponent = slope * (self._noise_seen + self._blur * (slope / 2))
        noises[0] *= np.exp(np.minimum(np.maximum(exponent, -60), 60))
        return spectra, noises


@kernel
def _centroid_loss(powers: Array, frequencies: Array) -> float:
    """By Newton's steps, none of which tilts the spectrum by more than a neper a deviation."""
    tstar, wanted = 0.0, _centroid(powers[1], frequencies, 0.0)[0]
    for _ in range(_MOST_STEPS):
        centre, variance = _centroid(powers[0], frequencies, tstar)
        deviation = np.sqrt(max(variance, (frequencies[1] - frequencies[0]) ** 2))
        tstar += min(max((centre - wanted) / deviation, -1.0), 1.0) / (2 * np.pi * deviation)
    return tstar


@kernel
def _centroid(powers: Array, frequencies: Array, tstar: float) -> tuple[float, float]:
    """Of the spectrum after this loss, and its variance."""
    total, first, second = 1e-300, 0.0, 0.0
    for f in range(len(frequencies)):
        power = max(powers[f], 0.0) * np.exp(min(-2 * np.pi * tstar * frequencies[f], 60.0))
        total, first = total + power, first + power * frequencies[f]
        second += power * frequencies[f] ** 2
    return first / total, second / total - (first / total) ** 2


@kernel
def _with_loss(spectra: Array, rate: Array, tstar: Array, lags: Array, top: float) -> Array:
    """`rate` is that of `loss_rate`, on even frequencies. A gain, which is a negative loss, grows
    no more above `top`, where it would lift the noise."""
    result, sizes = np.empty(spectra.shape, np.complex64), np.empty(len(rate), np.float32)
    for row in range(len(spectra)):
        size, step = 1.0, np.exp(-np.pi * tstar[row] * rate[1].real)
        for k in range(len(rate)):
            if tstar[row] < 0 and k and rate[k - 1].real <= top < rate[k].real:
                size, step = np.exp(-np.pi * tstar[row] * top), 1.0
            sizes[k] = min(size, 1e13) if size > 1e-25 else 0.0
            size *= step
        for k in range(len(rate)):
            cosine, sine = turn(-0.5 * tstar[row] * rate[k].imag - lags[row] * rate[k].real)
            result[row, k] = spectra[row, k] * complex(sizes[k] * cosine, sizes[k] * sine)
    return result


@kernel
def _seen(frequencies: Array, blur: Array, power: Array) -> Array:
    """On a slope, a window sees a frequency on its stronger side."""
    seen = np.empty(len(power))
    for f in range(len(power)):
        low, high = max(f - 1, 0), min(f + 1, len(power) - 1)
        slope = np.log(power[high] / power[low]) / (frequencies[high] - frequencies[low])
        seen[f] = frequencies[f] + blur[f] * slope
    return seen


def _frequencies(dominant: float, dt: float, options: RatioOptions) -> Array:
    highest = options.fmax or min(HIGHEST * dominant, 0.45 / dt)
    lowest = min(dominant, highest) / 8 if options.fmin is None else options.fmin
    if lowest >= highest:
        raise Unmeasurable(Flag.NO_BAND)
    return lowest * _RISING[::-1] + highest * _RISING
