"""sfqpsqi over a survey: its speed against Madagascar's transforms alone, and its memory."""

import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

MODEL = Path(__file__).resolve().parents[1] / "book/start/demo/model.txt"
PICKS = "t1=0.6 v1=2000 t2=0.975 v2=2160"
SIZES = (400, 4000)
PEER_GATHERS = 4
# As many slownesses as sfqpsqi transforms, over the same range.
PEER = "{bin}/sfradon adj=y np=32 p0=0 dp=7e-6 < cube.rsf | {bin}/sfst > /dev/null 2>&1"


def ours(program: str) -> str:
    return f"{shlex.quote(sys.executable)} -m anelastic.M{program}"


def measure(command: str, folder: str) -> tuple[float, float]:
    """Seconds, and the peak of the memory that all its processes hold together, in MB."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(command, shell=True, cwd=folder, env={**os.environ, "DATAPATH": "./"})
    while process.poll() is None:
        try:
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
            process.wait(0.1)
        except (psutil.NoSuchProcess, psutil.TimeoutExpired):
            continue
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - start, peak / 1e6


def make_survey(count: int, folder: str) -> None:
    shape = f"nx=120 dx=12.5 nt=1024 noise=0.01 copies={count}"
    measure(f"{ours('qsynth')} model={shlex.quote(str(MODEL))} {shape} > cube.rsf", folder)


def main() -> None:
    print(f"sfqpsqi on gathers of 120 traces by 1024 samples, {os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as folder:
        runs = []
        for count in SIZES:
            make_survey(count, folder)
            seconds, memory = measure(f"{ours('qpsqi')} {PICKS} < cube.rsf > q.rsf", folder)
            runs.append((seconds, memory))
            print(
                f"  {count} gathers: {seconds:.1f} s, {count / seconds:.0f} a second, {memory:.0f} MB"
            )
        (short, small), (long, large) = runs
        print(
            f"  ten times the survey: {long / short:.1f}× the time, {large / small:.2f}× the memory"
        )
        if "RSFROOT" not in os.environ:
            print("  no ratio to sfradon | sfst: RSFROOT is not set")
            return
        make_survey(PEER_GATHERS, folder)
        programs = shlex.quote(os.path.join(os.environ["RSFROOT"], "bin"))
        rate = PEER_GATHERS / measure(PEER.format(bin=programs), folder)[0]
        print(
            f"  sfradon | sfst: {rate:.2f} a second; sfqpsqi is {SIZES[-1] / long / rate:.0f}× as fast"
        )


if __name__ == "__main__":
    main()
