"""sfqpsqi on gathers after NMO, without picks, and on what is no gather."""

import numpy as np
import pytest

from anelastic import Flag, psqi, write_rsf
from support import SHARED, as_words, layered_gather, needs_shared, picks_of, refusal, shell, table
from trials.cmp_gathers import ray_case

THICK, VELOCITY, OFFSETS = (500, 400), (2000, 2500), 12.5 * np.arange(1, 121)
PICKS = picks_of(THICK, VELOCITY, 1)
AXES = [(0, 0.002), (12.5, 12.5)]


def flattened(gather, velocities, most_stretch):
    """NMO by Fourier interpolation, with a stretch mute."""
    count = gather.traces.shape[1]
    fine = 32 * np.fft.irfft(np.fft.rfft(gather.traces), 32 * count)
    recorded = np.hypot(gather.times, gather.positions[:, None] / velocities)
    axis = gather.dt / 32 * np.arange(32 * count)
    traces = np.array(
        [np.interp(at, axis, each, right=0) for at, each in zip(recorded, fine, strict=True)]
    )
    return np.where(recorded < most_stretch * gather.times, traces, 0)


@pytest.mark.parametrize("most_stretch", [1.12, 2])
def test_a_flattened_gather_gives_the_raw_gathers_q(most_stretch):
    raw = layered_gather(THICK, VELOCITY, (100, 30), OFFSETS)
    velocities = np.interp(raw.times, (PICKS["t1"], PICKS["t2"]), (PICKS["v1"], PICKS["v2"]))
    write_rsf("v.rsf", [velocities] * 2, AXES[:1])
    write_rsf("flat.rsf", [flattened(raw, velocities, most_stretch)] * 2, AXES)
    found = table(f"sfqpsqi < flat.rsf t1={PICKS['t1']} t2={PICKS['t2']} nmo=v.rsf")
    np.testing.assert_allclose(found["q"], psqi(raw, **PICKS)["q"], rtol=0.02)
    assert not found["flag"].any()
    done = shell(f"sfqpsqi < flat.rsf {as_words(PICKS)} > q.rsf")
    assert "nmo=" in done.stderr and int(table("cat q.rsf")["flag"][0]) & Flag.NMO_CORRECTED


def test_intervals_need_no_picks_and_the_steps_agree():
    generator = np.random.default_rng(5)
    case = ray_case(generator).with_noise(generator, 0.2)
    gather, (t1, v1, t2, v2) = case.gather, (case.picks[name] for name in ("t1", "v1", "t2", "v2"))
    write_rsf("cmp.rsf", gather.traces, [(0, gather.dt)])
    write_rsf("x.rsf", gather.positions)
    write_rsf("v.rsf", np.interp(gather.times, (t1, t2), (v1, v2)), [(0, gather.dt)])
    words = f"< cmp.rsf offset=x.rsf tint={t1},{t2} velocities=v.rsf"
    found = table(f"sfqpsqi {words} plot=q.png")
    assert abs(found["invq"] - case.truth) < 2 * found["invq_err"] < 0.02
    assert found["t1"] == pytest.approx(t1) and np.isnan(found["invq_slope"])
    steps = table(f"sfqmatch {words} | sfqratio | sfqinvert")
    assert steps["invq"] == pytest.approx(found["invq"], rel=1e-3)
    called = psqi(gather, tint=(t1, t2), velocities="v.rsf")
    assert called["invq"] == pytest.approx(found["invq"][0], rel=1e-3)


def test_half_offsets_are_named_and_half_mends_them():
    raw = layered_gather(THICK, VELOCITY, (100, 30), OFFSETS)
    write_rsf("cmp.rsf", raw.traces, [(0, 0.002), (6.25, 6.25, "Offset")])
    assert "half=y" in shell(f"sfqpsqi < cmp.rsf {as_words(PICKS)} > q.rsf").stderr
    assert np.isnan(table("cat q.rsf")["invq"])
    assert table(f"sfqpsqi < cmp.rsf {as_words(PICKS)} half=y")["q"] == pytest.approx(30, rel=0.02)


@pytest.mark.parametrize(
    "axis", [(1, 1, "CMP"), (0, 12.5, "Midpoint"), (0, 1, "Trace"), (0, 0.0125)]
)
def test_a_stack_is_sent_to_sfqpost(axis):
    write_rsf("stack.rsf", np.tile(np.sin(np.arange(800)), (50, 1)), [(0, 0.002), axis])
    assert "sfqpost" in refusal(f"sfqpsqi < stack.rsf {as_words(PICKS)}")


@needs_shared
def test_a_field_stack_with_its_headers_is_sent_to_sfqpost():
    shell(f"sfqread tape={SHARED}/field/penobscot_xl1155.sgy tfile=t.rsf > stack.rsf")
    assert "sfqpost" in refusal("sfqpsqi < stack.rsf tfile=t.rsf t1=1 v1=2000 t2=2 v2=2500")
