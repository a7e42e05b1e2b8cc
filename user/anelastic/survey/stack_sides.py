"""The horizons and velocities of a stack, each a number, an array or a file."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np

from anelastic.errors import InputError
from anelastic.formats.qfield import function_axis
from anelastic.formats.qsource import match_places
from anelastic.formats.rsf import RsfReader
from anelastic.survey.rows import HeldRows, Rows, file_rows
from anelastic.survey.stack import Stack


def with_sides(
    stack: Stack, tstart: Any, tint: Sequence[Any], vnmo: Any, cleanup: ExitStack, folder: str
) -> Stack:
    def mark(name: str, value: Any) -> float | Rows:
        if isinstance(value, RsfReader):
            if value.holding("time").size > 1:
                _check_places(stack, value, 0)
                return file_rows(value, 1, cleanup, folder)
            value = value.read_all()
        times = np.asarray(value, float).reshape(-1, 1)
        if times.size == 1 and not np.isfinite(times.item()):
            raise InputError(f"{name}={times.item()} is not a finite number")
        if times.size not in (1, stack.count):
            raise InputError(f"{name}= has {times.size} times, but there are {stack.count} traces")
        return times.item() if times.size == 1 else HeldRows(times)

    if len(tint) == 1:
        raise InputError("tint= needs at least two times or horizons, a top and a bottom")
    marks = (mark("tstart", tstart), *(mark("tint", each) for each in tint))
    if (np.diff([each for each in marks[1:] if isinstance(each, float)]) <= 0).any():
        raise InputError("tint= must rise from each time to the next")
    stack = replace(stack, marks=marks)
    if vnmo is None:
        return stack
    velocities: Any
    if isinstance(vnmo, RsfReader):
        times = function_axis(vnmo.holding("velocity")).values
        if vnmo.size == len(times):
            velocities = vnmo.read_all().reshape(1, -1)
        else:
            _check_places(stack, vnmo, 1)
            velocities = file_rows(vnmo, len(times), cleanup, folder)
    else:
        velocities = np.atleast_1d(np.asarray(vnmo, float))
        times = stack.time.values[: velocities.shape[-1]]
        if velocities.size not in (1, stack.time.n, stack.time.n * stack.count) or (
            velocities.shape[-1] not in (1, stack.time.n)
        ):
            raise InputError("vnmo= needs a velocity a sample, for one trace or for each")
        velocities = velocities.reshape(-1, len(times))
        velocities = velocities if len(velocities) == 1 else HeldRows(velocities)
    if times[-1] < times[0]:
        raise InputError("the time axis of vnmo= must run forward")
    return replace(stack, velocities=velocities, velocity_times=times)


def _check_places(stack: Stack, side: RsfReader, first_axis: int) -> None:
    axes = side.axes[first_axis:]
    if (found := int(np.prod([axis.n for axis in axes]))) != stack.count:
        raise InputError(f"{side.source} describes {found} traces, but the input has {stack.count}")
    if stack.index is None:
        match_places(side.source, axes, [stack.along, stack.across])
