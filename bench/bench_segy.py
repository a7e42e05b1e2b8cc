"""CPU time and memory of sfqread on 100 MB of IBM floats, beside segyio reading the same file."""

import os
import subprocess
import sys
import tempfile

import numpy as np

from anelastic import write_rsf

TRACES, SAMPLES = 25000, 1000
PEER = """
import segyio
with segyio.open("line.sgy", ignore_geometry=True) as file:
    file.mmap()
    file.trace.raw[:].tofile("peer.bin")
    for key in segyio.TraceField.enums():
        file.attributes(int(key))[:]
"""


def measure(*arguments: str) -> tuple[float, float]:
    """CPU seconds and peak MiB of one Python process."""
    with open("out.rsf", "wb") as out:
        child = subprocess.Popen([sys.executable, *arguments], stdout=out)
    _, child.returncode, usage = os.wait4(child.pid, 0)
    if child.returncode:
        sys.exit("a step of the benchmark failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    trace = np.random.default_rng(1).normal(size=(100, SAMPLES))
    write_rsf("part.rsf", trace, [(0, 0.002)])
    with open("part.rsf") as data:
        command = [sys.executable, "-m", "anelastic.Mqwrite", "format=ibm"]
        part = subprocess.run(command, stdin=data, capture_output=True, check=True).stdout
    with open("line.sgy", "wb") as line:
        line.writelines([part[:3600], *[part[3600:]] * (TRACES // 100)])
    ours = measure("-m", "anelastic.Mqread", "tape=line.sgy", "tfile=headers.rsf")
    peer = measure("-c", PEER)
    print(
        f"sfqread: {ours[0]:.2f} s, {ours[1]:.0f} MiB; segyio: {peer[0]:.2f} s, {peer[1]:.0f} MiB"
    )
    print(f"sfqread takes {ours[0] / peer[0]:.2f}× the time of segyio")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["DATAPATH"] = "./"
        main()
