"""Rows of estimates as samples of a volume, which a Q filter can take as they are."""

import numpy as np

from anelastic.gather import Array
from anelastic.methods.post.estimator import Estimator
from anelastic.methods.post.inversion import COLUMNS, INVQ
from anelastic.physics.qprofile import Profiles

PLANES = ("invq", "invq_err", "resolution")


def sample_times(estimator: Estimator) -> Array:
    return (estimator.edges[1:] + estimator.edges[:-1]) / 2


def as_samples(estimator: Estimator, rows: Array) -> Array:
    """From rows of shape (…, row, column) to the `PLANES`, of shape (…, plane, time).

    Where nothing was measured 1/Q is 0, so that a filter does nothing, and its error is the prior's.
    Above and below the intervals it is the nearest one's, with that same error.
    """
    plan, edges = estimator.plan, estimator.edges
    planes = rows[..., [COLUMNS.index(name) for name in PLANES]].swapaxes(-1, -2)
    unknown = np.array([0, INVQ, plan.end - plan.start], planes.dtype)[:, None]
    planes = np.where(np.isnan(planes[..., :1, :]), unknown, planes)
    if not plan.has_horizons:
        return planes
    tops, bottoms = (rows[..., k].reshape(-1, rows.shape[-2]).astype(float) for k in (0, 1))
    layered = (
        Profiles.layered(tops, bottoms, planes[..., k, :].reshape(tops.shape), outside)
        for k, outside in enumerate((None, INVQ, unknown[2, 0]))
    )
    samples = np.stack([each.means(edges) for each in layered], axis=1)
    return samples.reshape(*planes.shape[:-1], -1).astype(planes.dtype)


def below(samples: Array, estimator: Estimator, tstart: Array) -> Array:
    """Samples of shape (trace, plane, time), with no loss above each trace's `tstart`."""
    edges = estimator.edges
    share = np.clip((edges[1:] - tstart[:, None]) / np.diff(edges), 0, 1)
    samples = samples.copy()
    samples[:, :2] *= np.where(tstart[:, None] > estimator.plan.start, share, 1)[:, None]
    return samples
