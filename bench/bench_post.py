"""sfqpost over a line, with volume and error written: its speed against sfltft, and its memory."""

import os
import shlex
import tempfile

import numpy as np
from bench_survey import measure, ours

from anelastic import q_filter, write_rsf

SAMPLES, DT, PIECE = 1024, 0.004, 10_000
SIZES = (10_000, 100_000)
PEER_TRACES = 8


def piece() -> np.ndarray:
    generator = np.random.default_rng(0)
    spikes = generator.laplace(size=(PIECE // 10, SAMPLES)).repeat(10, axis=0)
    frequencies = np.fft.rfftfreq(SAMPLES, DT)
    traces = np.fft.irfft(np.fft.rfft(spikes) * frequencies**2 * np.exp(-((frequencies / 35) ** 2)))
    lossy = q_filter(traces, 120, dt=DT)
    return lossy + 0.1 * lossy[:, 600:700].std() * generator.standard_normal(lossy.shape, "f4")


def main() -> None:
    print(f"sfqpost rect2=50 on traces of {SAMPLES} samples, {os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["DATAPATH"], traces = f"{folder}/", piece()
        command = f"{ours('qpost')} rect2=50 volume=v.rsf error=e.rsf < line.rsf > q.rsf 2> log"
        for count in SIZES:
            write_rsf(f"{folder}/line.rsf", np.tile(traces, (count // PIECE, 1)), [(0, DT)])
            times, memories = np.transpose([measure(command, folder) for _ in range(3)])
            print(
                f"  {count} traces: {np.median(times):.1f} s ({times.min():.1f} to "
                f"{times.max():.1f}), {memories.max():.0f} MB"
            )
        if "RSFROOT" not in os.environ:
            print("  no ratio to sfltft: RSFROOT is not set")
            return
        write_rsf(f"{folder}/line.rsf", traces[:PEER_TRACES], [(0, DT)])
        peer = shlex.quote(os.path.join(os.environ["RSFROOT"], "bin", "sfltft"))
        each = measure(f"{peer} rect=10 < line.rsf > ltft.rsf 2> log", folder)[0] / PEER_TRACES
        ratio = each * SIZES[-1] / np.median(times)
        print(f"  sfltft: {each:.2f} s a trace; sfqpost is {ratio:.0f}× as fast")


if __name__ == "__main__":
    main()
