import numpy as np
import pytest

from anelastic.estimate.azimuth.noise import scatter_noise
from anelastic.spectra.tukey import Tukey
from anelastic.spectra.windows import apply_kernel
from support import ricker

COUNT, DT = 1500, 0.004


@pytest.mark.parametrize("loudness", [1.0, 30.0])
def test_noise_of_a_narrow_band_is_told_from_chance(loudness):
    """Every other trace is `loudness` times noisier; within each half only chance differs."""
    random = np.random.default_rng(0)
    pulse = ricker(DT * np.arange(-34, 35), 30)
    white = np.fft.rfft(random.standard_normal((COUNT, len(pulse))))
    noise = np.fft.irfft(white * np.abs(np.fft.rfft(pulse)), len(pulse))
    noise *= 0.15 / noise.std() * np.resize([1, 1 / loudness], (COUNT, 1))
    segments = (np.linspace(1, 0.6, COUNT)[:, None] * pulse + noise).astype(np.float32)
    window, frequencies = Tukey("fourier", 0.066, 0.5), np.linspace(15, 50, 8)
    kernel, taper = window.kernel(frequencies, DT), window.tapers(frequencies, DT)[:, 0]
    ones = np.ones((COUNT, 1))
    found = scatter_noise(segments, ones, kernel, taper, ones, 0.38).sum(axis=1)
    true = (np.abs(apply_kernel(noise, kernel)) ** 2).sum(axis=1)
    if loudness == 1:
        assert found.mean() == pytest.approx(true.mean(), rel=0.05)
        assert found.std() < 0.05 * true.std()
    else:
        assert np.median(found[::2]) > 100 * np.median(found[1::2])
