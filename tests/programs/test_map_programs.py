from pathlib import Path

import numpy as np
import pytest

from anelastic import Flag, q_filter, read_rsf, read_table, write_rsf
from made_tables import write_table
from support import refusal, shell


def mapped(command):
    shell(f"{command} > out.rsf")
    return read_table("out.rsf")


def test_flagged_rows_are_filled_and_negative_ones_still_count():
    invq = np.array([0.002, 0.03]) + 0.005 * np.random.default_rng(0).standard_normal((40, 50, 2))
    flag, t1 = 1.0 * (invq < 0), np.tile([0.5, 0.8], (40, 50, 1))
    invq[3, 4], flag[3, 4], t1[3, 4] = np.nan, Flag.NO_EVENT, np.nan
    invq[9, 9], flag[9, 9] = 0.5, Flag.INTERFERENCE
    invq[20, 20] = 0.5
    columns = {"t1": t1, "t2": t1 + 0.3, "invq": invq, "invq_err": 0.005, "flag": flag}
    write_table("q.rsf", columns, [(1, 1, "Interval")])
    out = {k: v.reshape(40, 50, 2) for k, v in mapped("sfqmap < q.rsf plot=map.png").items()}
    assert out["invq"].mean(axis=(0, 1)) == pytest.approx([0.002, 0.03], abs=3e-4)
    assert out["flag"][3, 4, 1] == out["flag"][9, 9, 1] == Flag.ASSUMED
    assert out["flag"][20, 20, 1] == Flag.ASSUMED | Flag.OUTLIER
    assert np.count_nonzero(out["flag"]) == 6 and out["t1"][3, 4] == pytest.approx([0.5, 0.8])
    assert Path("map.png").stat().st_size > 10_000


def test_a_volume_filters_as_its_table_does():
    columns = {"t1": 0.2, "t2": [0.5, 0.6, 0.7], "invq": [0.01, 0.02, 0.04], "invq_err": 1e-4}
    write_table("q.rsf", columns | {"interval": 1})
    write_rsf("in.rsf", np.tile(np.sinc(np.arange(250) / 4 - 50), (3, 1)), [(0, 0.004)])
    shell("sfqmap < q.rsf length=0 to=q nt=250 background=200 > volume.rsf")
    assert read_rsf("volume.rsf")[0][:, [10, 100, 160]] == pytest.approx(
        np.array([[200, 100, 200], [200, 50, 200], [200, 25, 25]]), 1e-5
    )
    direct = q_filter("in.rsf", "q.rsf", background=200)
    assert q_filter("in.rsf", "volume.rsf") == pytest.approx(direct, abs=1e-3)


def test_azimuths_are_averaged_across_north():
    truth = np.linspace(-20, 20, 400)
    azimuths = (truth + 8 * np.random.default_rng(0).standard_normal(400)) % 180
    columns = {"azimuth_max": azimuths, "azimuth_err": 8, "invq_max": 0.02, "invq_max_err": 0.1}
    write_table("fit.rsf", columns)
    out = mapped("sfqmap < fit.rsf")
    misses = (out["azimuth_max"] - truth + 90) % 180 - 90
    assert np.abs(misses).max() < 5 and out["invq_max"] == pytest.approx(0.02)
    assert 0.5 < np.sqrt(np.mean((misses / out["azimuth_err"]) ** 2)) < 1.5


def test_vintages_are_matched_by_cdp_and_their_errors_add():
    write_table("new.rsf", {"cdp": [1, 2, 3], "invq": [0.03, 0.01, 0.02], "invq_err": 0.003})
    base = {"cdp": [2, 1], "invq": [0.012, 0.01], "invq_err": 0.004, "flag": [0, 256]}
    write_table("old.rsf", base, supergather=5)
    out = mapped("sfqdiff < new.rsf base=old.rsf")
    assert out["dinvq"] == pytest.approx([0.02, -0.002, np.nan], nan_ok=True, rel=1e-5)
    assert out["dinvq_err"][:2] == pytest.approx(0.005)
    assert out["flag"].tolist() == [Flag.INTERFERENCE, Flag.UNRESOLVED, Flag.NO_DATA]
    assert read_rsf("out.rsf")[1].text("supergather") == "5"


def test_only_the_systematic_errors_of_two_vintages_cancel():
    write_table("q.rsf", {"invq": [0.03, 0.01], "invq_err": 0.005, "invq_random": 0.003})
    out = mapped("sfqdiff < q.rsf base=q.rsf correlation=0.5")
    assert list(out) == ["dinvq", "dinvq_err", "flag", "dinvq_random", "dinvq_systematic"]
    assert out["dinvq_random"] == pytest.approx(0.003 * 2**0.5)
    assert out["dinvq_systematic"] == pytest.approx(0.004)
    assert out["dinvq_err"] == pytest.approx(np.sqrt(34e-6))


def test_a_change_is_mapped_with_errors_that_hold():
    generator, change = np.random.default_rng(0), -0.01 * np.sin(np.arange(5000) / 30) ** 2
    geology = generator.uniform(0.01, 0.05, 5000)
    for name, truth in (("old", geology), ("new", geology + change)):
        invq = truth + 0.003 * generator.standard_normal(5000)
        write_table(f"{name}.rsf", {"invq": invq, "invq_err": 0.003})
    out = mapped("sfqdiff < new.rsf base=old.rsf | sfqmap")
    assert 0.6 < np.mean(np.abs(out["dinvq"] - change) < out["dinvq_err"]) < 0.78
    assert set(out["flag"]) == {0, Flag.UNRESOLVED}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("sfqmap < flagged.rsf", "keep=256"),
        ("sfqmap < q.rsf columns=qp", "no pair of columns"),
        ("sfqmap < q.rsf to=q", "neither the columns t1"),
        ("sfqmap < q.rsf to=q dt=4", "dt=4 must be at most 0.25"),
        ("sfqdiff < q.rsf base=flagged.rsf", "has 2 rows"),
    ],
)
def test_refusals(command, cause):
    write_table("q.rsf", {"invq": [0.01, 0.02, 0.03], "invq_err": 0.001})
    write_table("flagged.rsf", {"invq": [0.01, 0.02], "invq_err": 0.001, "flag": 256})
    assert cause in refusal(command)
