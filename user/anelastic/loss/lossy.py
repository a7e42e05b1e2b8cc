"""A pilot pulse as a window shows it after a trial loss."""

import numpy as np

from anelastic.gather import Array
from anelastic.physics.qlaw import loss_rate
from anelastic.spectra.fourier import fast_length, phasor, rfft
from anelastic.spectra.windows import apply_kernel


class LossyPilots:
    """`pilots` have one row, or one for each trial. `kernel` takes them to spectra that reach the
    frequency `top`. Energy at the frequency `pivot` is not moved by a loss; with None, none is."""

    def __init__(
        self, pilots: Array, dt: float, kernel: Array, top: float, pivot: float | None
    ) -> None:
        self._count, self._length = pilots.shape[1], fast_length(2 * pilots.shape[1])
        self._spectra = rfft(pilots.astype(np.float32), self._length)
        self._fine = np.fft.rfftfreq(self._length, dt)
        self._rate, self._kernel, self._top = loss_rate(self._fine, pivot), kernel, 1.1 * top

    def after(self, tstar: Array, lags: Array) -> tuple[Array, Array]:
        """The spectra after each loss and delay, and their derivatives by −π·t*."""
        turns = -0.5 * np.outer(tstar, self._rate.imag) - np.outer(lags, self._fine)
        # A gain, which is a negative loss, must not lift the pilot's noise above the band.
        most = np.clip(-np.pi * tstar[:, None] * self._top, 0, 30)
        decay = np.exp(np.clip(-np.pi * np.outer(tstar, self._fine), -50, most), dtype=np.float32)
        passed = self._spectra * decay * phasor(turns)
        both = np.array([passed, passed * self._rate.astype(np.complex64)])
        segments = np.fft.irfft(both, self._length)[..., : self._count]
        spectra, slopes = apply_kernel(segments, self._kernel).astype(complex)
        return spectra, slopes
