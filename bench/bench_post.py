"""sfqpost over a line, with volume and error written: its speed against sfltft, and its memory."""

import os
import tempfile
from contextlib import chdir

import numpy as np
from timing import against, in_turn, madagascars, megabytes, ours, seconds, spread

from anelastic import q_filter, write_rsf

SAMPLES, DT, PIECE = 1024, 0.004, 10_000
TRACES, PEER_TRACES, TARGET = 100_000, 8, 3000
COMMAND = f"{ours('qpost')} rect2=50 volume=v.rsf error=e.rsf < line.rsf > q.rsf 2> log"


def piece() -> np.ndarray:
    generator = np.random.default_rng(0)
    spikes = generator.laplace(size=(PIECE // 10, SAMPLES)).repeat(10, axis=0)
    frequencies = np.fft.rfftfreq(SAMPLES, DT)
    traces = np.fft.irfft(np.fft.rfft(spikes) * frequencies**2 * np.exp(-((frequencies / 35) ** 2)))
    lossy = q_filter(traces, 120, dt=DT)
    return lossy + 0.1 * lossy[:, 600:700].std() * generator.standard_normal(lossy.shape, "f4")


def make_line(traces: np.ndarray, count: int) -> None:
    with open("line.bin", "wb") as file:
        for _ in range(count // PIECE):
            traces.astype("f4").tofile(file)
    with open("line.rsf", "w") as file:
        print(
            f"n1={SAMPLES} d1={DT} o1=0 n2={count} data_format=native_float in=line.bin", file=file
        )


def main() -> None:
    print(f"sfqpost rect2=50 on {TRACES} traces of {SAMPLES} samples, {os.cpu_count()} cores")
    traces, peers = piece(), []
    if "RSFROOT" in os.environ:
        write_rsf("few.rsf", traces[:PEER_TRACES], [(0, DT)])
        peers = [f"{madagascars('ltft')} rect=10 < few.rsf > ltft.rsf 2> log"]
    else:
        print("  no ratio to sfltft: RSFROOT is not set")
    make_line(traces, TRACES)
    memory = megabytes(COMMAND)
    own, *theirs = in_turn(COMMAND, *peers)
    print(f"  {spread(own, 2)} s, {memory:.0f} MB")
    for each in theirs:
        print(f"    sfltft: {spread(each / PEER_TRACES, 2)} s a trace")
        print(f"    {against(each / PEER_TRACES * TRACES / own, TARGET)}")
    make_line(traces, 10 * TRACES)
    print(f"  ten times the line: {seconds(COMMAND):.1f} s, {megabytes(COMMAND):.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.environ["DATAPATH"] = "./"
        main()
