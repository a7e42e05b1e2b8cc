"""A VSP as it was recorded, and which of its levels can be used."""

from dataclasses import dataclass

import numpy as np

from anelastic.arrivals.screening import screened
from anelastic.errors import InputError, warn
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather

FEWEST_LEVELS = 3
_SHORTEST_RECORD = 32
# A dead trace that has been through a filter is no longer constant, only 100 dB below the others.
_DEAD = 1e-5


@dataclass(frozen=True)
class Recording:
    """components: gathers with the same depths. picks (s), monitor and shots: one for each trace."""

    components: tuple[Gather, ...]
    picks: Array | None = None
    monitor: Gather | None = None
    shots: Array | None = None

    def __post_init__(self) -> None:
        first = self.components[0]
        if first.traces.shape[1] < _SHORTEST_RECORD:
            raise InputError(f"traces of {first.traces.shape[1]} samples are too short for spectra")
        if len(np.unique(first.positions)) < FEWEST_LEVELS:
            raise InputError(f"a VSP needs levels at {FEWEST_LEVELS} depths or more")
        if self.picks is not None:
            self._check_count("pick=", self.picks.size)
            given = self.picks[_is_picked(self.picks)]
            if not given.size:
                raise InputError("pick= holds no first break")
            for time in (given.max(), given.min()):
                first.check_time("pick", float(time))
        if self.monitor is not None:
            self._check_count("monitor=", len(self.monitor.traces))
            if not np.isclose(self.monitor.dt, first.dt, rtol=1e-4):
                raise InputError(
                    f"monitor= is sampled at {self.monitor.dt:g} s, but the data at {first.dt:g} s"
                )
        if self.shots is not None:
            self._check_count("shot=", self.shots.size)
            if not np.isfinite(self.shots).all():
                raise InputError("shot= holds a value that is not a finite number")

    def _check_count(self, name: str, found: int) -> None:
        if found != (count := len(self.components[0].traces)):
            raise InputError(f"{name} describes {found} traces, but the VSP has {count}")

    def usable(self) -> tuple[Array, Array]:
        """The usable levels by depth: their indices, and traces of shape (component, level, time)."""
        first = self.components[0]
        traces = np.array([_zero_if_dead(each) for each in self.components])
        if self.monitor:
            traces *= _zero_if_dead(self.monitor).any(axis=1, keepdims=True)
        joined = Gather(np.hstack(list(traces)), first.dt, first.positions)
        whole = np.flatnonzero(~_is_at_full_scale(joined.traces))
        kept = whole[screened(joined.select(whole))[1]] if whole.size else whole
        if len(np.unique(first.positions[kept])) < FEWEST_LEVELS:
            raise Unmeasurable(Flag.NO_DATA)
        order = kept[np.argsort(first.positions[kept], kind="stable")]
        traces = traces[:, order] / np.abs(traces[:, order]).max()
        return order, (traces - np.median(traces, axis=2, keepdims=True)).astype(np.float32)

    def picks_of(self, order: Array) -> Array | None:
        """With the missing ones interpolated in depth."""
        if self.picks is None:
            return None
        picks, depths = self.picks[order], self.components[0].positions[order]
        is_known = _is_picked(picks)
        if not is_known.any():
            raise Unmeasurable(Flag.NO_DATA)
        return np.where(is_known, picks, np.interp(depths, depths[is_known], picks[is_known]))


def _is_picked(picks: Array) -> Array:
    return np.isfinite(picks) & (picks != 0)


def _zero_if_dead(gather: Gather) -> Array:
    traces = np.where(gather.is_live()[:, None], gather.traces, 0).astype(float)
    swing = np.ptp(traces, axis=1, keepdims=True)
    return traces * (swing > _DEAD * np.median(swing))


def _is_at_full_scale(traces: Array) -> Array:
    """One sample at the recorder's limit spoils a direct wave, and other levels show that limit.

    Traces that were each scaled to their peak share a limit too, but none stays at it.
    """
    touches = np.array([(traces == each) & (each != 0) for each in (traces.max(), traces.min())])
    counts = touches.sum(axis=2)
    is_shared = np.count_nonzero(counts, axis=1) > 1
    is_scaled = counts.any(axis=0).sum() == traces.any(axis=1).sum() and counts.max() <= 2
    is_clipped = counts[is_shared].any(axis=0) & (counts.max() > 1) & (not is_scaled)
    if is_clipped.any():
        warn(f"left out {is_clipped.sum()} of {len(traces)} traces that are clipped at full scale")
    return is_clipped
