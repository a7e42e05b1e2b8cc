"""A map that keeps its order and only a few tasks in flight, on this machine or a Dask cluster."""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from anelastic.errors import InputError, warn
from anelastic.options import Options, option
from anelastic.threads import core_count

Item = TypeVar("Item")
Result = TypeVar("Result")
Submit = Callable[..., Any]
_CONNECT_SECONDS = 10
_PATIENCE_SECONDS = 2


@dataclass(frozen=True, kw_only=True)
class ParallelOptions(Options):
    topic = "surveys"

    workers: int | None = option(
        None,
        "processes on this machine; default: $OMP_NUM_THREADS, else its cores",
        at_least=1,
        at_most=1024,
    )
    scheduler: str | None = option(
        None, "address or scheduler file of a Dask cluster to work on instead"
    )


def ordered_map(
    function: Callable[[Item], Result], items: Iterable[Item], count: int, options: ParallelOptions
) -> Generator[Result, None, None]:
    """function(item) for each of `count` items. The function and the items must be picklable.

    With one worker or one item, the work is done in this process.
    """
    workers = min(options.workers or core_count(), count)
    if workers <= 1 and not options.scheduler:
        yield from map(function, items)
        return
    with (
        _cluster(options.scheduler) if options.scheduler else _processes(workers) as (submit, width)
    ):
        flying: deque[Any] = deque()
        for item in items:
            flying.append(submit(function, item))
            while len(flying) > 2 * max(width(), 1):
                yield _result(flying.popleft(), width, options.scheduler)
        while flying:
            yield _result(flying.popleft(), width, options.scheduler)


def _result(future: Any, width: Callable[[], int], scheduler: str | None) -> Any:
    """A cluster with no workers is waited for, since they may be in a queue, but not in silence."""
    while scheduler:
        with suppress(TimeoutError):
            return future.result(_PATIENCE_SECONDS)
        if future.done():
            break
        if not width():
            warn(f"scheduler={scheduler} has no workers; waiting for one, or for Ctrl-C")
            break
    return future.result()


@contextmanager
def _processes(workers: int) -> Iterator[tuple[Submit, Callable[[], int]]]:
    import multiprocessing
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    # A forked worker inherits what is still buffered, and would write it again.
    sys.stdout.flush()
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(workers, context, _start_worker, (os.getpid(),))
    try:
        yield pool.submit, lambda: workers
    except BrokenProcessPool:
        raise InputError("a worker process was killed, perhaps for lack of memory") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


@contextmanager
def _cluster(scheduler: str) -> Iterator[tuple[Submit, Callable[[], int]]]:
    try:
        from distributed import Client, KilledWorker
        from distributed.client import FutureCancelledError
    except ImportError:
        raise InputError(
            "scheduler= needs Dask: install anelastic with its [cluster] extra"
        ) from None
    where: dict[str, Any] = {
        "scheduler_file" if os.path.isfile(scheduler) else "address": scheduler
    }
    try:
        client = Client(**where, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"scheduler={scheduler} cannot be reached: {error}") from None
    with client:
        try:
            # A cluster may grow or shrink during the run.
            yield (
                partial(client.submit, pure=False),
                lambda: sum(client.nthreads().values()),
            )
        except KilledWorker:
            raise InputError(
                "one block killed several workers in turn, perhaps for lack of memory"
            ) from None
        except FutureCancelledError:
            raise InputError(f"the connection to scheduler={scheduler} was lost") from None
