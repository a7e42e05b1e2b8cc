"""Windowed spectra of arrivals that first pass through a trial loss.

A window smooths a spectrum, which flattens a ratio of two and so overstates Q. Once the earlier
arrival has been given the loss that the later one suffered, the window does the same to both.
"""

import numpy as np

from anelastic.gather import Array
from anelastic.spectra.fourier import fast_length, phasor, rfft
from anelastic.spectra.windows import apply_kernel


def loss_rate(frequencies: Array, pivot: float | None) -> Array:
    """A loss of t* multiplies a spectrum by exp(−π·t*·rate).

    With a `pivot` frequency the loss brings constant-Q dispersion, timed so that energy at the
    pivot does not move; with None it has zero phase.
    """
    if pivot is None:
        return frequencies + 0j
    return frequencies * (1 - 2j / np.pi * (np.log(np.maximum(frequencies, 1e-30) / pivot) - 1))


class LossySpectra:
    """`segments` has shape (row, time), and should be about twice as long as the window.

    `kernel` comes from `Window.kernel`, and `pivot` is that of `loss_rate`. Setting `smoother`,
    a matrix over frequencies, averages the power with it and gives up the phase.
    """

    def __init__(self, segments: Array, dt: float, kernel: Array, pivot: float | None) -> None:
        self._count = segments.shape[-1]
        self._length = fast_length(self._count + len(kernel) // 2)
        self._kernel = kernel
        self.smoother: Array | None = None
        # Rows are scaled so that single precision holds data of any unit.
        scale = np.maximum(np.abs(segments).max(axis=1, keepdims=True).astype(float), 1e-300)
        self._log_scale = np.log(scale)
        self._spectra = rfft((segments / scale).astype(np.float32), self._length)
        self._rate = loss_rate(np.fft.rfftfreq(self._length, dt), pivot).astype(np.complex64)

    def after(self, tstar: Array) -> tuple[Array, Array]:
        """The complex ln(spectrum) after a loss of exp(−πf·t*) a row, and −∂ln(spectrum)/∂(π·t*).

        The real part of the latter is the frequency that the window really sees, which equals f
        for an endless window. t* = time/Q is in seconds and not negative.
        """
        exponent = tstar.astype(np.float32)[:, None] * self._rate
        lossy = self._spectra * np.exp(-np.pi * exponent.real) * phasor(-0.5 * exponent.imag)
        both = np.fft.irfft(np.stack([lossy, lossy * self._rate]), self._length)
        spectrum, change = apply_kernel(both[..., : self._count], self._kernel).astype(complex)
        power = np.abs(spectrum) ** 2 + 1e-20
        if self.smoother is not None:
            rate, power = (change * spectrum.conj()).real @ self.smoother, power @ self.smoother
            return 0.5 * np.log(power) + self._log_scale + 0j, rate / power + 0j
        logarithm = 0.5 * np.log(power) + self._log_scale + 1j * np.angle(spectrum)
        return logarithm, change * spectrum.conj() / power
