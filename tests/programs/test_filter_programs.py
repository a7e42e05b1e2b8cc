import numpy as np
import pytest

from anelastic import q_filter, read_rsf, write_rsf
from anelastic.formats.trace_headers import KEYS
from made_tables import write_table
from support import refusal, ricker, shell

DT, TIMES = 0.004, 0.004 * np.arange(250)
TIME = (0, DT, "Time", "s")
TRACE = ricker(TIMES - 0.3, 20) - ricker(TIMES - 0.8, 20)


def result(command):
    shell(f"{command} > out.rsf")
    return read_rsf("out.rsf")[0]


def layered(*layers, **settings):
    """The trace after layers of (top, bottom, Q)."""
    table = dict(zip(("t1", "t2", "q"), np.transpose(layers), strict=True))
    return pytest.approx(q_filter(TRACE, table, dt=DT, **settings), abs=3e-4)


def test_forward_then_inverse_in_a_pipe_on_a_reversed_axis_in_ms():
    write_rsf("in.rsf", np.tile(TRACE[::-1], (3000, 1)), [(996, -4, "Time", "ms")])
    restored = result("sfqfilter < in.rsf q=70 | tee lossy.rsf | sfqfilter q=70 inv=y gain=60")
    lossy, header = read_rsf("lossy.rsf")
    assert lossy[-1, ::-1] == layered((0, 1, 70))
    assert header.axis(1).step == -4 and header.number("fref", 0) == 125 / 8
    assert np.abs(restored[:, ::-1] - TRACE).max() < 1e-4


def test_a_survey_table_gives_each_gather_its_intervals():
    write_rsf("in.rsf", np.tile(TRACE, (3, 2, 1)), [TIME])
    invq = [[0.01, 0.04], [0.02, -0.01], [0.03, np.nan]]
    columns = {"interval": [1, 2], "t1": [0.2, 0.5], "t2": [0.5, 0.7], "invq": invq}
    write_table("q.rsf", columns, [(1, 1, "Interval")])
    done = shell("sfqfilter < in.rsf q=q.rsf background=200 > out.rsf")
    assert "1 of the 6 rows" in done.stderr and "negative" in done.stderr
    out = read_rsf("out.rsf")[0]
    assert out[0, 1] == layered((0, 0.2, 200), (0.2, 0.5, 100), (0.5, 0.7, 25), (0.7, 1, 200))
    assert out[1, 0] == layered((0, 0.2, 200), (0.2, 0.5, 50), (0.5, 0.7, np.inf), (0.7, 1, 200))


def test_a_vsp_table_has_one_way_times():
    write_rsf("in.rsf", TRACE, [TIME])
    write_table("q.rsf", {"invq": [0.01, 0.05], "ttop": [0, 0.25], "tbottom": [0.25, 0.3]})
    assert result("sfqfilter < in.rsf q=q.rsf") == layered((0, 0.5, 100), (0.5, 1, 20))
    oneway = q_filter("in.rsf", "q.rsf", oneway=True)
    assert oneway == layered((0, 0.25, 100), (0.25, 1, 20))


def test_sorted_traces_find_their_rows_by_cdp():
    write_rsf("in.rsf", np.tile(TRACE, (3, 1)), [TIME])
    headers = np.zeros((3, len(KEYS)), int)
    headers[:, KEYS.index("cdp")] = 7, 7, 4
    write_rsf("tfile.rsf", headers)
    write_table("q.rsf", {"cdp": [4, 5, 7], "t1": 0, "t2": 1, "invq": [0.01, 0.02, 0.04]})
    out = result("sfqfilter < in.rsf q=q.rsf tfile=tfile.rsf")
    assert out[1] == layered((0, 1, 25)) and out[2] == layered((0, 1, 100))


def test_a_coarse_volume_and_a_horizon_are_streamed_beside_the_traces():
    q, bed = np.linspace(30, 90, 1100), np.linspace(0.1, 0.5, 1100)
    write_rsf("in.rsf", np.tile(TRACE, (1100, 2, 1)), [TIME])
    write_rsf("q.rsf", np.tile(q[:, None], 3), [(0, 0.5)])
    write_rsf("bed.rsf", bed)
    out = q_filter("in.rsf", "q.rsf", tstart="bed.rsf")
    for index in (0, 1047, 1048, 1099):
        assert out[index, 1] == layered((0, 1, q[index]), tstart=bed[index])


def test_offsets_come_from_the_axis_or_from_the_headers_of_ragged_gathers():
    q, vnmo = np.where(TIMES < 0.2, [[20], [40]], 100), [[1800], [2200]] + 500 * TIMES
    traces, offsets = np.tile(TRACE, (2, 3, 1)), [100, 500, 900]
    truth = q_filter(traces, q, dt=DT, vnmo=vnmo, offsets=offsets).reshape(6, -1)
    write_rsf("in.rsf", traces, [TIME, (50, 200, "Half-offset")])
    write_rsf("q.rsf", q.astype(float), [TIME])
    write_rsf("v.rsf", vnmo, [TIME])
    command = "sfqfilter < in.rsf q=q.rsf vnmo=v.rsf"
    assert result(command).reshape(6, -1) == pytest.approx(truth, abs=1e-4)
    headers = np.zeros((5, len(KEYS)), int)
    headers[:, KEYS.index("cdp")], headers[:, KEYS.index("offset")] = (
        [7, 7, 8, 8, 8],
        [500, 900, *offsets],
    )
    write_rsf("tfile.rsf", headers)
    write_rsf("in.rsf", np.tile(TRACE, (5, 1)), [TIME])
    assert result(f"{command} tfile=tfile.rsf") == pytest.approx(truth[1:], abs=1e-4)
    write_rsf("q.rsf", np.full((3, 250), 50.0), [TIME])
    assert "has 2 runs" in refusal(f"{command} tfile=tfile.rsf")


def test_the_volume_of_sfqpost_is_taken_as_it_is():
    white = np.random.default_rng(0).standard_normal((150, 400))
    truth = np.array([np.convolve(each, ricker(TIMES[:41] - 0.08, 30), "same") for each in white])
    write_rsf("in.rsf", q_filter(truth, 70, dt=DT), [TIME, (1000, 1, "CDP")])
    shell("sfqpost < in.rsf rect2=50 volume=invq.rsf workers=1 > q.rsf")
    done = shell("sfqfilter < in.rsf q=invq.rsf inv=y gain=60 > out.rsf")
    lossy, restored = (read_rsf(name)[0] - truth for name in ("in.rsf", "out.rsf"))
    assert restored.std() < lossy.std() / 5 and not done.stderr


def test_interval_and_average_q():
    write_rsf("q.rsf", np.where(TIMES < 0.402, 100.0, 25.0), [TIME])
    average = result("sfqconvert < q.rsf to=average")
    assert average[[0, 50, 200]] == pytest.approx([100, 100, 0.8 / (0.402 / 100 + 0.398 / 25)])
    write_rsf("average.rsf", 1 / average, [TIME])
    invq = result("sfqconvert < average.rsf to=interval")
    assert invq[:99] == pytest.approx(0.01, 1e-3) and invq[102:] == pytest.approx(0.04, 1e-3)


@pytest.mark.parametrize("unit", [1, 0.001])
def test_depth_to_time_keeps_the_loss_of_a_thin_layer(unit):
    depths, axis = np.arange(1001.0), (0, unit, "Depth", "m" if unit == 1 else "km")
    write_rsf("q.rsf", np.where(np.abs(depths - 500) < 2, 10.0, 100.0), [axis])
    write_rsf("v.rsf", unit * (1500 + depths), [axis])
    q = result("sfqconvert < q.rsf to=time velocity=v.rsf dt=0.01")
    assert len(q) == 1 + np.ceil(2 * np.log(2500 / 1500) / 0.01)
    assert q.argmin() == round(2 * np.log(2000 / 1500) / 0.01)
    assert np.sum(1 / q - 0.01) * 0.01 == pytest.approx(2 * 3 / 2000 * 0.09, 1e-3)


def test_time_to_depth_with_a_velocity_a_trace():
    write_rsf("q.rsf", np.tile(np.where(TIMES < 0.502, 0.01, 0.04), (2, 1)), [TIME])
    write_rsf("v.rsf", np.outer([2000.0, 4000.0], np.ones(250)), [TIME])
    q = result("sfqconvert < q.rsf to=depth form=q velocity=v.rsf dz=10")
    assert q.shape == (2, 201) and (q > 50).sum(axis=1).tolist() == [51, 101]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("sfqfilter < in.rsf q=fifty", "cannot read fifty"),
        ("sfqfilter < in.rsf q=depth.rsf", "sfqconvert to=time"),
        ("sfqfilter < in.rsf q=in.rsf", "Q must be at least 1"),
        ("sfqfilter < in.rsf q=ms.rsf", 'unit1="ms"'),
        ("sfqfilter < in.rsf q=50 mod=phase", "did you mean mode="),
        ("sfqfilter < in.rsf q=50 vnmo=depth.rsf", "NMO velocities in time"),
        ("sfqconvert < depth.rsf to=time velocity=2.5", "one length unit"),
        ("sfqconvert < depth.rsf to=time velocity=2500 dt=1e-9", "above the limit"),
    ],
)
def test_refusals(command, cause):
    write_rsf("in.rsf", 5 * TRACE, [TIME])
    write_rsf("depth.rsf", np.full(100, 50.0), [(0, 10, "Depth", "m")])
    write_rsf("ms.rsf", np.full(250, 50.0), [(0, 4)])
    assert cause in refusal(command)
