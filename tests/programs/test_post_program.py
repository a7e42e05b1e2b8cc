"""sfqpost on files: volumes, refusals, and runs that are shared or resumed."""

import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from anelastic import post_q, read_rsf, write_rsf
from anelastic.formats.trace_headers import KEYS
from support import refusal, shell, table
from trials import stacks
from trials.stacks import DT, SAMPLES, Earth

EARTH = Earth(np.array([0, 2.4]), np.array([0.01]), 32)
TIME = (0, DT, "Time", "s")


@cache
def line(count=200, body=0.0):
    series = stacks.reflectivity(np.random.default_rng(count), count, 3)
    return stacks.with_body(EARTH, series, np.full(count, body), 0.8, 1.4).astype(np.float32)


def write_headers(**fields):
    rows = np.zeros((len(next(iter(fields.values()))), len(KEYS)), np.int32)
    for key, values in fields.items():
        rows[:, KEYS.index(key)] = values
    write_rsf("headers.rsf", rows)


def test_the_volume_compensates_the_line():
    write_rsf("line.rsf", line(), [TIME, (1000, 12.5)])
    shell("cat line.rsf | sfqpost rect2=50 volume=v.rsf error=e.rsf plot=q.png > q.rsf")
    called = post_q(line(), dt=DT, rect2=50)
    np.testing.assert_array_equal(read_rsf("v.rsf")[0], called.volume)
    np.testing.assert_array_equal(read_rsf("e.rsf")[0], called.error)
    assert Path("q.png").read_bytes().startswith(b"\x89PNG")
    left = table("sfqfilter < line.rsf q=v.rsf inv=y gain=60 | sfqpost tint=0.3,2 fmax=70")
    assert abs(left["invq"][0]) < 0.001


def test_a_ragged_volume_against_a_reference_area():
    """Inlines from 110 on hold a body; each inline starts at its own crossline."""
    inline, crossline = np.mgrid[100:120, 500:620:2]
    cube = np.concatenate([line(600), line(600, 0.02)]).reshape(20, 60, SAMPLES)
    is_there = crossline >= 500 + 2 * (inline - 100)
    traces, is_dead = cube[is_there], np.arange(is_there.sum()) % 17 == 0
    traces[is_dead] = np.random.default_rng(0).standard_normal((is_dead.sum(), SAMPLES))
    write_rsf("cube.rsf", traces, [TIME])
    write_headers(iline=inline[is_there], xline=crossline[is_there], trid=1 + is_dead)
    rows = table(
        "sfqpost < cube.rsf tfile=headers.rsf tint=0.3,0.8,1.4,2 rect2=30 rect3=4 "
        "reference=500,618,100,108 volume=v.rsf"
    )
    assert rows["invq"].shape == (6 * 3 * 3,)
    volume, header = read_rsf("v.rsf")
    assert len(volume) == len(traces)
    middle = volume[:, header.axis(1).values.searchsorted(1.1)]
    assert middle[inline[is_there] < 104].mean() == pytest.approx(0, abs=0.002)
    assert middle[inline[is_there] > 115].mean() == pytest.approx(0.02, abs=0.002)


def test_refusals_name_their_cause():
    write_rsf("depth.rsf", line(), [(0, 5, "Depth", "m")])
    assert "two-way time" in refusal("sfqpost < depth.rsf")
    write_rsf("gather.rsf", line(), [TIME, (0, 25, "Offset", "m")])
    assert "sfqpsqi takes gathers" in refusal("sfqpost < gather.rsf")
    write_rsf("line.rsf", line(), [TIME])
    write_headers(cdp=np.arange(200) // 20, offset=50 * (np.arange(200) % 20))
    assert "sfqpsqi takes gathers" in refusal("sfqpost < line.rsf tfile=headers.rsf")
    write_rsf("short.rsf", line()[:, :60], [TIME])
    assert "the record is too short" in refusal("sfqpost < short.rsf rect2=20 volume=v.rsf")


@pytest.fixture(scope="module")
def long_line(tmp_path_factory):
    """A line of six tiles, and its volume from one process."""
    path = tmp_path_factory.mktemp("line") / "line.rsf"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DATAPATH", f"{path.parent}/")
        write_rsf(path, np.tile(line()[:, :250], (13, 1)), [TIME])
    return path, post_q(path, rect2=4).volume


def start(path, *words):
    command = [sys.executable, "-m", "anelastic.Mqpost", "rect2=4", "volume=v.rsf", *words]
    with open(path) as data, open("q.rsf", "w") as out:
        return subprocess.Popen(command, stdin=data, stdout=out, stderr=subprocess.PIPE, text=True)


def test_a_killed_run_resumes_with_other_workers(long_line):
    process = start(long_line[0], "workers=1")
    while not any(
        path.read_bytes().count(b"_warnings.npy") > 2 for path in Path().glob(".sfqpost-*.blocks")
    ):
        assert process.poll() is None, "the run ended before it could be interrupted"
        time.sleep(0.005)
    process.kill()
    process.communicate()
    assert not Path("v.rsf").exists()
    assert "going on after" in start(long_line[0], "workers=2").communicate()[1]
    np.testing.assert_array_equal(read_rsf("v.rsf")[0], long_line[1])


def test_a_cluster_gives_the_same_volume(long_line):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with distributed.LocalCluster(
        **settings, host="127.0.0.1", scheduler_kwargs={"dashboard": False}
    ) as cluster:
        process = start(long_line[0], f"scheduler={cluster.scheduler_address}")
        messages = process.communicate()[1]
    assert process.returncode == 0, messages
    np.testing.assert_array_equal(read_rsf("v.rsf")[0], long_line[1])
