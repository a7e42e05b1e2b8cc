"""The files that sfqpost reads and writes."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass

import numpy as np

from anelastic.cli.gathers import FlagCount
from anelastic.cli.run import Run
from anelastic.formats.qsource import as_number
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array
from anelastic.methods.post.inversion import COLUMNS
from anelastic.methods.post.options import PostOptions
from anelastic.methods.post.volume import as_samples, sample_times
from anelastic.options import InputPath, Options, OutputPath, option
from anelastic.plot import Target, check_figure_name
from anelastic.programs.survey import WorkOptions, resumable_map, work_folder
from anelastic.survey.blocks import Finished
from anelastic.survey.post import PostRun
from anelastic.survey.post_results import Results
from anelastic.survey.rows import is_addressable
from anelastic.survey.stack import Stack
from anelastic.survey.stack_sides import with_sides

_MOST_SHOWN = 800


@dataclass(frozen=True, kw_only=True)
class Inputs(Options):
    tint: tuple[InputPath, ...] | None = option(
        None, "bounds of the intervals: times, or horizon files with a time a trace", "s"
    )
    tstart: InputPath = option(
        "0", "time at which the loss begins, such as the sea bed's: a number or a file", "s"
    )
    tfile: InputPath | None = option(
        None, "trace headers, for dead traces and the inline and crossline numbers of a volume"
    )
    vnmo: InputPath | None = option(
        None, "the stack's NMO velocity, to allow for stretch: a number, or a file as for sfnmo"
    )

    @contextmanager
    def measuring(self, run: Run, options: PostOptions, work: WorkOptions) -> Iterator[PostRun]:
        def opened(text: str) -> float | RsfReader:
            return run.open(text) if (number := as_number(text)) is None else number

        data, folder = run.stdin, work_folder(run)
        with ExitStack() as cleanup:

            def mapper(measure: Callable[[int], Finished], count: int) -> Iterator[Finished]:
                identity = is_addressable(data) or None
                tiles = resumable_map(
                    run, measure, lambda i: range(i, count), count, identity, work
                )
                return cleanup.enter_context(closing(tiles))

            stack = Stack.open(data, run.open(self.tfile) if self.tfile else None, cleanup, folder)
            tint, vnmo = list(map(opened, self.tint or ())), self.vnmo and opened(self.vnmo)
            stack = with_sides(stack, opened(self.tstart), tint, vnmo, cleanup, folder)
            yield PostRun(stack, options, mapper)


@dataclass(frozen=True, kw_only=True)
class Outputs(Options):
    volume: OutputPath | None = option(None, "1/Q against time, for each trace if rect2= is given")
    error: OutputPath | None = option(None, "the standard error of 1/Q, on the axes of volume=")
    resolution: OutputPath | None = option(
        None, "the span of time that each value of 1/Q averages, on the axes of volume="
    )
    plot: OutputPath | None = option(None, "a page on which to judge the estimate, PNG or PDF")

    def check(self) -> None:
        check_figure_name(self.plot)

    def write(self, run: Run, survey: PostRun) -> None:
        times = sample_times(survey.estimator)
        axes = [Axis(len(times), survey.estimator.plan.start, times[1] - times[0], "Time", "s")]
        axes += run.stdin.axes[1:] if survey.estimator.options.is_moving else []
        planes = (
            (self.volume, "1/Q", ""),
            (self.error, "Error of 1/Q", ""),
            (self.resolution, "Resolution", "s"),
        )
        volumes = {
            index: run.output(axes, path, keys={"label": label, "unit": unit})
            for index, (path, label, unit) in enumerate(planes)
            if path
        }
        shown, flags, table = Shown(survey), FlagCount(run, "estimates"), None
        results = Results(survey, shown.keep) if self.plot else Results(survey)
        for rows, blocks in results:
            for samples in blocks if volumes else ():
                for index, volume in volumes.items():
                    volume.write(samples[:, index])
            if rows is not None:
                # Opened only now, so that an early refusal leaves nothing in a pipe.
                table = table or run.table(COLUMNS, survey.table_axes)
                table.write(dict(zip(COLUMNS, rows.T, strict=True)))
                flags.add(rows[:, COLUMNS.index("flag")])
        flags.report()
        if self.plot:
            shown.drawing(results)(run.file(self.plot))


class Shown:
    """The middle line of the survey, thinned out to what a page can show."""

    def __init__(self, survey: PostRun) -> None:
        self._survey, self._seen = survey, 0
        self._rows: list[Array] = []
        self._every = -(-survey.tiling.along.count // _MOST_SHOWN)
        self._middle = survey.tiling.across.count // 2

    def keep(self, band: Array) -> None:
        if self._survey.is_line:
            self._rows += list(band[-self._seen % self._every :: self._every, 0].copy())
        elif 0 <= self._middle - self._seen < len(band):
            self._rows = list(band[self._middle - self._seen, :: self._every].copy())
        self._seen += len(band)

    def drawing(self, results: Results) -> Callable[[Target], None]:
        """Reads what the page needs now, while the files are open."""
        stack, tiling, estimator = self._survey.stack, self._survey.tiling, self._survey.estimator
        line = round(self._middle * tiling.across.step)
        numbers = np.arange(0, stack.along.n, -(-stack.along.n // _MOST_SHOWN))
        gathers = [stack.section(line, each, each + 1).gather for each in numbers.tolist()]
        places = tiling.along.on(stack.along).values[:: self._every]
        contents = (
            np.vstack([each.traces for each in gathers]),
            gathers[0].times,
            stack.along.values[numbers],
            stack.along.label or "Trace",
            places if self._rows else stack.along.values[[0, -1]],
            as_samples(estimator, np.array(self._rows or [results.rows] * 2)),
            estimator,
            results.pool,
            results.fit,
            results.rows,
        )

        def draw(target: Target) -> None:
            from anelastic.plot.post import draw_page

            draw_page(target, *contents)

        return draw
