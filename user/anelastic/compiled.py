"""The one way in which Numba kernels are compiled and kept on disk."""

from collections.abc import Callable
from typing import Any

import numba

Function = Callable[..., Any]


def cached_kernel(**flags: Any) -> Callable[[Function], Function]:
    """`numba.njit`, with a cache wherever one can be written; a shared install may have none."""

    def compile_lazily(function: Function) -> Function:
        try:
            return numba.njit(cache=True, **flags)(function)
        except RuntimeError:
            return numba.njit(**flags)(function)

    return compile_lazily
