"""Typed tables of Q, and how their rows find the traces."""

from pathlib import Path

import numpy as np
import pytest

from anelastic import DataWarning, q_filter, read_rsf, write_rsf
from anelastic.formats.trace_headers import KEYS
from support import refusal, shell

SPIKES = np.tile(np.eye(1, 200, 100), (2, 1))
TIME = (0, 0.004, "Time", "s")
# By the spike at 0.4 s, CDP 12 has lost as much as under Q=200, and CDP 11 as under Q=32.
BY_CDP = "cdp,t1,t2,q\n11,0.2,0.8,80\n12,0,0.8,200\n11,0,0.2,20\n"


def peaks(*qs):
    return pytest.approx([q_filter(SPIKES[0], q, dt=0.004).max() for q in qs], rel=0.02)


@pytest.mark.parametrize("name", ["q.dat", "q.tsv", "q", "Q.TXT"])
def test_a_table_is_known_by_its_content(name):
    Path(name).write_text("t1 (ms)\tt2 (ms)\tq\n0\t800\t40\n", encoding="utf-16")
    assert q_filter(SPIKES, name, dt=0.004).max(axis=1) == peaks(40, 40)


def test_rows_are_matched_by_the_cdp_in_the_headers():
    Path("q.csv").write_text(BY_CDP)
    write_rsf("a.rsf", SPIKES, [TIME])
    rows = np.zeros((2, len(KEYS)), np.int32)
    for cdps, name in (((12, 11), "t.rsf"), ((12, 13), "other.rsf")):
        rows[:, KEYS.index("cdp")] = cdps
        write_rsf(name, rows)
    shell("sfqfilter < a.rsf q=q.csv tfile=t.rsf > b.rsf")
    assert read_rsf("b.rsf")[0].max(axis=1) == peaks(200, 32)
    assert "no row for CDP 13" in refusal("sfqfilter < a.rsf q=q.csv tfile=other.rsf")


def test_rows_are_matched_by_the_cdp_on_an_axis_or_else_in_order_with_a_warning():
    Path("q.csv").write_text(BY_CDP)
    write_rsf("a.rsf", SPIKES, [TIME, (12, -1, "CDP")])
    assert q_filter("a.rsf", "q.csv").max(axis=1) == peaks(200, 32)
    with pytest.warns(DataWarning, match="in the table's order"):
        assert q_filter(SPIKES, "q.csv", dt=0.004).max(axis=1) == peaks(32, 200)
