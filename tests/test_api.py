"""What all public calls share: signatures, docstrings, checks of arguments, and the Result."""

import doctest
import inspect
import json
import pickle
import re

import numpy as np
import pandas
import pytest

import anelastic
from anelastic import Gather, InputError, LayeredModel, Result
from anelastic.api.stub import stub
from anelastic.formats.trace_headers import KEYS, set_fields
from support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::anelastic.DataWarning")
CALLS = [name for name in anelastic.__all__ if hasattr(getattr(anelastic, name), "__signature__")]
MODEL = LayeredModel([600, 450, 0], [2000, 2400, 2800], 1000, 2000, qp=[100, 50, 120])
GATHER = anelastic.ray_gather(MODEL, 12.5 * np.arange(1, 121))
PICKS = {"t1": 0.6, "v1": 2000, "t2": 0.975, "v2": 2160}
PAGES = {"psqi", "post_q", "azimuthal_q", "strip_q", "dispersion", "near_surface_q", "vsp_q"}


@pytest.mark.parametrize(
    "name", [*CALLS, "Result", "read_rsf", "write_rsf", "read_table", "read_model"]
)
def test_the_example_of_each_call_holds_and_its_result_is_a_table(name, monkeypatch):
    call, results = getattr(anelastic, name), []
    if name in PAGES:
        monkeypatch.setattr(
            anelastic, name, lambda *a, **k: results.append(call(*a, **k)) or results[-1], False
        )
    names = {"np": np, "anelastic": anelastic, "Result": Result}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(call), names, name, None, None)
    assert doctest.DocTestRunner().run(example).failed == 0
    for result in results:
        assert list(pandas.DataFrame(result)) == list(result) and "flag" in str(result)
        assert len(result.plot().axes) > 3
    assert bool(results) == (name in PAGES)


@pytest.mark.parametrize("name", CALLS)
def test_every_parameter_is_typed_and_described(name):
    call = getattr(anelastic, name)
    entries = re.findall(r"^([\w, ]+) : ", call.__doc__, re.MULTILINE)
    parameters = inspect.signature(call).parameters
    assert sorted(", ".join(entries).split(", ")) == sorted(parameters)
    assert all(each.annotation is not each.empty for each in parameters.values())


def test_the_stub_is_current():
    assert (ROOT / "user/anelastic/__init__.pyi").read_text() == stub(), "run ./run docs"
    assert "    fmin: float | None = None,\n" in stub()
    compile(stub(), "stub", "exec")


def test_one_row_is_a_dict_of_numbers_and_a_row_of_a_frame():
    row = anelastic.psqi(GATHER, **PICKS)
    assert isinstance(row, dict) and isinstance(row["invq"], float)
    assert row["invq"] == pytest.approx(0.02, rel=0.03)
    assert json.loads(json.dumps(row))["q"] == row["q"]
    for frame, count in ((pandas.DataFrame(row), 1), (pandas.DataFrame([row, row]), 2)):
        assert frame["invq"].tolist() == [row["invq"]] * count and frame["invq"].dtype == float
    sent = pickle.dumps(row)
    assert len(sent) < 5000 and pickle.loads(sent)["q"] == row["q"]


def test_a_survey_goes_on_into_a_map_and_leaves_no_files(tmp_path, monkeypatch):
    monkeypatch.setenv("DATAPATH", f"{tmp_path}/")
    found = anelastic.psqi_survey([GATHER] * 4, **PICKS | {"t1": np.full(4, 0.6)}, workers=1)
    volume = anelastic.q_map(found, to="q", nt=300)
    assert volume.shape == (4, 300) and volume[:, 200] == pytest.approx(50, rel=0.03)
    assert len(found.plot().axes) == 1 and not list(tmp_path.rglob("*.rsf@"))
    with pytest.raises(InputError, match="Nyquist"):
        anelastic.psqi_survey([GATHER], **PICKS, fmax=900)


def test_text_for_a_switch_means_what_it_does_on_a_command_line():
    lossy = anelastic.q_filter(GATHER, 50).traces
    assert np.array_equal(anelastic.q_filter(GATHER, 50, inv="n").traces, lossy)


def test_offsets_beside_a_gather_replace_its_own():
    unplaced = Gather(GATHER.traces, GATHER.dt, 0 * GATHER.positions)
    assert anelastic.psqi(unplaced, offset=GATHER.positions, **PICKS) == anelastic.psqi(
        GATHER, **PICKS
    )


def test_lists_may_be_numbers_or_arrays():
    assert anelastic.psqi(GATHER, model=MODEL, layers=2)["q"] == pytest.approx(50, rel=0.03)
    around = {"azimuth": 137.5 * np.arange(120), "t0": 0.6, "vnmo": 2000}
    found = anelastic.azimuthal_q(GATHER, **around, ranges=np.array([0, 300, 600]))
    assert found.sectors["invq"].shape == (2, 9) and found["invq"].shape == (18,)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"dt": 0.004}, "the Gather has dt=0.002"),
        ({"debias": "perhaps"}, "must be y or n"),
        ({"half": [1, 2]}, "must be y or n"),
        ({"fmax": "60"}, "is not a number"),
        ({"dt": "fine"}, "is not a number"),
        ({"rows": 2.5}, "not a whole number"),
        ({"offset": {"x": 1}}, "array of real numbers"),
        ({"fmx": 60}, "did you mean fmax="),
        ({"plot": "q.jpg"}, "must end in .png"),
    ],
)
def test_arguments_are_checked(keywords, cause):
    with pytest.raises(InputError, match=cause):
        anelastic.psqi(GATHER, **PICKS | keywords)


def test_a_parameter_keeps_its_earlier_name():
    by_name = (
        anelastic.psqi(GATHER, **PICKS, powerlaw=True, **{name: 20}) for name in ("fq", "fref")
    )
    assert [each["fref"] for each in by_name] == [20, 20]


def headers_of(gather, **fields):
    rows = np.zeros((len(gather.traces), len(KEYS)), np.int32)
    set_fields(rows, fields)
    anelastic.write_rsf("tfile.rsf", rows)
    anelastic.write_rsf("data.rsf", gather.traces, [(gather.start, gather.dt), (1, 1, "Trace")])
    return {"data": "data.rsf", "tfile": "tfile.rsf"}


def test_geometry_comes_from_trace_headers():
    azimuth = np.radians(137.5 * np.arange(120))
    east, north = GATHER.positions * [np.sin(azimuth), np.cos(azimuth)]
    files = headers_of(GATHER, gx=east, gy=north)
    assert anelastic.psqi(**files, **PICKS)["q"] == pytest.approx(50, rel=0.03)
    fit = anelastic.azimuthal_q(**files, t0=0.6, vnmo=2000).fit
    assert fit["invq"] == pytest.approx(0.01, rel=0.1)
    times = {"pptop": (0.6, 2000), "ppbot": (0.975, 2163)}
    times = {name: np.hypot(t0, GATHER.positions / v) for name, (t0, v) in times.items()}
    assert anelastic.strip_q(**files, **times).fit["q"] == pytest.approx(50, rel=0.05)
    with pytest.raises(InputError, match="traces in a file"):
        anelastic.psqi(GATHER, tfile="tfile.rsf", **PICKS)


def test_a_filter_finds_each_traces_cdp_and_offset_in_the_headers():
    cdp = np.repeat([7, 9], 60)
    files = headers_of(GATHER, cdp=cdp, offset=2 * GATHER.positions)
    table = {"cdp": [9, 7], "t1": [0, 0], "t2": [2, 2], "invq": [0.02, 0.01]}
    found = anelastic.q_filter(q=table, vnmo=2000, **files)
    wanted = anelastic.q_filter(GATHER, np.where(cdp == 9, 50, 100)[:, None], vnmo=2000, half=True)
    assert np.abs(found - wanted.traces).max() < 1e-3 * np.abs(found).max()


def test_the_depths_of_a_well_come_from_trace_headers():
    depths = np.arange(200.0, 581, 20)
    vsp = anelastic.model_gather(MODEL, [10], rz=depths, source="force", sz=5, nt=300)
    assert anelastic.vsp_q(**headers_of(vsp, gelev=-depths))["q"] == pytest.approx(100, rel=0.05)


def test_the_distances_of_a_sweep_may_be_given_in_three_ways():
    t = 0.002 * np.arange(1000)
    sweep = np.sin(2 * np.pi * (10 + 20 * t) * t) * np.clip(5 * np.minimum(t, 2 - t), 0, 1)
    record = anelastic.model_gather(
        MODEL, [300], rz=400, comp="p", wavelet=sweep, dt=0.002, nt=1300
    )
    files = headers_of(record, offset=np.array([300.0]), gelev=np.array([-400.0]))
    ways = {"data": record, "dist": 500}, {"data": record, "offset": 300, "depth": 400}, files
    speeds = [anelastic.dispersion(sweep=sweep, **each).fit["vref"] for each in ways]
    assert speeds == pytest.approx([2000] * 3, rel=0.01)


def test_workers_change_nothing_in_a_stack():
    spikes = np.random.default_rng(1).laplace(size=(60, 400)).repeat(10, axis=0)
    stack = anelastic.q_filter(spikes, 100, dt=0.004)
    one, two = (anelastic.post_q(stack, dt=0.004, rect2=50, workers=each) for each in (1, 2))
    assert np.array_equal(one.volume, two.volume)
