"""What each program costs to start, in starts of NumPy, and what a first run costs to compile."""

import os
import shlex
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np
from timing import in_turn, ours, seconds, spread

ROOT = Path(__file__).resolve().parents[1]
PYTHON = shlex.quote(sys.executable)
MODEL = shlex.quote(str(ROOT / "book/start/demo/model.txt"))
SMALL_RUNS = {
    "qsynth": f"model={MODEL} dx=12.5 noise=0.01 > cmp.rsf",
    "qpsqi": "t1=0.6 v1=2000 t2=0.975 v2=2160 < cmp.rsf > q.rsf",
    "qtable": "< q.rsf > q.txt",
    "qmodel": f"model={MODEL} nx=4 dx=50 nt=100 sz=10 > shot.rsf",
}


def main() -> None:
    names = sorted(each.stem[1:] for each in (ROOT / "user/anelastic").glob("Mq*.py"))
    manuals = [f"{ours(name)} --help > /dev/null" for name in names]
    peer, *times = in_turn(f"{PYTHON} -c 'import numpy'", *manuals)
    print(f"To start and import, in starts of NumPy, which takes {spread(peer, 2)} s")
    for index in np.argsort(np.median(times, axis=1)):
        print(f"  sf{names[index]:10} {spread(times[index] / peer, 1)}")
    print("A small run, with nothing compiled and then again")
    for name, words in SMALL_RUNS.items():
        command = f"NUMBA_CACHE_DIR=cache-{name} {ours(name)} {words} 2> log"
        print(f"  sf{name:10} {seconds(command):5.1f} s, then {spread(in_turn(command), 2)} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.environ["DATAPATH"] = "./"
        main()
