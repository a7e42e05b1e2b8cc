from functools import cache

import numpy as np
import pytest

from anelastic import Gather
from anelastic.arrivals.alignment import Windows
from anelastic.loss.train_power import Train
from anelastic.loss.trains import measure_train

INVQ = 0.02


@cache
def estimates(noise):
    generator = np.random.default_rng(0)
    f, arrivals = np.fft.rfftfreq(1024, 0.004), 0.004 * np.arange(450)[:, None]
    pulses = np.fft.irfft(f**2 * np.exp(-((f / 30) ** 2) - (INVQ + 2j) * np.pi * f * arrivals))
    centres = np.arange(0.4, 1.45, 0.1)[:, None]
    found = []
    for _ in range(300):
        signal = generator.laplace(size=450) @ pulses
        traces = signal + noise * signal[300:350].std() * generator.standard_normal((12, 1024))
        times = centres.T + np.zeros((12, 1))
        windows = Windows.cut(Gather(traces, 0.004, np.zeros(12)), times, times > 0, 25, 20)
        fit = measure_train(Train.of(windows, 6).trimmed(), centres).invert(centres)
        found.append((fit.values[0], fit.errors[0]))
    return np.transpose(found)


@pytest.mark.parametrize("noise", [0.01, 1])
def test_the_loss_of_a_train_is_unbiased(noise):
    assert estimates(noise)[0].mean() == pytest.approx(INVQ, rel=0.05)


@pytest.mark.parametrize("noise", [0.01, 1])
def test_its_error_holds(noise):
    values, errors = estimates(noise)
    assert 0.58 < np.mean(np.abs(values - INVQ) < errors) < 0.8


def test_a_loud_window_does_not_lend_its_level_of_noise_to_its_neighbours():
    noise = np.outer([1, 1e-4, 1], np.geomspace(1, 0.1, 8))
    train = Train(0 * noise, noise, np.ones((2, 3)), np.arange(1.0, 9))
    np.testing.assert_allclose(train.pooled_noise, noise)


def test_a_chance_peak_does_not_widen_the_band():
    power = np.zeros((6, 32))
    power[:, :9], power[3, 25] = 100, 8
    train = Train(power, np.ones((6, 32)), np.ones((2, 6)), np.arange(1.0, 33))
    assert len(train.trimmed().frequencies) == 12


def test_a_chance_peak_does_not_tilt_a_window_whose_band_is_narrow():
    times, frequencies = np.linspace(0, 1.5, 8)[:, None], 4.0 * np.arange(1, 25)
    power = np.exp(-2 * np.pi * INVQ * times * frequencies)
    noise, gains = np.full(power.shape, 0.03), np.full((2, 8), 0.01)
    peaked = power.copy()
    peaked[-1, -4:] += 0.03
    plain, spoilt = (
        measure_train(Train(each, noise, gains, frequencies), times).invert(times)
        for each in (power, peaked)
    )
    assert abs(spoilt.values[0] - plain.values[0]) < plain.errors[0] / 10


def test_a_wave_that_crosses_the_traces_takes_nothing_from_the_power_that_they_share():
    x, frequencies = np.arange(40)[:, None], np.arange(1.0, 5)
    spectra = (1 + 3 * np.exp(1j * x * [1.5, 2, 2.5, 3])).astype(np.complex64)
    windows = Windows(spectra.view(np.float32), np.ones((40, 1), bool), frequencies)
    np.testing.assert_allclose(Train.of(windows, 8).power, 1, atol=0.25)
