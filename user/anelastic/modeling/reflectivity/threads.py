"""Running the compiled kernel, which releases the interpreter, on several cores."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Task = TypeVar("Task")
Result = TypeVar("Result")


def thread_count() -> int:
    """OMP_NUM_THREADS, or else the cores that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return int(asked) if asked.isdigit() and int(asked) > 0 else cores or 1


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def in_order(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    """Results come in the order of the tasks, so that a sum does not depend on the threads."""
    # BLAS's own threads would spin beside ours, and more than double the time.
    with _libraries().limit(limits=1, user_api="blas"):
        if thread_count() == 1:
            yield from map(work, tasks)
            return
        pool = ThreadPoolExecutor(thread_count())
        try:
            yield from pool.map(work, tasks)
        finally:
            pool.shutdown(cancel_futures=True)
