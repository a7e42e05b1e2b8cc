"""What a sample of the traces settles for the whole survey, and the estimate at any place."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.flags import Flag
from anelastic.gather import Array, Gather
from anelastic.loss.pooled import Pool, PoolLoss, measure_pool
from anelastic.loss.trains import FEWEST_CELLS
from anelastic.methods.post.classic import classic_loss
from anelastic.methods.post.inversion import COLUMNS, Series, between_horizons, continuous
from anelastic.methods.post.options import PostOptions
from anelastic.methods.post.stretch import stack_offsets, stretches
from anelastic.methods.post.windows import Plan, Section, Sums

# Standard errors by which shared power must exceed none.
_COHERENT = 5
# The share of the highest frequencies that is taken as noise where traces share nothing.
_TOP = 0.15
# Traces further apart would allow too small a dip.
_LONGEST_LAG = 8
_LAGS_A_LINE = 8
# Sediments lose more than this over a whole record.
_LEAST_INVQ = 1 / 300


@dataclass(frozen=True)
class Estimator:
    """pilot: the fit of the sample, from which each place's fit starts. reference: the series that
    is subtracted from each place's."""

    plan: Plan
    options: PostOptions
    has_stretch: bool
    pilot: PoolLoss | None = None
    reference: Series | None = None

    @classmethod
    def of(cls, sample: Sequence[Section], options: PostOptions) -> Self:
        traces = np.vstack([each.gather.traces[each.gather.is_live()] for each in sample])
        if not len(traces):
            raise InputError("all traces are dead, constant or not finite")
        marks = np.vstack([each.marks[each.gather.is_live()] for each in sample])
        first = sample[0].gather
        live = Gather(traces, first.dt, np.zeros(len(traces)), first.start)
        plan = Plan.of(Section(live, marks), options)
        sums = _pooled(plan, sample)
        if plan.lag and not _is_coherent(sums):
            warn(
                f"traces lag={plan.lag} apart share no signal, so the noise is taken as white; "
                "noise of another colour makes 1/Q too low"
            )
            sums = _pooled(plan := replace(plan, lag=0), sample)
        estimator = cls(plan, options, sample[0].velocities is not None)
        estimator._check(sums)
        pilot = measure_pool(estimator.pool(sums))
        longest = min(_LONGEST_LAG, max(len(each.marks) for each in sample) // _LAGS_A_LINE)
        while options.lag is None and 0 < 2 * plan.lag <= longest and pilot.is_lag_short.all():
            estimator = replace(estimator, plan=(plan := replace(plan, lag=2 * plan.lag)))
            pilot = measure_pool(estimator.pool(_pooled(plan, sample)))
        return replace(estimator, pilot=pilot)

    @property
    def edges(self) -> Array:
        """Of the cells of a continuous estimate: a quarter of a window, centred on the first sample."""
        plan, step = self.plan, self.plan.hop / 2
        count = int(np.ceil((plan.end - plan.start) / step - 1e-6)) + 1
        return plan.start + step * (np.arange(count + 1) - 0.5)

    def pool(self, sums: Sums) -> Pool:
        plan, options = self.plan, self.options
        shared, total, pairs = sums.mean("shared"), sums.mean("total"), sums.pairs
        frequencies = plan.frequencies
        is_used = (frequencies >= (options.fmin or 0)) & (frequencies <= (options.fmax or np.inf))
        # Traces that are all alike, with Gaussian signal and noise, would give 1.
        unevenness = np.maximum(sums.mean("product") / (total**2 + shared**2 + 1e-60), 1)
        if not plan.lag:
            top = total[..., -max(round(_TOP * plan.bins), 2) :].mean(axis=2, keepdims=True)
            shared, pairs = total - top, pairs / 2
        times, marks = self._setting(sums)
        powers = shared, total - shared, sums.mean("fading"), unevenness
        pool = Pool(*powers, pairs, times - marks[:, :1], is_used, frequencies[0], plan.half)
        if not self.has_stretch:
            return pool
        setting = sums.mean("setting")
        stretch, paths = stretches(times, setting[..., 0], setting[..., 1], options)
        return replace(pool, stretch=stretch, paths=paths)

    def series(self, sums: Sums, is_local: bool = False) -> tuple[list[Series], Pool, PoolLoss]:
        """Of each place. One that `is_local` starts from the pilot."""
        pool = self.pool(sums)
        loss = fit = measure_pool(pool, self.pilot if is_local else None)
        if self.options.method != "likelihood":
            loss = classic_loss(pool, fit, self.options.method)
        is_incoherent = self.plan.lag == 0 and self.options.lag != 0
        flag = Flag.WEAK_EVENT if is_incoherent else Flag.GOOD
        return Series.all_of(loss, *self._setting(sums), pool.frequencies, flag), pool, fit

    def rows(self, series: Series) -> Array:
        """Of `COLUMNS`: a row an interval, or a row a cell of time."""
        if self.plan.has_horizons:
            return between_horizons(series, self.plan.hop, self.options.method == "ratio")
        return continuous(series, self.plan.hop, self.edges)

    def local_rows(self, sums: Sums) -> Array:
        found, other = self.series(sums, is_local=True)[0], self.reference
        return np.array([self.rows(each.less(other) if other else each) for each in found])

    def warn_of_whitening(self, series: Series) -> None:
        def down_to(window: int) -> dict[str, float]:
            part = replace(series, marks=np.r_[series.marks[0], series.times[[0, window]]])
            return dict(zip(COLUMNS, between_horizons(part, self.plan.hop)[0], strict=True))

        # The lower half of a long record often holds little but noise, which shows no loss.
        row, upper = down_to(-1), down_to(len(series.times) // 2)
        is_flat = all(each["invq"] < 2 * each["invq_err"] for each in (row, upper))
        if is_flat and max(row["invq"], row["invq_err"]) < _LEAST_INVQ:
            warn(
                f"the spectrum hardly changes with time (1/Q = {row['invq']:.4f} ± "
                f"{row['invq_err']:.4f} overall): the data look whitened or already compensated"
            )

    def _setting(self, sums: Sums) -> tuple[Array, Array]:
        """Each place's mean window times and marks; the typical ones where it has no traces."""
        plan, weights = self.plan, sums.values[..., :1] + 1e-20
        setting = sums.mean("setting")
        marks = np.where(weights > 1e-10, setting[..., 2:], plan.marks)
        mean = (weights * marks).sum(axis=1) / weights.sum(axis=1)
        if not plan.has_horizons:
            return np.broadcast_to(plan.centres, weights.shape[:2]), mean
        return np.array(
            [
                plan.centres + np.interp(plan.centres, plan.marks[1:], each[1:] - plan.marks[1:])
                for each in mean
            ]
        ), mean

    def _check(self, sums: Sums) -> None:
        options = self.options
        if self.pool(sums).is_used.sum() < FEWEST_CELLS:
            raise InputError(
                f"fmin= and fmax= leave under {FEWEST_CELLS} frequencies, which are "
                f"{0.5 / self.plan.hop:g} Hz apart; widen the band, or raise length="
            )
        if self.has_stretch != bool(options.offsets or options.xmute):
            raise InputError("NMO stretch needs both vnmo= and the stack's offsets= or xmute=")
        velocity = sums.mean("setting")[..., 0].max()
        if (
            velocity
            and not 0.01 < (moveout := stack_offsets(options)[-1] / velocity) / self.plan.end < 20
        ):
            raise InputError(
                f"the farthest offset takes {moveout:.3g} s at vnmo=; give both in one unit of length"
            )


def _pooled(plan: Plan, sample: Sequence[Section]) -> Sums:
    values = plan.no_sums(1)
    for section in sample:
        if (pairs := len(section.marks) - plan.lag) > 0:
            values += plan.sums(section, np.ones((1, pairs)))
    return Sums(values, plan.bins)


def _is_coherent(sums: Sums) -> bool:
    scores = sums.mean("shared") / (sums.mean("total") + 1e-30) * np.sqrt(2 * sums.pairs[..., None])
    return bool(scores.sum(axis=(0, 1)).max() > _COHERENT * np.sqrt(np.count_nonzero(sums.pairs)))
