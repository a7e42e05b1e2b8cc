"""Constant-Q laws. Time goes as exp(+iωt), as in NumPy's FFT, so loss makes Im(velocity) > 0."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from anelastic.gather import Array
from anelastic.options import Options, option

Law = Literal["kjartansson", "futterman", "aki", "none"]


@dataclass(frozen=True, kw_only=True)
class LawOptions(Options):
    law: Law = option("kjartansson", "how velocity depends on frequency; none keeps only the loss")
    fref: float | None = option(
        None, "frequency at which velocities are given; default: the wavelet's peak", "Hz", above=0
    )


def velocity_factor(frequency: ArrayLike, invq: ArrayLike, law: Law, fref: float) -> Array:
    """Complex velocity divided by the velocity given at `fref`; the arguments broadcast.

    kjartansson: cos(πγ/2)·(if/fref)^γ with γ = arctan(1/Q)/π.
    futterman: 1 + ln(f/fref)/(πQ) + i/(2Q).
    aki: 1/(1 − ln(f/fref)/(πQ) − i/(2Q)), Innanen's equation 11 with its logarithm restored.
    none: 1 + i/(2Q).
    Frequencies are in Hz, not zero, and may be complex (f − iε) for a damped transform.
    """
    log_frequency = np.log(1j * np.asarray(frequency) / fref)
    loss = np.asarray(invq, float)
    if law == "kjartansson":
        gamma = np.arctan(loss) / np.pi
        return np.cos(np.pi * gamma / 2) * np.exp(gamma * log_frequency)
    if law == "futterman":
        return 1 + loss / np.pi * log_frequency
    if law == "aki":
        return 1 / (1 - loss / np.pi * log_frequency)
    return 1 + 0.5j * loss + 0 * log_frequency


def loss_rate(frequencies: Array, pivot: float | None) -> Array:
    """A loss of t* multiplies a spectrum by exp(−π·t*·rate).

    With a `pivot` frequency the loss brings constant-Q dispersion, timed so that energy at the
    pivot does not move; with None it has zero phase.
    """
    if pivot is None:
        return frequencies + 0j
    return frequencies * (1 - 2j / np.pi * (np.log(np.maximum(frequencies, 1e-30) / pivot) - 1))
