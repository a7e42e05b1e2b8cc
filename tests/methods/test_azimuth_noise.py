import numpy as np
import pytest

from anelastic.methods.azimuth.pilot import _noise
from anelastic.spectra.windows import Tukey, apply_kernel
from support import known_miss, ricker

COUNT, DT = 1500, 0.004


@pytest.mark.parametrize(
    "loudness", [pytest.param(1.0, marks=known_miss("levels follow 27% of chance, for 5%")), 30.0]
)
def test_noise_of_a_narrow_band_is_told_from_chance(loudness):
    """Every other trace is `loudness` times noisier; within each half only chance differs."""
    random = np.random.default_rng(0)
    pulse = ricker(DT * np.arange(-34, 35), 30)
    white = np.fft.rfft(random.standard_normal((COUNT, len(pulse))))
    noise = np.fft.irfft(white * np.abs(np.fft.rfft(pulse)), len(pulse))
    noise *= 0.15 / noise.std() * np.resize([1, 1 / loudness], (COUNT, 1))
    signal = np.linspace(1, 0.6, COUNT)
    segments = signal[:, None] * pulse + noise
    rest = segments - np.outer(segments @ pulse / (pulse @ pulse), pulse)
    kernel = Tukey("fourier", 0.066, 0.5).kernel(np.linspace(15, 50, 8), DT)
    found = _noise(rest, signal, np.linspace(1, 1.1, COUNT), kernel).sum(axis=1)
    true = (np.abs(apply_kernel(noise, kernel)) ** 2).sum(axis=1)
    if loudness == 1:
        assert found.mean() == pytest.approx(true.mean(), rel=0.05)
        assert found.std() < 0.05 * true.std()
    else:
        assert np.median(found[::2]) > 100 * np.median(found[1::2])
