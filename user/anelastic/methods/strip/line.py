"""PP + PS = SS and layer stripping along a line of shots, for a target that dips or varies.

The letters are those of the paper's Figures 1–3. The PP ray ARB and the PS ray ARC have one slope
at the shot A on their common-receiver gathers, and BRA and BRD at the shot B. DRC is the SS ray.
"""

from collections.abc import Mapping

import numpy as np

from anelastic.arrivals.curves import information
from anelastic.errors import InputError, warn
from anelastic.gather import Array
from anelastic.methods.strip.rays import (
    PRECISION,
    RAY_COLUMNS,
    FlatEvent,
    Pair,
    Picks,
    Rays,
    check_intervals,
)

FEWEST_SHOTS = 4
_SEARCHED_OFFSETS = 160
# A ray and its reverse may differ by this share of the target's time before we say so.
_RECIPROCITY = 0.005


class TimeSurface:
    """A reflection's time over shot position and offset: a smooth spline of its square."""

    def __init__(self, name: str, picks: Picks) -> None:
        from scipy.interpolate import LSQBivariateSpline

        self.sources = np.unique(picks.sources)
        if len(self.sources) < FEWEST_SHOTS or len(picks.times) < 12 * FEWEST_SHOTS:
            raise InputError(f"{name} needs 12 picks on each of {FEWEST_SHOTS} shots or more")
        self.offsets = np.linspace(picks.offsets.min(), picks.offsets.max(), _SEARCHED_OFFSETS)
        squared, floor = picks.times**2, (2 * PRECISION * picks.times.max() ** 2) ** 2
        best = np.inf
        for pieces in (2**power for power in range(7)):
            along = np.quantile(self.sources, np.arange(1, pieces) / pieces)
            across = np.linspace(self.offsets[0], self.offsets[-1], min(pieces, 4) + 1)[1:-1]
            terms = (len(along) + 4) * (len(across) + 6)
            if pieces > 1 and (2 * pieces > len(self.sources) or 2 * terms > len(squared)):
                break
            spline = LSQBivariateSpline(picks.sources, picks.offsets, squared, along, across, ky=5)
            variance = max(spline.get_residual() / len(squared), floor)
            if (score := information(variance, terms, len(squared))) < best:
                best, self._spline = score, spline

    def at(self, sources: Array, offsets: Array) -> Array:
        """Time, and the horizontal slowness at the shot and at the receiver; NaN off the picks."""
        is_inside = (sources >= self.sources[0]) & (sources <= self.sources[-1])
        is_inside &= (offsets >= self.offsets[0]) & (offsets <= self.offsets[-1])
        where = sources[is_inside], offsets[is_inside]
        values = np.full((3, len(offsets)), np.nan)
        values[:, is_inside] = _slownesses(
            *(self._spline.ev(*where, dx=dx, dy=dy) for dx, dy in ((0, 0), (1, 0), (0, 1)))
        )
        return values

    def offset_of(self, sources: Array, slownesses: Array) -> Array:
        """The offset of the ray that leaves each shot with this slowness; NaN if none is recorded."""
        shots, which = np.unique(np.nan_to_num(sources), return_inverse=True)
        grids = (self._spline(shots, self.offsets, dx, dy) for dx, dy in ((0, 0), (1, 0), (0, 1)))
        leaving = np.maximum.accumulate(_slownesses(*grids)[1], axis=1)[which]
        after = np.clip((leaving < slownesses[:, None]).sum(axis=1), 1, len(self.offsets) - 1)
        low, high = (leaving[np.arange(len(after)), after - back] for back in (1, 0))
        share = (slownesses - low) / np.where(high > low, high - low, np.nan)
        found = self.offsets[after - 1] + share * (self.offsets[1] - self.offsets[0])
        return np.where((share >= 0) & (share <= 1), found, np.nan)


class Line:
    """water: the depth of the receivers below the shots, in a fluid of velocity `vwater`."""

    def __init__(self, picks: Mapping[str, Picks], water: float, vwater: float) -> None:
        self._tops = {name: FlatEvent(name, picks[name]) for name in picks if "top" in name}
        self._bases = {name: TimeSurface(name, picks[name]) for name in picks if "bot" in name}
        self._depth, self._velocity = water, vwater
        steepest = self._tops["pptop"].slownesses[1]
        if water and not (
            1e-2 < steepest * vwater < 1.05 and water < vwater * picks["pptop"].times.min()
        ):
            raise InputError(
                f"water={water:g} and vwater={vwater:g} do not suit the times and slopes of pptop; "
                "use the data's length unit for both"
            )

    def fans(self, sources: Array, count: int) -> list[Rays]:
        """A fan of `count` rays from each shot."""
        fans = [self._fan(np.full(count, source)) for source in sources]
        if not any(fan.is_recorded.any() for fan, _ in fans):
            raise InputError(
                "the events share no range of slopes: no PP ray has both of its PS rays recorded; "
                "a line needs split spreads, and shots at both ends of a ray"
            )
        columns = {
            name: np.concatenate([fan.columns[name] for fan, _ in fans]) for name in RAY_COLUMNS
        }
        check_intervals(columns)
        miss = np.nanpercentile(np.abs([each for _, each in fans]), 90)
        if miss > _RECIPROCITY * np.nanmedian(columns["time_p"]):
            warn(
                f"PP rays and their reverses differ by up to {1000 * miss:.0f} ms; check the picks and "
                "the shot positions, and give water= and vwater= if the receivers are on the sea bed"
            )
        return [fan for fan, _ in fans]

    def _fan(self, a: Array) -> tuple[Rays, Array]:
        """The rays, and how far the time of each PP ray is from that of its reverse."""
        base, top = self._bases["ppbot"], self._tops["pptop"]
        ab = np.linspace(base.offsets[0], base.offsets[-1], len(a))
        time_ab, p_a, p_b = base.at(a, ab)
        (drift_a, water_a), (drift_b, water_b) = self._water(p_a), self._water(p_b)
        (x_a, t_a), (x_b, t_b) = self._leg("pp", p_a), self._leg("pp", p_b)
        pure = time_ab - water_a - t_a - t_b, ab - drift_a - x_a - x_b
        pairs = [Pair("pp", a, top.offset(p), ab, 0, 0.5) for p in (p_a, p_b)]
        if "psbot" not in self._bases:
            pairs = [Pair("pp", a, each.top, ab, 0.5, 0.5) for each in pairs]
            return _rays((p_a + p_b) / 2, pure, pure, pairs), 0 * a

        # The reverse ray passes the receiver B on its way down, and ends where ARB met the sea bed.
        b, converted = a + ab + drift_b, self._bases["psbot"]
        ba = a + drift_a - b
        time_ba = base.at(b, ba)[0]
        ac, bd = converted.offset_of(a, p_a), converted.offset_of(b, -p_b)
        (time_ac, _, p_c), (time_bd, _, p_d) = converted.at(a, ac), converted.at(b, bd)
        (x_c, t_c), (x_d, t_d) = self._leg("ps", p_c), self._leg("ps", p_d)
        effective = time_ac + time_bd - (time_ab + time_ba + water_a + water_b) / 2
        shear = effective - t_c - t_d, (a + ac - x_c) - (b + bd - x_d)
        for shot, p, pp_offset, ps_offset in ((a, p_c, ab, ac), (b, p_d, ba, bd)):
            pairs.append(Pair("pp", shot, top.offset(p), pp_offset, -0.5, 0))
            pairs.append(Pair("ps", shot, self._tops["pstop"].offset(p), ps_offset, 1, 0))
        miss = (time_ab - water_a) - (time_ba - water_b)
        return _rays((p_c - p_d) / 2, shear, pure, pairs), miss

    def _water(self, slowness: Array) -> tuple[Array, Array]:
        """The signed distance and the time that a ray takes to reach the sea bed."""
        if not self._depth:
            return 0 * slowness, 0 * slowness
        cosine = np.sqrt(np.maximum(1 - (slowness * self._velocity) ** 2, 1e-12))
        time = self._depth / (self._velocity * cosine)
        return slowness * self._velocity**2 * time, time

    def _leg(self, mode: str, slowness: Array) -> tuple[Array, Array]:
        """Likewise for the upgoing P or S leg through the overburden, equations 2–4."""
        side = np.sign(slowness)
        pure, both = (
            np.array([side * event.offset(slowness), event.time(slowness)]) - self._water(slowness)
            for event in (self._tops["pptop"], self._tops[f"{mode}top"])
        )
        return tuple(both - pure / 2)


def _rays(
    slowness: Array, shear: tuple[Array, Array], pure: tuple[Array, Array], pairs: list[Pair]
) -> Rays:
    return Rays(dict(zip(RAY_COLUMNS, (slowness, *shear, *pure), strict=True)), pairs)


def _slownesses(squared: Array, by_shot: Array, by_offset: Array) -> Array:
    """With the receiver held still, a move of the shot changes the offset too."""
    time = np.sqrt(np.maximum(squared, 1e-30))
    return np.array([time, (by_offset - by_shot) / (2 * time), by_offset / (2 * time)])
