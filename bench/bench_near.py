"""sfqnear and the paper's scan of 400 models, in PyGRT runs of the same model and spread."""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from bench_model import DT, MODEL, OFFSETS, SHOT, WAVELET, run_pygrt
from timing import in_turn, spread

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
    shot = model_gather(MODEL, OFFSETS, wavelet=WAVELET, **SHOT | {"nt": 750})
    write_rsf("shot.rsf", shot.traces, [(0, DT), (10, 10)])
    write_rsf("wavelet.rsf", WAVELET, [(0, DT)])
    Path("model.txt").write_text(model_text(replace(MODEL, qp=np.inf, qs=np.inf)))
    peer, fit, scan = in_turn(
        run_pygrt,
        partial(run_program, "sfqnear"),
        partial(run_program, "sfqnearscan", "fmin=10", "fmax=54", "wt=0.1"),
    )
    verdict = "held" if np.median(fit / peer) <= 0.5 else "MISSED"
    print(f"PyGRT: {spread(peer, 1)} s")
    print(f"  sfqnear, all layers: {spread(fit / peer, 2)} PyGRT runs; target 0.5, {verdict}")
    print(f"  sfqnearscan, 400 models: {spread(scan / peer, 2)} PyGRT runs")
    result = read_table("sfqnear.rsf")
    print(
        f"Qp {result['qp'].round(1)} and Qs {result['qs'].round(1)} for {MODEL.qp} and {MODEL.qs}"
    )
