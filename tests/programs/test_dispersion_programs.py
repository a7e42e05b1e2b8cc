from pathlib import Path

import numpy as np
import pytest

from anelastic import dispersion, read_rsf, read_table, write_rsf
from anelastic.formats.trace_headers import KEYS
from support import refusal, shell, table
from vibroseis import SMALL, chirp, noisy, power_law, record, velocities

ROCK, DEPTHS = power_law(30), np.array([300, 400, 500])
DISTANCES = np.hypot(320, DEPTHS)
TRACES = noisy(record(SMALL, ROCK, DISTANCES, overtones=[0.2], echoes=[(300, 0.4)]), 0.1)
TIME = (0, 0.002, "Time", "s")
RUN = "sfqdisp < record.rsf sweep=sweep.rsf"


@pytest.fixture(autouse=True)
def files(own_directory):
    write_rsf("record.rsf", TRACES, [TIME, (300, 100, "Depth")])
    write_rsf("sweep.rsf", chirp(**SMALL).astype(np.float32), [(0, 0.002)])
    write_rsf("dist.rsf", DISTANCES.astype(np.float32), [(0, 1)])


def test_the_tables_the_page_and_the_python_call():
    curves = table(f"{RUN} offset=320 fit=fit.rsf mean=mean.rsf paths=paths.rsf plot=page.png")
    good = curves["flag"] == 0
    phase, group = velocities(ROCK, curves["freq"][good])
    assert good.mean() > 0.8
    assert curves["vphase"][good] == pytest.approx(phase, rel=0.002)
    assert curves["vgroup"][good] == pytest.approx(group, rel=0.005)
    fit = read_table("fit.rsf")
    assert fit["invq"] == pytest.approx([1 / 30], rel=0.02)
    assert read_table("paths.rsf")["dist"] == pytest.approx(DISTANCES)
    assert read_table("mean.rsf")["count"].max() == 3
    assert Path("page.png").stat().st_size > 50_000
    called = dispersion("record.rsf", "sweep.rsf", dist="dist.rsf").fit
    assert called["invq"] == pytest.approx(fit["invq"][0], rel=1e-4)


@pytest.mark.parametrize("words", ["dist=438.6342,512.25,593.6329", "dist=dist.rsf", "tfile=t.rsf"])
def test_each_way_to_give_distances(words):
    headers = np.zeros((3, len(KEYS)), np.int32)
    for key, values in {"gx": 3200, "scalco": -10, "selev": 50, "gelev": 50 - DEPTHS}.items():
        headers[:, KEYS.index(key)] = values
    write_rsf("t.rsf", headers, [(0, 1), (0, 1)])
    assert np.unique(table(f"{RUN} {words}")["dist"]) == pytest.approx(DISTANCES, rel=1e-5)


def test_one_trace_in_ms_with_a_finer_pilot_and_their_own_origins():
    write_rsf("one.rsf", TRACES[0], [(1000, 2, "Time", "ms")])
    pilot = np.pad(chirp(**SMALL | {"dt": 0.001}), (250, 0))
    write_rsf("fine.rsf", pilot.astype(np.float32), [(0.75, 0.001)])
    shell(f"sfqdisp < one.rsf sweep=fine.rsf dist={DISTANCES[0]} fref=50 fit=fit.rsf > out.rsf")
    assert read_table("fit.rsf")["vref"] == pytest.approx([2000], rel=1e-4)


def test_gathers_with_a_pilot_channel_go_on_past_one_that_does_not_match():
    pilot = np.pad(chirp(**SMALL), (0, 1000))
    shots = [[pilot, *TRACES[:2]], [pilot[::-1], *TRACES[:2]], [0 * pilot, *TRACES[:2]]]
    write_rsf("shots.rsf", np.array(shots, np.float32), [TIME, (0, 1), (0, 1)])
    done = shell("sfqdisp < shots.rsf channel=0 offset=320 depth=300,400 fit=fit.rsf > out.rsf")
    fit = read_table("fit.rsf")
    assert fit["q"][0] == pytest.approx(30, rel=0.03) and fit["flag"][0] == 0
    assert np.isnan(fit["q"][1:]).all() and fit["flag"][1:].all()
    assert "does not match" in done.stderr and "pilot is dead" in done.stderr


def test_the_steps_give_what_the_papers_method_gives_in_one_go():
    shell("sfqgabor < sweep.rsf | sfqridge > departures.rsf")
    steps = table("sfqgabor < record.rsf | sfqridge | sfqdelay pilot=departures.rsf offset=320")
    whole = table(f"{RUN} offset=320 method=maxima plot=page.png")
    rows = zip(steps["freq"].reshape(3, -1), steps["delay"].reshape(3, -1), strict=True)
    velocity = DISTANCES / [np.interp(60, *row) for row in rows]
    assert velocity == pytest.approx(whole["vphase"][np.isclose(whole["freq"], 60)], rel=1e-4)
    assert velocity == pytest.approx(velocities(ROCK, 60)[1], rel=0.1)


def test_a_self_correlating_sweep_arrives_as_a_pulse():
    Path("curve.txt").write_text("freq vphase\n10 1620\n50 1700\n100 1800\n200 2000\n")
    Path("model.txt").write_text("thick vp vs rho\n0 2000 0 2000\n")
    shell(
        "sfqsweep fstart=10 fend=200 dist=4000 curve=curve.txt"
        " | sfqvibe model=model.txt curve=curve.txt fref=200 rz=0 dz=4000 nz=2 > out.rsf"
    )
    sent, arrived = np.abs(read_rsf("out.rsf")[0]).max(axis=1)
    assert sent == pytest.approx(1, abs=0.02) and arrived > 10


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (RUN, "distances are needed"),
        (f"{RUN} dist=1,2", "describes 2 traces"),
        (f"{RUN} dist=-5", "above 0"),
        (f"{RUN} dist=none.rsf", "neither numbers nor a file"),
        (f"{RUN} dist=500 fmax=900", "Nyquist"),
        (f"{RUN} dist=500 channel=0", "one pilot"),
        (f"{RUN} dist=500 vref=2000", "needs recipe=paper"),
        (f"{RUN} dist=dist.rsf fit=dist.rsf", "input"),
        ("sfqdisp < record.rsf dist=500 fstart=8 fend=120 length=4 fit=f.rsf", "does not match"),
        ("sfqridge < record.rsf", "Gabor spectra"),
        ("sfqsweep fstart=10 fend=900 length=2", "Nyquist"),
        ("sfqsweep fstart=10 fend=90 length=20000", "samples"),
        ("sfqsweep fstart=10 fend=90 dist=900 vp=2000 q=20 law=none", "must rise"),
    ],
)
def test_refusals(command, cause):
    assert cause in refusal(command)
