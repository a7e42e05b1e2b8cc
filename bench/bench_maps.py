"""sfqmap and sfqdiff on a table of a million rows, beside SciPy's plain Gaussian filter."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

from anelastic import write_rsf

generator = np.random.default_rng(0)
inline, crossline = np.mgrid[:1000, :1000]
invq = 0.01 + 0.02 * np.exp(-((inline - 400) ** 2 + (crossline - 500) ** 2) / 150**2)
invq += 0.01 * generator.standard_normal(invq.shape)
start = time.process_time()
gaussian_filter(invq, 20)
peer = time.process_time() - start
invq[generator.random(invq.shape) < 0.05] = np.nan

with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    os.environ["DATAPATH"] = "./"
    write_rsf("q.rsf", np.stack([invq, np.full_like(invq, 0.01)], -1), columns="invq,invq_err")
    for name, *words in (["sfqmap"], ["sfqdiff", "base=q.rsf"]):
        with open("q.rsf") as source:
            command = [Path(sys.executable).with_name(name), *words]
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            _, status, usage = os.wait4(subprocess.Popen(command, stdin=source, **quiet).pid, 0)
        assert status == 0, f"{name} failed"
        seconds = usage.ru_utime + usage.ru_stime
        print(
            f"{name}: {seconds:.1f} s of CPU, {seconds / peer:.0f} × one Gaussian filter; "
            f"{usage.ru_maxrss / 1024:.0f} MB"
        )
