"""sfqpsqi over lines and cubes."""

import os
import signal
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from anelastic import Flag, read_rsf, read_table, write_rsf
from anelastic.formats.rsf_header import Axis
from anelastic.formats.trace_headers import KEYS
from anelastic.survey.layout import Layout
from support import as_words, layered_gather, picks_of, refusal, shell, table

VELOCITY, OFFSETS = (2000, 2400, 2700), 25.0 * np.arange(1, 49)
THICK = (500, 400, 450)
PICKS = as_words(picks_of(THICK, VELOCITY, 1))
AXES = [(0, 0.002), (25, 25)]


@cache
def traces_of(q=40, deeper=0):
    return layered_gather(
        (500 + deeper, 400 + deeper, 450), VELOCITY, (90, q, 70), OFFSETS, nt=700
    ).traces


def noisy_line(count, name="line.rsf"):
    noise = 0.02 * np.random.default_rng(0).standard_normal((count, 48, 700), "f4")
    write_rsf(name, traces_of() + noise, AXES)


def write_tfile(**keys):
    rows = np.zeros((len(keys["offset"]), len(KEYS)), int)
    for name, values in keys.items():
        rows[:, KEYS.index(name)] = values
    write_rsf("t.rsf", rows)


def test_sorted_traces_with_varying_fold_and_picks_at_two_cdps():
    kept = [slice(None), slice(1), slice(0, None, 3), slice(4, None)]
    gathers = [
        traces_of(q, 10 * k)[each]
        for k, (q, each) in enumerate(zip((30, 40, 50, 60), kept, strict=True))
    ]
    write_rsf("line.rsf", np.concatenate(gathers), [(0, 0.002)])
    cdp = np.repeat([101, 102, 103, 104], [len(each) for each in gathers])
    write_tfile(offset=np.concatenate([OFFSETS[each] for each in kept]), cdp=cdp, cdpx=25 * cdp)
    ends = [picks_of((500 + deeper, 400 + deeper, 450), VELOCITY, 1) for deeper in (0, 30)]
    rows = [
        " ".join(map(str, (number, *each.values())))
        for number, each in zip((101, 104), ends, strict=True)
    ]
    Path("picks.txt").write_text("\n".join(["cdp t1 v1 t2 v2", *rows]))
    for source in (
        "sfqpsqi < line.rsf",
        "(grep -av in= line.rsf; printf 'in=stdin\\n\\f\\f\\004'; cat line.rsf@) | sfqpsqi",
    ):
        result = table(f"{source} tfile=t.rsf picks=picks.txt")
        np.testing.assert_allclose(result["q"], [30, np.nan, 50, 60], rtol=0.03)
        assert result["flag"].tolist() == [0, Flag.NO_DATA, 0, 0]
        assert result["cdp"].tolist() == [101, 102, 103, 104] and result["x"][0] == 2525


def test_several_horizons_from_files_over_a_cube():
    deeper = [0, 20, 40, 0]
    write_rsf(
        "cube.rsf", np.reshape([traces_of(40, each) for each in deeper], (2, 2, 48, 700)), AXES
    )
    picks = [
        [picks_of((500 + each, 400 + each, 450), VELOCITY, k) for each in deeper] for k in (1, 2)
    ]
    times = [[each["t1"] for each in picks[0]], *([each["t2"] for each in row] for row in picks)]
    times[2][3] = np.nan
    for index, values in enumerate(times):
        write_rsf(f"t{index}.rsf", np.reshape(values, (2, 2)))
    knots = picks[0][0]["t1"], picks[1][0]["t1"], picks[1][0]["t2"]
    write_rsf(
        "v.rsf",
        np.interp(0.01 * np.arange(140), knots, (2000, picks[1][0]["v1"], picks[1][0]["v2"])),
        [(0, 0.01, "Time")],
    )
    shell("sfqpsqi < cube.rsf times=t0.rsf,t1.rsf,t2.rsf velocities=v.rsf > q.rsf")
    result = read_table("q.rsf")
    assert read_rsf("q.rsf")[0].shape[:3] == (2, 2, 2) and result["interval"].tolist() == [1, 2] * 4
    np.testing.assert_allclose(result["q"], [40, 70] * 3 + [40, np.nan], rtol=0.04)


def test_a_supergather_follows_dipping_horizons_and_shrinks_the_error():
    deeper = [0, 6, 12, 18, 24]
    noise = 0.02 * np.random.default_rng(0).standard_normal((5, 48, 700), "f4")
    write_rsf("line.rsf", np.array([traces_of(40, each) for each in deeper]) + noise, AXES)
    rows = [
        " ".join(map(str, picks_of((500 + each, 400 + each), VELOCITY[:2], 1).values()))
        for each in deeper
    ]
    Path("picks.txt").write_text("\n".join(["t1 v1 t2 v2", *rows]))
    alone, merged = (
        table(f"sfqpsqi < line.rsf picks=picks.txt supergather={size}") for size in (1, 5)
    )
    assert merged["invq_err"][2] < 0.65 * np.mean(alone["invq_err"])
    assert abs(merged["invq"][2] - 1 / 40) < 2.5 * merged["invq_err"][2]


def test_neighbours_in_a_cube_and_among_sorted_gathers():
    assert sorted(Layout((Axis(4), Axis(3)), 9).neighbourhood(4, (3, 3))) == [0, 1, 4, 5, 8, 9]
    assert Layout((Axis(4), Axis(3)), 9).neighbourhood(7, (3,)) == [7, 6]
    lines = np.array(
        [(0, iline, xline, 0, 0) for iline in (10, 12) for xline in (5, 10, 20)], float
    )
    layout = Layout((Axis(6),), 0, np.arange(7), lines)
    assert layout.neighbourhood(1, (3,)) == [1, 0] and sorted(layout.neighbourhood(1, (3, 3))) == [
        0,
        1,
        3,
        4,
    ]


def test_refusals():
    noisy_line(2)
    write_rsf("three.rsf", [0.5, 0.5, 0.5])
    assert "3 values, but there are 2 gathers" in refusal(
        f"sfqpsqi < line.rsf {PICKS} t1=three.rsf"
    )
    assert "neither a number nor a file" in refusal(f"sfqpsqi < line.rsf {PICKS} v2=fast")
    assert "seconds, not ms" in refusal(f"sfqpsqi < line.rsf {PICKS} t1=500 t2=833")
    assert "no real interval velocity" in refusal(f"sfqpsqi < line.rsf {PICKS} v2=1000")
    assert "odd numbers" in refusal(f"sfqpsqi < line.rsf {PICKS} supergather=4")


def start(words):
    with open("line.rsf") as line, open("q.rsf", "w") as out:
        command = [sys.executable, "-m", "anelastic.Mqpsqi", *f"{PICKS} {words}".split()]
        return subprocess.Popen(command, stdin=line, stdout=out, stderr=subprocess.PIPE, text=True)


def wait_for_a_finished_block(process):
    """A block is safe once the archive of the next has begun."""
    while not any(
        path.read_bytes().count(b"_warnings.npy") > 2 for path in Path().glob(".sfqpsqi-*.blocks")
    ):
        assert process.poll() is None, "the run ended before it could be interrupted"
        time.sleep(0.005)


@pytest.fixture(scope="module")
def long_line(tmp_path_factory):
    """A line of eight blocks, and its result from one process."""
    folder = tmp_path_factory.mktemp("line")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("DATAPATH", f"{folder}/")
        noisy_line(256)
        shell(f"sfqpsqi < line.rsf {PICKS} workers=1 > q.rsf")
    return (folder / "line.rsf").read_text(), read_rsf(folder / "q.rsf")[0]


def test_a_killed_run_leaves_no_result_and_resumes_with_other_workers(long_line):
    Path("line.rsf").write_text(long_line[0])
    process = start("workers=1")
    wait_for_a_finished_block(process)
    process.kill()
    process.communicate()
    assert Path("q.rsf").read_bytes() == b""
    with next(Path().glob(".sfqpsqi-*.blocks")).open("ab") as journal:
        journal.write(b"half a record")
    assert "going on after" in start("workers=3").communicate()[1]
    np.testing.assert_array_equal(read_rsf("q.rsf")[0], long_line[1])
    assert not list(Path().glob(".sfqpsqi-*"))


def test_a_cluster_that_loses_a_worker_gives_the_same_result(long_line):
    distributed = pytest.importorskip("distributed")
    Path("line.rsf").write_text(long_line[0])
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        distributed.LocalCluster(**settings, scheduler_kwargs={"dashboard": False}) as cluster,
        distributed.Client(cluster) as client,
    ):
        victim = min(client.run(os.getpid).values())
        process = start(f"scheduler={cluster.scheduler_address}")
        wait_for_a_finished_block(process)
        os.kill(victim, signal.SIGKILL)
        messages = process.communicate()[1]
    assert process.returncode == 0, messages
    np.testing.assert_array_equal(read_rsf("q.rsf")[0], long_line[1])
