"""CPU time of layer stripping on one gather, against a textbook ratio of the same four events."""

import runpy
import time
from pathlib import Path

import numpy as np

from anelastic import strip_q

DT, REPEATS = 0.004, 10
earth = runpy.run_path(str(Path(__file__).parents[1] / "book/shekar/dipping/tracer.py"))["Earth"]()
offsets = np.arange(12.5, 2001, 12.5)
pp, ps, times = earth.shot(offsets)


def textbook():
    """A windowed spectrum of each event on each trace, and a line through each log ratio."""
    lags, band = np.arange(-24, 25), slice(2, 8)
    for traces, mode in ((pp, "pp"), (ps, "ps")):
        for trace, *picks in zip(traces, times[f"{mode}top"], times[f"{mode}bot"], strict=True):
            top, base = np.abs(
                np.fft.rfft([trace[round(t / DT) + lags] * np.hanning(49) for t in picks])
            )
            np.polyfit(np.fft.rfftfreq(49, DT)[band], np.log(base / top)[band], 1)


def cpu_seconds(work):
    work()
    start = time.process_time()
    for _ in range(REPEATS):
        work()
    return (time.process_time() - start) / REPEATS


ours, peer = (
    cpu_seconds(lambda: strip_q(pp, ps, dt=DT, offset=offsets, **times)),
    cpu_seconds(textbook),
)
print(f"strip_q, 160 traces: {1000 * ours:.0f} ms, {ours / peer:.1f} times a textbook ratio")
