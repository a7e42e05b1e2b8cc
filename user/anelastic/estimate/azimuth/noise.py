"""The noise in each trace's window, which needs no quiet time on the record."""

import numpy as np

from anelastic.estimate.azimuth.alignment import balanced
from anelastic.gather import Array
from anelastic.spectra.fourier import fast_length, phasor
from anelastic.spectra.windows import apply_kernel

_TRACES_A_TERM = 3
_UNBLURRING_STEPS = 40


def scatter_noise(
    segments: Array, scales: Array, kernel: Array, taper: Array, design: Array, highest: float
) -> Array:
    """Noise power through `kernel`, shape (trace, frequency), from what the traces do not share.

    Each trace may have its own amplitude, phase, delay and loss, and its waveform may drift along
    the columns of `design`. The rest is noise. `highest` is the band's top, in cycles a sample.
    The segments have been divided by the column `scales`, and the result has not.
    """
    first, length = (segments.shape[1] - len(taper)) // 2, fast_length(len(taper))
    tapered = segments[:, first:-first] * taper.astype(np.float32)
    sizes = np.linalg.norm(tapered, axis=1, keepdims=True) + 1e-30
    basis = _small_changes((segments / sizes).mean(axis=0))[:, first:-first] * taper
    basis = np.linalg.qr(balanced(basis).T)[0]
    cycles = np.fft.rfftfreq(length)
    waves = phasor(-np.outer(np.arange(len(taper)), cycles[cycles < 1.2 * highest]))
    sieve = (waves - basis @ (basis.T @ waves)).astype(np.complex64)
    rest = apply_kernel(tapered / sizes, sieve).astype(complex)
    if len(design) >= _TRACES_A_TERM * design.shape[1]:
        drift, _, rank, _ = np.linalg.lstsq(design, rest.view(float), rcond=1e-6)
        rest = (rest - design @ drift.view(complex)) / np.sqrt(1 - rank / len(design))
    power = np.abs(rest) ** 2 + 1e-20

    # One colour for all, to which a few loud traces add no more than three typical ones each.
    loudness = power.sum(axis=1)
    say = np.minimum(3 * np.median(loudness) / loudness, 1)
    colour = say @ power
    shares = np.minimum(colour / np.median(colour), 1)
    whitening = shares / colour / shares.sum()
    freedom = _freedom((rest * np.sqrt(np.outer(say, whitening))).view(float))
    # The event's level must hold none of the rest, or each trace's chance would pass for a trend.
    event = np.maximum((((tapered / sizes) @ basis[:, :2]) ** 2).sum(axis=1), 1e-3)
    energy = (sizes * scales)[:, 0] ** 2
    gains = _steadied(energy * (power @ whitening), energy * event, freedom)
    source = _unblurred(colour, _responses(sieve * taper[:, None], 2 * length))
    return np.outer(gains, source @ _responses(kernel, 2 * length))


def _small_changes(pilot: Array) -> Array:
    """The waveforms of a change in amplitude, phase, loss and delay."""
    length = fast_length(len(pilot))
    spectrum = np.fft.rfft(pilot, length)
    rate = np.arange(len(spectrum))
    changes = [spectrum * factor for factor in (1, 1j, rate, 1j * rate)]
    return np.fft.irfft(changes, length)[:, : len(pilot)]


def _responses(kernel: Array, length: int) -> Array:
    """The power that each column of `kernel` takes from each frequency; shape (frequency, column)."""
    power = np.abs(np.fft.fft(kernel.astype(complex), length, axis=0)) ** 2
    index = np.arange(length // 2 + 1)
    return power[index] + power[-index]


def _unblurred(seen: Array, responses: Array) -> Array:
    """The spectrum that looks like `seen`, by Richardson and Lucy's iteration.

    The fits take some noise away and move some to other frequencies.
    """
    source = np.ones(len(responses))
    shares = responses / responses.sum(axis=0)
    for _ in range(_UNBLURRING_STEPS):
        source *= shares @ (seen / (source @ responses)) / shares.sum(axis=1)
    return source


def _freedom(rows: Array) -> float:
    """The degrees of freedom of a row's sum of squares; few, for noise of a narrow band."""
    covariance = rows.T @ rows + 1e-100
    return float(np.trace(covariance) ** 2 / (covariance**2).sum())


def _steadied(noise_levels: Array, signal_levels: Array, freedom: float) -> Array:
    """Noise levels as far from their trend with the signal as is not chance.

    A level that followed the trace's own noise would bias its tilt, the more so the weaker it is.
    """
    logs, design = np.log(noise_levels), np.c_[np.ones(len(noise_levels)), np.log(signal_levels)]
    misses = logs - design @ np.linalg.lstsq(design, logs, rcond=1e-9)[0]
    # The variance of ln χ², and how far its mean lies below the logarithm of the mean.
    chance, shortfall = 2 / freedom * (1 + 1 / freedom), (1 + 1 / (3 * freedom)) / freedom
    trust = np.maximum(1 - chance / (np.mean(misses**2) + 1e-30), misses > 4 * np.sqrt(chance))
    return np.exp(logs - (1 - trust) * (misses - shortfall))
