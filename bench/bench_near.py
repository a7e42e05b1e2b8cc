"""sfqnear and the paper's scan of 400 models, in PyGRT runs of the same model and spread."""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from bench_model import DT, MODEL, OFFSETS, SHOT, WAVELET, run_pygrt, timed

from anelastic import model_gather, read_table, write_rsf
from anelastic.formats.model_text import model_text


def run_program(name, *words):
    """Its progress bar shows on a terminal."""
    command = [Path(sys.executable).with_name(name), "model=model.txt", "wavelet=wavelet.rsf"]
    command += [*(f"{key}={SHOT[key]}" for key in ("sz", "law", "fref")), *words]
    with open("shot.rsf") as shot, open(f"{name}.rsf", "w") as out:
        subprocess.run(command, stdin=shot, stdout=out, check=True)


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    os.environ["DATAPATH"] = "./"
    peer = timed(run_pygrt)
    print(f"PyGRT: {peer[0]:.1f} s, {peer[1]:.1f} s of CPU", flush=True)
    shot = model_gather(MODEL, OFFSETS, wavelet=WAVELET, **SHOT | {"nt": 750})
    write_rsf("shot.rsf", shot.traces, [(0, DT), (10, 10)])
    write_rsf("wavelet.rsf", WAVELET, [(0, DT)])
    Path("model.txt").write_text(model_text(replace(MODEL, qp=np.inf, qs=np.inf)))
    for label, command in (
        ("sfqnear, all layers (target 5)", ["sfqnear"]),
        ("sfqnearscan, 400 models (target 4)", ["sfqnearscan", "fmin=10", "fmax=54", "wt=0.1"]),
    ):
        seconds = timed(partial(run_program, *command))
        clock, cpu = seconds / peer
        print(f"{label:36}{seconds[0]:6.1f} s {clock:5.2f} PyGRT runs ({cpu:.2f} in CPU time)")
    result = read_table("sfqnear.rsf")
    print(
        f"Qp {result['qp'].round(1)} and Qs {result['qs'].round(1)} for {MODEL.qp} and {MODEL.qs}"
    )
