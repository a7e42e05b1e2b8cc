"""Compiled arithmetic on small complex matrices, for LANES slownesses at once.

A matrix has the shape (3, 3, LANES), of which the leading n × n block is in use. Every loop over
the lanes is free of branches and library calls, so that the compiler turns it into SIMD code.
"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

from anelastic.compiled import cached_kernel, name_after
from anelastic.gather import Array

LANES = 64
_CALLEES = ("lanes", "modes", "interface", "ends", "paths")
# Numba would compile a function anew for each plain integer that is passed to it.
COLUMN, TWO, THREE = np.arange(1, 4)
# Without reference counts (_nrt) a view costs nothing; the caller allocates all memory.
_FLAGS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz"}, "_nrt": False}
_INNER = {**_FLAGS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
compiled: Decorator = numba.njit(**_INNER)
inlined: Decorator = numba.njit(forceinline=True, **_INNER)
# Numba optimises all callees again at each level of calls. A function that mostly calls others is
# therefore merged into its caller's source, which halves the time to compile.
merged: Decorator = numba.njit(inline="always", **_INNER)


def cached(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile an entry point, and keep it on disk if any cache folder can be written."""
    name_after(function, (Path(__file__).with_name(f"{name}.py") for name in _CALLEES))
    return cached_kernel(**_FLAGS)(function)


@intrinsic
def fixed(_: Any, matrix: Any) -> Any:
    """The same row, matrix or modes with a constant shape, which shows that lanes do not overlap."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(matrix)(context, builder, arguments[0])
        array.shape = array.shape.type([5, 3, 3, LANES][-matrix.ndim :])
        return array._getvalue()

    return matrix(matrix), build


@inlined
def size(z: complex) -> float:
    """The squared magnitude."""
    return z.real * z.real + z.imag * z.imag


@inlined
def scaled(z: complex, factor: float) -> complex:
    return complex(z.real * factor, z.imag * factor)


@inlined
def reciprocal(z: complex) -> complex:
    return scaled(z.conjugate(), 1.0 / size(z))


@inlined
def root(z: complex) -> complex:
    """The square root whose real part is not negative."""
    large = math.sqrt(0.5 * (math.sqrt(size(z)) + abs(z.real))) + 1e-150
    small = 0.5 * z.imag / large
    is_right = z.real >= 0
    return complex(
        large if is_right else abs(small), small if is_right else math.copysign(large, small)
    )


@compiled
def decay(out: Array, rate: Array, distance: float) -> None:
    """exp(−rate·distance), as a Taylor series of the 64th root, squared six times."""
    for k in range(LANES):
        turns = rate[k].imag * (-distance / math.tau)
        angle = math.tau * (turns - numba.float64(math.floor(turns + 0.5)))
        out[k] = complex(max(-rate[k].real * distance, -40.0) / 64, angle / 64)
    for k in range(LANES):
        z = out[k]
        z2 = z * z
        low = (1 + z) + z2 * (1 / 2 + scaled(z, 1 / 6))
        middle = (1 / 24 + scaled(z, 1 / 120)) + z2 * (1 / 720 + scaled(z, 1 / 5040))
        z4 = z2 * z2
        out[k] = low + z4 * (middle + z4 * (1 / 40320 + scaled(z, 1 / 362880)))
    for _ in range(3):
        for k in range(LANES):
            squared = out[k] * out[k]
            out[k] = squared * squared


@compiled
def product(out: Array, a: Array, b: Array, n: int, columns: int) -> None:
    """out = a·b, where b has so many columns."""
    out, a, b = fixed(out), fixed(a), fixed(b)
    for i in range(n):
        for j in range(columns):
            if n == 2:
                for k in range(LANES):
                    out[i, j, k] = a[i, 0, k] * b[0, j, k] + a[i, 1, k] * b[1, j, k]
            else:
                for k in range(LANES):
                    first = a[i, 0, k] * b[0, j, k] + a[i, 1, k] * b[1, j, k]
                    out[i, j, k] = first + a[i, 2, k] * b[2, j, k]


@compiled
def add_product(out: Array, start: Array, a: Array, b: Array, n: int) -> None:
    """out = start + a·b."""
    out, start, a, b = fixed(out), fixed(start), fixed(a), fixed(b)
    for i in range(n):
        for j in range(n):
            for k in range(LANES):
                first = start[i, j, k] + a[i, 0, k] * b[0, j, k]
                out[i, j, k] = first + a[i, 1, k] * b[1, j, k]
            for k in range(LANES if n == 3 else 0):
                out[i, j, k] += a[i, 2, k] * b[2, j, k]


@compiled
def combine(out: Array, a: Array, b: Array, weight: float, n: int, columns: int) -> None:
    """out = a + weight·b; out must be neither a nor b."""
    out, a, b = fixed(out), fixed(a), fixed(b)
    for i in range(n):
        for j in range(columns):
            for k in range(LANES):
                out[i, j, k] = a[i, j, k] + scaled(b[i, j, k], weight)


@compiled
def split(mean: Array, half: Array, a: Array, b: Array, n: int, columns: int) -> None:
    """mean = (a + b)/2 and half = (a − b)/2."""
    mean, half, a, b = fixed(mean), fixed(half), fixed(a), fixed(b)
    for i in range(n):
        for j in range(columns):
            for k in range(LANES):
                first, second = scaled(a[i, j, k], 0.5), scaled(b[i, j, k], 0.5)
                mean[i, j, k], half[i, j, k] = first + second, first - second


@compiled
def invert(out: Array, a: Array, n: int) -> None:
    """By cofactors, which no scaling of rows or columns can upset."""
    out, a = fixed(out), fixed(a)
    if n == 2:
        for k in range(LANES):
            a00, a01, a10, a11 = a[0, 0, k], a[0, 1, k], a[1, 0, k], a[1, 1, k]
            scale = reciprocal(a00 * a11 - a01 * a10)
            out[0, 0, k], out[0, 1, k] = a11 * scale, -a01 * scale
            out[1, 0, k], out[1, 1, k] = -a10 * scale, a00 * scale
        return
    for i in range(n):
        i1, i2 = (i + 1) % 3, (i + 2) % 3
        for j in range(n):
            j1, j2 = (j + 1) % 3, (j + 2) % 3
            for k in range(LANES):
                out[j, i, k] = a[i1, j1, k] * a[i2, j2, k] - a[i1, j2, k] * a[i2, j1, k]
    for k in range(LANES):
        first = a[0, 0, k] * out[0, 0, k] + a[0, 1, k] * out[1, 0, k]
        scale = reciprocal(first + a[0, 2, k] * out[2, 0, k])
        for i in range(3):
            for j in range(3):
                out[i, j, k] *= scale


@compiled
def clear(out: Array, n: int) -> None:
    for i in range(n):
        for j in range(n):
            for k in range(LANES):
                out[i, j, k] = 0
