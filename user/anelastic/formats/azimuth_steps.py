"""The files that link sfqazwindow, sfqazratio and sfqazinvert.

A reference reflection has a second set of planes and notes, whose names start with `ref_`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from anelastic.flags import Flag
from anelastic.formats.planes import Layout, Record
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.formats.rsf_writer import RsfWriter
from anelastic.gather import Array
from anelastic.methods.azimuth.ellipse import Ellipse
from anelastic.methods.azimuth.losses import FREQUENCY_COUNT, Losses
from anelastic.methods.azimuth.result import Superbin
from anelastic.methods.azimuth.windows import Windows

_ELLIPSE = ("t0", "mean", "cosine", "sine", "quartic")
_WINDOW_NOTES = ("dt", "half_length", "period")
_LOSS_NOTES = ("period", "clutter")
_REFERENCE = "ref_"
_WINDOWS = Layout(
    "a file of windows from sfqazwindow",
    ("segments", "traces", "quiet"),
    ("flag", *_ELLIPSE, *_WINDOW_NOTES),
)
_LOSSES = Layout(
    "a file of ratios from sfqazratio",
    ("log_ratios", "traces", "spectra"),
    ("flag", *_ELLIPSE, *_LOSS_NOTES),
)
_OF_TRACES = ("offsets", "azimuths", "tstar", "variances", "removed")
_OF_FREQUENCIES = ("frequencies", "durations", "signal", "noise", "band")

Output = Callable[..., RsfWriter]


def write_windows(
    output: Output,
    superbins: Iterable[Superbin],
    time: Axis,
    rows: int,
    gathers: Sequence[Axis],
    has_reference: bool,
) -> None:
    """`time` and `rows` are the most that any superbin can need."""

    def record(windows: Windows) -> Record:
        arrays = {
            "segments": windows.segments,
            "traces": np.c_[windows.offsets, windows.azimuths],
            # Amplitudes, since single precision cannot hold the power of data in every unit.
            **({"quiet": np.sqrt(windows.quiet)} if windows.quiet.size else {}),
        }
        notes = {name: getattr(windows, name) for name in _WINDOW_NOTES}
        return arrays, notes | _ellipse_notes(windows.ellipse)

    records = (_joined(record, each.windows, each.flag) for each in superbins)
    _write(output, _WINDOWS, has_reference, records, time, rows, gathers)


def read_windows(reader: RsfReader) -> Iterator[Superbin]:
    def windows(arrays: dict[str, Array], notes: dict[str, float]) -> Windows:
        offsets, azimuths = arrays["traces"].T
        return Windows(
            arrays["segments"],
            offsets,
            azimuths,
            np.arange(len(offsets)),
            arrays.get("quiet", np.zeros(0)).ravel() ** 2,
            _ellipse(notes),
            notes["dt"],
            notes["half_length"],
            notes["period"],
            windows(*above) if (above := _reference(arrays, notes))[0] else None,
        )

    return (
        Superbin(windows=windows(arrays, notes)) if arrays else Superbin(Flag(int(notes["flag"])))
        for arrays, notes in _WINDOWS.unpack(reader)
    )


def write_losses(output: Output, superbins: Iterable[Superbin], source: RsfReader) -> None:
    """`source` is the file of their windows."""

    def record(losses: Losses) -> Record:
        arrays = {
            "log_ratios": losses.log_ratios,
            "traces": np.column_stack([getattr(losses, name) for name in (*_OF_TRACES, "bends")]),
            "spectra": np.array([getattr(losses, name) for name in _OF_FREQUENCIES]),
        }
        notes = {"period": losses.period, "clutter": losses.flanks}
        return arrays, notes | _ellipse_notes(losses.ellipse)

    records = (_joined(record, each.losses, each.flag) for each in superbins)
    first, rows = Axis(FREQUENCY_COUNT, label="Frequency index"), source.header.axis(2).n
    has_reference = _REFERENCE in source.header.text("planes")
    _write(output, _LOSSES, has_reference, records, first, rows, source.axes[3:])


def read_losses(reader: RsfReader) -> Iterator[Superbin]:
    def losses(arrays: dict[str, Array], notes: dict[str, float]) -> Losses:
        return Losses(
            **dict(zip(_OF_TRACES, arrays["traces"].T, strict=False)),
            **dict(zip(_OF_FREQUENCIES, arrays["spectra"], strict=True)),
            indices=np.arange(len(arrays["traces"])),
            bends=arrays["traces"][:, len(_OF_TRACES) :],
            log_ratios=arrays["log_ratios"],
            ellipse=_ellipse(notes),
            period=notes["period"],
            flanks=notes["clutter"],
            reference=losses(*above) if (above := _reference(arrays, notes))[0] else None,
        )

    return (
        Superbin(losses=losses(arrays, notes)) if arrays else Superbin(Flag(int(notes["flag"])))
        for arrays, notes in _LOSSES.unpack(reader)
    )


def _write(
    output: Output,
    layout: Layout,
    has_reference: bool,
    records: Iterable[Record],
    first: Axis,
    rows: int,
    gathers: Sequence[Axis],
) -> None:
    if has_reference:
        names = layout.planes, layout.notes
        layout = Layout(
            layout.kind, *([*each, *(_REFERENCE + name for name in each)] for each in names)
        )
    traces = Axis(max(rows, len(_OF_FREQUENCIES)), label="Trace")
    axes = [first, traces, Axis(len(layout.planes) + 1, label="Plane"), *gathers]
    out = None
    for record in records:
        out = out or output(axes, keys=layout.keys)
        out.write(layout.pack((traces.n, first.n), *record))


def _joined(record: Callable[[Any], Record], event: Windows | Losses | None, flag: Flag) -> Record:
    if event is None:
        return {}, {"flag": flag}
    arrays, notes = record(event)
    more, more_notes = record(event.reference) if event.reference else ({}, {})
    arrays |= {_REFERENCE + name: each for name, each in more.items()}
    return arrays, notes | {_REFERENCE + name: each for name, each in more_notes.items()}


def _reference(arrays: dict[str, Array], notes: dict[str, float]) -> Record:
    def stripped(named: dict[str, Any]) -> dict[str, Any]:
        names = (name for name in named if name.startswith(_REFERENCE))
        return {name.removeprefix(_REFERENCE): named[name] for name in names}

    return stripped(arrays), stripped(notes)


def _ellipse_notes(ellipse: Ellipse) -> dict[str, float]:
    return dict(zip(_ELLIPSE, (ellipse.t0, *ellipse.terms, ellipse.quartic), strict=True))


def _ellipse(notes: Mapping[str, float]) -> Ellipse:
    t0, *terms, quartic = (notes[name] for name in _ELLIPSE)
    return Ellipse(t0, np.array(terms), quartic)
