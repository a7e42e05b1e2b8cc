"""sfqmodel against PyGRT on a near-surface shot, and its time against the number of layers."""

import os
import subprocess
import sys
import tempfile
import warnings
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import obspy
import pygrt
from timing import against, in_turn, spread

from anelastic import LayeredModel, model_gather, write_rsf
from anelastic.formats.model_text import model_text
from anelastic.modeling.reflectivity.modeller import Modeller
from anelastic.modeling.reflectivity.survey import ModelOptions, Receivers
from anelastic.modeling.wavelets import Wavelet
from anelastic.threads import core_count

ROWS = np.array(
    [
        [20, 900, 400, 1800, 30, 15],
        [50, 1600, 800, 2000, 60, 30],
        [80, 2400, 1300, 2200, 100, 50],
        [0, 3200, 1800, 2400, 200, 100],
    ]
)
MODEL, OFFSETS, NT, DT = LayeredModel(*ROWS.T), 10.0 * np.arange(1, 97), 1000, 0.004
SHOT = {"source": "force", "sz": 2, "free": True, "nt": NT, "dt": DT}
SHOT |= {"law": "futterman", "fref": 62.5, "fmax": 62.5}
# One call is too short to time beside a run of PyGRT.
CALLS = 10
PHASE = (np.pi * 20 * (DT * np.arange(64) - 0.08)) ** 2
WAVELET = (1 - 2 * PHASE) * np.exp(-PHASE)


@contextmanager
def silenced():
    """PyGRT's C code warns at every frequency."""
    sys.stdout.flush()
    saved = {each: os.dup(each) for each in (1, 2)}
    with open(os.devnull, "w") as nowhere:
        for each in saved:
            os.dup2(nowhere.fileno(), each)
    try:
        yield
    finally:
        for each, copy in saved.items():
            os.dup2(copy, each)


@silenced()
def run_pygrt():
    np.savetxt("near.mod", ROWS / [1e3, 1e3, 1e3, 1e3, 1, 1])
    pygrt.PyModel1D(grn="grn", modelpath="near.mod", topbound="free").greenfn(
        depsrc=0.002,
        deprcv=0,
        dists=OFFSETS / 1e3,
        nt=NT,
        dt=DT,
        freqband=(-1, 62.5),
        keepAllFreq=True,
        gf_source=["VF"],
        nthreads=core_count(),
        print_log=False,
    )


def run_program():
    words = [f"{key}={'y' if value is True else value}" for key, value in SHOT.items()]
    words += ["model=model.txt", "wavelet=wavelet.rsf", "nx=96", "dx=10"]
    with open("shot.rsf", "w") as out:
        subprocess.run([Path(sys.executable).with_name("sfqmodel"), *words], stdout=out, check=True)


def run_library(model=MODEL):
    return model_gather(model, OFFSETS, wavelet=WAVELET, **SHOT).traces


def against_pygrt():
    Path("model.txt").write_text(model_text(MODEL))
    write_rsf("wavelet.rsf", WAVELET, [(0, DT)])
    ours = run_library()
    prepared = Modeller(MODEL, Receivers(OFFSETS), ModelOptions(**SHOT), Wavelet(WAVELET, DT))
    run_program()
    peer, warm, again, whole = in_turn(
        run_pygrt,
        lambda: [run_library() for _ in range(CALLS)],
        lambda: [prepared.traces(replace(MODEL, qs=20)) for _ in range(CALLS)],
        run_program,
    )
    warm, again = warm / CALLS, again / CALLS
    print(f"PyGRT on {core_count()} threads: {spread(peer, 1)} s")
    print(f"  model_gather, warm: {spread(warm, 3)} s, {against(peer / warm, 200)}")
    print(f"  sfqmodel, whole process: {spread(whole, 2)} s, {against(peer / whole, 25)}")
    print(f"  another Q for the same survey: {spread(peer / again)} times as fast")
    files = sorted(Path("grn").glob("*/VFZ.sac"), key=lambda f: float(f.parent.name.split("_")[-1]))
    # PyGRT's unit is 10⁻¹⁵ cm a dyne.
    theirs = (
        np.array([np.convolve(obspy.read(f)[0].data, WAVELET)[:NT] for f in files]) * DT * 1e-12
    )
    misfits = np.linalg.norm(ours - theirs, axis=1) / np.linalg.norm(theirs, axis=1)
    print(f"nine traces in ten are within {np.percentile(misfits, 90):.2%} of PyGRT's, unscaled")


def against_layers():
    for count in (50, 200, 800):
        vp = np.resize([2000, 2600], count)
        model = LayeredModel([400 / count] * count, vp, vp / 2, 2200, 60, 40)
        times = in_turn(lambda m=model: model_gather(m, OFFSETS, sz=10, nt=250, dt=DT, freq=20))
        print(f"{count:4} layers: {spread(1e3 * times / count, 2)} ms a layer")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        warnings.filterwarnings("ignore", "Sample spacing")
        os.environ["DATAPATH"] = "./"
        against_pygrt()
        against_layers()
