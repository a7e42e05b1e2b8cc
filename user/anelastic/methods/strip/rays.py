"""PP + PS = SS and velocity-independent layer stripping over flat layers, equations 1–5."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from anelastic.arrivals.curves import fit_curve
from anelastic.errors import InputError
from anelastic.gather import Array

EVENTS = {"pp": ("pptop", "ppbot"), "ps": ("pstop", "psbot")}
RAY_COLUMNS = ("p", "time", "offset", "time_p", "offset_p")
FEWEST_PICKS = 4
# Times are met to this share of their size, which is a little above single precision.
PRECISION = 3e-6
_SAMPLES = 2000
# Events must share this much of the narrowest one's range of slopes.
_LEAST_SHARE = 0.02


class Picks(NamedTuple):
    """One event: the offset, time and shot position of each trace on which it was picked."""

    offsets: Array
    times: Array
    sources: Array


@dataclass(frozen=True)
class Pair:
    """A reflection from the target's base and one from its top, of one mode and from one shot.

    Arrays hold a value a ray: the shot's position and the two offsets. The target's SS loss is
    the sum over the pairs of theirs times `shear`, and its PP loss the sum of theirs times `pure`.
    """

    mode: str
    sources: Array
    top: Array
    bottom: Array
    shear: float
    pure: float


@dataclass(frozen=True)
class Rays:
    """A dense fan of rays through the target. `columns` are NaN where one was not recorded."""

    columns: dict[str, Array]
    pairs: list[Pair]

    @property
    def is_recorded(self) -> Array:
        return np.isfinite(self.columns["time"] + self.columns["time_p"])

    def sampled(self, rows: int) -> dict[str, Array]:
        """The columns of `rows` rays, evenly spread over those that were recorded."""
        recorded = np.flatnonzero(self.is_recorded)
        if not len(recorded):
            return {name: np.full(rows, np.nan) for name in self.columns}
        chosen = recorded[((np.arange(rows) + 0.5) * len(recorded) / rows).astype(int)]
        return {name: values[chosen] for name, values in self.columns.items()}


class FlatEvent:
    """A reflection under flat layers, as a function of horizontal slowness."""

    def __init__(self, name: str, picks: Picks) -> None:
        distances = np.abs(picks.offsets)
        self.curve = fit_curve(
            distances, picks.times, PRECISION * picks.times.max(), symmetric=True
        )
        offsets = np.linspace(distances.min(), distances.max(), _SAMPLES)
        slopes = self.curve.slope(offsets)
        rises = np.r_[
            slopes[0] >= 0, slopes[1:] > np.maximum.accumulate(np.maximum(slopes, 0))[:-1]
        ]
        if rises.mean() < 0.2 or np.ptp(picks.times) < 10 * PRECISION * picks.times.max():
            raise InputError(
                f"the times of {name} do not curve up with offset, as a reflection's do before NMO, "
                "so the events share no range of slopes"
            )
        self._offsets, self._slopes = offsets[rises], slopes[rises]
        self.slownesses = float(self._slopes[0]), float(self._slopes[-1])

    def offset(self, slowness: Array) -> Array:
        """Not signed; NaN where the slowness was not recorded."""
        return np.interp(np.abs(slowness), self._slopes, self._offsets, np.nan, np.nan)

    def time(self, slowness: Array) -> Array:
        return self.curve.time(self.offset(slowness))


def flat_rays(picks: Mapping[str, Picks], count: int) -> Rays:
    """Events of one slowness share their rays. Without PS picks the main columns are the pure mode's.

    A water layer that only the downgoing ray crosses is common to all four, and so cancels.
    """
    events = {name: FlatEvent(name, each) for name, each in picks.items()}
    p = np.linspace(*_shared_slownesses(events), count)
    shares = {"pp": (-1, 1), "ps": (2, 0)} if "pstop" in picks else {"pp": (1, 1)}
    pairs, legs = [], []
    for mode, share in shares.items():
        top, bottom = (events[name] for name in EVENTS[mode])
        pairs.append(Pair(mode, 0 * p, top.offset(p), bottom.offset(p), *share))
        legs.append((bottom.time(p) - top.time(p), bottom.offset(p) - top.offset(p)))
    time, offset = np.tensordot([each.shear for each in pairs], legs, 1)
    columns = dict(zip(RAY_COLUMNS, (p, time, offset, *legs[0]), strict=True))
    check_intervals(columns)
    return Rays(columns, pairs)


def check_order(picks: Mapping[str, Picks]) -> None:
    """Refuse events that come in an order which no earth gives, judged on their nearest traces."""
    for early, late in (*EVENTS.values(), ("pptop", "pstop"), ("ppbot", "psbot")):
        if late not in picks:
            continue
        first, second = (
            _near_time(picks[name], picks[early], picks[late]) for name in (early, late)
        )
        if second <= first:
            raise InputError(
                f"the picks are in the wrong order: {late} ({second:.4g} s) must be later than "
                f"{early} ({first:.4g} s)"
            )


def check_intervals(columns: Mapping[str, Array]) -> None:
    shear, pure = (np.nanmedian(columns[name]) for name in ("time", "time_p"))
    if not 0 < pure <= shear:
        raise InputError(
            f"the picks give {shear:.4g} s for SS and {pure:.4g} s for PP in the target, but S is "
            "slower than P: they are in the wrong order, or PP and PS are not from the same interfaces"
        )


def _near_time(picks: Picks, *others: Picks) -> float:
    """The mean time on the nearest trace that all have, over the shots; NaN if there is none."""
    distances = np.abs(picks.offsets)
    nearest = max(np.abs(each.offsets).min() for each in others)
    if nearest > distances.max():
        return np.nan
    apart = np.abs(distances - nearest)
    return float(picks.times[apart == apart.min()].mean())


def _shared_slownesses(events: Mapping[str, FlatEvent]) -> tuple[float, float]:
    steep = max(events, key=lambda name: events[name].slownesses[0])
    gentle = min(events, key=lambda name: events[name].slownesses[1])
    lowest, highest = events[steep].slownesses[0], events[gentle].slownesses[1]
    if highest - lowest <= _LEAST_SHARE * min(np.ptp(each.slownesses) for each in events.values()):
        raise InputError(
            f"the events share no range of slopes: those of {steep} start at {lowest:.4g} and "
            f"those of {gentle} end at {highest:.4g} s/length; more offsets are needed"
        )
    return lowest, highest


def given_modes(given: Mapping[str, object]) -> tuple[str, ...]:
    """PP, and PS if its inputs are given: those whose names start with "ps", all or none."""
    names = [name for name in given if name.startswith("ps")]
    missing = [name for name in names if given[name] is None]
    if missing and missing != names:
        raise InputError(f"{missing[0]}= is needed: converted waves take {'=, '.join(names)}=")
    return ("pp",) if missing else ("pp", "ps")
