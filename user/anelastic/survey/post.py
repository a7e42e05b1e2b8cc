"""Q from a stack, a tile of places at a time.

Places lie a radius apart, and each pools the traces under a triangle that reaches its neighbours.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from anelastic.arrivals.dips import REACH
from anelastic.errors import InputError, collected_warnings
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array
from anelastic.methods.post.estimator import Estimator
from anelastic.methods.post.options import PostOptions
from anelastic.methods.post.windows import Plan, Sums
from anelastic.survey.blocks import Finished
from anelastic.survey.stack import Stack
from anelastic.threads import single_threaded_blas

# Tiles depend on the data alone, so that any number of workers can resume a run.
_MOST_PLACES, _MOST_TRACES, _MOST_ROWS, _TRACES_A_READ, _PLACES_A_FIT = 128, 8192, 8, 160, 16
_POOLED_RADIUS = 64

# The function's result for each of so many tile numbers, in order.
Mapper = Callable[[Callable[[int], Finished], int], Iterable[Finished]]


@dataclass(frozen=True)
class Places:
    """`count` places, evenly spaced from trace `first` to trace `last`."""

    first: int
    last: int
    count: int

    @classmethod
    def over(cls, first: int, last: int, radius: int) -> "Places":
        return cls(first, last, -(-(last - first) // radius) + 1)

    @property
    def step(self) -> float:
        return (self.last - self.first) / (self.count - 1) if self.count > 1 else 1.0

    def on(self, axis: Axis) -> Axis:
        return replace(axis, n=self.count, step=axis.step * self.step)

    def reach(self, places: range) -> range:
        """The traces that weigh in these places."""
        low, high = (self.first + self.step * each for each in (places[0] - 1, places[-1] + 1))
        return range(
            max(int(np.floor(low + 1e-6)) + 1, self.first),
            min(int(np.ceil(high - 1e-6)), self.last + 1),
        )

    def weights(self, places: range, traces: Array) -> Array:
        apart = (traces - self.first) / self.step - np.array(places)[:, None]
        return np.maximum(1 - np.abs(apart), 0)


@dataclass(frozen=True)
class Tiling:
    along: Places
    across: Places

    @property
    def shape(self) -> tuple[int, int]:
        """Places a tile, across and along."""
        rows = min(self.across.count, _MOST_ROWS)
        most = min(_MOST_PLACES, _MOST_TRACES / (self.along.step * self.across.step))
        return rows, max(int(most / rows), _MOST_ROWS)

    @property
    def abreast(self) -> int:
        return -(-self.along.count // self.shape[1])

    @property
    def count(self) -> int:
        return self.abreast * -(-self.across.count // self.shape[0])

    def tile(self, number: int) -> tuple[range, range]:
        (row, column), (height, width) = divmod(number, self.abreast), self.shape
        return (
            range(self.across.count)[row * height : (row + 1) * height],
            range(self.along.count)[column * width : (column + 1) * width],
        )


class PostRun:
    """Iterate for the rows of the places, in arrays of shape (place across, place along, row,
    column); a line's places count as across. Afterwards `pooled` holds the sums of all traces."""

    def __init__(self, stack: Stack, options: PostOptions, mapper: Mapper | None = None) -> None:
        self.stack, self._mapper = stack, mapper or (lambda work, count: map(work, range(count)))
        with single_threaded_blas():
            self.estimator = Estimator.of(stack.sample(), options)
        plan = self.estimator.plan
        self.pooled = Sums(plan.no_sums(1), plan.bins)
        radii = options.rect2 or options.rect3, options.rect3 or options.rect2
        self.tiling = Tiling(
            Places.over(0, stack.along.n - 1, radii[0] or _POOLED_RADIUS),
            Places.over(0, stack.across.n - 1, radii[1] or 1),
        )
        if options.reference:
            area = Tiling(
                Places.over(*_span(stack.along, options.reference[:2]), _POOLED_RADIUS),
                Places.over(*_span(stack.across, options.reference[2:]), 1),
            )
            tiles = self._mapper(partial(_measure, stack, self.estimator, area, False), area.count)
            sums = Sums(sum((each.arrays["pooled"] for each in tiles), plan.no_sums(1)), plan.bins)
            series = self.estimator.series(sums, is_local=True)[0][0]
            if np.isfinite(series.deviation).sum() < 2:
                raise InputError("reference= names an area that has no usable traces")
            self.estimator = replace(self.estimator, reference=series)

    @property
    def is_line(self) -> bool:
        return self.stack.across.n == 1

    @property
    def table_axes(self) -> list[Axis]:
        """A table has rows for each place only where they are intervals."""
        plan, edges = self.estimator.plan, self.estimator.edges
        if not plan.has_horizons:
            return [Axis(len(edges) - 1, plan.start, plan.hop / 2, "Time", "s")]
        places = [self.tiling.along.on(self.stack.along), self.tiling.across.on(self.stack.across)]
        count = (2 - self.is_line) * self.estimator.options.is_moving
        return [Axis(len(plan.marks) - 2, 1, 1, "Interval"), *places[:count]]

    def __iter__(self) -> Iterator[Array]:
        is_moving, band = self.estimator.options.is_moving, []
        work = partial(_measure, self.stack, self.estimator, self.tiling, is_moving)
        for finished in self._mapper(work, self.tiling.count):
            self.pooled.values[...] += finished.arrays["pooled"]
            if is_moving and self.is_line:
                yield finished.arrays["rows"].swapaxes(0, 1)
            elif is_moving:
                band.append(finished.arrays["rows"])
                if len(band) == self.tiling.abreast:
                    yield np.concatenate(band, axis=1)
                    band = []


class Spreader:
    """Takes values at the places, band by band as `PostRun` gives them, and returns them for each
    trace in the input's order, linear between places."""

    def __init__(self, run: PostRun) -> None:
        self._index, self._is_line = run.stack.index, run.is_line
        self._along = run.tiling.along
        self._slow = run.tiling.along if run.is_line else run.tiling.across
        self._held: Array | None = None
        self._places = self._traces = 0

    def __call__(self, band: Array) -> Iterator[Array]:
        self._places += len(band)
        band = band if self._held is None else np.concatenate([self._held, band])
        self._held, first = band[-1:], self._places - len(band)
        stop = min(int((self._places - 1) * self._slow.step + 1e-6), self._slow.last) + 1
        lines, self._traces = range(self._traces, stop), stop
        if self._is_line:
            for low in lines[::_MOST_TRACES]:
                traces = np.arange(low, min(low + _MOST_TRACES, stop))
                yield _between(band[:, 0], traces / self._slow.step - first)
            return
        for line in lines:
            traces = np.arange(self._along.last + 1)
            if self._index is not None:
                traces = np.argsort(self._index[line])[np.count_nonzero(self._index[line] < 0) :]
            row = _between(band, np.array([line / self._slow.step - first]))[0]
            yield _between(row, traces / self._along.step)


def _between(values: Array, positions: Array) -> Array:
    below = positions.astype(int).clip(0, len(values) - 1)
    share = (positions - below).astype(values.dtype).reshape(-1, *[1] * (values.ndim - 1))
    return (1 - share) * values[below] + share * values[np.minimum(below + 1, len(values) - 1)]


def _span(axis: Axis, ends: Sequence[float]) -> tuple[int, int]:
    if not len(ends):
        return 0, axis.n - 1
    slack = abs(axis.step) * 1e-3
    inside = np.flatnonzero((axis.values >= min(ends) - slack) & (axis.values <= max(ends) + slack))
    if not len(inside):
        raise InputError(
            f"reference={ends[0]:g},{ends[1]:g} lies outside its axis, which runs from "
            f"{axis.origin:g} to {axis.values[-1]:g}"
        )
    return int(inside[0]), int(inside[-1])


def _measure(
    stack: Stack, estimator: Estimator, tiling: Tiling, is_moving: bool, number: int
) -> Finished:
    # Small products gain nothing from threads, and their rounding must not depend on the machine.
    with collected_warnings() as warnings, single_threaded_blas():
        plan, (rows, columns) = estimator.plan, tiling.tile(number)
        values = plan.no_sums(len(rows), len(columns))
        for line in tiling.across.reach(rows):
            sums = _line_sums(stack, plan, line, tiling.along, columns)
            weights = tiling.across.weights(rows, np.array([line]))[:, 0]
            for row in np.flatnonzero(weights):
                powers = np.where(np.arange(sums.shape[-1]) == 1, 2, 1)
                values[row] += weights[row] ** powers * sums
        flat = values.reshape(-1, *values.shape[2:])
        arrays = {"pooled": Sums(flat, plan.bins).pooled().values}
        if is_moving:
            batches = np.split(flat, range(_PLACES_A_FIT, len(flat), _PLACES_A_FIT))
            found = np.concatenate(
                [estimator.local_rows(Sums(each, plan.bins)) for each in batches]
            )
            arrays["rows"] = found.reshape(*values.shape[:2], *found.shape[1:]).astype(np.float32)
    return Finished(arrays, list(dict.fromkeys(warnings)))


def _line_sums(stack: Stack, plan: Plan, line: int, along: Places, columns: range) -> Array:
    """Each pair of traces counts at its middle."""
    sums, reach, behind = plan.no_sums(len(columns)), along.reach(columns), plan.lag // 2
    for piece in np.array_split(np.array(reach), -(-len(reach) // _TRACES_A_READ)):
        first = max(piece[0] - behind - REACH, 0)
        stop = min(piece[-1] + 1 + plan.lag - behind + REACH, stack.along.n)
        middles = np.arange(first, stop - plan.lag) + behind
        weights = along.weights(columns, middles) * ((middles >= piece[0]) & (middles <= piece[-1]))
        section = stack.section(line, first, stop)
        if (is_near := weights.any(axis=1)).any() and section.gather.traces.any():
            sums[is_near] += plan.sums(section, weights[is_near])
    return sums
