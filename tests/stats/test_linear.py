import numpy as np
import pytest
from scipy import stats

from anelastic.stats.fields import matern, same_group
from anelastic.stats.linear import Term, fit_linear
from anelastic.stats.robust import robust_fit

X = np.linspace(0, 1, 24)
LINE = np.column_stack([X, np.ones(24)])


def test_without_terms_it_is_weighted_least_squares():
    generator = np.random.default_rng(0)
    errors = generator.uniform(0.1, 1, 24)
    data = 2 * X + errors * generator.standard_normal(24)
    values, covariance = np.polyfit(X, data, 1, w=1 / errors, cov="unscaled")
    fit = fit_linear(data, LINE, errors**2)
    np.testing.assert_allclose(fit.values, values)
    np.testing.assert_allclose(fit.covariance, covariance)
    squares = np.sum(((data - LINE @ values) / errors) ** 2)
    assert fit.misfit.pvalue == pytest.approx(stats.chi2.sf(squares, 22))


def test_the_mean_of_groups_has_the_error_of_a_random_effect():
    groups = Term.sized(same_group(np.arange(24) // 6), 0.5)
    fit = fit_linear(np.zeros(24), np.ones(24), np.full(24, 0.09), [groups])
    assert fit.errors[0] == pytest.approx(np.sqrt(0.25 / 4 + 0.09 / 24))


def test_errors_hold_under_a_smooth_nuisance_of_unknown_size():
    generator, shape, noise = np.random.default_rng(1), matern(X, 0.15), 0.01 * np.eye(24)
    draws = generator.multivariate_normal(2 * X, noise + 0.3**2 * shape, 300)

    def share_held(terms):
        fits = [fit_linear(each, LINE, noise, terms) for each in draws]
        return np.mean([abs(each.values[0] - 2) < each.errors[0] for each in fits])

    assert 0.6 < share_held([Term.excess(shape, noise)]) < 0.76
    assert share_held([]) < 0.25


def test_the_robust_fit_ignores_outliers():
    data = 2 * X + 0.01 * np.random.default_rng(2).standard_normal(24)
    data[[20, 23]] += 5
    assert robust_fit(LINE, data)[0][0] == pytest.approx(2, abs=0.03)


def test_a_mixture_of_terms_agrees_with_each_fit_by_the_textbook():
    generator = np.random.default_rng(3)
    data, design = generator.normal(size=12), generator.normal(size=(12, 2))
    shape, sizes, odds = matern(np.arange(12.0), 3), np.array([0, 0.5, 2]), np.array([3, 2, 1])
    values, spreads, chances = [], [], []
    for size, chance in zip(sizes, odds, strict=True):
        weights = np.linalg.inv(0.3 * np.eye(12) + size**2 * shape)
        spreads.append(np.linalg.inv(design.T @ weights @ design))
        values.append(spreads[-1] @ design.T @ weights @ data)
        left = data - design @ values[-1]
        volume = np.linalg.det(weights) * np.linalg.det(spreads[-1])
        chances.append(chance * np.sqrt(volume) * np.exp(-left @ weights @ left / 2))
    chances = np.array(chances) / sum(chances)
    between = np.cov(np.transpose(values), aweights=chances, bias=True)
    fit = fit_linear(data, design, np.full(12, 0.3), [Term.sized(shape, sizes, odds)])
    np.testing.assert_allclose(fit.chances[0], chances)
    np.testing.assert_allclose(fit.values, chances @ values)
    np.testing.assert_allclose(fit.covariance, np.tensordot(chances, spreads, 1) + between)
