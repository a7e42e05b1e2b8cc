"""What every program that reads gathers shares: geometry parameters, counts and one figure."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.flags import MEANINGS, Flag
from anelastic.formats.gathers import GatherStream, offset_factor
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array
from anelastic.options import InputPath, Options, option


@dataclass(frozen=True, kw_only=True)
class HalfOffsets(Options):
    topic = "input"

    half: bool | None = option(
        None,
        "y: the offsets given are half-offsets, as for sfnmo; default: n, unless their axis is "
        "labelled Half-offset",
    )


@dataclass(frozen=True, kw_only=True)
class Offsets(HalfOffsets):
    offset: InputPath | None = option(None, "offsets, a value a trace; else from tfile= or axis 2")
    tfile: InputPath | None = option(None, "trace headers, as sfqread and sfsegyread write them")

    def open(self, run: Run, path: str | None = None) -> GatherStream:
        """The gathers on stdin, or those at `path`."""
        data = run.open(path) if path else run.stdin
        offset, tfile = (run.open(name) if name else None for name in (self.offset, self.tfile))
        return GatherStream(data, offset, tfile, self.half)


@dataclass(frozen=True, kw_only=True)
class Spread(Options):
    """The offsets of a gather that is to be modelled."""

    topic = "receivers"

    nx: int = option(120, "number of offsets", at_least=1, at_most=10**6)
    dx: float | None = option(
        None, "offset step; default: out to twice the model's depth", "length"
    )
    x0: float | None = option(None, "first offset; default: dx", "length")
    offset: InputPath | None = option(None, "offsets, a value a trace, in place of nx, dx and x0")
    half: bool = option(
        False, "y: x0=, dx= and offset= are half-offsets, and so is the output's axis"
    )

    def offsets(self, run: Run, reach: float) -> tuple[Array, Axis]:
        """The full offsets, and their axis."""
        factor = offset_factor(self.half)
        if self.offset:
            values = run.open(self.offset).holding("length").read_all().ravel().astype(float)
            if not np.isfinite(values).all():
                raise InputError(f"{self.offset} holds an offset that is not a finite number")
            return factor * values, Axis(len(values), label="Trace")
        step = reach / self.nx / factor if self.dx is None else self.dx
        label = "Half-offset" if self.half else "Offset"
        axis = Axis(self.nx, step if self.x0 is None else self.x0, step, label)
        return factor * axis.values, axis


class FlagCount:
    """Tells on stderr what the flags of a run mean, since a number in a table is easily missed."""

    def __init__(self, run: Run, unit: str = "gathers") -> None:
        self._run, self._unit = run, unit
        self._counts: Counter[Flag] = Counter()
        self._total = 0

    def add(self, flags: ArrayLike) -> None:
        """One estimate's flag, or those of many."""
        values = np.asarray(flags).astype(np.int64)
        self._total += values.size
        self._counts += Counter(
            {each: int(np.count_nonzero(values & each.value)) for each in MEANINGS}
        )

    def report(self) -> None:
        for flag, count in sorted(self._counts.items()):
            share = f" in {count} of {self._total} {self._unit}" if self._total > 1 else ""
            self._run.say(f"warning: flag {flag.value}{share}: {MEANINGS[flag]}")


def check_index(name: str, index: int, count: int) -> None:
    if index >= count:
        raise InputError(f"{name}={index} is past the last of {count}, counted from 0")
