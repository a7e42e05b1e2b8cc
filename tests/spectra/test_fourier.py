import numpy as np

from anelastic.spectra.fourier import turn
from anelastic.vectors import ranked


def test_the_compiled_phasor_holds_single_precision():
    cycles = np.r_[np.linspace(-1, 1, 201), 1234.567]
    found = [complex(*turn(each)) for each in cycles]
    np.testing.assert_allclose(found, np.exp(2j * np.pi * cycles), atol=1e-6)


def test_selection_agrees_with_sorting():
    values = np.random.default_rng(0).integers(0, 9, 31).astype(float)
    assert [ranked(values, rank) for rank in range(31)] == sorted(values)
