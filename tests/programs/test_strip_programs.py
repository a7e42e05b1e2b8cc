from pathlib import Path

import numpy as np
import pytest

from anelastic import read_rsf, read_table, strip_q, write_rsf
from anelastic.api.inputs import as_gather
from anelastic.methods.picking.pick import pick
from anelastic.methods.picking.starts import PickOptions, start_times
from converted import DT, EVENTS, QP, QS, Earth, flat_shot
from support import SHARED, needs_shared, refusal, shell, table

PICKS = " ".join(f"{name}={name}.rsf" for name in EVENTS)
TIME, OFFSET = (0, DT, "Time", "s"), (25, 25, "Offset", "m")


@pytest.fixture
def files():
    pp, ps, times = flat_shot()
    write_rsf("pp.rsf", pp, [TIME, OFFSET])
    write_rsf("ps.rsf", ps, [TIME, OFFSET])
    for name, each in times.items():
        write_rsf(f"{name}.rsf", each, [OFFSET])


def test_from_picking_to_the_fit(files):
    shell("sfqpick < ps.rsf t0=1.67 slope=slope.rsf > psbot.rsf")
    assert (np.diff(read_rsf("slope.rsf")[0].ravel()) > 0).all()
    shell(f"sfqstrip < pp.rsf ps=ps.rsf {PICKS} fit=fit.rsf spectrum=f.rsf plot=q.png > q.rsf")
    fit, again = read_table("fit.rsf"), table("sfqaniso < q.rsf plane=q.rsf")
    assert (fit["q"][0], fit["q_p"][0]) == pytest.approx((QS, QP), rel=0.02)
    assert again["as0"] == pytest.approx(fit["as0"][0], rel=1e-4) and not again["gammaq"].any()
    assert read_table("f.rsf")["invq"] == pytest.approx(1 / QS, rel=0.1)
    assert Path("q.png").stat().st_size > 50_000


def test_refusals_leave_nothing(files):
    swapped = "pptop=ppbot.rsf ppbot=pptop.rsf"
    assert "wrong order" in refusal(f"sfqstrip < pp.rsf {swapped} fit=fit.rsf")
    assert "ps= is needed" in refusal(f"sfqstrip < pp.rsf {PICKS}")


def test_interval_times_over_a_dipping_plane_match_the_image_source():
    earth, dip = Earth(target=(800, 2500, 1300, QP, QS), water=300, dip=10), np.radians(10)
    shots = [
        earth.shot(np.arange(-1500, 1501, 100.0), each, nt=8)[2] for each in range(-900, 901, 300)
    ]
    for name in EVENTS:
        axes = [(-1500, 100, "Offset"), (-900, 300, "Shot")]
        write_rsf(f"{name}.rsf", np.array([each[name] for each in shots]), axes)
    rays = table(f"sfqss {PICKS} water=300 vwater=1500")
    # Over a plane, the half-difference of the two slopes is offset·cos²(dip)/(v²·t).
    expected = rays["offset"] * np.cos(dip) ** 2 / (1300**2 * rays["time"])
    assert rays["p"] == pytest.approx(expected, abs=1e-6) and np.ptp(rays["offset"]) > 500
    # The SS ray of least offset from the middle shot shares the normal P ray's reflection point.
    middle = slice(72, 96)
    entry = -sum(
        h * np.tan(np.arcsin(np.sin(dip) * v / 2500)) for h, v in ((300, 1500), (600, 2000))
    )
    time = np.polyfit(rays["offset"][middle], rays["time"][middle], 4)[-1]
    assert time == pytest.approx(2 * earth.thickness(entry) * np.cos(dip) / 1300, abs=0.001)


def test_a_known_rotation(files):
    radial = flat_shot()[1]
    write_rsf("t.rsf", radial * np.tan(np.radians(40)), [TIME, OFFSET])
    shell("sfqalford < ps.rsf transverse=t.rsf direction=30 fast=70 slow=s2.rsf > s1.rsf")
    size = float(np.abs(radial).max())
    assert read_rsf("s1.rsf")[0] == pytest.approx(radial / np.cos(np.radians(40)), abs=1e-5 * size)
    assert np.abs(read_rsf("s2.rsf")[0]).max() < 1e-5 * size


@needs_shared
def test_the_reference_gathers_with_given_and_own_times():
    pp, ps = (as_gather(SHARED / f"reference/ps-{comp}.rsf") for comp in "zr")
    given, own = {name: SHARED / f"reference/ps-{name}.rsf" for name in EVENTS}, {}
    for name, gather, t0 in zip(EVENTS, (pp, pp, ps, ps), (2.08, 3.26, 2.46, 4.18), strict=True):
        options = PickOptions(t0=t0)
        own[name] = pick(gather, start_times(gather, options, None), options).times
    for times in (given, own):
        rows = strip_q(pp, ps, **times).rows
        assert rows["q"] == pytest.approx(20, rel=0.03)
        # The last rows are flagged: the PP reflection fades there, and its contrast of Q takes over.
        is_good = rows["flag_p"] == 0
        assert is_good.mean() > 0.7 and rows["q_p"][is_good] == pytest.approx(100, rel=0.05)
