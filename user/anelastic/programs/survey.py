"""Running an estimate over every gather of a survey."""

import hashlib
import os
import pickle
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

import anelastic
from anelastic.cli.gathers import Offsets, check_index
from anelastic.cli.progress import progress
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.gather import Array
from anelastic.options import InputPath, Options, option
from anelastic.survey.blocks import Bin, Block, Finished, Measure, measure_block
from anelastic.survey.journal import Journal
from anelastic.survey.layout import LOCATION_COLUMNS
from anelastic.survey.parallel import ParallelOptions, ordered_map
from anelastic.survey.survey import Survey


@dataclass(frozen=True, kw_only=True)
class SurveyInput(Offsets):
    topic = "input"

    sorted: bool = option(
        True, "with tfile=, a 2-D input starts a new gather at each new cdp; n takes it as one"
    )
    nmo: InputPath | None = option(
        None,
        "for NMO-corrected or migrated gathers: the velocities that flattened them, as for sfnmo",
        "length/s",
    )

    @contextmanager
    def survey(
        self, run: Run, supergather: Sequence[int] = (1,), **others: str | None
    ) -> Iterator[Survey]:
        """`others` name more side files with a value a trace; they reach `Bin.fields`."""
        data = run.stdin
        paths = {"offset": self.offset, "tfile": self.tfile, **others}
        sides = {name: run.open(path) for name, path in paths.items() if path}
        nmo = run.open(self.nmo) if self.nmo else None
        with ExitStack() as cleanup:
            yield Survey(
                data, sides, self.sorted, supergather, cleanup, work_folder(run), self.half, nmo
            )


@dataclass(frozen=True, kw_only=True)
class SupergatherOptions(Options):
    topic = "surveys"

    supergather: tuple[int, ...] = option(
        (1,),
        "odd numbers of gathers to merge around each, along and across the line",
        at_least=1,
        at_most=99,
    )

    def check(self) -> None:
        if len(self.supergather) > 2 or any(size % 2 == 0 for size in self.supergather):
            raise InputError("supergather= takes one or two odd numbers, such as 5 or 3,3")

    @property
    def keys(self) -> dict[str, object]:
        """For the result's header, since overlapping supergathers have correlated errors."""
        return {"supergather": ",".join(map(str, self.supergather))}


@dataclass(frozen=True, kw_only=True)
class WorkOptions(ParallelOptions):
    topic = "surveys"

    resume: bool = option(
        True, "keep finished blocks on the data path, so that the same command can go on from them"
    )


@dataclass(frozen=True, kw_only=True)
class SurveyOptions(SupergatherOptions, WorkOptions):
    pass


class SurveyRun:
    """Iterate for the arrays of `measure`, a block at a time and in order, with a row a gather.

    For sorted traces they include "location", with the `location_columns`. Afterwards, `shown`
    holds the bins of gather `show`, from which a figure can be drawn.
    """

    def __init__(
        self,
        run: Run,
        survey: Survey,
        measure: Measure,
        options: SurveyOptions,
        values: Mapping[str, Array] | None = None,
        show: int = 0,
    ) -> None:
        check_index("show", show, survey.layout.count)
        self._run, self._survey, self._measure, self._options = run, survey, measure, options
        self._values, self._show = values or {}, show
        self._shown: Block | None = None
        self.location_columns = () if survey.layout.locations is None else LOCATION_COLUMNS

    @property
    def shown(self) -> list[Bin]:
        block = self._shown or self._survey.block(range(self._show, self._show + 1), self._values)
        return block.bins(next(group for group in block.groups if group[0] == self._show))

    def __iter__(self) -> Iterator[dict[str, Array]]:
        survey = self._survey
        values = {name: np.ascontiguousarray(rows) for name, rows in self._values.items()}
        results = resumable_map(
            self._run,
            partial(measure_block, self._measure),
            lambda first: map(self._noting_shown, survey.blocks(self._values, first)),
            survey.block_count,
            survey.identity and (survey.identity, values),
            self._options,
        )
        with closing(results):
            for index, finished in enumerate(results):
                yield finished.arrays | self._locations(index)

    def _noting_shown(self, block: Block) -> Block:
        if block.groups[0][0] <= self._show <= block.groups[-1][0]:
            self._shown = block
        return block

    def _locations(self, block: int) -> dict[str, Array]:
        size, locations = self._survey.gathers_a_block, self._survey.layout.locations
        return (
            {} if locations is None else {"location": locations[block * size : (block + 1) * size]}
        )


def resumable_map(
    run: Run,
    work: Callable[[Any], Finished],
    tasks_from: Callable[[int], Iterable[Any]],
    count: int,
    identity: object | None,
    options: WorkOptions,
) -> Generator[Finished, None, None]:
    """work(task) for `count` tasks, in order. `identity` is all that decides the results beside
    `work` itself, or None if the run cannot be known again."""
    is_wanted = options.resume and not run.is_dry and count > 1 and identity is not None
    journal = _open_journal(run, (identity, work)) if is_wanted else None
    done = journal.count if journal else 0
    if done:
        run.say(f"going on after the {done} of {count} blocks that an earlier run finished")
    fresh = ordered_map(work, tasks_from(done), count - done, options)
    is_complete = False
    try:
        results = chain(journal.replay() if journal else (), fresh)
        for index, finished in enumerate(progress(results, count, "blocks")):
            if journal and index >= done:
                journal.add(finished)
            for message in finished.warnings:
                run.warn(message)
            yield finished
        is_complete = True
    finally:
        fresh.close()
        if journal:
            journal.close(keep=not is_complete)


def _open_journal(run: Run, identity: object) -> Journal | None:
    code = max(path.stat().st_mtime_ns for path in Path(anelastic.__file__).parent.rglob("*.py"))
    digest = hashlib.sha256(pickle.dumps((code, identity))).hexdigest()
    try:
        return Journal(Path(work_folder(run), f".{run.name}-{digest[:16]}.blocks"))
    except OSError as error:
        run.warn(f"this run cannot be resumed, as its blocks cannot be kept: {error.strerror}")
        return None


def work_folder(run: Run) -> str:
    prefix = run.datapath
    return prefix if os.path.isdir(prefix) else os.path.dirname(prefix) or "."
