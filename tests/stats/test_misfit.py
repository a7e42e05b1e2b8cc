import numpy as np
import pytest
from scipy.stats import chi2

from anelastic.stats.misfit import Misfit


@pytest.mark.parametrize("freedom", [0.5, 1, 2.7, 10, 333.3, 1e5])
def test_the_pvalue_is_scipys(freedom):
    chances = np.r_[1 - 1e-6, 0.99, 0.5, 0.05, 1e-3, 1e-12, 1e-100]
    found = [Misfit(squares, freedom).pvalue for squares in chi2.isf(chances, freedom)]
    np.testing.assert_allclose(found, chances, rtol=1e-7)


def test_the_ends_of_the_range():
    assert [Misfit(squares, 3).pvalue for squares in (-1e-9, 0, np.inf)] == [1, 1, 0]
    assert np.isnan(Misfit(np.nan, 3).pvalue)
