"""What the traces of an aligned event share: its period, its waveform and its amplitude."""

from dataclasses import dataclass

import numpy as np

from anelastic.arrivals.curves import information
from anelastic.arrivals.screening import unit_rows
from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import envelope
from anelastic.spectra.segments import dominant_frequency, samples_around
from anelastic.stats.robust import robust_fit

_AMPLITUDE_TERMS = (1, 2, 3, 4, 6, 8, 11)
# Amplitudes need not be followed more closely than this share of their size.
_CLOSE_ENOUGH = 0.03
# The energy of the smooth amplitudes over the variance about them. Noise alone seldom gives this.
_LEAST_COHERENCE = 60.0
_CREST = 0.75


@dataclass(frozen=True)
class Waveform:
    """Each trace is about Re(amplitude · pulse), with the amplitudes smooth along the gather.

    pulse: an analytic signal, whose real part has unit norm. amplitudes: complex, since a
    reflection's phase may turn. scatter: the standard deviation of either part of the traces' own
    amplitudes about these. noise: the share of that which no two neighbours have in common.
    gains: the factor by which each trace's coupling most probably departs from `amplitudes`.
    """

    pulse: Array
    amplitudes: Array
    scatter: float
    noise: float
    gains: Array

    def unexplained(self, tapered: Array) -> Array:
        """The energy in each trace that no amplitude of the pulse explains."""
        explained = np.abs(tapered @ self.pulse) ** 2
        return np.maximum(np.einsum("xt,xt->x", tapered, tapered) - explained, 0)

    @property
    def is_coherent(self) -> bool:
        return bool(np.linalg.norm(self.amplitudes) ** 2 > _LEAST_COHERENCE * self.scatter**2)


def shared_waveform(
    segments: Array, offsets: Array, width: float, shots: Array | int = 0
) -> Waveform:
    """Of rows aligned within `width` samples of their middle."""
    tapered = segments * flat_taper(segments.shape[1], width)
    sides = sides_of(offsets, shots)
    bases = [_polynomials(offsets[side]) for side in sides]
    stacks = [basis[:, :3].T @ tapered[side] for side, basis in zip(sides, bases, strict=True)]
    pilot = np.linalg.svd(np.concatenate(stacks), full_matrices=False)[2][0]
    pulse = pilot + 1j * quadrature(pilot)
    own = tapered @ pulse.conj()
    smooth = np.zeros_like(own)
    for side, basis in zip(sides, bases, strict=True):
        smooth[side] = _smoothed(own[side], basis)
    misses = (own - smooth)[np.concatenate(sides)]
    noise = _deviation(np.diff(misses.imag)) if len(misses) > 1 else 0.0
    gains = _gains(own, smooth, np.concatenate(sides))
    return Waveform(pulse, smooth, float(np.median(np.abs(misses))) / 1.177, noise, gains)


def _gains(own: Array, smooth: Array, order: Array) -> Array:
    """Noise and other events change a trace's phase as much as its size, and coupling does not."""
    apart = own / (smooth + 1e-300) - 1
    misses = np.diff((apart * np.abs(smooth))[order], prepend=0)
    sizes, phases = _deviation(misses.real) ** 2, _deviation(misses.imag) ** 2
    logs = as_usual(np.log(np.abs(1 + apart.real) + 1e-300))
    return np.exp(max(1 - phases / (sizes + 1e-300), 0) * logs)


def as_usual(values: Array) -> Array:
    """Within three deviations of the typical trace's. What is larger comes from another event."""
    limit = 3 * _deviation(np.diff(values, prepend=0))
    return np.clip(values, -limit, limit)


def noise_beside(segments: Array, pulse: Array, width: float) -> float:
    """As `Waveform.noise`, but from one and a half `width` before or after the pulse, if less."""
    probes = np.array([np.roll(pulse, round(side * 1.5 * width)) for side in (-1, 1)])
    return min(_deviation(np.r_[each.real, each.imag]) for each in np.diff(probes @ segments.T))


def _deviation(differences: Array) -> float:
    """Of independent normal values, from the median of their differences."""
    return float(np.median(np.abs(differences))) / 0.954


def sides_of(offsets: Array, shots: Array | int) -> list[Array]:
    """The traces on each side of each shot, in order. A horizontal component turns over between."""
    order = np.argsort(offsets, kind="stable")
    labels = (2 * shots + (offsets < 0))[order]
    return [order[labels == label] for label in np.unique(labels)]


def flat_taper(count: int, width: float) -> Array:
    """Near 1 within half of `width` samples from the middle, and near 0 past one and a half."""
    return np.exp(-(((np.arange(count) - count // 2) / width) ** 4))


def quadrature(pulses: Array) -> Array:
    """The Hilbert transform along the last axis, without SciPy's second of start-up."""
    return np.fft.irfft(-1j * np.fft.rfft(pulses), pulses.shape[-1])


def rotated(segments: Array, angles: Array) -> Array:
    """Each row with its phase advanced by an angle in radians."""
    return np.cos(angles)[:, None] * segments - np.sin(angles)[:, None] * quadrature(segments)


def coherent(segments: Array) -> Array:
    """With each frequency weighted by the coherence of neighbours, which swell noise lacks."""
    spectra = np.fft.rfft(unit_rows(segments))
    shared = np.abs((spectra[1:] * spectra[:-1].conj()).sum(axis=0))
    coherence = (shared / ((np.abs(spectra) ** 2).sum(axis=0) + 1e-30)) ** 2
    # Chance gives 1/n. With a few times that added, segments that share nothing stay as they are.
    return np.fft.irfft(spectra * (coherence + 3 / len(segments)), segments.shape[1])


def event_period(gather: Gather, times: Array, reach: float) -> float:
    """The dominant period near `times`, looking no further than `reach` seconds from them."""
    order = np.argsort(gather.positions)
    # Stacks of a few neighbours rise above the noise, and are too short for a rough curve to smear.
    firsts = np.arange(0, len(order), 1 + len(order) // 10)
    period = reach
    for _ in range(2):
        half = max(int(min(2 * period, reach) / gather.dt), 6)
        stacks = np.add.reduceat(coherent(samples_around(gather, times, half)[order]), firsts)
        period = 1 / dominant_frequency(stacks, gather.dt)
    return period


def pulse_centre(segments: Array, amplitudes: Array, reach: float) -> float:
    """Samples from the middle to the peak of the stack's envelope, preferring one within `reach`."""
    height = envelope(np.abs(amplitudes) @ rotated(segments, -np.angle(amplitudes)))
    lags = np.arange(len(height)) - len(height) // 2
    nearest = int((height * np.exp(-((lags / reach) ** 8))).argmax())
    # The envelope's top is flat, so noise moves its highest sample far more than its centroid.
    crest = height - _CREST * height[nearest]
    runs = np.cumsum(crest <= 0)
    mass = np.maximum(crest, 0) * (runs == runs[nearest])
    return float(mass @ lags / (mass.sum() + 1e-300))


def _smoothed(values: Array, basis: Array) -> Array:
    """By as many of the orthonormal polynomials as the values call for."""
    size = np.linalg.norm(values) / np.sqrt(len(values))
    left = size**2 - np.cumsum(np.abs(basis.T @ values) ** 2) / len(values)
    terms = min(
        (each for each in _AMPLITUDE_TERMS if each <= len(left)),
        key=lambda n: information(
            max(left[n - 1], (_CLOSE_ENOUGH * size) ** 2, 1e-300), n, 2 * len(values)
        ),
    )
    return basis[:, :terms] @ robust_fit(basis[:, :terms], values)[0]


def _polynomials(offsets: Array) -> Array:
    scaled = (offsets - offsets.mean()) / (np.ptp(offsets) or 1)
    terms = min(_AMPLITUDE_TERMS[-1], 1 + len(np.unique(offsets)) // 3)
    return np.linalg.qr(np.vander(scaled, terms, increasing=True))[0]
