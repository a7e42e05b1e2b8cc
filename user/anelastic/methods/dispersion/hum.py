"""Mains hum and other steady tones, which a long record gathers into narrow, strong lines."""

import numpy as np

from anelastic.gather import Array

_LINE = 20  # power of a line over the median around it
_BLOCK, _MOST_LINES, _NOTCH = 32, 8, 2


def without_hum(trace: Array, length: int, kept: Array) -> tuple[Array, Array]:
    """Samples `kept` of the spectrum, and which of them held no line.

    Lines are subtracted in time, since a notch alone would leave their wide skirts.
    """
    from scipy.fft import rfft  # keeps its plan, which is most of the work at an awkward length

    is_clean = np.ones(len(kept), bool)
    spectrum = rfft(trace, length)[kept]
    for _ in range(_MOST_LINES):
        power = np.abs(spectrum) ** 2
        heights = is_clean * power / _typical(power)
        if heights[line := int(heights.argmax())] < _LINE:
            break
        # A slow change of amplitude and phase takes up the line's offset from its sample.
        tone = np.exp(2j * np.pi * kept[line] * np.arange(len(trace)) / length)[:, None]
        tones = tone * np.vander(np.linspace(-1, 1, len(trace)), 5)
        tones = np.hstack([tones.real, tones.imag])
        trace = trace - tones @ np.linalg.lstsq(tones, trace)[0]
        spectrum = rfft(trace, length)[kept]
        is_clean[max(line - _NOTCH, 0) : line + _NOTCH + 1] = False
    return spectrum, is_clean


def _typical(power: Array) -> Array:
    blocks = np.pad(power, (0, -len(power) % _BLOCK), "reflect").reshape(-1, _BLOCK)
    medians = np.pad(np.median(blocks, axis=1), 1, "edge")
    typical = np.max([medians[:-2], medians[1:-1], medians[2:]], axis=0) + 1e-300
    # The first and last block may hold a steep flank of the signal, which is no line.
    typical[[0, -1]] = np.inf
    return np.repeat(typical, _BLOCK)[: len(power)]
