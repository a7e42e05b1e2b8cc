"""1/Q down a trace, and its integral t* = ∫dt/Q, which is all that a wave remembers of it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from anelastic.gather import Array


@dataclass(frozen=True)
class Profiles:
    """A row a trace: `values` at `times`, linear between them and constant beyond.

    `times` never decrease, and a repeated one makes a step. They may have one row for all traces.
    """

    times: Array
    values: Array

    @classmethod
    def constant(cls, invq: Array | float) -> Self:
        return cls(np.zeros((1, 1)), np.reshape(invq, (-1, 1)))

    @classmethod
    def layered(cls, tops: Array, bottoms: Array, invq: Array, outside: float | None) -> Self:
        """From intervals of shape (trace, interval), in any order; those with a NaN are left out.

        Times that no interval holds take `outside`, or else the nearest interval's value.
        Intervals that overlap meet halfway. Every trace needs one interval.
        """
        is_known = np.isfinite(tops + bottoms + invq)
        order = np.argsort(np.where(is_known, tops + bottoms, np.inf), axis=1)
        last = is_known.sum(axis=1, keepdims=True) - 1
        order = np.take_along_axis(order, np.minimum(np.arange(order.shape[1]), last), 1)
        tops, bottoms, invq = (np.take_along_axis(each, order, 1) for each in (tops, bottoms, invq))
        meeting = (bottoms[:, :-1] + tops[:, 1:]) / 2
        must_meet = (outside is None) | (bottoms[:, :-1] > tops[:, 1:])
        bottoms[:, :-1] = np.where(must_meet, meeting, bottoms[:, :-1])
        tops[:, 1:] = np.where(must_meet, meeting, tops[:, 1:])
        beside = invq if outside is None else np.full_like(invq, outside)
        times = np.stack([tops, tops, bottoms, bottoms], axis=-1).reshape(len(invq), -1)
        values = np.stack([beside, invq, invq, beside], axis=-1).reshape(len(invq), -1)
        return cls(np.maximum.accumulate(times, axis=1), values)

    def __len__(self) -> int:
        return len(self.values)

    def select(self, which: Array | slice) -> Self:
        times = self.times if len(self.times) == 1 else self.times[which]
        return type(self)(times, self.values[which])

    def without_repeats(self) -> Self:
        """One row, if all are the same."""
        is_one = (self.values == self.values[0]).all() and (self.times == self.times[0]).all()
        return self.select(slice(1)) if is_one else self

    def integral(self, times: Array) -> Array:
        """The integral from time zero to `times`, which have one row or one a trace."""
        times = np.atleast_2d(times)
        integral = self._from_first_knot(np.hstack([np.zeros((len(times), 1)), times]))
        return integral[:, 1:] - integral[:, :1]

    def means(self, edges: Array) -> Array:
        """The mean between each pair of times; unlike plain samples, means keep t*."""
        return np.diff(self.integral(edges)) / np.diff(edges)

    def _from_first_knot(self, times: Array) -> Array:
        spans, rises = np.diff(self.times), np.diff(self.values)
        edge = ((0, 0), (1, 0))
        sums = np.pad(np.cumsum(spans * (self.values[:, :-1] + rises / 2), axis=1), edge)
        slopes = np.pad(rises / np.where(spans > 0, spans, np.inf), ((0, 0), (0, 1)))
        rows = max(len(self.times), len(times))
        pairs = (np.broadcast_to(each, (rows, each.shape[1])) for each in (self.times, times))
        before = np.array([a.searchsorted(b, "right") for a, b in zip(*pairs, strict=True)])
        index = np.maximum(before - 1, 0)
        knot, total, value, slope = (
            each[:, index[0]] if len(index) == 1 else np.take_along_axis(each, index, 1)
            for each in (self.times, sums, self.values, slopes)
        )
        beyond = times - knot
        return total + beyond * (value + slope * np.maximum(beyond, 0) / 2)
