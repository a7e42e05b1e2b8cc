import numpy as np
import pytest

from anelastic.arrivals.neighbours import ALL_OTHERS, mixed, nearness, neighbours, unevenness


@pytest.mark.parametrize("count", [1, 2, 40])
@pytest.mark.parametrize("reach", [1.5, 3.0, 7.3, 100.0, ALL_OTHERS])
def test_running_sums_give_the_product_with_the_matrix(count, reach):
    generator, weights = np.random.default_rng(0), neighbours(count, reach)
    parts = generator.standard_normal((count, 10), np.float32)
    np.testing.assert_allclose(mixed(parts, reach), weights @ parts, atol=1e-5)

    values, is_used = generator.standard_normal((count, 3)), generator.random((count, 3)) < 0.7
    pairs = weights[..., None] * is_used[:, None] * is_used
    near = nearness(is_used, reach)
    np.testing.assert_allclose(near, pairs.sum(axis=1), rtol=1e-5)
    squares = (pairs * (values[:, None] - values) ** 2).sum(axis=(0, 1))
    np.testing.assert_allclose(unevenness(values, near, reach), squares / 2, rtol=1e-4)
