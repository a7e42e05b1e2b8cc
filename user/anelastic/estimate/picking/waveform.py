"""What the traces of an aligned event share: its period, its waveform and its amplitude."""

from dataclasses import dataclass

import numpy as np

from anelastic.estimate.picking.curves import robust_fit
from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import envelope, peak_position
from anelastic.spectra.segments import dominant_frequency, samples_around

_AMPLITUDE_TERMS = 5
# The energy of the smooth amplitudes over the variance about them. Noise alone seldom gives this.
LEAST_COHERENCE = 60.0


@dataclass(frozen=True)
class Waveform:
    """pilot: the shared pulse, of unit norm. amplitudes: signed and smooth along the gather.

    scatter: the standard deviation of the traces' own amplitudes about those.
    """

    pilot: Array
    amplitudes: Array
    scatter: float

    @property
    def is_coherent(self) -> bool:
        return bool(self.amplitudes @ self.amplitudes > LEAST_COHERENCE * self.scatter**2)


def shared_waveform(
    segments: Array, offsets: Array, width: float, shots: Array | int = 0
) -> Waveform:
    """Of rows aligned within `width` samples of their middle. Polarity may change along them."""
    lags = np.arange(segments.shape[1]) - segments.shape[1] // 2
    tapered = segments * np.exp(-((lags / width) ** 4))
    sides = [np.flatnonzero(side) for side in _sides(offsets, shots)]
    stacks = np.concatenate([_polynomials(offsets[side], 2).T @ tapered[side] for side in sides])
    pilot = np.linalg.svd(stacks, full_matrices=False)[2][0]
    own = tapered @ pilot
    smooth = np.zeros_like(own)
    for side in sides:
        design = _polynomials(offsets[side], _AMPLITUDE_TERMS)
        smooth[side] = robust_fit(design, own[side], np.ones(len(side)), 0.05 * own[side].std())
    return Waveform(pilot, smooth, 1.4826 * float(np.median(np.abs(own - smooth))))


def event_period(gather: Gather, times: Array, reach: float) -> float:
    """The dominant period near `times`, looking no further than `reach` seconds from them."""
    order = np.argsort(gather.positions)
    # Stacks of a few neighbours rise above the noise, and are too short for a rough curve to smear.
    firsts = np.arange(0, len(order), 1 + len(order) // 10)
    period = reach
    for _ in range(2):
        half = max(int(min(2 * period, reach) / gather.dt), 6)
        stacks = np.add.reduceat(samples_around(gather, times, half)[order], firsts)
        period = 1 / dominant_frequency(stacks, gather.dt)
    return period


def pulse_centre(segments: Array, amplitudes: Array, reach: float) -> float:
    """Samples from the middle to the peak of the stack's envelope, preferring one within `reach`."""
    height = envelope(amplitudes @ segments)
    lags = np.arange(len(height)) - len(height) // 2
    nearest = int((height * np.exp(-((lags / reach) ** 8))).argmax())
    first = max(nearest - 2, 0)
    return float(lags[first] + peak_position(height[first : nearest + 3]))


def _sides(offsets: Array, shots: Array | int) -> list[Array]:
    """Each side of each shot stands alone, since a horizontal component turns over between them."""
    labels = 2 * shots + (offsets < 0)
    return [labels == label for label in np.unique(labels)]


def _polynomials(offsets: Array, terms: int) -> Array:
    scaled = (offsets - offsets.mean()) / (np.ptp(offsets) or 1)
    return np.linalg.qr(np.vander(scaled, min(terms, 1 + len(offsets) // 3)))[0]
