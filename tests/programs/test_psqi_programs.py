import json
from pathlib import Path

import numpy as np
import pytest

from anelastic import Flag, read_rsf, read_table, write_rsf
from anelastic.physics.zoeppritz import pp_coefficients
from support import (
    ROOT,
    SHARED,
    as_words,
    layered_gather,
    needs_shared,
    picks_of,
    refusal,
    shell,
    table,
)

THICK, VELOCITY, OFFSETS = (500, 400), (2000, 2500), 12.5 * np.arange(1, 121)
PICKS = as_words(picks_of(THICK, VELOCITY, 1))


@pytest.fixture
def cube():
    """Three gathers: Q 30, dead, and Q 80."""
    first, last = (layered_gather(THICK, VELOCITY, (100, q), OFFSETS).traces for q in (30, 80))
    write_rsf("cmp.rsf", [first, 0 * first, last], [(0, 0.002), (12.5, 12.5)])


def test_the_steps_give_the_fused_result_and_a_dead_gather_stops_neither(cube):
    fused = table(f"sfqpsqi < cmp.rsf {PICKS}")
    shell(f"sfqmatch < cmp.rsf {PICKS} | sfqratio > surface.rsf")
    np.testing.assert_allclose(fused["q"], [30, np.nan, 80], rtol=0.02)
    assert fused["flag"].tolist() == [0, Flag.NO_DATA, 0]
    found = table("sfqinvert < surface.rsf")
    for name, column in fused.items():
        np.testing.assert_allclose(found[name], column, rtol=1e-3, atol=1e-6, err_msg=name)
    scan = table("sfqscan < surface.rsf steps=3")
    np.testing.assert_allclose(scan["q"], np.repeat([30, np.nan, 80], 9), rtol=0.04)


def test_a_taup_gather_is_taken_as_it_is():
    write_rsf(
        "cmp.rsf",
        layered_gather(THICK, VELOCITY, (100, 30), OFFSETS).traces,
        [(0, 0.002), (12.5, 12.5)],
    )
    assert table(f"sfqtaup < cmp.rsf {PICKS} | sfqpsqi {PICKS}")["q"] == pytest.approx(30, rel=0.02)


def test_intercepts_follow_the_reflection_coefficients():
    model = ROOT / "book/start/demo/model.txt"
    shell(
        f"sfqsynth model={model} dx=12.5 nx=160 | sfqpsqi model={model} layers=2 beam=0.1 ava=ava.rsf > q.rsf"
    )
    ava, media = read_table("ava.rsf"), [(2000, 1000, 2000), (2400, 1250, 2200), (2800, 1500, 2350)]
    (upper, down), (_, up), (lower, _) = (
        pp_coefficients(ava["p"], media[i], media[j]) for i, j in ((0, 1), (1, 0), (1, 2))
    )
    np.testing.assert_allclose(
        ava["intercept"], np.log(np.abs(lower * down * up / upper)), atol=0.03
    )


def test_figures_and_tables(cube):
    shell(f"sfqpsqi < cmp.rsf {PICKS} plot=page.pdf sectors=sectors.rsf > q.rsf")
    shell("sfqplot < cmp.rsf title='$\\bad{' > gather.png; sfqplot < q.rsf > table.pdf")
    assert [Path(name).read_bytes()[1:4] for name in ("page.pdf", "gather.png", "table.pdf")] == [
        b"PDF",
        b"PNG",
        b"PDF",
    ]
    assert read_rsf("sectors.rsf")[0].shape == (3, 3, 6)
    rows = json.loads(shell("sfqtable < q.rsf format=json columns=q,flag").stdout)
    assert rows[1] == {"q": None, "flag": 4} and np.float32(rows[0]["q"]) == np.float32(
        read_table("q.rsf")["q"][0]
    )
    assert shell("sfqtable < q.rsf").stdout.split()[:3] == ["invq", "invq_err", "q"]


def test_refusals(cube):
    assert "not a table" in refusal("sfqtable < cmp.rsf format=csv")
    assert "not a file of pairs" in refusal("sfqratio < cmp.rsf width=2")
    assert "must end in .png" in refusal(f"sfqpsqi < cmp.rsf {PICKS} plot=q.jpg")
    assert "is an input" in refusal(f"sfqpsqi < cmp.rsf {PICKS} ava=cmp.rsf")
    assert "Nyquist" in refusal(f"sfqpsqi < cmp.rsf {PICKS} ava=ava.rsf fmax=900")


@needs_shared
def test_the_full_waveform_reference():
    result = table(f"sfqpsqi < {SHARED}/reference/cmp.rsf t1=0.497 v1=1992 t2=0.82 v2=2195")
    assert result["q"] == pytest.approx(40, rel=0.03) and result["flag"] == 0
