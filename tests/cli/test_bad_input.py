"""Bad input for every program, present and future. Each is called as its manual's example does."""

import os
import resource
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

from anelastic import write_rsf
from anelastic.cli.program import all_programs
from anelastic.options import InputPath
from support import ROOT, refusal, shell

PROGRAMS = {each.manual.name: each for each in all_programs()}
MODEL = ROOT / "book/start/demo/model.txt"
SYNTH = f"sfqsynth model={MODEL} nx=4"
HEADER = 'n1=1000 d1=0.002 n2=24 d2=25 o2=25 data_format="native_float"'
PACKED = ' in="stdin"\n\x0c\x0c\x04' + "\0" * 100
BROKEN = {
    "missing": (HEADER + ' in="gone@"', "gone@ is missing"),
    "truncated": (HEADER + PACKED, "truncated"),
    "absurd": (HEADER + " n1=1e9 n2=1e9" + PACKED, "above the limit"),
    "foreign": ("\0\1\2" * 100, "not an RSF file"),
}
MEMORY_CAP = 2**29


def example_words(name, data):
    """The parameters of the example, with `data` for each RSF file that it reads."""
    manual = PROGRAMS[name].manual
    stage = manual.example.replace("\\\n", " ").partition(name)[2].partition("\n")[0]
    inputs = {each.name for each in manual.parameters if each.kind is InputPath}
    words = []
    for word in shlex.split(stage.partition("|")[0]):
        key, equals, value = word.partition("=")
        if key == "model":
            words.append(f"model={MODEL}")
        elif key in inputs and value.endswith(".rsf"):
            words.append(f"{key}={data}")
        elif equals:
            words.append(word)
    return words


def refusal_in_a_fork(name, words, stdin):
    """As `refusal`, with a memory cap, and without the cost of starting Python each time."""
    Path("out").touch()
    Path("err").touch()
    before = set(Path().iterdir())
    if (child := os.fork()) == 0:
        try:
            for number, file in enumerate((stdin, open("out", "w"), open("err", "w"))):  # noqa: SIM115
                os.dup2(file.fileno(), number)
            sys.stdin, sys.stdout, sys.stderr = map(os.fdopen, (0, 1, 2), "rww")
            if os.path.exists("/proc/self/statm"):
                used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
                resource.setrlimit(resource.RLIMIT_AS, (used + MEMORY_CAP,) * 2)
            status = PROGRAMS[name].execute(words)
            sys.stderr.flush()
            os._exit(status)
        finally:
            os._exit(99)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    said = Path("err").read_text()
    assert status == 1 and said.count("\n") == 1 and said.startswith(f"{name}: "), said
    assert "internal error" not in said and "not enough memory" not in said, said
    assert Path("out").read_bytes() == b"" and set(Path().iterdir()) == before
    return said


READERS = [
    name
    for name, each in PROGRAMS.items()
    if each.manual.reads.endswith(".rsf") or "=\0" in "".join(example_words(name, "\0"))
]


@pytest.mark.parametrize("name", READERS)
def test_broken_files(name):
    for text, cause in BROKEN.values():
        Path("bad.rsf").write_text(text)
        with open("bad.rsf") as stdin:
            assert cause in refusal_in_a_fork(name, example_words(name, "bad.rsf"), stdin)


@pytest.mark.parametrize("name", [name for name in READERS if PROGRAMS[name].manual.reads])
def test_a_pipe_whose_header_claims_more_than_arrives(name):
    Path("side.rsf").write_text(HEADER + " n1=24 n2=1" + PACKED)
    for sizes in ("", " n1=400000000 n2=1", " n2=400000000", " n3=400000000", " n1=3e4 n2=3e4"):
        reading, writing = os.pipe()
        with open(writing, "w") as pipe:
            pipe.write(HEADER + sizes + PACKED)
        with open(reading) as stdin:
            refusal_in_a_fork(name, example_words(name, "side.rsf"), stdin)


@pytest.mark.parametrize(
    "name",
    [
        name
        for name, each in PROGRAMS.items()
        if each.manual.reads in ("cmp.rsf", "shot.rsf", "vsp.rsf", "record.rsf", "sweep.rsf")
        and "fmax" in [parameter.name for parameter in each.manual.parameters]
    ],
)
def test_a_band_above_nyquist(name):
    traces = np.random.default_rng(1).normal(size=(24, 1000))
    label = "Depth" if PROGRAMS[name].manual.reads in ("vsp.rsf", "record.rsf") else "Offset"
    write_rsf("in.rsf", traces, [(0, 0.002, "Time", "s"), (50, 50, label)])
    write_rsf("side.rsf", traces[0], [(0, 0.002, "Time", "s")])
    with open("in.rsf") as stdin:
        said = refusal_in_a_fork(name, [*example_words(name, "side.rsf"), "fmax=900"], stdin)
    assert "above the Nyquist frequency, 250 Hz" in said


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_misspelt_parameter(name):
    meant = max((each.name for each in PROGRAMS[name].manual.parameters), key=len)
    with open(os.devnull) as stdin:
        said = refusal_in_a_fork(name, [f"{meant}{meant[-1]}=1"], stdin)
    assert f"did you mean {meant}=?" in said


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
@pytest.mark.parametrize("then", ["", "| sfqwrite", "| sfqwrite | sfqread tfile=t.rsf"])
def test_a_full_disk_under_stdout(then):
    done = shell(f"{SYNTH} {then} > /dev/full", check=False)
    assert done.returncode == 1 and done.stderr.count("\n") == 1
    assert "No space left on device" in done.stderr and not os.listdir()


def test_a_disk_that_fills_up_leaves_nothing():
    assert "File too large" in refusal(f"ulimit -f 64; {SYNTH} copies=50")


def test_a_result_too_large_for_the_disk_is_refused_at_once():
    assert "of space left" in refusal(f"ulimit -f 64; {SYNTH} copies=1e12")
