"""sfqfilter beside a bare float32 matrix product of the same size; give a count for fewer traces."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from anelastic import q_filter, write_rsf

SAMPLES, DT = 1500, 0.002
TRACES = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000


def timed(call):
    """Seconds on the clock and on the processors, children included."""
    clock, before = time.perf_counter(), sum(os.times()[:4])
    call()
    return np.array([time.perf_counter() - clock, sum(os.times()[:4]) - before])


def program(folder, words):
    command = [Path(sys.executable).with_name("sfqfilter"), *words.split(), f"datapath={folder}/"]
    with open(f"{folder}/in.rsf") as source, open(f"{folder}/out.rsf", "w") as target:
        subprocess.run(command, stdin=source, stdout=target, check=True)


def show(name, seconds, peer):
    clock, cpu = seconds / peer
    print(f"{name:34}{seconds[0]:6.2f} s  {clock:6.2f} × the product ({cpu:.2f} × in CPU time)")


generator = np.random.default_rng(0)
traces = generator.standard_normal((TRACES, SAMPLES), np.float32)
matrix, result = generator.standard_normal((SAMPLES, SAMPLES), np.float32), traces.copy()
product = timed(lambda: np.matmul(traces, matrix, out=result))
print(f"{TRACES} traces of {SAMPLES} samples; the target for one Q function is at most 2 ×")
show("matrix product", product, product)
show("q_filter, inverse", timed(lambda: q_filter(traces, 70, dt=DT, inv=True, gain=60)), product)
with tempfile.TemporaryDirectory() as folder:
    os.environ["DATAPATH"] = f"{folder}/"
    write_rsf(f"{folder}/in.rsf", traces, [(0, DT)])
    for words in ("q=70", "q=70 inv=y gain=60"):
        show(f"sfqfilter {words}", timed(lambda words=words: program(folder, words)), product)

volume = generator.uniform(30, 200, (1000, SAMPLES))
for inv in (False, True):
    q_filter(traces[:2], volume[:2], dt=DT, inv=inv)
    seconds = timed(lambda inv=inv: q_filter(traces[:1000], volume, dt=DT, inv=inv))
    print(
        f"a Q volume, inv={inv}: {1000 / seconds[0]:.0f} traces a second, {seconds[1]:.2f} ms of CPU each"
    )
