import numpy as np
import pytest
from scipy.signal.windows import hamming

from anelastic import Gather
from anelastic.spectra.noise import unshared_noise, windowed_noise
from anelastic.spectra.segments import cut_segments
from anelastic.spectra.windows import Window, apply_kernel
from support import ricker

DT = 0.002
FREQUENCIES = np.array([20.0, 40, 70])


def test_the_s_transform_of_a_spike_is_stockwells_gaussian():
    spike = np.zeros(1001)
    spike[510] = 1
    found = apply_kernel(spike, Window("stransform", 1.0, 1).kernel(FREQUENCIES, DT))
    lag = 10 * DT
    np.testing.assert_allclose(
        found, np.exp(-0.5 * (lag * FREQUENCIES) ** 2 - 2j * np.pi * FREQUENCIES * lag), atol=1e-6
    )


def test_the_fourier_window_is_a_hamming_taper():
    trace = np.random.default_rng(0).standard_normal(51)
    found = apply_kernel(trace, Window("fourier", 0.05).kernel(FREQUENCIES, DT))
    expected = np.fft.rfft(trace * hamming(51), 500)[FREQUENCIES.astype(int)]
    np.testing.assert_allclose(np.abs(found), np.abs(expected), rtol=1e-4)


def test_segments_are_centred_between_samples():
    times, centres = 0.1 + DT * np.arange(300), np.array([0.3007, 0.4513])
    segments = cut_segments(
        Gather(ricker(times - centres[:, None], 35), DT, [0, 1], 0.1), centres, 40
    )
    np.testing.assert_allclose(segments, [ricker(DT * np.arange(-40, 41), 35)] * 2, atol=1e-5)


@pytest.mark.parametrize("share", [0.05, 0.5, 0.8])
def test_segments_hold_a_tone_to_a_thousandth_up_to_four_fifths_of_nyquist(share):
    centres, cycles = np.linspace(0.4, 0.4 + DT, 11), share / (2 * DT)
    tones = np.tile(np.cos(2 * np.pi * cycles * DT * np.arange(400)), (11, 1))
    exact = np.cos(2 * np.pi * cycles * (centres[:, None] + DT * np.arange(-20, 21)))
    np.testing.assert_allclose(
        cut_segments(Gather(tones, DT, centres), centres, 20), exact, atol=1e-3
    )


@pytest.mark.parametrize("transform", ["stransform", "gabor", "fourier"])
def test_noise_is_measured_under_a_shared_signal(transform):
    noise = 0.1 * np.random.default_rng(0).standard_normal((2000, 101))
    window = Window(transform, 0.1, 2)
    spectrum = unshared_noise(noise + ricker(DT * np.arange(-50, 51), 35))
    seen = (np.abs(apply_kernel(noise, window.kernel(FREQUENCIES, DT))) ** 2).mean(axis=0)
    np.testing.assert_allclose(
        windowed_noise(spectrum, DT, FREQUENCIES, window.tapers(FREQUENCIES, DT)), seen, rtol=0.12
    )
