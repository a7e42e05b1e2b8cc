"""One gather on its way through the steps, and the rows that are written for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from anelastic.estimate.psqi.horizons import Horizons
from anelastic.estimate.psqi.match import NOTE_NAMES, Matched, MatchOptions, match
from anelastic.estimate.ratio.inversion import Fit, FitOptions, invert
from anelastic.estimate.ratio.measure import RatioOptions, measure_surface
from anelastic.estimate.ratio.surface import Pairs, Surface
from anelastic.flags import Flag, Unmeasurable, quality_factor
from anelastic.gather import Array, Gather

_FROM_FIT = ("invq_slope", "gamma", "power", "power_err", "fref")
COLUMNS = ("invq", "invq_err", "q", "fmin", "fmax", *NOTE_NAMES, *_FROM_FIT)
AVA_COLUMNS = ("p", "angle", "delay", "intercept")


@dataclass(frozen=True)
class Estimate:
    """The results of the steps so far; those that the gather did not reach are None."""

    notes: Mapping[str, float] = field(default_factory=dict)
    matched: Matched | None = None
    surface: Surface | None = None
    fit: Fit | None = None

    @classmethod
    def matching(
        cls, gather: Gather, horizons: Horizons, options: MatchOptions, is_taup: bool
    ) -> "Estimate":
        try:
            matched = match(gather, horizons, options, is_taup)
        except Unmeasurable as problem:
            return cls().failed(problem)
        return cls(matched.notes, matched)

    @property
    def pairs(self) -> Pairs | None:
        return self.matched.pairs if self.matched else None

    def failed(self, problem: Unmeasurable) -> "Estimate":
        return Estimate(
            {**self.notes, "flag": self.flag | problem.flag}, self.matched, self.surface
        )

    def measured(self, pairs: Pairs | None, options: RatioOptions) -> "Estimate":
        if pairs is None:
            return self
        try:
            return Estimate(self.notes, self.matched, measure_surface(pairs, options))
        except Unmeasurable as problem:
            return self.failed(problem)

    def inverted(self, options: FitOptions) -> "Estimate":
        if self.surface is None:
            return self
        try:
            return Estimate(self.notes, self.matched, self.surface, invert(self.surface, options))
        except Unmeasurable as problem:
            return self.failed(problem)

    @property
    def flag(self) -> Flag:
        return Flag(int(self.notes.get("flag", 0))) | (self.fit.flag if self.fit else Flag.GOOD)

    @property
    def row(self) -> dict[str, float]:
        row = dict.fromkeys(COLUMNS, np.nan) | dict(self.notes) | {"flag": int(self.flag)}
        if self.fit and self.surface:
            row |= {name: getattr(self.fit, name) for name in ("invq", "invq_err", *_FROM_FIT)}
            row["q"] = quality_factor(self.fit.invq)
            row["fmin"], row["fmax"] = self.surface.band
        return row

    def ava(self, rows: int) -> dict[str, Array]:
        """Equation 18's intercepts against the angle in the interval; NaN fills up to `rows`."""
        table = np.full((len(AVA_COLUMNS), rows), np.nan)
        if self.fit and self.surface:
            t1, v1, t2, v2 = (self.notes[name] for name in ("t1", "v1", "t2", "v2"))
            velocity = np.sqrt(max((v2**2 * t2 - v1**2 * t1) / (t2 - t1), 0))
            p = self.surface.positions
            angle = np.degrees(np.arcsin(np.minimum(p * velocity, 1)))
            table[:, : len(p)] = p, angle, self.surface.delays, self.fit.intercepts
        return dict(zip(AVA_COLUMNS, table, strict=True))
