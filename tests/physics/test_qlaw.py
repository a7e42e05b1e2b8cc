import numpy as np
import pytest

from anelastic.physics.qlaw import velocity_factor


def test_kjartansson_has_one_q_at_every_frequency_and_the_given_phase_velocity():
    factor = velocity_factor(np.array([1.0, 30, 900]), 1 / 5, "kjartansson", 30)
    np.testing.assert_allclose((factor**2).real / (factor**2).imag, 5)
    assert 1 / (1 / factor[1]).real == pytest.approx(1)
    assert factor[2].real > factor[0].real


def test_futterman_and_none():
    assert velocity_factor(10, 1 / 40, "futterman", 125) == pytest.approx(
        1 + np.log(0.08) / (40 * np.pi) + 1j / 80
    )
    assert velocity_factor(10, 1 / 40, "none", 125) == pytest.approx(1 + 1j / 80)


def test_aki_has_a_logarithmic_slowness():
    assert 1 / velocity_factor(10, 1 / 40, "aki", 125) == pytest.approx(
        1 - np.log(0.08) / (40 * np.pi) - 1j / 80
    )
