import numpy as np
import pytest

from anelastic.stats.mixture import Mixture


@pytest.mark.parametrize(
    ("chances", "apart", "deviations"),
    [([1], [0], [2]), ([0.97, 0.03], [-0.3, 9.7], [1, 3]), ([0.995, 0.005], [0, 0], [1, 20])],
)
def test_the_covering_error_is_that_of_random_draws(chances, apart, deviations):
    generator = np.random.default_rng(0)
    which = generator.choice(len(chances), 400_000, p=chances)
    draws = generator.normal(np.take(apart, which), np.take(deviations, which))
    misses = np.abs(draws - np.median(draws))
    expected = max(np.quantile(misses, 0.6827), np.quantile(misses, 0.99) / 3)
    mixture = Mixture(np.array(chances), np.c_[apart] * 1.0, np.square(deviations)[:, None, None])
    median, error = mixture.covering()
    assert median == pytest.approx(np.median(draws), abs=0.01)
    assert error == pytest.approx(expected, rel=0.02)
