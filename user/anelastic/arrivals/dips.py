"""Products of nearby traces of a section, taken along the local dip."""

import numpy as np

from anelastic.arrivals.alignment import mixed, neighbours
from anelastic.gather import Array
from anelastic.spectra.fourier import delays, peak_position

# Traces either way over which a dip is taken as constant.
REACH = 12
# Past a coherence of about 0.9 the changing geology, not noise, limits a dip.
_UNLIKE = 0.2


def steered_products(
    spectra: Array, lag: int, power: Array, frequencies: Array
) -> tuple[Array, Array]:
    """Re(first·conj(second)) of traces `lag` apart, and of traces twice as far apart, once their
    delay is out. All have the shape (window, trace or pair, frequency); `power` is a pair's mean.

    The delay is where the pairs around correlate best, with Knapp and Carter's (1976) weights. A
    pair has no say in its own delay, so noise gains no likeness. Delays reach an eighth of a window.
    """
    conjugates = spectra.conj()
    products = spectra[:, :-lag] * conjugates[:, lag:]
    around = mixed(neighbours(products.shape[1], REACH) / REACH, products)
    shared, total = np.abs(around).mean(axis=1), power.mean(axis=1) + 1e-30
    coherence = np.minimum(shared / total, 1)
    weights = coherence / (total * (1 + _UNLIKE - coherence**2))
    # Four steps to the shortest period, between which a parabola finds the peak.
    steps = len(frequencies) // 2 + 1
    step = 1 / (8 * frequencies[0] * steps)
    trials = delays(step * np.arange(-steps, steps + 1), frequencies)
    matches = around.view(np.float32) @ (trials * weights[:, None]).view(np.float32).swapaxes(1, 2)
    found = step * (peak_position(matches) - steps)
    turns = delays(-found, frequencies)
    far = spectra[:, : -2 * lag] * conjugates[:, 2 * lag :] * turns[:, :-lag] * turns[:, lag:]
    return (products * turns).real, far.real
