import numpy as np
import pytest

from anelastic.stats.banded import solve_banded


@pytest.mark.parametrize("width", [1, 7, 40])
def test_it_agrees_with_the_whole_inverse(width):
    generator = np.random.default_rng(0)
    root = np.triu(np.tril(generator.standard_normal((30, 30))), -width)
    matrix, side = root @ root.T + np.eye(30), generator.standard_normal(30)
    values, diagonal = solve_banded(matrix, side, width)
    np.testing.assert_allclose(values, np.linalg.solve(matrix, side))
    np.testing.assert_allclose(diagonal, np.linalg.inv(matrix).diagonal())
