"""What theory expects of finely layered earths, for Reine, Clark and van der Baan's figures."""

import numpy as np

from anelastic.gather import Array
from anelastic.physics.layers import LayeredModel
from anelastic.physics.zoeppritz import pp_coefficients


def log_partition(model: LayeredModel, p: Array, upper: int, lower: int) -> Array:
    """ln P of their equation 19, for the bases of two layers, counted from 1.

    With upper=0 the reference is the source itself.
    """
    media = list(zip(model.vp, model.vs, model.rho, strict=True))
    partition = pp_coefficients(p, media[lower - 1], media[lower])[0]
    for i in range(max(upper, 1), lower):
        for pair in ((media[i - 1], media[i]), (media[i], media[i - 1])):
            partition = partition * pp_coefficients(p, *pair)[1]
    if upper:
        partition = partition / pp_coefficients(p, media[upper - 1], media[upper])[0]
    return np.log(np.abs(partition))


def scattering_invq(thick: Array, vp: Array, rho: Array, frequencies: Array) -> Array:
    """The 1/Q that wave localisation adds at normal incidence, in a log of equal blocks.

    The logarithm of impedance is taken to have variance σ² and the autocorrelation exp(−|z|/a).
    Then 1/Q = 2σ²·ka/(1 + 4k²a²) at the wavenumber k, which is σ²/2 at most.
    """
    depths, impedance = np.cumsum(thick), np.log(vp * rho)
    impedance -= np.polyval(np.polyfit(depths, impedance, 1), depths)
    length = -thick.mean() / np.log(impedance[1:] @ impedance[:-1] / (impedance @ impedance))
    ka = 2 * np.pi * frequencies * np.mean(1 / vp) * length
    return 2 * impedance.var() * ka / (1 + 4 * ka**2)
