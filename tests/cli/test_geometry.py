"""Half-offsets, marked traces and unit labels, in every way in which geometry reaches a program."""

from pathlib import Path

import numpy as np
import pytest

from anelastic import DataWarning, psqi, ray_gather, read_rsf, write_rsf
from anelastic.cli.gathers import Offsets
from anelastic.cli.program import all_programs
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.gathers import GatherStream
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.formats.trace_headers import KEYS, offsets
from anelastic.formats.vsp import VspStream
from anelastic.lengths import one_length_unit
from anelastic.programs.picks import Picks, per_gather
from anelastic.programs.survey import SurveyInput
from anelastic.programs.vibroseis import Distances
from anelastic.survey.layout import Layout
from support import as_words, layered_gather, picks_of, refusal, shell, table

TIME = (0, 0.002, "Time", "s")
TRACES = np.arange(1, 49, dtype=np.float32).reshape(2, 3, 8)
MODEL = "thick vp vs rho qp\n400 2000 900 2000 50\n0 2500 1200 2200 80\n"


def run_on(path):
    run = Run("test")
    run._stdin = run.open(path)
    return run


def streamed(**words):
    return list(Offsets(**words).open(run_on("a.rsf")))


def surveyed(**words):
    with SurveyInput(**words).survey(run_on("a.rsf")) as survey:
        return [bins[0].gather for block in survey.blocks({}) for bins in block]


def write_tfile(**fields):
    rows = np.zeros((6, len(KEYS)), np.int32)
    for key, values in ({"offset": [10, 20, 30] * 2} | fields).items():
        rows[:, KEYS.index(key)] = values
    write_rsf("t.rsf", rows)


@pytest.mark.parametrize("read", [streamed, surveyed])
@pytest.mark.parametrize(
    ("label", "words", "factor"),
    [
        ("Offset", {}, 1),
        ("Offset", {"half": True}, 2),
        ("Half-offset", {}, 2),
        ("Half-offset", {"half": True}, 2),
        ("Half-offset", {"half": False}, 1),
        ("Half-offset", {"offset": "x.rsf"}, 1),
        ("Trace", {"offset": "x.rsf", "half": True}, 2),
        ("Trace", {"tfile": "t.rsf", "half": True}, 2),
    ],
)
def test_half_offsets_are_doubled_once(read, label, words, factor):
    write_rsf("a.rsf", TRACES, [TIME, (10, 10, label)])
    write_rsf("x.rsf", [10, 20, 30])
    write_tfile()
    assert [(each.positions / factor).tolist() for each in read(**words)] == [[10, 20, 30]] * 2


def test_every_program_that_reads_offsets_takes_half():
    for each in all_programs():
        kinds = {parameter.name: parameter.kind for parameter in each.manual.parameters}
        assert "half" in kinds or kinds.get("offset", float) is float, each.manual.name


def test_q_of_a_gather_of_half_offsets():
    earth = [500, 400], [2000, 2500]
    gather, picks = layered_gather(*earth, [100, 50], 25 * np.arange(1, 33)), picks_of(*earth, 1)
    write_rsf("a.rsf", gather.traces, [TIME, (12.5, 12.5, "Offset")])
    found = table(f"sfqpsqi < a.rsf {as_words(picks)} half=y")
    assert found["q"] == pytest.approx([50], rel=0.05) and not found["flag"].any()
    called = psqi(gather.traces, dt=0.002, offset=gather.positions / 2, half=True, **picks)
    assert called["q"] == pytest.approx(found["q"][0], rel=1e-3)


def test_half_offsets_are_modelled_picked_and_written():
    Path("m.txt").write_text(MODEL)
    shell("sfqsynth model=m.txt nx=24 dx=10 nt=400 dt=0.002 half=y > a.rsf")
    traces, header = read_rsf("a.rsf")
    full = 20 * np.arange(1, 25)
    assert header.axis(2).label == "Half-offset"
    np.testing.assert_allclose(traces, ray_gather("m.txt", full, nt=400, dt=0.002).traces, 1e-5)
    write_rsf("a.rsf", traces, [TIME, (10, 10, "Offset")])
    shell("sfqpick < a.rsf half=y t0=0.4 vnmo=2000 > times.rsf")
    times, header = read_rsf("times.rsf")
    assert times == pytest.approx(np.hypot(0.4, full / 2000), abs=0.004)
    assert header.axis(1).label == "Half-offset"
    shell("sfqwrite < a.rsf half=y | sfqread tfile=t.rsf > b.rsf")
    assert offsets(read_rsf("t.rsf")[0]).tolist() == full.tolist()


def test_half_offsets_of_a_walkaway():
    distances = Distances(offset="150", depth="400", half=True).read(Run("test"), Axis(1), 1)
    assert distances.tolist() == [[500]]


@pytest.mark.parametrize("read", [streamed, surveyed])
@pytest.mark.parametrize("words", [{}, {"offset": "x.rsf"}])
def test_the_marks_and_weights_of_a_tfile(read, words):
    write_rsf("a.rsf", np.where(TRACES == 9, np.nan, TRACES), [TIME])
    write_rsf("x.rsf", [10, 20, 30])
    write_tfile(trid=[1, 2, 11, 6, 0, 12], trwf=[0, 0, 0, 0, 1, 3])
    with pytest.warns(DataWarning, match="marks as dead or auxiliary"):
        traces = [each.traces for each in read(tfile="t.rsf", **words)]
    np.testing.assert_array_equal(
        traces, TRACES * np.reshape([1, 0, 1, 0, 1 / 2, 1 / 8], (2, 3, 1))
    )


def test_a_dead_trace_with_a_blank_header_does_not_cut_its_gather():
    write_rsf("a.rsf", TRACES.reshape(6, 8), [TIME])
    write_tfile(trid=[4, 1, 1, 1, 2, 1], cdp=[0, 7, 7, 8, 0, 8])
    with pytest.warns(DataWarning, match="marks as dead"):
        live = [each.is_live().tolist() for each in surveyed(tfile="t.rsf")]
    assert live == [[False, True, True], [True, False, True]]


@pytest.mark.filterwarnings("ignore:traces that tfile= marks")
def test_marks_in_a_vsp_and_beside_a_pilot():
    write_rsf("a.rsf", TRACES.reshape(6, 8), [TIME])
    write_tfile(trid=[6, 1, 2, 1, 4, 1], gelev=-100 * np.arange(6))
    (levels,), *_ = VspStream(RsfReader.open("a.rsf"), np.arange(6), None, RsfReader.open("t.rsf"))
    assert levels.is_live().tolist() == [False, True, False, True, False, True]
    (shot,) = GatherStream(RsfReader.open("a.rsf"), None, RsfReader.open("t.rsf"), pilot=0)
    assert shot.is_live().tolist() == [True, True, False, True, False, True]


@pytest.mark.parametrize(
    ("name", "unit", "scale"),
    [("t1", "msec", 1e-3), ("v1", "ft/ms", 1e3), ("v1", "km/s", 1), ("vazimuth", "rad", 57.29578)],
)
def test_the_unit_of_a_file_of_values(name, unit, scale):
    write_rsf("p.rsf", [1, 2], unit=unit)
    assert per_gather(Run("test"), name, "p.rsf", 2) == pytest.approx([scale, 2 * scale])


def test_azimuths_in_radians_reach_a_worker_in_degrees():
    write_rsf("a.rsf", TRACES, [TIME, (10, 10)])
    write_rsf("az.rsf", np.pi / 6 * np.arange(6), unit="radians")
    with SurveyInput().survey(run_on("a.rsf"), azimuth="az.rsf") as survey:
        last = list(next(survey.blocks({})))[-1][0]
    assert last.fields["azimuth"].ravel() == pytest.approx([90, 120, 150])


def test_files_that_state_two_length_units():
    write_rsf("a.rsf", TRACES, [TIME, (10, 10, "Offset", "feet")])
    write_rsf("v.rsf", [2000.0], unit="m/s")
    said = refusal("sfqpsqi < a.rsf t1=0.004 v1=v.rsf t2=0.01 v2=v.rsf")
    assert "axis 2 of the input is in ft, but v.rsf is in m/s" in said
    write_rsf("a.rsf", TRACES, [TIME, (10, 10, "Distance", "km")])
    with one_length_unit(), pytest.warns(DataWarning, match="or correct the label"):
        streamed()
        per_gather(Run("test"), "v1", "v.rsf", 1)


@pytest.mark.parametrize("key", ["cdp", "gather"])
def test_picks_that_are_numbered_otherwise_than_the_gathers(key):
    def read(first, last):
        rows = f"{first} 0.5 2000 0.8 2200\n{last} 0.6 2000 0.9 2200\n"
        Path("p.txt").write_text(f"{key} t1 v1 t2 v2\n{rows}")
        return Picks(picks="p.txt").read(Run("test"), Layout((Axis(3),), 4))[0][:, 0, 0]

    assert read(0, 2) == pytest.approx([0.5, 0.55, 0.6])
    with pytest.warns(DataWarning, match="nearest row is used for 1 of them"):
        assert read(1, 3) == pytest.approx([0.5, 0.5, 0.55])
    with pytest.raises(
        InputError, match=f"{key} 1001 to 1003, but the gathers are numbered 0 to 2"
    ):
        read(1001, 1003)
