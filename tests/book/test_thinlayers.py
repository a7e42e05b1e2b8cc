import numpy as np
import pytest
from scipy.signal import lfilter

from anelastic import LayeredModel
from thinlayers import log_partition, scattering_invq


def test_localisation_gives_the_loss_of_a_wave_through_a_long_random_log():
    generator, count, keep = np.random.default_rng(1), 40000, np.exp(-0.5 / 3)
    impedance = np.exp(
        lfilter([0.06 * np.sqrt(1 - keep**2)], [1, -keep], generator.normal(size=count))
    )
    frequencies = np.outer([15, 50, 150], np.linspace(0.9, 1.1, 40))
    k = 2 * np.pi * frequencies / 2000
    # Pressure and velocity of a wave that leaves the log, carried back through each block.
    pressure, velocity = np.ones_like(k, complex), np.ones_like(k, complex)
    cosine, sine = np.cos(0.5 * k), 1j * np.sin(0.5 * k)
    for z in impedance:
        pressure, velocity = (
            cosine * pressure + z * sine * velocity,
            cosine * velocity + sine * pressure / z,
        )
    measured = 2 * np.log(np.abs(pressure + velocity) / 2) / (k * 0.5 * count)
    theory = scattering_invq(np.full(count, 0.5), np.full(count, 2000), impedance, frequencies)
    assert theory.mean(axis=1) == pytest.approx(measured.mean(axis=1), rel=0.25)


def test_the_partition_at_normal_incidence():
    vp = np.array([2000, 3000, 6000])
    model = LayeredModel([100, 100, 0], vp, vp / 2, np.full(3, 2000))
    p, transmitted = np.zeros(1), (1 - 0.2**2) / 3
    assert np.exp(log_partition(model, p, 1, 2)) == pytest.approx(transmitted / 0.2)
    assert np.exp(log_partition(model, p, 0, 2)) == pytest.approx(transmitted)
