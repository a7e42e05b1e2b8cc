"""How many cores to use, and running compiled kernels, which release the interpreter, on them."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


def core_count() -> int:
    """The cores that this process may use, or OMP_NUM_THREADS if that is fewer."""
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    wanted = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return min(cores, int(wanted)) if wanted.isdecimal() and int(wanted) else cores


def single_threaded_blas() -> AbstractContextManager[Any]:
    return _thread_pools().limit(limits=1, user_api="blas")


def in_order(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    """Results come in the order of the tasks, so that a sum does not depend on the threads."""
    # BLAS's own threads would spin beside ours, and more than double the time.
    with single_threaded_blas():
        if core_count() == 1:
            yield from map(work, tasks)
            return
        pool = ThreadPoolExecutor(core_count())
        try:
            yield from pool.map(work, tasks)
        finally:
            pool.shutdown(cancel_futures=True)


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
