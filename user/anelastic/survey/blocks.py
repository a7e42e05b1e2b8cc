"""A block of gathers: the task that a worker gets, and what it does with it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from anelastic.arrivals.nmo import without_nmo
from anelastic.errors import collected_warnings
from anelastic.formats import trace_headers
from anelastic.formats.gathers import as_forward_gather
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array, Gather
from anelastic.survey.rows import Rows
from anelastic.threads import single_threaded_blas


@dataclass(frozen=True)
class Bin:
    """One gather of a survey. fields: its rows of each side file, "tfile" included, a row a trace.
    values: its row of each per-gather parameter."""

    index: int
    gather: Gather
    fields: Mapping[str, Array]
    values: Mapping[str, Array]


# From a gather, followed by its neighbours in a supergather, to named arrays of fixed shapes. A tuple
# holds steps, of which each takes the last one's result.
Measure = Callable[[Sequence[Bin]], Mapping[str, Array]] | tuple[Callable[[Any], Any], ...]


def merged(bins: Sequence[Bin]) -> Bin:
    """The traces of all, under the index and values of the first."""
    centre = bins[0]
    if len(bins) == 1:
        return centre
    traces = np.concatenate([each.gather.traces for each in bins])
    positions = np.concatenate([each.gather.positions for each in bins])
    fields = {name: np.concatenate([each.fields[name] for each in bins]) for name in centre.fields}
    return replace(
        centre, gather=replace(centre.gather, traces=traces, positions=positions), fields=fields
    )


@dataclass(frozen=True)
class NmoVelocities:
    """The velocities that gathers were NMO-corrected with: a row a gather, at `times`."""

    rows: Rows
    times: Array

    def undo(self, gather: Gather, index: int) -> Gather:
        order = np.argsort(self.times)
        velocities = self.rows.fetch(index, 1)[0]
        return without_nmo(gather, np.interp(gather.times, self.times[order], velocities[order]))


@dataclass(frozen=True)
class Block:
    """groups: the gathers that enter each result. spans, values: of every gather in them.

    time: axis 1 in seconds, as it is stored. Offsets are the field "offset", else from "tfile",
    times `offset_factor`.
    """

    groups: Sequence[Sequence[int]]
    spans: Mapping[int, tuple[int, int]]
    values: Mapping[int, Mapping[str, Array]]
    time: Axis
    traces: Rows
    fields: Mapping[str, Rows]
    offset_factor: int = 1
    nmo: NmoVelocities | None = None

    def bins(self, group: Sequence[int]) -> list[Bin]:
        return [self._bin(index) for index in group]

    def __iter__(self) -> Iterator[list[Bin]]:
        return map(self.bins, self.groups)

    def _bin(self, index: int) -> Bin:
        span = self.spans[index]
        fields = {name: rows.fetch(*span) for name, rows in self.fields.items()}
        offsets = fields["offset"] if "offset" in fields else trace_headers.offsets(fields["tfile"])
        traces = self.traces.fetch(*span)
        if "tfile" in fields:
            traces = trace_headers.scaled(traces, trace_headers.trace_factors(fields["tfile"]))
        gather = as_forward_gather(traces, self.time, self.offset_factor * offsets.astype(float))
        gather = self.nmo.undo(gather, index) if self.nmo else gather
        return Bin(index, gather, fields, self.values[index])


@dataclass(frozen=True)
class Finished:
    """arrays: those of `Measure`, stacked over the block's gathers."""

    arrays: dict[str, Array]
    warnings: list[str]


def measure_block(measure: Measure, block: Block) -> Finished:
    # Once it has freed a large array, glibc keeps the pages of small ones, which saves a tenth.
    np.empty(2**24, np.uint8)
    # Small products gain nothing from threads, and their rounding must not depend on the machine.
    with collected_warnings() as warnings, single_threaded_blas():
        # A step's code stays in the processor's cache while all gathers take it.
        results: Any = block
        for step in measure if isinstance(measure, tuple) else (measure,):
            results = [step(each) for each in results]
    arrays = {name: np.stack([each[name] for each in results]) for name in results[0]}
    return Finished(arrays, list(dict.fromkeys(warnings)))
