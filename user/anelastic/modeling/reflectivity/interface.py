"""Carrying the reflection matrix R across one interface, towards the source."""

import math

from anelastic.gather import Array
from anelastic.modeling.reflectivity.lanes import (
    LANES,
    add_product,
    combine,
    compiled,
    invert,
    merged,
    product,
    scaled,
    size,
    split,
)
from anelastic.modeling.reflectivity.modes import (
    X_INVERSE,
    Y_INVERSE,
    X,
    Y,
)


@merged
def couple(near: Array, far: Array, work: Array, n: int) -> None:
    """Into work[0:2]: S and D, where d = S·d′ + D·u′ and u = D·d′ + S·u′ on the near side."""
    product(work[2], near[X_INVERSE], far[X], n, n)
    product(work[3], near[Y_INVERSE], far[Y], n, n)
    split(work[0], work[1], work[2], work[3], n, n)


@merged
def cross(reflection: Array, transmission: Array, work: Array, n: int, is_first: bool) -> None:
    """Carry R to the near side of an interface; `transmission` carries waves the other way.

    Beyond the first interface R is zero.
    """
    outgoing, returning = work[0], work[1]
    if not is_first:
        add_product(work[2], outgoing, returning, reflection, n)
        add_product(work[3], returning, outgoing, reflection, n)
        outgoing, returning = work[2], work[3]
    invert(transmission, outgoing, n)
    product(reflection, returning, transmission, n, n)


@merged
def cross_once(
    reflection: Array, transmission: Array, work: Array, n: int, side: int, barrier: float, p: Array
) -> None:
    """The same for an interface that does not reflect upgoing waves, up to the slowness 1/barrier."""
    own = work[5]
    product(work[2], work[0], reflection, n, n)
    product(work[3], work[1], reflection, n, n)
    invert(work[4], work[0], n)
    product(own, work[1], work[4], n, n)
    product(work[4], own, work[3], n, n)
    combine(work[6], work[2], work[4], -1.0, n, n)
    _fade(work[3] if side == 0 else own, barrier, p, n)
    combine(work[4], work[0], work[3], 1.0, n, n)
    invert(transmission, work[4], n)
    product(work[4], work[6], transmission, n, n)
    combine(reflection, own, work[4], 1.0, n, n)


@compiled
def _fade(matrix: Array, barrier: float, p: Array, n: int) -> None:
    """Scale by a smooth step from 0, where p·barrier is 0.85, to 1 where it is 1."""
    for i in range(n):
        for j in range(n):
            for k in range(LANES):
                x = min(max((math.sqrt(size(p[k])) * barrier - 0.85) / 0.15, 0.0), 1.0)
                matrix[i, j, k] = scaled(matrix[i, j, k], x * x * x * (10 + x * (6 * x - 15)))
