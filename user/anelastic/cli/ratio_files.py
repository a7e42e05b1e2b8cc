"""The pairs and surface files that link sfqmatch, sfqratio and sfqinvert."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from anelastic.cli.run import Run
from anelastic.estimate.psqi.match import NOTE_NAMES
from anelastic.estimate.psqi.result import Estimate
from anelastic.estimate.ratio.measure import FREQUENCY_COUNT
from anelastic.estimate.ratio.surface import Pairs, Surface
from anelastic.formats.planes import Layout
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array

_PAIR_SCALARS = ("dt", "half_length", "texture", "avo_phase")
_PAIRS = Layout(
    "a file of pairs from sfqmatch",
    [each.name for each in fields(Pairs) if each.name not in _PAIR_SCALARS],
    [*NOTE_NAMES, "dt", "half_length", "avo_phase"],
)
_SURFACE = Layout("a surface from sfqratio", [each.name for each in fields(Surface)], NOTE_NAMES)
_VECTORS = ("delays", "positions", "frequencies", "durations", "texture")

Notes = Mapping[str, float]


def write_pairs(
    run: Run,
    results: Iterable[tuple[Pairs | None, Notes]],
    time: Axis,
    rows: int,
    gathers: Sequence[Axis],
) -> None:
    """`time` is the longest axis that any gather's segments can need."""
    time = replace(time, n=max(time.n, FREQUENCY_COUNT))
    out = None
    for pairs, notes in results:
        if pairs and not out:
            time = replace(time, origin=-(pairs.target.shape[1] // 2) * pairs.dt)
        out = out or run.output(_axes(_PAIRS, time, rows, gathers), keys=_PAIRS.keys)
        arrays = dict(vars(pairs)) if pairs else {}
        if pairs:
            # Amplitudes, since single precision cannot hold the power of data in every unit.
            arrays |= {name: np.sqrt(arrays[name]) for name in ("noise_spectra", "noise_gains")}
        out.write(_PAIRS.pack((rows, time.n), arrays, {**notes, **arrays}))


def read_pairs(reader: RsfReader) -> Iterator[tuple[Pairs | None, Notes]]:
    for arrays, notes in _PAIRS.unpack(reader):
        scalars: dict[str, Any] = {name: notes[name] for name in _PAIR_SCALARS}
        arrays |= {name: arrays[name] ** 2 for name in ("noise_spectra", "noise_gains") if arrays}
        yield (Pairs(**_with_vectors(arrays), **scalars) if arrays else None), _reported(notes)


def write_surfaces(
    run: Run, results: Iterable[Estimate], rows: int, gathers: Sequence[Axis]
) -> None:
    """Axis 1 is that of the first gather; the plane `frequencies` holds each one's own."""
    out = None
    for result in results:
        surface = result.surface
        first, second = surface.frequencies[:2] if surface else (0, 1)
        frequency = Axis(FREQUENCY_COUNT, first, second - first, "Frequency", "Hz")
        out = out or run.output(_axes(_SURFACE, frequency, rows, gathers), keys=_SURFACE.keys)
        out.write(
            _SURFACE.pack((rows, FREQUENCY_COUNT), vars(surface) if surface else {}, result.notes)
        )


def read_surfaces(reader: RsfReader) -> Iterator[Estimate]:
    records = _SURFACE.unpack(reader)
    return (
        Estimate(_reported(notes), surface=Surface(**_with_vectors(arrays)) if arrays else None)
        for arrays, notes in records
    )


def _axes(layout: Layout, first: Axis, rows: int, gathers: Sequence[Axis]) -> list[Axis]:
    return [first, Axis(rows, label="Row"), Axis(len(layout.planes) + 1, label="Plane"), *gathers]


def _with_vectors(arrays: dict[str, Array]) -> dict[str, Any]:
    """Planes give every array two dimensions."""
    restored: dict[str, Any] = {
        name: each[0] if name in _VECTORS else each for name, each in arrays.items()
    }
    return restored | {name: arrays[name].item() for name in ("avo_phase",) if name in arrays}


def _reported(notes: Notes) -> Notes:
    """A gather that was never matched has its flag and nothing else."""
    return (
        {name: notes[name] for name in NOTE_NAMES} if notes["traces"] else {"flag": notes["flag"]}
    )
