"""A Q filter on one time axis, for block after block of traces."""

import math

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.filtering.banded import BandedProduct
from anelastic.filtering.matrix import filter_matrix
from anelastic.filtering.paths import Paths
from anelastic.filtering.response import FilterOptions, Response
from anelastic.gather import Array
from anelastic.physics.qprofile import Profiles

_MAX_MATRIX_SIDE = 8192
_MAX_STEPS = 2**18
_LATEST = 100.0  # s
_SAMPLES_A_BLOCK = 2**19


class QFilter:
    """For traces of `count` samples from `start`; `dt` may be negative."""

    def __init__(self, options: FilterOptions, count: int, dt: float, start: float) -> None:
        self._forward = slice(None, None, 1 if dt > 0 else -1)
        self._options, self._count, self._dt = options, count, abs(dt)
        self._start = min(start, start + dt * (count - 1))
        self.end = self._start + self._dt * (count - 1)
        self._product: BandedProduct | None = None
        self._product_invq = np.empty(0)
        steps = len(self._times(self._start)) + max(self._start, 0) / self._dt
        self.traces_a_block = max(int(_SAMPLES_A_BLOCK / steps), 8)
        self._left_out, self._has_negative = 0, False
        self._moveout: float | None = None

    def __call__(
        self, traces: Array, profiles: Profiles, tstart: Array, paths: Paths | None, out: Array
    ) -> None:
        """Filter `traces` into `out`. `profiles` and `tstart` have one row, or one a trace.

        Without `paths`, rays are vertical.
        """
        traces, out = traces[:, self._forward], out[:, self._forward]
        traces = self._finite(np.ascontiguousarray(traces, np.float32))
        invq = self._invq(profiles, tstart, paths)
        tstar = self._dt * np.cumsum(invq, axis=1).max()
        response = Response.padded(self._options, self._dt, self._count, tstar)
        if len(invq) == 1 and self._count <= _MAX_MATRIX_SIDE:
            if self._product is None or not np.array_equal(invq, self._product_invq):
                self._product = BandedProduct(filter_matrix(response, invq[0], self._count))
                self._product_invq = invq
            self._product(traces, out)
        else:
            from anelastic.filtering.varying import filter_each

            each = np.broadcast_to(invq, (len(traces), invq.shape[1]))
            out[:] = filter_each(response, each, traces)
        if self._options.mute:
            for way in (slice(None), slice(None, None, -1)):
                out[:, way][np.logical_and.accumulate(traces[:, way] == 0, axis=1)] = 0

    def report(self) -> None:
        if self._has_negative:
            warn("1/Q is negative in places, which are taken to have no loss")
        if self._moveout is not None and self._moveout < self._dt:
            warn("no offset takes as long as a sample at vnmo=; do the two have one length unit?")
        if self._left_out:
            warn(f"{self._left_out} traces hold a NaN or an infinity, and were set to zero")

    def _times(self, earliest: float) -> Array:
        """The samples' times, carried back to before the loss begins."""
        lead = max(math.ceil((self._start - earliest) / self._dt), 0) + 1
        if lead + self._count > _MAX_STEPS:
            raise InputError(
                f"the record ends {lead + self._count} samples after the loss begins, at "
                f"{self.end:g} s; the limit is {_MAX_STEPS} samples"
            )
        return self._start + self._dt * np.arange(-lead, self._count)

    def _invq(self, profiles: Profiles, tstart: Array, paths: Paths | None) -> Array:
        """The mean 1/Q between each sample and the one before."""
        if (latest := tstart.max()) > self.end:
            hint = "; times are in seconds, not ms" if latest > max(20, self.end) else ""
            raise InputError(f"tstart={latest:g} is after the record's end, {self.end:g} s{hint}")
        if paths is None:
            return self._vertical(profiles, tstart, self._times(tstart.min()))
        moveout = (np.abs(paths.offsets) / paths.velocities.max(axis=1)).max()
        if moveout > _LATEST:
            raise InputError(
                f"the offsets take {moveout:.3g} s at vnmo=; use one length unit for both"
            )
        self._moveout = max(self._moveout or 0, moveout)
        times = self._times(0)
        vertical = self._dt * np.arange(max(math.ceil(self.end / self._dt), 1) + 1)
        invq = self._vertical(profiles, tstart, vertical)
        return np.diff(paths.loss(vertical, invq, times)) / self._dt

    def _vertical(self, profiles: Profiles, tstart: Array, times: Array) -> Array:
        if np.ptp(tstart) == 0:
            tstart = tstart[:1]
        tstar = profiles.without_repeats().integral(np.maximum(times, tstart[:, None]))
        # Rounded, so that the samples of a layer are seen to share one value.
        invq = (np.diff(tstar) / self._dt).round(11)
        self._has_negative |= invq.min() < 0
        return np.maximum(invq, 0)

    def _finite(self, traces: Array) -> Array:
        with np.errstate(invalid="ignore"):
            is_bad = np.isnan(traces @ np.zeros(self._count, np.float32))
        self._left_out += int(is_bad.sum())
        return np.where(is_bad[:, None], np.float32(0), traces) if is_bad.any() else traces
