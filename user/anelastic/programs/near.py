"""What the programs that match energies share: their files, and the spreading of a scan."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from anelastic.cli.gathers import Offsets
from anelastic.cli.progress import progress
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.flags import Unmeasurable
from anelastic.formats.model import read_model
from anelastic.formats.wavelet import read_wavelet
from anelastic.gather import Array, Gather
from anelastic.methods.near.matching import Matching
from anelastic.methods.near.options import MatchOptions
from anelastic.methods.near.prepare import prepare
from anelastic.methods.near.published import Mapper, Row
from anelastic.modeling.wavelets import Wavelet
from anelastic.options import InputPath, OutputPath, option, required
from anelastic.physics.layers import LayeredModel
from anelastic.plot import check_figure_name
from anelastic.survey.parallel import ParallelOptions, ordered_map
from anelastic.threads import core_count


@dataclass(frozen=True, kw_only=True)
class ShotFiles(Offsets):
    model: InputPath = required("the layered model: a text table, or profiles in RSF")
    wavelet: InputPath | None = option(
        None, "the force, from its own o1; default: as sfqwavelet estimates it"
    )
    elevation: InputPath | None = option(
        None, "heights of the receivers above the model's top, a value a trace"
    )
    plot: OutputPath | None = option(None, "a page on which to judge the result, PNG or PDF")

    def check(self) -> None:
        check_figure_name(self.plot)

    def load(self, run: Run) -> tuple[list[Gather], LayeredModel, Wavelet | None, Array | None]:
        shots = list(self.open(run))
        wavelet = read_wavelet(run.open(self.wavelet)) if self.wavelet else None
        elevation = None
        if self.elevation:
            elevation = run.open(self.elevation).holding("length").read_all().ravel()
        return shots, read_model(self.model), wavelet, elevation

    def matching(self, run: Run, options: MatchOptions) -> Matching:
        shots, model, wavelet, elevation = self.load(run)
        try:
            return prepare(shots, model, wavelet, options, elevation)
        except Unmeasurable as failure:
            raise InputError(str(failure)) from None


def scan_mapper(parallel: ParallelOptions) -> Mapper:
    def spread(function: Callable[[Row], Array], rows: Sequence[Row]) -> Iterable[Array]:
        workers = min(parallel.workers or core_count(), len(rows))
        if workers > 1 and not parallel.scheduler:
            function = partial(_on_threads, max(core_count() // workers, 1), function)
        return progress(ordered_map(function, rows, len(rows), parallel), len(rows), "rows")

    return spread


def _on_threads(threads: int, function: Callable[[Row], Array], row: Row) -> Array:
    """Keeps the modeller in a worker process to its share of the cores."""
    os.environ["OMP_NUM_THREADS"] = str(threads)
    return function(row)
