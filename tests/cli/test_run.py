"""The habits that every program has, shown on sfqsynth and sfqtaup."""

from pathlib import Path

import numpy as np
import pytest

from anelastic import read_rsf
from anelastic.cli.program import all_programs
from anelastic.cli.reference import reference_page
from anelastic.formats.staging import Staging
from support import ROOT, refusal, shell

SYNTH = "sfqsynth model=model.txt nx=4 nt=300"


@pytest.fixture(autouse=True)
def model(own_directory):
    Path("model.txt").write_text("thick vp vs rho qp\n400 2000 900 2000 50\n0 2500 1200 2200 80\n")


def binary_of(name):
    return read_rsf(name)[1].text("in")


def test_where_the_binary_goes():
    for folder in ("env", "dot", "arg"):
        Path(folder).mkdir()
    shell(
        f"{SYNTH} > a.rsf; {SYNTH} --out=stdout > packed.rsf; "
        f"{SYNTH} --out=named.bin > b.rsf; {SYNTH} | cat > piped.rsf"
    )
    shell(f"{SYNTH} > c.rsf; {SYNTH} datapath=arg/ > d.rsf", DATAPATH="env/")
    Path(".datapath").write_text("otherhost datapath=nowhere/\ndatapath=dot/\n")
    shell(f"{SYNTH} > e.rsf", DATAPATH="")
    places = {
        "a": "./a.rsf@",
        "packed": "stdin",
        "piped": "stdin",
        "b": "named.bin",
        "c": "env/c.rsf@",
        "d": "arg/d.rsf@",
        "e": "dot/e.rsf@",
    }
    assert {name: binary_of(f"{name}.rsf") for name in places} == places
    for name in places:
        np.testing.assert_array_equal(read_rsf(f"{name}.rsf")[0], read_rsf("a.rsf")[0])


def test_par_file_is_shared_and_the_last_value_wins():
    Path("shared.par").write_text("nx=7 nt=100 # nt=5\nvelocity=1500\n")
    shell("sfqsynth model=model.txt nx=3 par=shared.par nt=200 > a.rsf")
    assert read_rsf("a.rsf")[0].shape == (7, 200)


def test_a_renamed_input_keeps_its_binary():
    shell(f"{SYNTH} > a.rsf; mv a.rsf b.rsf")
    before = read_rsf("b.rsf")[0]
    shell("sfqtaup < b.rsf pmax=1e-4 np=5 > a.rsf")
    np.testing.assert_array_equal(read_rsf("b.rsf")[0], before)
    assert read_rsf("a.rsf")[0].shape == (5, 300)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"{SYNTH} nosie=1", "did you mean noise="),
        (f"{SYNTH} dt=fast", "dt=fast is not a number"),
        (f"{SYNTH} law=hooke", "not one of kjartansson"),
        (f"{SYNTH} --out=model.txt", "would be overwritten"),
        ("sfqsynth nx=3", "model= is needed"),
        (f"{SYNTH} copies=2 | head -c 7000 | sfqtaup pmax=1e-4", "truncated"),
    ],
)
def test_refusals(command, cause):
    assert cause in refusal(f"set +o pipefail; {command}")


def test_a_closed_pipe_ends_quietly():
    assert shell(f"{SYNTH} copies=500 | head -c 10", check=False).stderr == ""


def test_no_arguments_prints_the_manual():
    manual = shell("sfqpsqi").stdout
    assert "fmax=" in manual and "[Hz]" in manual and "sfqpsqi < cmp.rsf" in manual


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("sfqsynth < model.txt", "model= is needed"),
        ("cat model.txt | sfqmodel", "model= is needed"),
        ("true | sfqtable", "the input is empty"),
    ],
)
def test_no_manual_takes_the_place_of_a_result(command, cause):
    assert cause in refusal(command)


def test_the_partial_files_of_a_killed_run_are_cleared_but_not_those_of_a_live_one():
    live = Staging().stage(Path("live.rsf@"))
    killed = "import os, pathlib, anelastic.formats.staging as s; s.Partial(pathlib.Path('b')); os._exit(0)"
    shell(f'python -c "{killed}"; touch .partial-notes')
    assert len(list(Path().glob(".partial-*"))) == 3
    shell(f"{SYNTH} > a.rsf")
    assert {each.name for each in Path().glob(".partial-*")} == {live.name, ".partial-notes"}


def test_every_program_has_an_example_and_its_reference_is_current():
    for each in all_programs():
        assert each.manual.name in each.manual.example
    assert (ROOT / "docs/programs.md").read_text() == reference_page(), "run ./run docs"
