"""The table and the volume of a stack, in the order in which they are written."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from anelastic.flags import Flag
from anelastic.gather import Array
from anelastic.methods.post.inversion import COLUMNS
from anelastic.methods.post.volume import as_samples, below
from anelastic.survey.post import PostRun, Spreader
from anelastic.threads import single_threaded_blas


class Results:
    """Iterate for the next rows of the table, if any, and blocks of the next traces of the volume,
    of shape (trace, plane, time). The blocks must be used up or dropped before the next step.

    `watch` sees each band of places. Afterwards `pool`, `fit` and `rows` are of all traces pooled.
    """

    def __init__(self, run: PostRun, watch: Callable[[Array], None] = lambda _: None) -> None:
        self._run, self._watch, self._done = run, watch, 0

    def __iter__(self) -> Iterator[tuple[Array | None, Iterable[Array]]]:
        run, spread = self._run, Spreader(self._run)
        estimator = run.estimator
        is_moving, is_local = estimator.options.is_moving, len(run.table_axes) > 1
        for band in run:
            self._watch(band)
            rows = band.reshape(-1, band.shape[-1]) if is_local else None
            yield rows, map(self._below, spread(as_samples(estimator, band)))
        with single_threaded_blas():
            (series,), self.pool, self.fit = estimator.series(run.pooled)
            estimator.warn_of_whitening(series)
            other = estimator.reference
            self.rows = estimator.rows(series.less(other) if other else series)
        if not is_local:
            one = below(as_samples(estimator, self.rows[None]), estimator, series.marks[:1])
            if not estimator.plan.has_horizons:
                is_water = self.rows[:, COLUMNS.index("t2")] <= series.marks[0]
                self.rows[is_water, 2:6] = 0, 0, np.inf, Flag.ASSUMED
            yield self.rows, [] if is_moving else [one]

    def _below(self, samples: Array) -> Array:
        tstart, first = self._run.stack.marks[0], self._done
        self._done += len(samples)
        if not len(samples):
            return samples
        times = (
            np.array([tstart])
            if isinstance(tstart, float)
            else tstart.fetch(first, len(samples))[:, 0]
        )
        return below(samples, self._run.estimator, times)
