"""The pairs and surface files that link sfqmatch, sfqratio and sfqinvert.

The train of reflections is one list of numbers that runs through the planes `train1`, `train2`, …
Files that lack those planes hold the picked pair alone, and are inverted as such.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from anelastic.errors import InputError
from anelastic.formats.planes import Layout
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.formats.rsf_writer import RsfWriter
from anelastic.gather import Array
from anelastic.lengths import stated_length
from anelastic.loss.pairs import Pairs, Surface
from anelastic.loss.ratio import FREQUENCY_COUNT
from anelastic.loss.train_power import Train
from anelastic.methods.psqi.grid import MOST_WINDOWS, Background
from anelastic.methods.psqi.match import NOTE_NAMES
from anelastic.methods.psqi.result import Estimate

_PAIR_SCALARS = ("dt", "half_length", "avo_phase")
_PAIRS = Layout(
    "a file of pairs from sfqmatch",
    [each.name for each in fields(Pairs) if each.name not in _PAIR_SCALARS],
    [*NOTE_NAMES, *_PAIR_SCALARS, "is_published"],
)
_SURFACE = Layout(
    "a surface from sfqratio",
    [each.name for each in fields(Surface) if each.name != "is_plain"],
    [*NOTE_NAMES, "is_plain", "is_published"],
)
_VECTORS = ("delays", "positions", "frequencies", "durations", "texture")
# For each window: its two gains, its three zones and its centre, then its power and its noise.
_PER_WINDOW = 6
_TRAIN_SIZE = 3 + MOST_WINDOWS * (_PER_WINDOW + 2 * FREQUENCY_COUNT)

Output = Callable[..., RsfWriter]


def write_pairs(
    output: Output, results: Iterable[Estimate], time: Axis, rows: int, gathers: Sequence[Axis]
) -> None:
    """`time` is the longest axis that any gather's segments can need."""
    time = replace(time, n=max(time.n, FREQUENCY_COUNT))
    layout, out = _with_train(_PAIRS, rows * time.n), None
    for result in results:
        pairs, arrays = result.pairs, {}
        if pairs:
            time = replace(time, origin=-(pairs.target.shape[1] // 2) * pairs.dt)
            # Amplitudes, since single precision cannot hold the power of data in every unit.
            arrays = vars(pairs) | {
                name: np.sqrt(getattr(pairs, name)) for name in ("noise_spectra", "noise_gains")
            }
        out = out or output(_axes(layout, time, rows, pairs, gathers), keys=layout.keys)
        out.write(_packed(layout, (rows, time.n), arrays, result))


def read_pairs(reader: RsfReader) -> Iterator[Estimate]:
    for arrays, notes in _PAIRS.unpack(reader):
        result = _estimate(arrays, notes, reader.source)
        if "target" in arrays:
            arrays |= {name: arrays[name] ** 2 for name in ("noise_spectra", "noise_gains")}
            scalars: dict[str, Any] = {name: notes[name] for name in _PAIR_SCALARS}
            # A file that has a texture holds rows from which the front's phase was taken already.
            scalars["avo_phase"] *= "texture" not in notes
            result = replace(result, pairs=Pairs(**_restored(arrays, _PAIRS), **scalars))
        yield result


def write_surfaces(
    output: Output, results: Iterable[Estimate], rows: int, gathers: Sequence[Axis]
) -> None:
    """Axis 1 is that of the first gather; the plane `frequencies` holds each one's own."""
    layout, out = _with_train(_SURFACE, rows * FREQUENCY_COUNT), None
    for result in results:
        surface = result.surface
        first, second = surface.frequencies[:2] if surface else (0, 1)
        frequency = Axis(FREQUENCY_COUNT, first, second - first, "Frequency", "Hz")
        out = out or output(_axes(layout, frequency, rows, surface, gathers), keys=layout.keys)
        out.write(
            _packed(layout, (rows, FREQUENCY_COUNT), vars(surface) if surface else {}, result)
        )


def read_surfaces(reader: RsfReader) -> Iterator[Estimate]:
    def restored(arrays: dict[str, Array], notes: Mapping[str, float]) -> Estimate:
        result = _estimate(arrays, notes, reader.source)
        if "weights" not in arrays:
            return result
        is_plain = notes.get("is_plain", np.isin(arrays["weights"], (0, 1)).all())
        values = _restored(arrays, _SURFACE) | {
            "avo_phase": arrays["avo_phase"].item() * ("texture" not in notes)
        }
        return replace(result, surface=Surface(**values, is_plain=bool(is_plain)))

    records = _SURFACE.unpack(reader)
    return (restored(*record) for record in records)


def _with_train(layout: Layout, plane_size: int) -> Layout:
    names = [f"train{number + 1}" for number in range(-(-_TRAIN_SIZE // plane_size))]
    return replace(layout, planes=[*layout.planes, *names])


def _axes(
    layout: Layout, first: Axis, rows: int, held: Pairs | Surface | None, gathers: Sequence[Axis]
) -> list[Axis]:
    """Axis 2 runs evenly over the first gather's slownesses; the plane `positions` holds each row's own."""
    unit = f"s/{length}" if (length := stated_length()) else ""
    slowness = Axis.through(held.positions if held else np.arange(rows), "Slowness", unit)
    return [first, replace(slowness, n=rows), Axis(len(layout.planes) + 1, label="Plane"), *gathers]


def _packed(
    layout: Layout, shape: tuple[int, int], arrays: Mapping[str, Any], result: Estimate
) -> Array:
    planes = dict(arrays)
    if background := result.background:
        train = background.train
        # A noise of −1 marks a cell that is not used, since other programs choke on infinities.
        noise = np.where(np.isfinite(train.noise), train.noise.clip(0), -1)
        table = np.column_stack(
            [train.gains.T, background.zones, background.centres, train.power, noise]
        )
        numbers = np.r_[train.power.shape, train.frequencies[0], table.ravel()]
        filled = np.pad(numbers, (0, -len(numbers) % (shape[0] * shape[1]))).reshape(-1, *shape)
        planes |= {f"train{number}": plane for number, plane in enumerate(filled, 1)}
    return layout.pack(
        shape, planes, {**result.notes, **arrays, "is_published": result.is_published}
    )


def _estimate(arrays: dict[str, Array], notes: Mapping[str, float], source: str) -> Estimate:
    """A gather that was never matched has its flag and nothing else."""
    names = NOTE_NAMES if notes["traces"] else ("flag",)
    planes = [each.ravel() for name, each in arrays.items() if name.startswith("train")]
    background = None
    if planes:
        numbers = np.concatenate(planes)
        count, bins = np.nan_to_num(numbers[:2]).clip(0, _TRAIN_SIZE).astype(int)
        if not bins or 3 + count * (_PER_WINDOW + 2 * bins) > len(numbers):
            raise InputError(f"the train of reflections in {source} was cut or scaled")
        table = numbers[3 : 3 + count * (_PER_WINDOW + 2 * bins)].reshape(
            count, _PER_WINDOW + 2 * bins
        )
        power, noise = np.hsplit(table[:, _PER_WINDOW:], 2)
        train = Train(
            power,
            np.where(noise < 0, np.inf, noise),
            table[:, :2].T,
            numbers[2] * np.arange(1, bins + 1),
        )
        background = Background(train, table[:, 2:5], table[:, 5])
    return Estimate(
        {name: notes[name] for name in names},
        background=background,
        is_published=bool(notes.get("is_published")),
    )


def _restored(arrays: dict[str, Array], layout: Layout) -> dict[str, Any]:
    """Planes give every array two dimensions."""
    return {name: arrays[name][0] if name in _VECTORS else arrays[name] for name in layout.planes}
