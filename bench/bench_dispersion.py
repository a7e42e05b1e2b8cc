"""sfqdisp on a field-size record beside plain FFT correlation; give a count for fewer traces."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from anelastic import read_table, write_rsf
from anelastic.modeling.sweeps import SweepOptions, sweep

TRACES = int(sys.argv[1]) if len(sys.argv) > 1 else 220
SAMPLES, DT, Q = 22001, 0.001, 30
CORRELATE = """
import numpy as np
from anelastic import read_rsf
record, pilot = (np.fft.rfft(read_rsf(name)[0], 45000) for name in ("record.rsf", "pilot.rsf"))
np.fft.irfft(record * pilot.conj())[:, :2001].tofile("correlated")
"""


def make_record():
    """With harmonics, a reflection and noise; a trace at a time, to keep this process small."""
    options = SweepOptions(fstart=10, fend=300, length=20, taper=0.25)
    write_rsf("pilot.rsf", sweep(options, DT).astype(np.float32), [(0, DT)])
    f = np.fft.rfftfreq(2**16, DT) + 1e-9
    wavenumber = 2 * np.pi * f / 2000 * (1j * f / 100) ** (-np.arctan(1 / Q) / np.pi)
    sent = np.fft.rfft(sweep(options, DT, (0.2, 0.1)), 2**16) * (
        1 + 0.3 * np.exp(-300j * wavenumber)
    )
    distances = np.hypot(320, np.linspace(60, 500, TRACES))
    traces = 0.05 * np.random.default_rng(0).standard_normal((TRACES, SAMPLES), np.float32)
    for trace, distance in zip(traces, distances, strict=True):
        trace += np.fft.irfft(sent * np.exp(-1j * wavenumber * distance))[:SAMPLES]
    write_rsf("record.rsf", traces, [(0, DT), (0, 1)])
    write_rsf("dist.rsf", distances.astype(np.float32), [(0, 1)])


def cost(*command):
    """CPU seconds and peak megabytes."""
    with open("record.rsf") as source, open("out.rsf", "w") as target:
        _, status, usage = os.wait4(subprocess.Popen(command, stdin=source, stdout=target).pid, 0)
    assert status == 0
    return np.array([usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024])


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    os.environ["DATAPATH"] = "./"
    make_record()
    peer = cost(sys.executable, "-c", CORRELATE)
    program = Path(sys.executable).with_name("sfqdisp")
    ours = cost(program, "sweep=pilot.rsf", "dist=dist.rsf", "fit=fit.rsf", "mean=mean.rsf")
    print(f"{TRACES} traces of {SAMPLES} samples; the target is seconds, and under 1 GB")
    for name, each in (("FFT correlation", peer), ("sfqdisp", ours)):
        time, memory = each / peer
        print(f"{name:16}{each[0]:6.1f} s of CPU ({time:4.1f} ×){each[1]:6.0f} MB ({memory:.2f} ×)")
    fit = read_table("fit.rsf")
    print(f"Q = {fit['q'][0]:.2f} ± {fit['invq_err'][0] * Q**2:.2f}, for a true {Q}")
