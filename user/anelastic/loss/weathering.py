"""What a t* under the stations may add to pairs of arrivals that were recorded at unlike offsets.

At zero slowness both arrivals are on one trace, and it cancels. From there on it is a smooth
function of slowness, so it shows as a change of 1/Q from row to row.
"""

import numpy as np

from anelastic.gather import Array
from anelastic.loss.pairs import Surface
from anelastic.loss.rows import row_losses
from anelastic.stats.fields import matern
from anelastic.stats.linear import Term, fit_linear

# The prior: its deviations in s, their odds, and the share of the slownesses over which it is smooth.
_SIZES, _ODDS, _LENGTH = (0, 0.0005, 0.001, 0.002), (12, 1, 1, 1), 0.7
# Rows overlap so much that their covariance is nearly singular, and it is known only to this share.
_INEXACT = 0.05


def weathering_error(surface: Surface, weights: Array) -> float:
    """The rms change of 1/Q that it has caused, given the rows.

    Anisotropy changes 1/Q with slowness too, so the estimate itself is not corrected.
    """
    rows = row_losses(surface, weights)
    is_used = np.isfinite(rows.covariance.diagonal())
    noise = rows.covariance[is_used][:, is_used]
    places = np.append(0, surface.positions[is_used])
    field = matern(places / (places.max() or 1), _LENGTH)
    field = field[1:, 1:] - field[:1, 1:] - field[1:, :1] + 1
    fit = fit_linear(
        rows.tstar[is_used],
        surface.delays[is_used],
        noise + _INEXACT * np.diag(noise.diagonal()),
        [Term.sized(field, _SIZES, _ODDS)],
    )
    without = fit.posterior.apart[0, 0] ** 2 - fit.posterior.covariances[0, 0, 0]
    return float(np.sqrt(max(fit.covariance[0, 0] + without, 0)))
