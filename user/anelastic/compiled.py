"""The one way in which Numba kernels are compiled and kept on disk."""

import fcntl
import sys
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

Function = Callable[..., Any]
Loops = TypeVar("Loops", bound=Function)


def kernel(function: Loops) -> Loops:
    """For loops over small arrays, where NumPy would spend its time between calls.

    Numba is imported at the first call. Indices are not checked, and each new type or layout of an
    argument is compiled anew. Array expressions and slice assignments take seconds to compile.

    The arithmetic is as written. A loop that writes an array takes its SIMD form or not by where
    the arrays lie in memory, so with freedom to reorder, one call could differ from the next.
    """
    return cast(Loops, _Kernel(function, set()))


def summing_kernel(function: Loops) -> Loops:
    """A `kernel` whose sums may be reordered, since no innermost loop both sums and writes."""
    return cast(Loops, _Kernel(function, {"reassoc", "contract", "nsz"}))


def cached_kernel(**flags: Any) -> Callable[[Function], Function]:
    """`numba.njit`, with a cache wherever one can be written; a shared install may have none.

    Only Python may call the result, since the cache holds nothing to link other code against.
    """
    import numba

    def compile_lazily(function: Function) -> Function:
        dispatcher = numba.njit(**flags)(function)
        try:
            dispatcher._cache = _cache_class()(function)
        except RuntimeError:
            _announce("no cache folder can be written, so set NUMBA_CACHE_DIR")
        return dispatcher

    return compile_lazily


def name_after(function: Function, files: Iterable[Path]) -> None:
    """Numba watches only a kernel's own file, so its cache is named after its callees' too."""
    function.__qualname__ += f"_{zlib.crc32(b''.join(each.read_bytes() for each in files)):x}"


class _Kernel:
    def __init__(self, function: Function, freedoms: set[str]) -> None:
        update_wrapper(self, function)
        self._function = function
        self._flags = {"no_cfunc_wrapper": True, "error_model": "numpy", "fastmath": freedoms}

    def __call__(self, *arguments: Any) -> Any:
        return self._entry(*arguments)

    @property
    def _numba_type_(self) -> Any:
        """What another kernel sees, when it calls this one."""
        return self._callee._numba_type_

    @cached_property
    def _entry(self) -> Any:
        name_after(self._function, sorted(self._files()))
        return cached_kernel(**self._flags)(self._function)

    @cached_property
    def _callee(self) -> Any:
        import numba

        return numba.njit(no_cpython_wrapper=True, **self._flags)(self._function)

    def _files(self) -> set[Path]:
        code = self._function.__code__
        named = map(self._function.__globals__.get, code.co_names)
        callees = (each._files() for each in named if isinstance(each, _Kernel))
        return {Path(__file__), Path(code.co_filename)}.union(*callees)


@cache
def _cache_class() -> Any:
    from llvmlite.binding import parse_assembly
    from numba.core.caching import CompileResultCacheImpl, FunctionCache
    from numba.core.runtime import rtsys

    class MachineCode(CompileResultCacheImpl):
        def reduce(self, result: Any) -> Any:
            # The bitcode and the callees' environments would take most of the time to load.
            whole = super().reduce(result)
            match whole:
                case ((name, "object", (code, _)), *middle, tuple()):
                    entry = f'@"{result.fndesc.llvm_cpython_wrapper_name}" = global i8 0'
                    return (name, "object", (code, parse_assembly(entry).as_bitcode())), *middle, ()
            return whole

    class Cache(FunctionCache):
        _impl_class = MachineCode

        def load_overload(self, signature: Any, context: Any) -> Any:
            # Numba would first import all that its compiler needs, which takes 0.3 s.
            try:
                rtsys.initialize(context)
                found = self._load_overload(signature, context)
            except Exception:
                found = super().load_overload(signature, context)
            if found is None:
                _announce("the result is kept for later runs")
            return found

        def save_overload(self, signature: Any, result: Any) -> None:
            # Two processes must not give one file name to two signatures.
            with open(__file__) as lock:
                with suppress(OSError):
                    fcntl.flock(lock, fcntl.LOCK_EX)
                super().save_overload(signature, result)

    return Cache


@cache
def _announce(outlook: str) -> None:
    """Once, and of a survey's workers only from the first."""
    import multiprocessing

    name = multiprocessing.current_process().name
    if sys.stderr.isatty() and (name == "MainProcess" or name.endswith("-1")):
        print(f"anelastic: compiling, for up to a minute; {outlook}", file=sys.stderr)
