"""The files that link sfqazwindow, sfqazratio and sfqazinvert."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from anelastic.cli.run import Run
from anelastic.estimate.azimuth.ellipse import Ellipse
from anelastic.estimate.azimuth.losses import FREQUENCY_COUNT, Losses
from anelastic.estimate.azimuth.result import Superbin
from anelastic.estimate.azimuth.windows import Windows
from anelastic.flags import Flag
from anelastic.formats.planes import Layout, Record
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array

_ELLIPSE = ("t0", "mean", "cosine", "sine", "quartic")
_WINDOW_NOTES = ("dt", "half_length", "period")
_LOSS_NOTES = ("period", "clutter")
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


def write_windows(
    run: Run, superbins: Iterable[Superbin], time: Axis, rows: int, gathers: Sequence[Axis]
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

    records = (record(each.windows) if each.windows else _failed(each) for each in superbins)
    _write(run, _WINDOWS, records, time, rows, gathers)


def read_windows(reader: RsfReader) -> Iterator[Superbin]:
    def superbin(arrays: dict[str, Array], notes: dict[str, float]) -> Superbin:
        if not arrays:
            return Superbin(Flag(int(notes["flag"])))
        offsets, azimuths = arrays["traces"].T
        quiet = arrays.get("quiet", np.zeros(0)).ravel() ** 2
        scalars = (notes[name] for name in _WINDOW_NOTES)
        return Superbin(
            windows=Windows(arrays["segments"], offsets, azimuths, quiet, _ellipse(notes), *scalars)
        )

    return (superbin(*each) for each in _WINDOWS.unpack(reader))


def write_losses(
    run: Run, superbins: Iterable[Superbin], rows: int, gathers: Sequence[Axis]
) -> None:
    def record(losses: Losses) -> Record:
        arrays = {
            "log_ratios": losses.log_ratios,
            "traces": np.column_stack([getattr(losses, name) for name in (*_OF_TRACES, "bends")]),
            "spectra": np.array([getattr(losses, name) for name in _OF_FREQUENCIES]),
        }
        notes = {name: getattr(losses, name) for name in _LOSS_NOTES}
        return arrays, notes | _ellipse_notes(losses.ellipse)

    records = (record(each.losses) if each.losses else _failed(each) for each in superbins)
    _write(run, _LOSSES, records, Axis(FREQUENCY_COUNT, label="Frequency index"), rows, gathers)


def read_losses(reader: RsfReader) -> Iterator[Superbin]:
    def superbin(arrays: dict[str, Array], notes: dict[str, float]) -> Superbin:
        if not arrays:
            return Superbin(Flag(int(notes["flag"])))
        losses = Losses(
            **dict(zip(_OF_TRACES, arrays["traces"].T, strict=False)),
            **dict(zip(_OF_FREQUENCIES, arrays["spectra"], strict=True)),
            bends=arrays["traces"][:, len(_OF_TRACES) :],
            log_ratios=arrays["log_ratios"],
            ellipse=_ellipse(notes),
            period=notes["period"],
            clutter=notes["clutter"],
        )
        return Superbin(losses=losses)

    return (superbin(*each) for each in _LOSSES.unpack(reader))


def _write(
    run: Run,
    layout: Layout,
    records: Iterable[Record],
    first: Axis,
    rows: int,
    gathers: Sequence[Axis],
) -> None:
    traces = Axis(max(rows, len(_OF_FREQUENCIES)), label="Trace")
    axes = [first, traces, Axis(len(layout.planes) + 1, label="Plane"), *gathers]
    out = None
    for record in records:
        out = out or run.output(axes, keys=layout.keys)
        out.write(layout.pack((traces.n, first.n), *record))


def _failed(superbin: Superbin) -> Record:
    return {}, {"flag": superbin.flag}


def _ellipse_notes(ellipse: Ellipse) -> dict[str, float]:
    return dict(zip(_ELLIPSE, (ellipse.t0, *ellipse.terms, ellipse.quartic), strict=True))


def _ellipse(notes: Mapping[str, float]) -> Ellipse:
    t0, *terms, quartic = (notes[name] for name in _ELLIPSE)
    return Ellipse(t0, np.array(terms), quartic)
