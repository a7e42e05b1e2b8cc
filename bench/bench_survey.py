"""sfqpsqi over a survey: its speed against Madagascar's transforms alone, and its memory."""

import os
import shlex
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from timing import against, in_turn, madagascars, megabytes, ours, seconds, spread

DEMO = Path(__file__).resolve().parents[1] / "book/start/demo"
COMMAND = f"{ours('qpsqi')} t1=0.6 v1=2000 t2=0.975 v2=2160 < cube.rsf > q.rsf 2> log"
EARTHS = {"lone pulses": "model=model.txt noise=0.01", "trains": "model=beds.txt noise=0.005"}
GATHERS, PEER_GATHERS, TARGET = 1000, 4, 300


def make_survey(earth: str, count: int, name: str = "cube") -> None:
    seconds(f"{ours('qsynth')} {earth} nx=120 dx=12.5 nt=1024 copies={count} > {name}.rsf")


def main() -> None:
    print(f"sfqpsqi on {GATHERS} gathers of 120 traces by 1024 samples, {os.cpu_count()} cores")
    Path("model.txt").write_text((DEMO / "model.txt").read_text())
    seconds(f"{shlex.join([sys.executable, str(DEMO / 'earth.py')])} > beds.txt")
    peers = []
    if "RSFROOT" in os.environ:
        # The range of slowness that sfqpsqi uses.
        radon = f"{madagascars('radon')} adj=y np=32 p0=0 dp=7e-6"
        peers = [f"{radon} < few.rsf | {madagascars('st')} > /dev/null 2>&1"]
    else:
        print("  no ratio to sfradon | sfst: RSFROOT is not set")
    for name, earth in EARTHS.items():
        make_survey(earth, PEER_GATHERS, "few")
        make_survey(earth, GATHERS)
        memory = megabytes(COMMAND)
        own, *theirs = in_turn(COMMAND, *peers)
        print(f"  {name}: {spread(own, 2)} s, {memory:.0f} MB")
        for each in theirs:
            ratios = each / PEER_GATHERS * GATHERS / own
            print(f"    sfradon | sfst: {spread(each / PEER_GATHERS, 2)} s a gather")
            print(f"    {against(ratios, TARGET)}")
    make_survey(EARTHS["trains"], 10 * GATHERS)
    print(f"  ten times the survey: {seconds(COMMAND):.1f} s, {megabytes(COMMAND):.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.environ["DATAPATH"] = "./"
        main()
