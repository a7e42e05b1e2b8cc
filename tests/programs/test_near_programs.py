from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from anelastic import read_rsf, read_table, write_rsf
from anelastic.formats.model_text import model_text
from anelastic.methods.near.options import MatchOptions
from anelastic.methods.near.prepare import prepare
from anelastic.modeling.wavelets import Wavelet
from anelastic.programs.near import scan_mapper
from anelastic.survey.parallel import ParallelOptions
from anelastic.threads import core_count
from near_support import DT, ELASTIC, OFFSETS, TRUTH, WAVELET, shot
from support import refusal, shell, table

INPUTS = "< shot.rsf wavelet=wavelet.rsf sz=1 fref=25"
GRID = "qmin=7.5 qmax=37.5 nq=5"


def write_shot(traces):
    write_rsf("shot.rsf", traces, [(0, DT), (6, 6, "Offset")])


@pytest.fixture(autouse=True)
def files(own_directory):
    write_shot(shot().traces)
    write_rsf("wavelet.rsf", WAVELET, [(0, DT)])
    Path("true.txt").write_text(model_text(TRUTH))
    Path("model.txt").write_text(model_text(ELASTIC))


def test_an_estimated_wavelet_leads_to_qs():
    shell("sfqwavelet < shot.rsf > wavelet.rsf")
    wavelet = read_rsf("wavelet.rsf")[0].ravel()
    assert wavelet == pytest.approx(wavelet[::-1], abs=1e-6)
    shell(f"sfqnear {INPUTS} model=model.txt plot=near.png > q.rsf")
    assert read_table("q.rsf")["qs"][0] == pytest.approx(15, rel=0.1)
    assert Path("near.png").stat().st_size > 50_000


def test_stripping_stops_at_the_grid_and_leaves_the_half_space():
    result = table(f"sfqnear {INPUTS} model=true.txt recipe=paper {GRID} workers=2")
    assert (result["qp"][0], result["qs"][0], result["flag"][0]) == (30, 15, 0)
    assert np.isnan(result["qs"][1]) and result["flag"][1]


def test_a_cluster_scans_as_this_machine_does():
    distributed = pytest.importorskip("distributed")
    shell(f"sfqnearscan {INPUTS} model=true.txt {GRID} workers=1 plot=scan.png > here.rsf")
    settings = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    settings |= {"processes": False, "protocol": "tcp", "threads_per_worker": 1}
    with distributed.LocalCluster(**settings, scheduler_kwargs={"dashboard": False}) as cluster:
        scheduler = f"scheduler={cluster.scheduler_address}"
        shell(f"sfqnearscan {INPUTS} model=true.txt {GRID} {scheduler} > there.rsf")
    here, there = read_table("here.rsf"), read_table("there.rsf")
    assert there["both"] == pytest.approx(here["p"] + here["s"], rel=0.01, abs=0.02)
    for name in ("p", "s", "both"):
        assert (here["qp"][here[name].argmin()], here["qs"][here[name].argmin()]) == (30, 15)


def threads_of_the_modeller(row):
    return core_count()


def test_workers_share_the_cores():
    before = core_count()
    spread = scan_mapper(ParallelOptions(workers=2))
    assert list(spread(threads_of_the_modeller, [[], []])) == [max(before // 2, 1)] * 2
    assert core_count() == before


def test_windows_follow_receivers_on_hills():
    """A receiver 5 m up gets the S head wave later by 5·√(1/280² − 1/650²) s: four samples."""
    heights = 5.0 * (np.arange(len(OFFSETS)) >= 12)
    traces = shot().traces.copy()
    traces[12:] = np.roll(traces[12:], 4, axis=1)
    write_shot(traces)
    write_rsf("heights.rsf", heights)
    hilly = table(f"sfqenergy {INPUTS} model=true.txt tshot=0 elevation=heights.rsf plot=e.png")
    options = MatchOptions(sz=1, fref=25, tshot=0)
    flat = prepare([replace(shot(), traces=traces)], TRUTH, Wavelet(WAVELET, DT), options)
    s_refr = np.s_[12:, 1, 0, 1]
    later = hilly["s_refr_time"][12:] - flat.origins[12:] - flat.field_times[s_refr]
    assert later == pytest.approx(4 * DT, abs=2e-4)
    energies = (hilly["s_refr"][12:], flat.recorded_curves[s_refr])
    misses = np.abs(np.log(energies / hilly["s_refr_model"][12:])).max(axis=1)
    assert misses[0] < 0.05 < misses[1]


def test_refusals():
    assert "has 2 layers" in refusal(f"sfqnearscan {INPUTS} model=model.txt layer=3")
    assert "length=300" in refusal("sfqwavelet < shot.rsf length=300")
    write_shot(0 * shot().traces)
    assert "all 20 traces are dead" in refusal("sfqwavelet < shot.rsf")
