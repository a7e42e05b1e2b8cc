"""What the benchmarks share: programs as commands, their time and memory, and a median with its range."""

import os
import shlex
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import psutil
from numpy.typing import ArrayLike

REPEATS = 3


def ours(program: str) -> str:
    return shlex.quote(str(Path(sys.executable).with_name(f"sf{program}")))


def madagascars(program: str) -> str:
    return shlex.quote(os.path.join(os.environ["RSFROOT"], "bin", f"sf{program}"))


def seconds(work: str | Callable[[], object]) -> float:
    """Of a shell command or a call."""
    start = time.perf_counter()
    if isinstance(work, str):
        subprocess.run(work, shell=True, check=True)
    else:
        work()
    return time.perf_counter() - start


def in_turn(*works: str | Callable[[], object]) -> np.ndarray:
    """A row of times for each. They take turns, so that a slow spell of the machine falls on all."""
    return np.array([[seconds(each) for each in works] for _ in range(REPEATS)]).T


def megabytes(command: str) -> float:
    """The peak of what all its processes hold together. Shared pages count once for each."""
    process, peak = psutil.Popen(command, shell=True), 0
    while process.poll() is None:
        try:
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.05)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return peak / 1e6


def spread(values: ArrayLike, digits: int = 0) -> str:
    low, middle, high = np.percentile(values, [0, 50, 100])
    return f"{middle:.{digits}f} ({low:.{digits}f}–{high:.{digits}f})"


def against(ratios: ArrayLike, target: float) -> str:
    verdict = "held" if np.median(ratios) >= target else "MISSED"
    return f"{spread(ratios)} times as fast; target {target:g}, {verdict}"
