"""What the programs of layer stripping share: files of picked times, and lines of shots."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import TypeVar

import numpy as np

from anelastic.cli.gathers import FlagCount, Offsets, check_index
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.flags import MEANINGS, Flag
from anelastic.formats.gathers import GatherStream, is_shared
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array
from anelastic.methods.strip.anisotropy import FIT_COLUMNS, WAVES, fit_anisotropy
from anelastic.methods.strip.fused import (
    COLUMNS,
    SPECTRUM_COLUMNS,
    SPECTRUM_ROWS,
    StripOptions,
    Stripped,
)
from anelastic.methods.strip.rays import EVENTS, given_modes
from anelastic.options import InputPath, Options, OutputPath, option, required
from anelastic.plot import check_figure_name

Item = TypeVar("Item")
_MOST_LINE_SAMPLES = 2**30


@dataclass(frozen=True, kw_only=True)
class PickFiles(Options):
    pptop: InputPath = required(
        "times of the PP reflection from the target's top, a value a trace", "s"
    )
    ppbot: InputPath = required("times of the PP reflection from the target's base", "s")
    pstop: InputPath | None = option(None, "times of the PS reflection from the target's top", "s")
    psbot: InputPath | None = option(None, "times of the PS reflection from the target's base", "s")

    def open(self, run: Run, **others: object) -> dict[str, RsfReader]:
        """`others` are further inputs that converted waves need."""
        paths = asdict(self)
        return {
            name: run.open(paths[name])
            for mode in given_modes(others | paths)
            for name in EVENTS[mode]
        }


@dataclass(frozen=True, kw_only=True)
class LineOptions(Options):
    line: bool | None = option(
        None,
        "the gathers are the shots of one 2-D line; default: if label3 is Shot or shots= is given",
    )
    shots: InputPath | None = option(None, "position of each shot along the line; else from axis 3")

    def sources(self, run: Run, gathers: Sequence[Axis]) -> Array | None:
        """The shots' positions, or None if each gather stands alone."""
        count = math.prod(axis.n for axis in gathers)
        is_named = count > 1 and gathers[0].label.lower().startswith(("shot", "source"))
        if not (is_named or self.shots if self.line is None else self.line):
            return None
        if count == 1:
            raise InputError("a line needs several shots, but the input holds one gather")
        positions = (
            next(per_trace(run.open(self.shots), count, 1, "length"))
            if self.shots
            else gathers[0].values
        )
        if len(positions) != count:
            raise InputError(
                "the shots lie on more than one axis; give their positions with shots="
            )
        return positions


def per_trace(reader: RsfReader, fold: int, gathers: int, kind: str = "time") -> Iterator[Array]:
    """A value a trace for each gather in turn, from a file that describes one gather or all."""
    reader.holding(kind)
    if is_shared(reader.source, reader.size, fold, gathers):
        return iter([reader.read(fold).astype(float)] * gathers)
    return (reader.read(fold).astype(float) for _ in range(gathers))


def grouped(shots: Iterable[Item], is_line: bool, samples: int = 0) -> Iterable[list[Item]]:
    """All the shots of a line at once, which takes `samples` of memory, or each gather alone."""
    if is_line and samples > _MOST_LINE_SAMPLES:
        raise InputError(
            f"a line is held in memory, and {samples} samples are above the limit of "
            f"{_MOST_LINE_SAMPLES}; window it in time or take fewer shots"
        )
    return [list(shots)] if is_line else ([shot] for shot in shots)


def say_unconstrained(run: Run, fit: dict[str, float]) -> None:
    for _, _, names in WAVES:
        for name in names:
            if fit[f"{name}_flag"] == Flag.NARROW_RANGE:
                run.warn(
                    f"{name} is NaN, flag {Flag.NARROW_RANGE.value}: {MEANINGS[Flag.NARROW_RANGE]}"
                )


@dataclass(frozen=True, kw_only=True)
class Reports(Options):
    fit: OutputPath | None = option(
        None, "table of the mean 1/Q and the anisotropy parameters, as sfqaniso writes it"
    )
    spectrum: OutputPath | None = option(
        None, "table of 1/Q against frequency, from the instantaneous slope"
    )
    plot: OutputPath | None = option(None, "a page on which to judge the estimate, PNG or PDF")
    show: int = option(0, "the gather to plot, counted from 0", at_least=0)

    def check(self) -> None:
        check_figure_name(self.plot)

    def write(
        self, run: Run, results: Iterable[Stripped], options: StripOptions, gathers: Sequence[Axis]
    ) -> None:
        check_index("show", self.show, math.prod(axis.n for axis in gathers))
        flags = FlagCount(run, "rows")
        fits = self.fit and run.table(FIT_COLUMNS, gathers, self.fit)
        frequencies = [Axis(SPECTRUM_ROWS, label="Row"), *gathers]
        spectra = self.spectrum and run.table(SPECTRUM_COLUMNS, frequencies, self.spectrum)
        table = None
        for index, result in enumerate(results):
            rows = result.table
            if fits:
                fits.write(fit := fit_anisotropy(rows, options))
                say_unconstrained(run, fit)
            if spectra:
                spectra.write(result.spectrum)
            if self.plot and index == self.show:
                from anelastic.plot.strip import draw_stripped

                draw_stripped(result, options, run.file(self.plot))
            for flag in np.bitwise_or(rows["flag"], rows["flag_p"]):
                flags.add(flag)
            # Opened only now, so that a refusal of the first gather leaves nothing in a pipe.
            table = table or run.table(COLUMNS, [Axis(options.rows, label="Row"), *gathers])
            table.write(rows)
        flags.report()


def open_beside(run: Run, offsets: Offsets, path: str, first: GatherStream) -> GatherStream:
    """A second component of the gathers on stdin, whose geometry files it shares."""
    second = offsets.open(run, path)
    if second.count != first.count:
        raise InputError(f"{path} holds {second.count} gathers, but the input has {first.count}")
    return second
