"""One gather on its way through the steps, and the rows that are written for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from anelastic.errors import InputError
from anelastic.flags import Flag, Unmeasurable, quality_factor
from anelastic.gather import Array, Gather
from anelastic.loss.options import RatioOptions
from anelastic.loss.pairs import Pairs, Surface
from anelastic.loss.ratio import measure_surface
from anelastic.methods.psqi import published
from anelastic.methods.psqi.grid import Background
from anelastic.methods.psqi.horizons import Horizons
from anelastic.methods.psqi.inversion import ERROR_COLUMNS, FIT_COLUMNS, Fit, FitOptions, invert
from anelastic.methods.psqi.match import NOTE_NAMES, Matched, MatchOptions, match
from anelastic.modeling.wavelets import Wavelet

COLUMNS = ("invq", "invq_err", "q", "fmin", "fmax", *NOTE_NAMES, *FIT_COLUMNS)
AVA_COLUMNS = ("p", "angle", "delay", "intercept")


@dataclass(frozen=True)
class Estimate:
    """The results of the steps so far; those that the gather did not reach are None."""

    notes: Mapping[str, float] = field(default_factory=dict)
    matched: Matched | None = None
    pairs: Pairs | None = None
    background: Background | None = None
    surface: Surface | None = None
    fit: Fit | None = None
    is_published: bool = False

    @classmethod
    def matching(
        cls,
        gather: Gather,
        horizons: Horizons,
        options: MatchOptions,
        is_taup: bool,
        source: Wavelet | None = None,
        is_picked: bool = True,
    ) -> "Estimate":
        published.check(options, is_taup, source)
        try:
            if options.recipe == "paper":
                pairs, notes = published.match(gather, horizons, options, is_taup, source)
                return cls(notes, pairs=pairs, is_published=True)
            matched = match(gather, horizons, options, is_taup, is_picked)
        except Unmeasurable as problem:
            return cls().failed(problem)
        return cls(matched.notes, matched, matched.pairs, matched.background)

    def failed(self, problem: Unmeasurable) -> "Estimate":
        return replace(self, notes={**self.notes, "flag": self.flag | problem.flag})

    def measured(self, options: RatioOptions) -> "Estimate":
        if self.pairs is None:
            return replace(
                self,
                background=self.background and self.background.within(options.fmin, options.fmax),
            )
        if options.weight == "coherence" and not self.is_published:
            raise InputError("weight=coherence needs recipe=paper")
        is_modelled = options.debias and options.weight == "noise"
        background = (
            self.background.within(options.fmin, options.fmax)
            if self.background and is_modelled
            else None
        )
        try:
            measure = published.measure if self.is_published else measure_surface
            return replace(self, background=background, surface=measure(self.pairs, options))
        except Unmeasurable as problem:
            # A pair that will not settle leaves the train to speak alone.
            is_left = background and problem.flag == Flag.NOT_CONVERGED
            return (
                replace(self, background=background)
                if is_left
                else replace(self, background=None).failed(problem)
            )

    def inverted(self, options: FitOptions) -> "Estimate":
        if self.surface is None and self.background is None:
            return self
        try:
            if self.is_published and self.surface:
                return replace(self, fit=published.invert(self.surface, options))
            return replace(self, fit=invert(self.surface, self.background, options))
        except Unmeasurable as problem:
            return self.failed(problem)

    @property
    def flag(self) -> Flag:
        return Flag(int(self.notes.get("flag", 0))) | (self.fit.flag if self.fit else Flag.GOOD)

    @property
    def row(self) -> dict[str, float]:
        row = dict.fromkeys((*COLUMNS, *ERROR_COLUMNS), np.nan) | dict(self.notes)
        if self.fit:
            row |= self.fit.columns | {"q": quality_factor(self.fit.columns["invq"])}
        return row | {"flag": int(self.flag)}

    def ava(self, rows: int) -> dict[str, Array]:
        """Equation 18's intercepts against the angle in the interval; NaN fills up to `rows`."""
        table = np.full((len(AVA_COLUMNS), rows), np.nan)
        if self.fit and self.fit.pair and self.surface:
            t1, v1, t2, v2 = (self.notes[name] for name in ("t1", "v1", "t2", "v2"))
            velocity = np.sqrt(max((v2**2 * t2 - v1**2 * t1) / (t2 - t1), 0))
            p = self.surface.positions
            angle = np.degrees(np.arcsin(np.minimum(p * velocity, 1)))
            table[:, : len(p)] = p, angle, self.surface.delays, self.fit.pair.intercepts
        return dict(zip(AVA_COLUMNS, table, strict=True))
