import numpy as np
import pytest
from scipy import special

from anelastic.modeling.reflectivity.record import _erf
from anelastic.modeling.reflectivity.special import add_edges, bessel


@pytest.mark.parametrize("first", [0, 64, 5000])
@pytest.mark.parametrize("highest", [0, 1, 9])
def test_bessel_functions_are_scipys(first, highest):
    wavenumbers, radii = 3e-3 * (first + np.arange(64)), np.r_[0, 1e-7, np.geomspace(0.1, 4e3, 90)]
    expected = special.jv(np.arange(highest + 1)[:, None, None], np.outer(wavenumbers, radii))
    np.testing.assert_allclose(bessel(highest, wavenumbers, radii), expected, rtol=0, atol=2e-13)


def test_an_edge_is_scipys_erfc():
    weights, points, centres = np.ones((3, 200)), np.linspace(-30, 30, 200), np.array([-9, 0, 4.0])
    add_edges(weights, points, centres, 2.0, -1.0)
    expected = 1 - special.erfc((points - centres[:, None]) / 2) / 2
    np.testing.assert_allclose(weights, expected, rtol=0, atol=1e-15)


@pytest.mark.parametrize("imaginary", [-0.01, -0.5, -2.2])
def test_the_error_function_is_scipys_off_the_real_axis(imaginary):
    z = np.linspace(-40, 40, 801) + 1j * imaginary
    np.testing.assert_allclose(_erf(z), special.erf(z), rtol=1e-13, atol=1e-13)
