import numpy as np
import pytest

from anelastic import Gather
from anelastic.arrivals.alignment import Windows, neighbours
from anelastic.loss.trains import Train, measure_train


@pytest.mark.parametrize("noise", [0.01, 1])
def test_the_loss_of_a_train_is_unbiased_in_noise_and_its_error_holds(noise):
    generator, invq = np.random.default_rng(0), 0.02
    f, arrivals = np.fft.rfftfreq(1024, 0.004), 0.004 * np.arange(450)[:, None]
    pulses = np.fft.irfft(f**2 * np.exp(-((f / 30) ** 2) - (invq + 2j) * np.pi * f * arrivals))
    centres = np.arange(0.4, 1.45, 0.1)[:, None]
    found = []
    for _ in range(80):
        signal = generator.laplace(size=450) @ pulses
        traces = signal + noise * signal[300:350].std() * generator.standard_normal((12, 1024))
        times = centres + np.zeros(12)
        windows = Windows.cut(Gather(traces, 0.004, np.zeros(12)), times, times > 0, 25, 20)
        fit = measure_train(Train.of(windows, neighbours(12, 6)), centres).invert(centres)
        found.append((fit.values[0], fit.errors[0]))
    values, errors = np.transpose(found)
    assert values.mean() == pytest.approx(invq, rel=0.05)
    assert 0.58 < np.mean(np.abs(values - invq) < errors) < 0.8
