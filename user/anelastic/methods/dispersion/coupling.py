"""What the source and the receivers may add to a log spectrum, besides the path's loss and lag."""

import numpy as np
from numpy.polynomial import legendre

from anelastic.gather import Array
from anelastic.physics.qlaw import loss_rate

# Priors, in nepers or radians at the top of the band. docs/dispersion.md gives the reasons.
SOURCE_SIZES = (0.1, 0.4, 1.6)
RECEIVER_SIZES = (0.02, 0.1, 0.5)
ECHO_SIZES = (0.02, 0.07, 0.25)
SOURCE_KINDS = ("tilt", "resonance", "weathering", "any")
NEAR_FIELD_POWERS = np.arange(1, 5)
_DEGREE, _LAGS = 8, 12


def shapes(kind: str, frequencies: Array, low: float, top: float) -> Array:
    """Columns of loss + i·lag, whose coefficients are independent and of one size.

    tilt: the ground force departs from the pilot in amplitude, with its phase locked to it.
    resonance: the power series of a damped mass on a spring that is tuned above the band.
    weathering: a t* that all paths share. any: any smooth amplitude and phase.
    echo: an arrival within a period of the band's middle, which no gate can shut out.
    near field: a point source's series in 1/(iωt), for a traveltime t of 1 s; column k goes as t^−k.
    """
    ratio = frequencies[:, None] / top
    if kind == "tilt":
        return np.hstack([ratio, np.log(ratio) / np.log(top / low) / 3, ratio**2 / 3]) + 0j
    if kind == "resonance":
        return (1j * ratio) ** np.arange(2, 6) / np.array([1, 3, 9, 27])
    if kind == "echo":
        lags = (np.arange(_LAGS) + 0.5) / _LAGS / np.sqrt(low * top)
        return np.exp(-2j * np.pi * np.outer(frequencies, lags)) / np.sqrt(_LAGS)
    if kind == "near field":
        return 2 / (2j * np.pi * frequencies[:, None]) ** NEAR_FIELD_POWERS
    if kind == "weathering":
        return loss_rate(ratio, 1.0)
    scaled = 1 + 2 * np.log(ratio[:, 0]) / np.log(top / low)
    smooth = legendre.legvander(scaled, _DEGREE) / np.arange(1, _DEGREE + 2) ** 1.5
    others = [shapes(each, frequencies, low, top) for each in SOURCE_KINDS[:-1]]
    return np.hstack([smooth, 1j * smooth, *others])
