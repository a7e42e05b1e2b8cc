import numpy as np
import pytest

from anelastic.stats.nested import absorb


def test_absorbed_nuisances_give_the_fit_of_the_whole_system():
    generator = np.random.default_rng(1)
    rows, values = generator.normal(size=(3, 9, 5)), generator.normal(size=(3, 2))
    deviations = np.array([0.3, 2])
    groups = absorb(rows[..., 1:3].swapaxes(1, 2) @ rows, values, deviations)
    flat = rows.reshape(-1, 5)
    products = flat.T @ flat - groups.taken
    shared = np.linalg.solve(products[3:, 3:], products[3:, 0])

    own = np.einsum("gh,grn->grhn", np.eye(3), rows[..., 1:3]).reshape(27, 6)
    priors = np.c_[np.diag(np.tile(1 / deviations, 3)), np.zeros((6, 2))]
    whole = np.linalg.lstsq(
        np.r_[np.c_[own, flat[:, 3:]], priors], np.r_[flat[:, 0], -(values / deviations).ravel()]
    )[0]
    assert np.r_[groups.step(shared).ravel(), shared] == pytest.approx(whole)
