"""A gather in memory: what the numerical packages take in place of a file."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from anelastic.errors import InputError, warn

Array = NDArray[Any]


@dataclass(frozen=True)
class Gather:
    """Traces on one time axis.

    traces: shape (trace, time). dt: sample interval, s. positions: a value a trace: its offset
    or depth, or its slowness in a τ-p gather. start: time of the first sample, s.
    """

    traces: Array
    dt: float
    positions: Array
    start: float = 0.0

    def __post_init__(self) -> None:
        traces = np.atleast_2d(np.asarray(self.traces))
        # Compiled code takes no other byte order or precision.
        is_exotic = not traces.dtype.isnative or traces.dtype.char in "eg"
        object.__setattr__(self, "traces", traces.astype(float) if is_exotic else traces)
        object.__setattr__(self, "positions", np.asarray(self.positions, float).ravel())
        if self.traces.ndim != 2 or len(self.positions) != len(self.traces):
            raise InputError(
                f"traces of shape {self.traces.shape} do not match {len(self.positions)} positions"
            )
        if not 0 < self.dt < np.inf:
            raise InputError(f"the sample interval must be above 0 s, not {self.dt:g}")
        if not np.isfinite(self.positions).all():
            raise InputError("an offset or depth is not a finite number")

    @property
    def times(self) -> Array:
        return self.start + self.dt * np.arange(self.traces.shape[1])

    @property
    def end(self) -> float:
        return self.start + self.dt * (self.traces.shape[1] - 1)

    @property
    def nyquist(self) -> float:
        return 0.5 / self.dt

    def is_live(self) -> Array:
        """False for each trace that is dead, constant or holds a NaN or an infinity."""
        highest, lowest = self.traces.max(axis=1), self.traces.min(axis=1)
        return np.isfinite(highest) & np.isfinite(lowest) & (highest > lowest)

    def without_dead(self) -> Self:
        """The live traces alone; a warning counts the others."""
        is_live = self.is_live()
        if is_live.all():
            return self
        warn(
            f"left out {(~is_live).sum()} of {len(is_live)} traces that are dead, constant or not finite"
        )
        return self.select(is_live)

    def select(self, which: Array | slice) -> Self:
        # A part of a checked gather needs no new checks.
        part = object.__new__(type(self))
        vars(part).update(vars(self), traces=self.traces[which], positions=self.positions[which])
        return part

    def check_time(self, name: str, time: float) -> None:
        """Refuse the parameter `name` if its time lies outside the record."""
        if self.start <= time <= self.end:
            return
        in_ms = time > 20 and self.start <= time / 1000 <= self.end
        raise InputError(
            f"{name}={time:g} is outside the record, {self.start:g} to {self.end:g} s"
            + ("; times are in seconds, not ms" if in_ms else "")
        )


def check_below_nyquist(name: str, frequency: float | None, dt: float) -> None:
    if frequency is not None and frequency > 0.5 / dt * (1 + 1e-6):
        raise InputError(f"{name}={frequency:g} is above the Nyquist frequency, {0.5 / dt:g} Hz")
