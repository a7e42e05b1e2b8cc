"""Writing Q or 1/Q on a regular axis."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.qfield import as_q, index_blocks
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array

_MAX_SAMPLES = 10**6
_SAMPLES_A_BLOCK = 2**19


def block_size(count: int) -> int:
    return max(_SAMPLES_A_BLOCK // count, 1)


def regular_axis(end: float, count: int | None, step: float, label: str, unit: str) -> Axis:
    """From zero; without a `count`, as far as `end`."""
    count = count or math.ceil(end / step - 1e-6) + 1
    if count > _MAX_SAMPLES:
        raise InputError(
            f"{count} samples of {step:g} are above the limit of {_MAX_SAMPLES} a trace"
        )
    return Axis(count, 0, step, label, unit)


def cell_edges(axis: Axis) -> Array:
    return axis.origin + axis.step * (np.arange(axis.n + 1) - 0.5)


def write_volume(
    run: Run, axes: Sequence[Axis], invq_at: Callable[[Array], Array], label: str, width: int = 1
) -> None:
    """`invq_at` gives the traces of some indexes, from inputs of up to `width` samples."""
    out, total = None, math.prod(axis.n for axis in axes[1:])
    for indexes in index_blocks(total, block_size(max(axes[0].n, width))):
        invq = invq_at(indexes)
        out = out or run.output(axes, keys={"label": label, "unit": ""})
        out.write(as_q(invq) if label == "Q" else invq)
