from pathlib import Path

import numpy as np
import pytest

from anelastic import Flag, read_rsf, read_table, write_rsf
from anelastic.formats.trace_headers import KEYS
from support import refusal, shell, table
from vsp_support import DELAY, DEPTHS, DT, TRUTH, in_time, layered_vsp

ZINT = "zint=110,300,640,880"


def test_the_fixed_call_its_side_files_and_the_filter_that_reads_it():
    write_rsf("vsp.rsf", layered_vsp(), [(0, 1000 * DT, "Time", "ms"), (110, 30, "Depth")])
    shell(f"sfqvsp < vsp.rsf {ZINT} t0={DELAY} profile=p.rsf levels=l.rsf plot=q.png > q.rsf")
    result = read_table("q.rsf")
    assert list(result)[:4] == ["top", "bottom", "invq", "invq_err"]
    assert result["invq"] == pytest.approx(TRUTH, rel=0.05)
    assert read_table("l.rsf")["depth"] == pytest.approx(DEPTHS)
    assert read_table("p.rsf")["bottom"] == pytest.approx(DEPTHS[1:])
    assert Path("q.png").read_bytes().startswith(b"\x89PNG")

    # Compensated, the direct wave has one spectrum at all levels.
    write_rsf("late.rsf", layered_vsp()[[0, -1]], [(-DELAY, DT)])
    shell("sfqfilter < late.rsf q=q.rsf oneway=y inv=y gain=60 > flat.rsf")
    top, bottom = np.abs(np.fft.rfft(read_rsf("flat.rsf")[0]))[:, 16:48]
    assert (
        abs(np.polyfit(np.arange(16, 48) / 0.8, np.log(bottom / top), 1)[0]) < 0.15 * np.pi * 0.009
    )


def test_components_headers_picks_and_monitors_of_two_vsps():
    depths = DEPTHS[::-1]
    live = np.array([0.6, -0.8])[:, None, None] * layered_vsp(depths)
    write_rsf("vsp.rsf", [live, 0 * live], [(0, DT), (1, 1, "Level"), (1, 1, "Component")])
    headers = np.zeros((len(depths), len(KEYS)), np.int32)
    headers[:, [KEYS.index("selev"), KEYS.index("scalel")]] = 500, -10
    headers[:, KEYS.index("gelev")] = 500 - 10 * depths
    write_rsf("tfile.rsf", headers)
    picks = np.interp(depths, (0, 300, 640, 880), (0, 0.158, 0.294, 0.369)) + DELAY - 0.02
    write_rsf("pick.rsf", picks)
    write_rsf("monitor.rsf", in_time(np.ones((len(depths), 1))), [(0, DT)])
    result = table(
        f"sfqvsp < vsp.rsf {ZINT} tfile=tfile.rsf pick=pick.rsf monitor=monitor.rsf profile=p.rsf"
    )
    assert result["invq"][:3] == pytest.approx(TRUTH, rel=0.05)
    assert result["ttop"][1] == pytest.approx(0.158 + DELAY - 0.02, abs=0.003)
    assert (result["flag"][3:] == Flag.NO_DATA).all() and np.isnan(result["invq"][3:]).all()


def test_shots_come_from_fldr_unless_they_are_given():
    shot = np.arange(len(DEPTHS)) % 3  # interleaved, which no length of tool explains
    write_rsf("vsp.rsf", layered_vsp(peak=35 + shot), [(0, DT), (1, 1, "Level")])
    headers = np.zeros((len(DEPTHS), len(KEYS)), np.int32)
    headers[:, KEYS.index("gelev")], headers[:, KEYS.index("fldr")] = -DEPTHS, shot + 1
    write_rsf("tfile.rsf", headers)
    write_rsf("one.rsf", np.ones(len(DEPTHS)))
    named, unnamed = (
        table(f"sfqvsp < vsp.rsf {ZINT} tfile=tfile.rsf {more}") for more in ("", "shot=one.rsf")
    )
    assert named["invq"] == pytest.approx(TRUTH, rel=0.1)
    assert (named["invq_err"] < unnamed["invq_err"]).all()


def test_levels_without_depths_are_refused():
    write_rsf("vsp.rsf", layered_vsp(), [(0, DT), (1, 1, "Level")])
    write_rsf("depth.rsf", DEPTHS[:5])
    assert "depth=" in refusal("sfqvsp < vsp.rsf plot=q.png")
    assert "describes 5 traces" in refusal("sfqvsp < vsp.rsf depth=depth.rsf")
