"""The two textbook estimates of t*, on the same spectra, for comparison.

Neither allows for the window's smoothing or for NMO stretch.
"""

from dataclasses import replace

import numpy as np

from anelastic.loss.pooled import Pool, PoolLoss, tied_variance


def classic_loss(pool: Pool, fit: PoolLoss, method: str) -> PoolLoss:
    """`fit` with the t* of the centroid's shift (Quan and Harris, 1997) or of the spectral ratio.

    All windows share one band: where the signal is above the noise in most of them.
    """
    frequencies, is_live = pool.centres, (pool.pairs > 0)[..., None]
    is_plain = (fit.signal > pool.noise) & (fit.weights > fit.count[..., None] / 4)
    band = is_plain.sum(axis=1, keepdims=True) >= 0.8 * is_live.sum(axis=1, keepdims=True)
    band = band & pool.is_used & (band.sum(axis=2, keepdims=True) >= 3)
    power = np.maximum(pool.power, fit.signal / 100)
    weights = band * (np.sqrt(power) if method == "centroid" else np.ones_like(power))
    weights /= weights.sum(axis=2, keepdims=True) + 1e-300
    centroid = weights @ frequencies
    away = frequencies - centroid[..., None]
    variance = (weights * away**2).sum(axis=2) + 1e-9
    influence = -weights * away / (2 * np.pi * variance[..., None])
    if method == "centroid":
        steps = -np.diff(centroid) / (np.pi * (variance[:, 1:] + variance[:, :-1]) / 2)
        tstar = np.pad(
            (steps * (is_live[:, 1:] & is_live[:, :-1])[..., 0]).cumsum(axis=1), [(0, 0), (1, 0)]
        )
    else:
        tstar = (influence * np.log(power)).sum(axis=2)
    spread = tied_variance(influence / np.sqrt(fit.weights + 1e-9))
    information = np.where(spread > 0, 1 / (spread + 1e-30), 0)
    return replace(fit, tstar=tstar, information=information, shared=0 * fit.shared)
