"""Products of nearby traces of a section, taken along the local dip."""

import numpy as np

from anelastic.arrivals.neighbours import mixed, shared_power
from anelastic.gather import Array
from anelastic.spectra.fourier import delays
from anelastic.vectors import peak_position

# Traces either way over which a dip is taken as constant.
REACH = 12
# Past a coherence of about 0.9 the changing geology, not noise, limits a dip.
_UNLIKE = 0.2
# With no evidence of signal, all frequencies count alike.
_LEAST_COHERENCE = 0.03
# Delays to a step.
_FINER = 32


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
    parts = products.view(np.float32)
    around = np.array([mixed(each, float(REACH)) for each in parts]) / REACH
    squares = np.array([shared_power(*each) for each in zip(parts, around, strict=True)])
    total = power.mean(axis=1) + 1e-30
    coherence = _coherence(squares / products.shape[1], total)
    weights = coherence / (total * (1 + _UNLIKE - coherence**2))
    # Four steps to the shortest period, between which a parabola finds the peak.
    steps = len(frequencies) // 2 + 1
    step = 1 / (8 * frequencies[0] * steps)
    trials = delays(step * np.arange(-steps, steps + 1), frequencies)
    matches = around @ (trials * weights[:, None]).view(np.float32).swapaxes(1, 2)
    table = delays(step * (steps - np.arange(2 * steps * _FINER + 1) / _FINER), frequencies)
    turns = table.take(np.rint(_FINER * peak_position(matches)).astype(int), axis=0)
    products *= turns
    conjugates[:, lag:] *= turns
    turns *= spectra[:, :-lag]
    return products.real, (turns[:, :-lag] * conjugates[:, 2 * lag :]).real


def _coherence(squares: Array, total: Array) -> Array:
    """From the windows above and below, so that a window's noise does not choose its own weights.

    `squares` is the mean product of a pair with the others, in which noise has no mean. Were the
    noise given weight the delays would scatter, which takes out high frequencies as loss does.
    """
    sums = np.pad([squares / total / total, squares != 0], ((0, 0), (1, 1), (0, 0)))
    shares, count = sums[:, 2:] + sums[:, :-2]
    return np.sqrt(np.clip(shares / count.clip(1), _LEAST_COHERENCE**2, 1)).astype(np.float32)
