"""sfqnear and the paper's scan of 400 models, in PyGRT runs of one model.

PyGRT's time comes from bench_model.py, which this runs, for the same model and spread.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from anelastic import LayeredModel, model_gather, read_table, write_rsf
from anelastic.formats.model_text import model_text

ELASTIC = (
    [20, 50, 80, 0],
    [900, 1600, 2400, 3200],
    [400, 800, 1300, 1800],
    [1800, 2000, 2200, 2400],
)
TRUTH = LayeredModel(*ELASTIC, qp=[30, 60, 100, 200], qs=[15, 30, 50, 100])
DT, SOURCE = 0.004, {"sz": 2, "law": "futterman", "fref": 62.5}
PHASE = (np.pi * 20 * (DT * np.arange(64) - 0.08)) ** 2
WAVELET = (1 - 2 * PHASE) * np.exp(-PHASE)


def pygrt_seconds():
    """On the clock and on the processors."""
    script = Path(__file__).with_name("bench_model.py")
    text = subprocess.check_output([sys.executable, script], text=True)
    found = re.search(r"PyGRT on .*: ([\d.]+) s, ([\d.]+) s of CPU", text)
    print(found[0], flush=True)
    return np.array(found.groups(), float)


def program_seconds(name, *words):
    """Its progress bar shows on a terminal."""
    command = [Path(sys.executable).with_name(name), "model=model.txt", "wavelet=wavelet.rsf"]
    command += [*(f"{key}={value}" for key, value in SOURCE.items()), *words]
    start = os.times()
    with open("shot.rsf") as shot, open(f"{name}.rsf", "w") as out:
        subprocess.run(command, stdin=shot, stdout=out, check=True)
    spent = np.subtract(os.times(), start)
    return np.array([spent[4], spent[2:4].sum()])


peer = pygrt_seconds()
with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    os.environ["DATAPATH"] = "./"
    record = {"source": "force", "free": True, "nt": 750, "dt": DT, "wavelet": WAVELET}
    shot = model_gather(TRUTH, 10 * np.arange(1, 97), **record, **SOURCE)
    write_rsf("shot.rsf", shot.traces, [(0, DT), (10, 10)])
    write_rsf("wavelet.rsf", WAVELET, [(0, DT)])
    Path("model.txt").write_text(model_text(LayeredModel(*ELASTIC)))
    for label, command in (
        ("sfqnear, all layers (target 5)", ["sfqnear"]),
        ("sfqnearscan, 400 models (target 4)", ["sfqnearscan", "fmin=10", "fmax=54", "wt=0.1"]),
    ):
        seconds = program_seconds(*command)
        clock, cpu = seconds / peer
        print(f"{label:36}{seconds[0]:6.1f} s {clock:5.2f} PyGRT runs ({cpu:.2f} in CPU time)")
    result = read_table("sfqnear.rsf")
    print(
        f"Qp {result['qp'].round(1)} and Qs {result['qs'].round(1)} for {TRUTH.qp} and {TRUTH.qs}"
    )
