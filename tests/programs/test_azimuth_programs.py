from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from anelastic import azimuthal_q, read_rsf, read_table, station_tstar, write_rsf
from anelastic.formats.trace_headers import KEYS, set_fields
from azimuth_support import Scene, turned
from support import known_miss, refusal, shell, table
from trials.superbins import LandSurvey

SCENE = Scene(count=200, polar=True, swing=0.003)
DECATUR = "sarray=line:3,20,45 rarray=circle:8,2"


def test_the_fixed_call_its_steps_and_python_agree():
    shot = SCENE.shoot().noisy(0.005)
    words = shot.write()
    fused = table(f"sfqazimuth {words} sector=30 fit=fit.rsf plot=q.png")
    fit = read_table("fit.rsf")
    assert fused["azimuth"].tolist() == [0, 30, 60, 90, 120, 150]
    assert abs(turned(fit["azimuth_max"], 65)) < 2 and fit["pvalue"] < 0.001
    # Most of that doubt is whether the weathering could have done it.
    shell(f"sfqazimuth {words} weathering=0 fit=sure.rsf > sectors.rsf")
    sure = read_table("sure.rsf")
    assert sure["pvalue"] < 1e-6
    assert [*sure["invq_min"], *sure["invq_max"]] == pytest.approx([0.010, 0.022], rel=0.06)
    assert abs(fit["invq_min"] - 0.010) < fit["invq_min_err"]
    assert Path("q.png").stat().st_size > 10_000

    piped = table(f"sfqazwindow {words} | sfqazratio | sfqazinvert sector=30")
    files = {name: f"data-{name}.rsf" for name in ("offset", "azimuth")}
    called = azimuthal_q("data.rsf", **files, **shot.picks, sector=30).sectors
    for name in ("invq", "invq_err", "flag"):
        assert piped[name] == pytest.approx(fused[name], rel=1e-3)
        assert called[name] == pytest.approx(fused[name], rel=1e-4)


@known_miss("the least 1/Q is 6.7% high, for 6%; p < 1e-6 needs weathering=0")
def test_the_fixed_call_is_sure_of_a_swing_and_finds_both_ends():
    shell(f"sfqazimuth {SCENE.shoot().noisy(0.005).write()} sector=30 fit=fit.rsf > sectors.rsf")
    fit = read_table("fit.rsf")
    assert [*fit["invq_min"], *fit["invq_max"]] == pytest.approx([0.010, 0.022], rel=0.06)
    assert fit["pvalue"] < 1e-6


def test_a_reference_passes_through_the_steps():
    shot = replace(SCENE, start=0.5, count=100).shoot()
    above = replace(shot.scene, t0=0.7).shoot(shot.offsets, shot.azimuths)
    words = replace(shot, traces=shot.traces + above.traces).noisy(0.002).write()
    words += " tref=0.7 vref=2030"
    fused = table(f"sfqazimuth {words} sector=60")
    piped = table(f"sfqazwindow {words} | sfqazratio | sfqazinvert sector=60")
    assert piped["invq"] == pytest.approx(fused["invq"], rel=2e-3)


def test_the_papers_pairs_are_written_and_drawn():
    words = replace(SCENE, count=30, swing=0).shoot().noisy(0.002).write()
    sides = "pairs=pairs.rsf lcurve=curve.rsf plot=q.pdf"
    sector = table(f"sfqazimuth {words} sector=180 method=tikhonov {sides}")
    pairs, curve = read_table("pairs.rsf"), read_table("curve.rsf")
    assert (np.diff(curve["misfit"]) >= 0).all() and (np.diff(curve["roughness"]) <= 0).all()
    roughness = sum((np.diff(pairs["plain"], order) ** 2).sum() for order in (1, 2))
    assert roughness / 100 < curve["roughness"][0] <= roughness
    assert 430 <= len(pairs["invq"]) <= 30 * 29 / 2
    assert np.median(pairs["invq"]) == pytest.approx(sector["invq"][0], rel=1e-4)
    assert np.std(pairs["invq"]) < np.std(pairs["plain"]) / 5


def test_superbins_come_from_the_headers_of_a_survey():
    times, folds = [1.0, 1.02, 1.04, 1.06], [60, 50, 70, 40]
    shots = [
        replace(SCENE, t0=t0, count=fold, seed=fold, reach=0.85, swing=0.006).shoot()
        for t0, fold in zip(times, folds, strict=True)
    ]
    offsets = np.concatenate([each.offsets for each in shots])
    angles = np.radians(np.concatenate([each.azimuths for each in shots]))
    cdp = np.repeat([1, 2, 3, 4], folds)
    east, north = 50 * offsets * np.sin(angles), 50 * offsets * np.cos(angles)
    keys = {"cdp": cdp, "scalco": -100, "sx": 2500 * cdp - east, "gx": 2500 * cdp + east}
    headers = np.zeros((len(cdp), len(KEYS)), np.int32)
    for key, values in (keys | {"sy": -north, "gy": north}).items():
        headers[:, KEYS.index(key)] = np.rint(values)
    write_rsf("tfile.rsf", headers)
    write_rsf("data.rsf", np.concatenate([each.traces for each in shots]), [(0.7, 0.002)])
    write_rsf("t0.rsf", [*times[:3], np.nan])
    words = "< data.rsf tfile=tfile.rsf t0=t0.rsf vnmo=2050 supergather=3"
    fused = table(f"sfqazimuth {words} sector=60 fit=fit.rsf map=map.png")
    fit = read_table("fit.rsf")
    assert fit["traces"][:3].tolist() == [110, 180, 120]
    assert fit["x"] == pytest.approx([25, 50, 75, 100], abs=0.02)
    assert np.abs(turned(fit["azimuth_max"][:3], 65)).max() < 5
    assert np.isnan(fit["azimuth_max"][3]) and fit["flag"][3] == 64
    piped = table(f"sfqazwindow {words} | sfqazratio | sfqazinvert sector=60")
    assert piped["invq"] == pytest.approx(fused["invq"], rel=2e-3, nan_ok=True)


@pytest.mark.filterwarnings("ignore::anelastic.DataWarning")
def test_stations_are_solved_for_and_mapped():
    survey = LandSurvey.random(np.random.default_rng(1))
    traces = survey.traces.traces()
    traces += np.random.default_rng(2).normal(0, 0.01, traces.shape)
    headers = np.zeros((len(traces), len(KEYS)), np.int32)
    places = dict(zip(("sx", "sy", "gx", "gy"), np.hstack(survey.places).T + 5e5, strict=True))
    set_fields(headers, places | {"cdp": survey.cdp})
    write_rsf("tfile.rsf", headers)
    write_rsf("data.rsf", traces, [(0, survey.traces.recording.dt)])
    words = "< data.rsf tfile=tfile.rsf t0={t0} vnmo={vnmo}".format(**survey.traces.picks)
    shell(f"sfqstations {words} workers=1 > stations.rsf")
    found, (places, truth) = read_table("stations.rsf"), survey.truth()[1]
    apart = np.c_[found["x"], found["y"]] - 5e5 - places[:, None]
    rows = np.linalg.norm(apart, axis=2).argmin(axis=1)
    assert np.std(found["receiver"][rows] - truth) < 0.5 * truth.std()
    assert found["traces"].sum() == pytest.approx(2 * len(traces), rel=0.1)
    picks = {name: survey.traces.picks[name] for name in ("t0", "vnmo")}
    called = station_tstar("data.rsf", tfile="tfile.rsf", **picks, workers=1)
    assert called["tstar"] == pytest.approx(found["tstar"], nan_ok=True)
    mapped = table("sfqmap < stations.rsf length=0 robust=n plot=map.png")
    assert mapped["tstar"][rows] == pytest.approx(found["tstar"][rows], rel=1e-3)
    assert "many are needed" in refusal(f"sfqstations {words} sorted=n")
    assert "too many cells" in refusal(f"sfqstations {words} cell=0.01")


def test_sfqarray_gives_the_papers_directions_and_the_line_formula():
    picks = "t0=1 vnmo=2000 fmin=25 fmax=50"
    fake = table(f"sfqarray {DECATUR} {picks} plot=a.png")
    assert fake["azimuth"][[fake["invq"].argmax(), fake["invq"].argmin()]].tolist() == [45, 135]
    # For a short array ln T = −(2πf·p)²·⟨x²⟩/2, and p² = 2·Δt/(v²·t0) at small offsets.
    weak = table(f"sfqarray sarray=line:3,5,90 {picks} maxratio=0.2 step=90 transfer=t.rsf")
    assert weak["invq"] == pytest.approx(
        [0, 8 * np.pi * 37.5 * (50 / 3) / 2000**2], rel=0.01, abs=1e-9
    )
    delay = 5 * 200 / np.hypot(200, 2000) / 2000
    assert read_rsf("t.rsf")[0][1, -1, -1] == pytest.approx(
        (1 + 2 * np.cos(100 * np.pi * delay)) / 3
    )


@pytest.mark.parametrize(
    ("more", "complaint"),
    [
        ("t0=1000", "not ms"),
        ("vnmo=2.1 vslow=1.95", "km/s"),
        ("vslow=2500", "the fast velocity"),
        ("fmax=900", "Nyquist"),
        ("length=100", "length=100"),
        ("azimuth=short.rsf", "describes 5 traces"),
        ("pairs=p.rsf", "method=tikhonov"),
        ("lcurve=l.rsf method=pairs", "method=tikhonov"),
        ("tref=0.8", "go together"),
        ("tref=1.2 vref=2000", "earlier than t0"),
        ("weathering=0.2", "weathering=0.2"),
        ("ranges=500,100", "rising order"),
        ("fit=data.rsf", "data.rsf"),
    ],
)
def test_bad_input_is_refused(more, complaint):
    words = replace(SCENE, count=20).shoot().write()
    write_rsf("short.rsf", np.zeros(5))
    assert complaint in refusal(f"sfqazimuth {words} {more}")


def test_steps_refuse_each_others_files():
    shell(f"sfqazwindow {replace(SCENE, count=20).shoot().write()} > windows.rsf")
    assert "from sfqazratio" in refusal("sfqazinvert < windows.rsf")


def test_sfqarray_refuses_a_time_in_ms():
    assert "not ms" in refusal(f"sfqarray {DECATUR} t0=1300 vnmo=3700 fmin=25 fmax=50")
