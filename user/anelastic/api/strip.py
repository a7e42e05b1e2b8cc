"""Layer stripping of PP and PS reflections from Python."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from anelastic.api.inputs import as_array, as_gather, is_file
from anelastic.errors import InputError
from anelastic.formats.gathers import GatherStream
from anelastic.formats.rsf import RsfReader
from anelastic.formats.units import one_length_unit
from anelastic.gather import Array, Gather
from anelastic.methods.strip.anisotropy import fit_anisotropy
from anelastic.methods.strip.events import Shot
from anelastic.methods.strip.fused import StripOptions, strip
from anelastic.methods.strip.rays import EVENTS, given_modes


@dataclass(frozen=True)
class StripResult:
    """The columns of the tables that `sfqstrip` writes on stdout, to fit= and to spectrum=."""

    rows: dict[str, Array]
    fit: dict[str, Any]
    spectrum: dict[str, Array]


@one_length_unit()
def strip_q(
    data: Any,
    ps: Any = None,
    *,
    pptop: Any,
    ppbot: Any,
    pstop: Any = None,
    psbot: Any = None,
    dt: float | None = None,
    offset: Any = None,
    half: bool | None = None,
    start: float = 0.0,
    shots: Any = None,
    **options: Any,
) -> StripResult:
    """Interval S- and P-wave 1/Q of the layer between two reflectors.

    `data` (PP) and `ps` are each a `Gather`, an RSF file, or an array of shape (trace, time) with
    `dt` and `start` in seconds and `offset`. The four events' times are in seconds, a value a
    trace. Without `ps` the pure mode alone is measured. Keywords are the parameters of `sfqstrip`.

    With `shots`, the position of each shot of a line, the data hold a gather a shot, and the
    times and every column of the result gain a first axis of shots.
    """
    settings = StripOptions.from_keywords(options)
    picks = {"pptop": pptop, "ppbot": ppbot, "pstop": pstop, "psbot": psbot}
    modes = given_modes({"ps": ps, **picks})
    sources = [0.0] if shots is None else as_array(shots, "length").astype(float).ravel().tolist()
    gathers = {
        mode: [as_gather(each, dt, offset, start, half)]
        if shots is None
        else _line(each, dt, offset, start, half)
        for mode, each in zip(modes, (data, ps), strict=False)
    }
    times = {name: as_array(picks[name], "time").ravel() for mode in modes for name in EVENTS[mode]}
    for name, each in times.items():
        if len(gathers[name[:2]]) != len(sources) or len(each) % len(sources):
            raise InputError(f"the data and {name} must each hold all of the {len(sources)} shots")
    line = [
        Shot(
            {mode: each[index] for mode, each in gathers.items()},
            {name: each.reshape(len(sources), -1)[index] for name, each in times.items()},
            source,
        )
        for index, source in enumerate(sources)
    ]
    rows, spectra = zip(
        *((each.table, each.spectrum) for each in strip(line, settings)), strict=True
    )
    fits = [fit_anisotropy(table, settings) for table in rows]
    if shots is None:
        return StripResult(rows[0], fits[0], spectra[0])
    return StripResult(_stacked(rows), _stacked(fits), _stacked(spectra))


def _stacked(tables: Sequence[dict[str, Any]]) -> dict[str, Array]:
    return {name: np.array([table[name] for table in tables]) for name in tables[0]}


def _line(
    data: Any, dt: float | None, offset: Any, start: float, half: bool | None
) -> Sequence[Gather]:
    given = None if offset is None else as_array(offset, "length")
    if is_file(data):
        with RsfReader.open(data) as reader:
            return list(GatherStream(reader, given, half=half))
    is_shared = given is None or given.ndim < 2
    offsets: Any = [given] * len(data) if is_shared else given
    if len(offsets) != len(data):
        raise InputError(f"offset describes {len(offsets)} shots, but the data hold {len(data)}")
    return [as_gather(each, dt, own, start, half) for each, own in zip(data, offsets, strict=True)]
