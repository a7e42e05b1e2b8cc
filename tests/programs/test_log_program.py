import re
import warnings
from pathlib import Path

import numpy as np
import pytest

from anelastic import DataWarning, InputError, model_from_log, read_model
from support import SHARED, needs_shared, refusal, shell

DEPTH = np.arange(100, 140.01, 0.25)
VP = 3000 + 20 * (DEPTH - 100)


def write_las(curves, encoding="utf-8", order=1):
    names = "".join(f"{name} : curve\n" for name in curves)
    rows = np.column_stack(list(curves.values()))[::order]
    body = "\n".join(" ".join(f"{value:.6f}" for value in row) for row in rows)
    head = "~V\nVERS. 2.0 :\nWRAP. NO :\n~W\nNULL. -999.25 :\n"
    Path("well.las").write_text(f"{head}~C\n{names}~A\n{body}\n", encoding=encoding)
    return "well.las"


def metric():
    return {"DEPT.M": DEPTH, "DT.US/M": 1e6 / VP, "DTS.US/M": 2e6 / VP, "RHOB.K/M3": 0 * VP + 2300}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_bottom_up_log_in_feet_gives_the_same_model(encoding):
    expected = model_from_log(write_las(metric()))
    curves = {"DEPT.F": DEPTH / 0.3048, "DTCO.µs/ft": 304800 / VP, "VS.km/s": VP / 2000}
    model = model_from_log(write_las(curves | {"DEN.g/cc": 0 * VP + 2.3}, encoding, order=-1))
    assert model.tops == pytest.approx([0, *range(100, 140, 5)])
    assert model.vp[1:] == pytest.approx(3050 + 100 * np.arange(8), rel=2e-4)
    for name in ("vp", "vs", "rho"):
        assert getattr(model, name) == pytest.approx(getattr(expected, name))


@pytest.mark.parametrize("null", [-999.25, -9999, 999.25, 0, 1e30])
def test_gaps_are_bridged_whatever_marks_them(null):
    curves = metric()
    expected = model_from_log(write_las(curves))
    curves["DT.US/M"][30:50] = null
    with pytest.warns(DataWarning, match="sonic: 20 of 161"):
        assert model_from_log(write_las(curves)).vp == pytest.approx(expected.vp, rel=3e-4)


def test_missing_curves_follow_the_stated_rules():
    with pytest.warns(DataWarning, match="mudrock|Gardner"):
        model = model_from_log(DEPTH, vp=0 * VP + 3680)
    assert model.vs == pytest.approx(2000)
    assert model.rho == pytest.approx(2414.5, rel=1e-4)
    assert model_from_log(DEPTH, vp=VP, rho=VP, vpvs=2).vs[1] == pytest.approx(1525, rel=1e-3)


def test_backus_velocities_are_those_of_long_waves_in_a_periodic_stack():
    """Rytov's exact dispersion relation for two alternating layers, at a low frequency."""
    is_odd = np.arange(DEPTH.size) % 2 == 1
    pairs = {"vp": (2000, 4500), "vs": (800, 2600), "rho": (2000, 2600)}
    curves = {name: np.where(is_odd, *pair) for name, pair in pairs.items()}
    model = model_from_log(DEPTH, **curves, average="vti", overburden=False)
    for name in ("vp", "vs"):
        a, b = 0.25 * 10 / np.array(pairs[name])
        contrast = pairs[name][0] * 2000 / (pairs[name][1] * 2600)
        cosine = np.cos(a) * np.cos(b) - (contrast + 1 / contrast) / 2 * np.sin(a) * np.sin(b)
        assert getattr(model, name) == pytest.approx(0.5 * 10 / np.arccos(cosine), rel=1e-5)
    assert np.all(model.epsilon > np.maximum(model.delta, 0))
    rigidity = np.array([2000 * 800**2, 2600 * 2600**2])
    assert 1 + 2 * model.gamma == pytest.approx(rigidity.mean() * (1 / rigidity).mean())
    rays = model_from_log(DEPTH, **curves, average="time")
    assert rays.vp == pytest.approx(2 / (1 / 2000 + 1 / 4500))


def test_layers_of_one_rigidity_are_isotropic():
    vp = np.where(np.arange(DEPTH.size) % 2, 2500, 4000)
    model = model_from_log(DEPTH, vp=vp, vs=0 * vp + 1200, rho=0 * vp + 2200, average="vti")
    assert np.abs([model.epsilon, model.delta, model.gamma]).max() < 1e-10


def test_the_program_writes_a_model_with_overburden_and_q_zones():
    write_las(metric())
    shell("sfqlog las=well.las block=10 vp0=1800 qp=20,90,40 zq=50,122 plot=log.png > model.txt")
    model = read_model("model.txt")
    assert model.tops == pytest.approx([0, 50, 100, 110, 122, 132])
    assert list(model.qp) == list(model.qs) == [20, 90, 90, 90, 40, 40]
    assert (model.vp[1], model.vs[1]) == pytest.approx((1800, 900))
    assert Path("log.png").stat().st_size > 10_000
    assert "covers 100 to 140 m" in refusal("sfqlog las=well.las top=50")


def rewritten(*changes, curves=None):
    path = Path(write_las(curves or metric()))
    text = path.read_text()
    for pattern, new in changes:
        text = re.sub(pattern, new, text)
    path.write_text(text)
    return path


def assert_is_the_metric_model(model):
    assert model.tops == pytest.approx([0, *range(100, 140, 5)], abs=1e-3)
    assert model.vp[1:] == pytest.approx(3050 + 100 * np.arange(8), rel=3e-4)


@pytest.mark.parametrize("name", ["DEPT..1IN", "DEPT .0.1IN", "DEPT.0.1 in", "DEPTH. .1in"])
def test_depths_in_tenths_of_an_inch(name):
    curves = metric()
    curves = {name: curves.pop("DEPT.M") / 0.00254, **curves}
    assert_is_the_metric_model(model_from_log(write_las(curves)))


@pytest.mark.parametrize(
    ("stated", "between"), [("COMMA", ","), ("COMMA", " , "), ("TAB", "\t"), ("", ",")]
)
@pytest.mark.parametrize(
    "titles", [("~C", "~A"), ("~Log_Definition", "~Log_Data | Log_Definition")]
)
def test_version_3_with_an_empty_cell(stated, between, titles):
    path = rewritten(
        (r"(?<=\d) (?=\d)", between),
        (r"(?<=120.000000)(\W+)[\d.]+", r"\1"),
        ("VERS. 2.0 :", "VERS. 3.0 :" + f"\nDLM. {stated} :" * bool(stated)),
        ("~W", "~Well"),
        *zip(("~C", "~A"), titles, strict=True),
    )
    with pytest.warns(DataWarning, match="sonic: 1 of 161"):
        assert_is_the_metric_model(model_from_log(path))


@pytest.mark.parametrize("null", ["NULL", "NaN", "N/A", "-1.#IND", "*******", "-", "(null)", "gap"])
def test_gaps_written_as_text(null):
    path = rewritten((r"(?<=120.000000 )[\d.]+", null), ("-999.25", "gap"))
    with pytest.warns(DataWarning, match="sonic: 1 of 161"):
        assert_is_the_metric_model(model_from_log(path))


def test_a_vertical_section_is_no_shear_log():
    with pytest.warns(DataWarning, match="VS is in M, so it is no shear log"):
        model = model_from_log(rewritten(("DTS.US/M", "VS.M")), vpvs=3)
    assert model.vp / model.vs == pytest.approx(3)


def test_a_header_and_a_depth_curve_in_two_units():
    with pytest.warns(DataWarning, match="STRT is in FT, but the curve DEPT in M"):
        model_from_log(rewritten(("~W", "~W\nSTRT.FT 100 :\nSTOP.FT 140 :")))
    with warnings.catch_warnings(action="error", category=DataWarning):
        path = rewritten(("~W", "~W\nSTRT.FT 328.1 :\nSTOP.FT 459.3 :"))
        assert_is_the_metric_model(model_from_log(path))


@pytest.mark.parametrize("order", [1, -1])
def test_heights_are_not_taken_for_depths(order):
    curves = metric()
    del curves["DEPT.M"]
    with pytest.warns(DataWarning, match="taken as a height"):
        assert_is_the_metric_model(
            model_from_log(write_las({"TVDSS.M": -DEPTH, **curves}, order=order))
        )
    # Above sea level true depths are negative too, as the measured ones then show.
    path = write_las(metric() | {"TVDSS.M": DEPTH - 500}, order=order)
    assert (np.diff(model_from_log(path, depth="TVDSS").vp) > 0).all()
    path = write_las({"TVDSS.M": DEPTH - 500, **curves}, order=order)
    assert (np.diff(model_from_log(path, up=False).vp) > 0).all()


def test_the_log_may_come_on_stdin():
    write_las(metric())
    shell("sfqlog < well.las > a.txt; cat well.las | sfqlog > b.txt")
    assert_is_the_metric_model(read_model("a.txt"))
    assert Path("a.txt").read_text() == Path("b.txt").read_text()


def test_a_model_in_feet():
    model = model_from_log(write_las(metric()), unit="ft", block=5 / 0.3048)
    assert 0.3048 * model.vp == pytest.approx(model_from_log("well.las").vp)


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (("DT.US/M", "DT."), {}, "as in sonic=DT.us/m"),
        (("DT.US/M", "GR.API"), {}, "no sonic curve"),
        (("K/M3", "G/CC"), {}, "check its unit"),
        (("DTS.US/M : curve\n", ""), {}, "do not match"),
        (("~A", "GR.API :\n~A"), {}, "do not match"),
        (("120.000000", "20.000000"), {}, "turns back at sample 81"),
        (("~A", ""), {}, "no ~A"),
        (("", ""), {"sonic": "DTS", "shear": "DT"}, "as fast as"),
        (("", ""), {"block": 1e-9}, "more than"),
        (("", ""), {"qp": (10, 20)}, "1 zones"),
    ],
)
def test_refusals(change, options, cause):
    path = Path(write_las(metric()))
    path.write_text(path.read_text().replace(*change))
    with pytest.raises(InputError, match=cause):
        model_from_log(path, **options)


@needs_shared
@pytest.mark.filterwarnings("ignore::anelastic.DataWarning")
def test_files_of_other_software():
    for path in (SHARED / "formats/las").glob("*.las"):
        if "wrapped" in path.name:
            with pytest.raises(InputError, match="fewer than two usable"):
                model_from_log(path)
        else:
            model = model_from_log(path, density="ºᶟᵌᴬń" if "bom" in path.name else None)
            assert (model.vp[-1], model.rho[-1]) == pytest.approx((1e6 / 123.45, 2550))
    model = model_from_log(SHARED / "field/P-135_out.LAS")
    assert (len(model), model.thick[0]) == (137, pytest.approx(259.2324))
    assert np.median(model.vp) == pytest.approx(304800 / 61.3, rel=0.01)
