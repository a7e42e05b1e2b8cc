"""The spectra that the traces would have with a trial loss, and how the real ones tilt from them."""

import numpy as np

from anelastic.estimate.azimuth.alignment import balanced
from anelastic.estimate.azimuth.imprints import Imprint
from anelastic.estimate.azimuth.windows import Windows
from anelastic.estimate.ratio.lossy import LossySpectra
from anelastic.estimate.ratio.surface import row_means
from anelastic.gather import Array
from anelastic.spectra.fourier import fast_length

# Without an imprint a spectrum is a smooth function of t* alone, and is interpolated between these.
_NODES = 24


class TextbookSpectra:
    """Equation 1, which ignores the window."""

    def __init__(self, frequencies: Array, imprint: Imprint) -> None:
        self._frequencies = frequencies
        self._filters = np.abs(imprint.at(frequencies)) ** 2 + 1e-12

    def after(self, tstar: Array, weights: Array) -> tuple[Array, Array]:
        power = self._filters * np.exp(-2 * np.pi * np.outer(tstar, self._frequencies))
        return power, np.broadcast_to(self._frequencies, power.shape)


class PilotSpectra:
    """A pilot wavelet passes through each trace's imprint and trial loss before the window.

    The traces were turned to one phase, which took out the dispersion, so the loss has none.
    """

    def __init__(self, windows: Windows, kernel: Array, imprint: Imprint) -> None:
        self._dt, self._kernel, self._count = windows.dt, kernel, windows.segments.shape[1]
        self._length = fast_length(self._count)
        self._frequencies = np.fft.rfftfreq(self._length, windows.dt).astype(np.float32)
        taper = windows.whole.tapers(np.ones(1), windows.dt).T
        self._spectra = np.fft.rfft(
            balanced(windows.segments * taper).astype(np.float32), self._length
        )
        self._filters = imprint.at(self._frequencies).astype(np.complex64)

    def wavelets(self, tstar: Array, weights: Array) -> Array:
        """The pilot through each imprint, where the traces have lost `tstar` and have `weights`."""
        passed = self._filters * np.exp(-np.pi * np.outer(np.float32(tstar), self._frequencies))
        strength = np.abs(passed) ** 2
        sizes = np.sqrt(strength @ (np.abs(self._spectra[:8]) ** 2).mean(axis=0))
        share = (weights / weights.sum()).astype(np.float32)
        pilot = (share * sizes) @ (passed.conj() * self._spectra) / (share @ strength + 1e-6)
        return balanced(np.fft.irfft(pilot * self._filters, self._length)[:, : self._count])

    def after(self, tstar: Array, weights: Array) -> tuple[Array, Array]:
        """Power, and the frequency that the window really sees."""
        wavelets = self.wavelets(tstar, weights)
        if len(wavelets) > 1:
            return self._measure(wavelets, tstar)
        nodes = np.linspace(0, tstar.max() + 1e-9, _NODES)
        shares = np.maximum(1 - np.abs(tstar[:, None] - nodes) / nodes[1], 0)
        power, rates = self._measure(wavelets.repeat(_NODES, axis=0), nodes)
        return np.exp(shares @ np.log(power)), shares @ rates

    def _measure(self, wavelets: Array, tstar: Array) -> tuple[Array, Array]:
        logarithm, rates = LossySpectra(wavelets, self._dt, self._kernel, None).after(tstar)
        return np.exp(2 * logarithm.real), rates.real


def tilt_gains(rates: Array, weights: Array, count: int) -> Array:
    """What turns a log amplitude into t*, and into `count` − 1 bends that are just as noisy.

    Shape (count, trace, frequency); each is blind to a trace's level and to those before it.
    """
    spread = rates - row_means(rates, weights)
    width = np.sqrt(row_means(spread**2, weights)) + 1e-30
    shapes = [np.ones_like(spread), spread / width]
    while len(shapes) <= count:
        shape = shapes[-1] * shapes[1]
        for earlier in shapes[-2:]:
            shape = shape - earlier * row_means(shape * earlier, weights)
        shapes.append(shape / (np.sqrt(row_means(shape**2, weights)) + 1e-30))
    return np.array(shapes[1:]) * (-weights / (np.pi * width * weights.sum(axis=1, keepdims=True)))
