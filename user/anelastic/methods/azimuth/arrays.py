"""The 1/Q that source and receiver arrays alone would show."""

from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError
from anelastic.flags import Flag
from anelastic.gather import Array
from anelastic.loss.pairs import solve
from anelastic.methods.azimuth.event import EllipseOptions, ReachOptions
from anelastic.options import option, required
from anelastic.physics.arrays import ArrayOptions

_OFFSETS, _FREQUENCIES = 41, 65
# Below this response the logarithm is in a notch, and far from a line.
_NOTCH = 0.1
# With no record to compare it with, a later t0 is taken to be in ms.
_LATEST = 20.0


@dataclass(frozen=True, kw_only=True)
class ApparentOptions(ReachOptions, EllipseOptions, ArrayOptions):
    fmin: float = required("lowest frequency", "Hz", at_least=0)
    fmax: float = required("highest frequency", "Hz", above=0)
    step: float = option(
        5.0, "step from one azimuth to the next", "degrees", at_least=0.1, at_most=180
    )

    def check(self) -> None:
        ArrayOptions.check(self)
        EllipseOptions.check(self)
        if not self.has_arrays:
            raise InputError("sarray= or rarray= is needed, such as sarray=line:3,20,45")
        if self.t0 > _LATEST:
            raise InputError(f"t0={self.t0:g} is above {_LATEST:g} s; times are in seconds, not ms")
        if self.fmin >= self.fmax:
            raise InputError(f"fmin={self.fmin:g} must be below fmax={self.fmax:g}")
        self.check_within(self.depth)


@dataclass(frozen=True)
class ApparentLoss:
    """transfer: its amplitude, of shape (azimuth, offset, frequency). invq, flags: a value an azimuth."""

    azimuths: Array
    offsets: Array
    frequencies: Array
    transfer: Array
    invq: Array
    flags: Array


def apparent_loss(options: ApparentOptions) -> ApparentLoss:
    """Equation 3 fitted to the arrays' response, with all offsets and frequencies weighted alike."""
    azimuths = np.arange(0, 180 - 1e-3, options.step)
    offsets = np.linspace(0, options.maxratio * options.depth, _OFFSETS)
    frequencies = np.linspace(options.fmin, options.fmax, _FREQUENCIES)
    geometry = np.meshgrid(offsets, azimuths)
    slownesses = options.ellipse.slownesses(*geometry)
    transfer = np.abs(options.transfer(slownesses[..., None, :], frequencies))
    invq = []
    for response, times in zip(transfer, options.ellipse.times(*geometry), strict=True):
        exposure = np.pi * np.outer(times - times.mean(), frequencies)
        invq.append(solve(np.log(response + 1e-9), exposure, np.ones_like(exposure))[0])
    flags = np.where(transfer.min(axis=(1, 2)) < _NOTCH, Flag.INTERFERENCE, Flag.GOOD)
    return ApparentLoss(azimuths, offsets, frequencies, transfer, np.array(invq), flags)
