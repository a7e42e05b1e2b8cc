"""Wavefields worked out with none of the package's code, to judge the reflectivity modeller by.

Vectors are (north, east, down), and time goes as exp(+iωt).
"""

import numpy as np
from scipy.linalg import expm

from support import ricker

DT, PEAK = 0.004, 20.0
_VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])


def misfit(found, expected):
    """Relative L2 misfit of the worst trace."""
    return np.max(np.linalg.norm(found - expected, axis=-1) / np.linalg.norm(expected, axis=-1))


def in_time(response, nt, length=2048):
    """Traces for a Ricker wavelet, from a function of ω whose last axis is frequency."""
    frequency = np.fft.rfftfreq(length, DT)
    band = (frequency > 0) & (frequency < 4 * PEAK)
    values = response(2 * np.pi * frequency[band])
    spectra = np.zeros((*values.shape[:-1], len(frequency)), complex)
    spectra[..., band] = values
    wavelet = np.fft.rfft(ricker(np.fft.fftfreq(length, 1 / (length * DT)), PEAK))
    return np.fft.irfft(spectra * wavelet)[..., :nt]


def kjartansson(velocity, q, omega):
    gamma = np.arctan(1 / q) / np.pi
    return velocity * np.cos(np.pi * gamma / 2) * (1j * omega / (2 * np.pi * PEAK)) ** gamma


def component(vector, name, azimuth):
    """z, r or t of a vector along the first axis."""
    cos, sin = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    return np.tensordot({"z": (0, 0, -1), "r": (cos, sin, 0), "t": (-sin, cos, 0)}[name], vector, 1)


def stokes(place, force, vp, vs, rho, omega):
    """Displacement from a point force in a whole space (Aki and Richards, 2002, 4.23)."""
    r = np.linalg.norm(place)
    ray, force = np.array(place)[:, None] / r, np.array(force)[:, None]
    along = ray * (ray * force).sum()
    p, s = np.exp(-1j * omega * r / vp), np.exp(-1j * omega * r / vs)
    near = (s * (1 + 1j * omega * r / vs) - p * (1 + 1j * omega * r / vp)) / omega**2
    waves = (3 * along - force) * near / r**2 + along * p / vp**2 + (force - along) * s / vs**2
    return waves / (4 * np.pi * rho * r)


def tensor(voigt, azimuth=0.0):
    """c_ijkl from c11, c22, c33, c44, c55, c66, c23, c13 and c12, with x1 turned to `azimuth`."""
    matrix = np.diag(np.array(voigt[:6], complex))
    for (i, j), value in zip(((1, 2), (0, 2), (0, 1)), voigt[6:], strict=True):
        matrix[i, j] = matrix[j, i] = value
    cos, sin = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    c = matrix[_VOIGT[:, :, None, None], _VOIGT]
    return np.einsum("ia,jb,kc,ld,abcd->ijkl", turn, turn, turn, turn, c, optimize=True)


def tsvankin(voigt, rho):
    """Model columns for complex moduli, by the definitions of Tsvankin and of Zhu and Tsvankin."""
    c11, c22, c33, c44, c55, c66, c23, c13, c12 = np.real(voigt)

    def delta(p, s, cross):
        return ((cross + s) ** 2 - (p - s) ** 2) / (2 * p * (p - s))

    def deltaq(p, s, cross, qp, qs, qcross):
        first = (qp - qs) / qs * s * (cross + p) ** 2 / (p - s)
        return (first + 2 * (qp - qcross) / qcross * cross * (cross + s)) / (p * (p - s))

    columns = {
        "vp": np.sqrt(c33 / rho),
        "vs": np.sqrt(c55 / rho),
        "rho": rho,
        "epsilon1": (c22 - c33) / (2 * c33),
        "epsilon2": (c11 - c33) / (2 * c33),
        "delta1": delta(c33, c44, c23),
        "delta2": delta(c33, c55, c13),
        "delta3": delta(c11, c66, c12),
        "gamma1": (c66 - c55) / (2 * c55),
        "gamma2": (c66 - c44) / (2 * c44),
    }
    if not np.iscomplexobj(voigt):
        return columns
    q11, q22, q33, q44, q55, q66, q23, q13, q12 = np.real(voigt) / np.imag(voigt)
    return columns | {
        "qp": q33,
        "qs": q55,
        "epsilonq1": (q33 - q22) / q22,
        "epsilonq2": (q33 - q11) / q11,
        "deltaq1": deltaq(c33, c44, c23, q33, q44, q23),
        "deltaq2": deltaq(c33, c55, c13, q33, q55, q13),
        "deltaq3": deltaq(c11, c66, c12, q11, q66, q12),
        "gammaq1": (q55 - q66) / q66,
        "gammaq2": (q44 - q66) / q66,
    }


def radon_green(c, rho, place, force, times, count=160):
    """Displacement from a Ricker force in any elastic whole space, as a sum of plane waves.

    u = −∂/∂t ∮ Σ g·(g·f)·w(t − n·x/v)/(8π²ρv³) dn over n·x > 0, plus a static term on n·x = 0.
    """
    r = np.linalg.norm(place)
    frame = np.linalg.svd(np.array(place)[None])[2]
    turns = 2 * np.pi * np.arange(count) / count
    ring = np.outer(np.cos(turns), frame[1]) + np.outer(np.sin(turns), frame[2])
    nodes, weights = np.polynomial.legendre.leggauss(count // 2)
    cosines = (nodes + 1) / 2
    normals = cosines[:, None, None] * place / r + np.sqrt(1 - cosines**2)[:, None, None] * ring
    squared, g = np.linalg.eigh(np.einsum("ijkl,...j,...l->...ik", c.real / rho, normals, normals))
    speed = np.sqrt(squared)
    lag = np.pi * PEAK * (times - (r * cosines[:, None, None] / speed)[..., None])
    slope = 2 * np.pi * PEAK * lag * (2 * lag**2 - 3) * np.exp(-(lag**2))
    share = np.einsum("abim,i->abm", g, force) / speed**3 * weights[:, None, None] / 2
    waves = np.einsum("abim,abmt->it", g * share[:, :, None], slope)
    static = np.linalg.inv(np.einsum("ijkl,aj,al->aik", c.real / rho, ring, ring)).sum(0) @ force
    return (np.outer(static / r, ricker(times, PEAK)) - waves) / (4 * np.pi * rho * count)


def _system(c, rho, p):
    """M in d(u, τ)/dz = −iωM·(u, τ), where τ is the traction over −iω (Stroh)."""
    inverse, mixed = np.linalg.inv(c[:, 2, :, 2]), np.einsum("ikl,l->ik", c[:, 2], p)
    flat = np.einsum("ijkl,j,l->ik", c, p, p)
    lower = rho * np.eye(3) - flat + mixed.T @ inverse @ mixed
    return np.block([[-inverse @ mixed, inverse], [lower, -mixed.T @ inverse]])


def surface_motion(layers, slowness, force, omega):
    """Plane-wave motion of a free surface that a force pushes, by propagator matrices.

    A layer is (thickness, c_ijkl, rho), and `slowness` a horizontal vector.
    """
    *stack, (_, c, rho) = layers
    vertical, waves = np.linalg.eig(_system(c, rho, slowness))
    field = waves[:, (omega * vertical).imag < 0]
    for thick, c, rho in reversed(stack):
        field = expm(1j * omega * thick * _system(c, rho, slowness)) @ field
    return field[:3] @ np.linalg.solve(field[3:], np.array(force) / (1j * omega))
