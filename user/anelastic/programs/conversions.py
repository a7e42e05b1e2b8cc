"""The conversions of sfqconvert, each as a new axis 1 and a function that fills it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.cli.run import Run
from anelastic.errors import InputError, warn
from anelastic.formats.gathers import note_axis_unit
from anelastic.formats.qfield import QField, StreamedRows, function_axis, is_depth
from anelastic.formats.qsource import as_number, match_places
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.formats.units import size_of
from anelastic.gather import Array
from anelastic.options import InputPath, Options, option, required
from anelastic.physics.depth import TimeDepth
from anelastic.physics.qprofile import Profiles
from anelastic.programs.qvolume import block_size, cell_edges, regular_axis

Conversion = tuple[Axis, Callable[[Array], Array]]
_LATEST = 100.0  # s


@dataclass(frozen=True, kw_only=True)
class ConvertOptions(Options):
    to: Literal["average", "interval", "time", "depth"] = required("what to make")
    form: Literal["q", "invq"] | None = option(
        None, "whether to write Q or 1/Q; default: the one that the input holds"
    )
    velocity: InputPath | None = option(
        None, "interval velocity: a number, or a function or volume in depth or time", "length/s"
    )
    oneway: bool = option(False, "y: times are one-way, as in a VSP")
    nt: int | None = option(None, "samples in time; default: enough for the input", at_least=1)
    dt: float | None = option(
        None, "sample interval in time; default: as fine as the input", "s", above=0, at_most=0.25
    )
    nz: int | None = option(None, "samples in depth; default: enough for the input", at_least=1)
    dz: float | None = option(
        None, "sample interval in depth; default: as fine as the input", "length", above=0
    )


def input_axis(data: RsfReader, options: ConvertOptions) -> Axis:
    axis = data.axes[0]
    if data.header.text("columns"):
        raise InputError("the input is a table; sfqmap to=q turns it into a function of time")
    if axis.n < 2:
        raise InputError("the input has one sample along axis 1, but a function is needed")
    if options.to != "time":
        return function_axis(data)
    if _is_time(axis):
        raise InputError("the input is in time; if it is in depth, set label1=Depth and unit1=")
    return _depth_axis(data)


def averages(field: QField, time: Axis) -> Conversion:
    # The mean over a moment stands for the limit at time zero.
    times = np.where(np.abs(time.values) < 1e-9, 1e-9, time.values)
    return time, lambda at: field.at(at).integral(times) / times


def intervals(field: QField, time: Axis) -> Conversion:
    def differentiate(at: Array) -> Array:
        average = field.at(at)
        invq = np.gradient(average.values * average.times, abs(time.step), axis=1)
        return invq[:, :: 1 if time.step > 0 else -1]

    return time, differentiate


def resampled(run: Run, field: QField, axis: Axis, options: ConvertOptions) -> Conversion:
    """From depth to time or back. `field` takes its `axis` for time, whichever it is."""
    velocity, unit = _open_velocity(run, field, options)
    first = velocity(np.arange(min(field.count, block_size(max(axis.n, 4096)))))
    end, depths = axis.values.max(), np.sort(axis.values)
    if options.to == "time":
        reach = first.times(depths).max()
        _check_units(reach, first, axis.unit)
        count, step, names = options.nt, options.dt, ("Time", "s")
    else:
        reach = first.deepest(end)
        count, step, names = options.nz, options.dz, ("Depth", unit)
    if reach <= 0:
        raise InputError(f"the input ends at {end:g}, above the surface")
    new = regular_axis(reach, count, step or reach / max((count or axis.n) - 1, 1), *names)
    edges = cell_edges(new)

    def convert(at: Array) -> Array:
        rule, profiles = velocity(at), field.at(at)
        if options.to == "time":
            times = rule.times(depths)
            is_cut, invq = times.max() > edges[-1], Profiles(times, profiles.values).means(edges)
        else:
            times = rule.times(edges)
            is_cut, invq = times[:, -1].min() < end, profiles.means(times)
        if is_cut:
            longer = "nt= and dt=" if options.to == "time" else "nz= and dz="
            warn(f"the output ends before the input does; {longer} lengthen it")
        return invq

    return new, convert


def _is_time(axis: Axis) -> bool:
    return not is_depth(axis) and (axis.label.lower() == "time" or bool(size_of(axis.unit, "time")))


def _depth_axis(reader: RsfReader) -> Axis:
    if not reader.header.text("d1") or reader.axes[0].step == 0:
        raise InputError(f"{reader.source} has no sample interval d1=")
    note_axis_unit(reader, 1)
    return reader.axes[0]


def _check_units(reach: float, rule: TimeDepth, unit: str) -> None:
    if reach > _LATEST or (size_of(unit, "length") == 1000 and rule.slowness.values.max() < 0.05):
        raise InputError(
            f"the input's depths take {reach:.3g} s at this velocity; use one length unit for both"
        )


def _open_velocity(
    run: Run, field: QField, options: ConvertOptions
) -> tuple[Callable[[Array], TimeDepth], str]:
    """The rule for any traces, and the unit of length if the file states one."""
    if options.velocity is None:
        raise InputError(f"to={options.to} needs velocity=")

    def rule(axis: Axis, values: Array, in_depth: bool) -> TimeDepth:
        if not ((values > 0) & np.isfinite(values)).all():
            raise InputError(f"velocity={options.velocity} must be finite and above 0")
        order = np.argsort(axis.values)
        ways = 1 if options.oneway else 2
        return TimeDepth.of(axis.values[order], values[:, order].astype(float), in_depth, ways)

    if (number := as_number(options.velocity)) is not None:
        return lambda _: rule(Axis(1), np.array([[number]]), True), ""
    reader = run.open(options.velocity).holding("velocity")
    # Without a label, it is taken to lie on the same kind of axis as the input.
    in_depth = is_depth(reader.axes[0]) or (options.to == "time" and not _is_time(reader.axes[0]))
    axis = _depth_axis(reader) if in_depth else function_axis(reader)
    places, rows = (
        match_places(reader.source, reader.axes[1:], field.axes),
        StreamedRows(reader, axis.n),
    )
    return lambda at: rule(axis, rows(places(at)), in_depth), axis.unit if in_depth else ""
