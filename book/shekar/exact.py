"""The target layer of the paper's models, from its Christoffel equation alone."""

import numpy as np

from anelastic import read_model
from anelastic.physics.stiffness import Stiffness

TARGET, THICK = 2, 1000.0


def sv_wave(degrees, azimuth, wave):
    """Phase velocity and attenuation coefficient; `wave` is 1 for the faster S wave, else 2."""
    with np.errstate(all="ignore"):  # the water has no S wave
        waves = Stiffness.of(read_model("model.txt")).plane_waves(degrees, azimuth + 0 * degrees)
    return [each[:, TARGET, wave] for each in waves]


def interval_time(offsets, azimuth, wave):
    """Two-way SV time at these offsets in the target, from τ = 2·h·q and x = −dτ/dp."""
    degrees = np.linspace(0.01, 30, 600)
    velocity = sv_wave(degrees, azimuth, wave)[0]
    p, q = np.sin(np.radians(degrees)) / velocity, np.cos(np.radians(degrees)) / velocity
    reach = -2 * THICK * np.gradient(q, p)
    return np.interp(offsets, reach, 2 * THICK * q + p * reach)


def row_misses(rows, azimuth, wave):
    """Each row's 1/Q over the exact one at its slowness, less 1."""
    degrees = np.linspace(0, 30, 300)
    velocity, attenuation = sv_wave(degrees, azimuth, wave)
    exact = np.interp(rows["p"], np.sin(np.radians(degrees)) / velocity, 2 * attenuation)
    return rows["invq"] / exact - 1


def sigmaq(largest_angle, azimuth, wave):
    """Equation 19 fitted to the exact attenuation, up to this phase angle."""
    degrees = np.linspace(1, largest_angle)
    slope, vertical = np.polyfit(
        np.sin(np.radians(2 * degrees)) ** 2 / 4, sv_wave(degrees, azimuth, wave)[1], 1
    )
    return slope / vertical
