"""Arguments of the public calls, which may be arrays, RSF paths or `m8r.File` objects."""

import contextlib
import os
import reprlib
from dataclasses import replace
from typing import Any

import numpy as np

from anelastic.errors import InputError
from anelastic.formats.gathers import GatherStream, offset_factor, read_headers, velocity_times
from anelastic.formats.model import read_model
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.formats.wavelet import read_wavelet
from anelastic.gather import Array, Gather
from anelastic.modeling.wavelets import Wavelet
from anelastic.physics.layers import LayeredModel


def is_file(value: Any) -> bool:
    """An `m8r.File` is known by its tag, since m8r may not be installed."""
    return isinstance(value, str | os.PathLike) or hasattr(value, "tag")


def as_array(value: Any, kind: str = "") -> Array:
    """With a `kind`, such as "time", a file's unit= is heeded, as by `RsfReader.holding`."""
    if not is_file(value):
        return as_numbers(value)
    with RsfReader.open(value) as reader:
        return (reader.holding(kind) if kind else reader).read_all()


def as_numbers(value: Any) -> Array:
    with contextlib.suppress(ValueError):
        if (array := np.asarray(value)).dtype.kind in "fiub":
            return array
    raise InputError(f"an array of real numbers is needed, not {reprlib.repr(value)}")


def check_axis(gather: Gather, dt: float | None, start: float) -> None:
    """A `Gather` has its own time axis, which keywords beside it must not contradict."""
    for name, given, own in (("dt", dt, gather.dt), ("start", start or None, gather.start)):
        if given is not None and not np.isclose(given, own, rtol=1e-5, atol=0):
            raise InputError(f"{name}={given:g}, but the Gather has {name}={own:g}")


def check_goes_with_file(tfile: Any, data: Any) -> None:
    if tfile is not None and not (is_file(tfile) and is_file(data)):
        raise InputError("tfile= is a file, and goes with traces in a file, not in an array")


def opened(file: Any) -> contextlib.AbstractContextManager[RsfReader | None]:
    return contextlib.nullcontext() if file is None else RsfReader.open(file)


def header_rows(tfile: Any) -> Array:
    with RsfReader.open(tfile) as reader:
        return read_headers(reader)


def gathers_in(file: Any, offsets: Array | None, half: bool | None, tfile: Any) -> list[Gather]:
    with RsfReader.open(file) as reader, opened(tfile) as headers:
        return list(GatherStream(reader, offsets, headers, half))


def as_model(value: Any) -> LayeredModel:
    if not (isinstance(value, LayeredModel) or is_file(value)):
        raise InputError(f"a LayeredModel or its file is needed, not {reprlib.repr(value)}")
    return value if isinstance(value, LayeredModel) else read_model(getattr(value, "tag", value))


def as_gather(
    data: Any,
    dt: float | None = None,
    positions: Any = None,
    start: float = 0.0,
    half: bool | None = None,
    tfile: Any = None,
) -> Gather:
    """One gather. An array of shape (trace, time) needs `dt` and `positions`; a file or a
    `Gather` has its own, and `positions` replace those.

    A file that m8r made from an array has no axes, and is taken as that array. With `half`,
    the positions are half-offsets, and are doubled.
    """
    given = None if positions is None else as_array(positions, "length")
    check_goes_with_file(tfile, data)
    if isinstance(data, Gather):
        check_axis(data, dt, start)
        positions = data.positions if given is None else given
        return replace(data, positions=offset_factor(half) * positions)
    if not is_file(data):
        if dt is None or given is None:
            raise InputError("an array of traces needs dt= and the position of each trace")
        return as_gather(Gather(as_numbers(data), dt, given, start), half=half)
    with RsfReader.open(data) as reader, opened(tfile) as headers:
        if dt is not None and not reader.header.text("d1"):
            return as_gather(reader.read_all(), dt, given, start, half)
        gathers = GatherStream(reader, given, headers, half)
        if dt is not None and not np.isclose(dt, gathers.time.step, rtol=1e-5, atol=0):
            raise InputError(
                f"dt={dt:g}, but {reader.source} is sampled at {gathers.time.step:g} s"
            )
        if gathers.count > 1:
            raise InputError(f"{reader.source} holds {gathers.count} gathers, but one is needed")
        return next(iter(gathers))


def as_velocities(value: Any, gather: Gather) -> Array:
    """A velocity for each sample of the gather, from a number, as many, or one function in a file."""
    values, times = as_array(value, "velocity").astype(float).ravel(), gather.times
    if is_file(value):
        with RsfReader.open(value) as reader:
            times = velocity_times(reader, Axis(len(times), gather.start, gather.dt))
    if len(values) not in (1, len(times)):
        raise InputError(f"{len(values)} velocities were given, but one or {len(times)} are needed")
    order = np.argsort(times[: len(values)])
    return np.interp(gather.times, times[order], values[order])


def as_wavelet(value: Any, dt: float | None, start: float) -> Wavelet | None:
    if value is None or isinstance(value, Wavelet):
        return value
    if is_file(value):
        with RsfReader.open(value) as reader:
            # A file that m8r made from an array has no axes.
            if dt is None or reader.header.text("d1"):
                return read_wavelet(reader)
    if dt is None:
        raise InputError("a wavelet given as an array needs dt=")
    return Wavelet(as_array(value), dt, start)
