"""Well logs, the rules that complete them, and their long-wave average."""

from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array

FOOT = 0.3048


@dataclass(frozen=True)
class WellLog:
    """Curves in m/s and kg/m³ against rising depth in m. NaN marks a gap."""

    depth: Array
    vp: Array
    vs: Array
    rho: Array

    def __post_init__(self) -> None:
        if not self.depth.shape == self.vp.shape == self.vs.shape == self.rho.shape:
            raise InputError("depth, vp, vs and rho must have the same number of samples")
        if np.isfinite(self.vp).sum() < 2:
            raise InputError("the sonic curve has fewer than two usable samples")


def mudrock_shear(vp: Array) -> Array:
    """The mudrock line of Castagna and others, in m/s; at least vp/4, as it ends at 1360 m/s."""
    return np.maximum((vp - 1360) / 1.16, vp / 4)


def gardner_density(vp: Array) -> Array:
    """Gardner's rule, in kg/m³ from m/s."""
    return 310 * vp**0.25


def block_means(cells: Array, values: Array, edges: Array) -> Array:
    """The mean between successive `edges` of a curve that is constant between its `cells`."""
    integral = np.append(0, np.cumsum(values * np.diff(cells)))
    return np.diff(np.interp(edges, cells, integral)) / np.diff(edges)


def backus_average(cells: Array, log: WellLog, edges: Array) -> dict[str, Array]:
    """Vertical velocities, density and Thomsen's parameters of each block, for long waves."""

    def mean(values: Array) -> Array:
        return block_means(cells, values, edges)

    modulus, shear = log.rho * log.vp**2, log.rho * log.vs**2
    rho, c33, c55 = mean(log.rho), 1 / mean(1 / modulus), 1 / mean(1 / shear)
    c13 = c33 * mean(1 - 2 * shear / modulus)
    c11 = mean(4 * shear * (1 - shear / modulus)) + c13**2 / c33
    return {
        "vp": np.sqrt(c33 / rho),
        "vs": np.sqrt(c55 / rho),
        "rho": rho,
        "epsilon": (c11 - c33) / (2 * c33),
        "delta": ((c13 + c55) ** 2 - (c33 - c55) ** 2) / (2 * c33 * (c33 - c55)),
        "gamma": (mean(shear) - c55) / (2 * c55),
    }
