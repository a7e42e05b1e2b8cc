"""The harmonics that a vibrator may add to a pilot, from the pilot's samples alone."""

import numpy as np

from anelastic.gather import Array
from anelastic.methods.dispersion.spectrum import smooth
from anelastic.spectra.fourier import fast_length

_ORDERS = (2, 3, 4, 5)
_STRONG = 0.3  # share of the peak envelope above which a zero crossing is the sweep's own


def harmonics(samples: Array) -> list[Array]:
    """The sweep with its phase doubled, tripled and so on, as long as that does not alias.

    Each comes as a sine and a cosine: at a sweep's low end, one is not just the other turned.
    """
    phase = _phase(samples)
    rate = np.abs(np.gradient(phase)) / np.pi
    envelope = smooth(samples * np.sin(phase), 2) / (smooth(np.sin(phase) ** 2, 2) + 1e-3)
    return [
        envelope * wave(order * phase) * np.clip(10 * (1 - order * rate), 0, 1)
        for order in _ORDERS
        for wave in (np.sin, np.cos)
    ]


def _phase(samples: Array) -> Array:
    """The φ of A·sin φ.

    Where the taper is shorter than a period, the analytic signal's phase is right only at the zero
    crossings. So the frequency is taken between those, and carried on straight beyond them.
    """
    length, index = fast_length(2 * len(samples)), np.arange(len(samples))
    analytic = np.fft.ifft(np.fft.rfft(samples, length), length)[index]
    rough = np.unwrap(np.angle(1j * analytic))
    strong = index[np.abs(analytic) > _STRONG * np.abs(analytic).max()]
    rising = np.maximum.accumulate(rough[strong])
    levels = np.pi * np.arange(np.ceil(rising[0] / np.pi + 0.25), rising[-1] / np.pi - 0.25)
    if len(levels) < 5:
        return rough
    inside = index[strong[0] : strong[-1] + 1]
    crossings = np.interp(levels, np.maximum.accumulate(rough[inside]), inside)
    middles, rates = (crossings[1:] + crossings[:-1]) / 2, np.pi / np.diff(crossings)
    rate = np.interp(index, middles, rates)
    for beyond, end in ((index < middles[0], slice(3)), (index > middles[-1], slice(-3, None))):
        rate[beyond] = np.polyval(np.polyfit(middles[end], rates[end], 1), index[beyond])
    phase = np.cumsum(rate) - rate / 2
    return phase + np.interp(index, crossings, levels - np.interp(crossings, index, phase))
