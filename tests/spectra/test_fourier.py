import numpy as np
import pytest

from anelastic.spectra.fourier import delay, ranked, turn


def test_the_compiled_phasor_holds_single_precision():
    cycles = np.r_[np.linspace(-1, 1, 201), 1234.567]
    found = [complex(*turn(each)) for each in cycles]
    np.testing.assert_allclose(found, np.exp(2j * np.pi * cycles), atol=1e-6)


@pytest.mark.parametrize("first", [0, 1])
def test_a_delay_of_under_a_sample_keeps_its_size_over_a_long_spectrum(first):
    cycles, spectra = np.linspace(-0.5, 0.5, 37) / 4000, np.ones((37, 2000), np.complex64)
    delay(spectra, cycles, first)
    exact = np.exp(-2j * np.pi * np.outer(cycles, first + np.arange(2000)))
    np.testing.assert_allclose(spectra, exact, atol=1e-6)


def test_selection_agrees_with_sorting():
    values = np.random.default_rng(0).integers(0, 9, 31).astype(float)
    assert [ranked(values, rank) for rank in range(31)] == sorted(values)
