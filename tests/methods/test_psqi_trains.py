"""Prestack Q among dense reflections, as on field data."""

from dataclasses import replace

import numpy as np
import pytest

from anelastic import Flag, Gather, psqi
from support import SHARED, needs_shared, ricker, shell, table
from trials.cmp_gathers import ray_case
from trials.on_psqi import field

pytestmark = pytest.mark.filterwarnings("ignore::anelastic.DataWarning")


def with_loss(gather, invq):
    """Every sample replaced by the constant-Q pulse of its own time."""
    frequency = np.maximum(np.fft.rfftfreq(4096, gather.dt), 1e-6)
    exponent = 2j * np.pi * (1 - invq * np.log(frequency / 250) / np.pi) + np.pi * invq
    pulses = np.fft.irfft(np.exp(-np.outer(gather.times, frequency * exponent)))
    return replace(gather, traces=gather.traces @ pulses[:, : len(gather.times)])


def test_the_error_admits_the_reflectivitys_own_notches():
    generator, x, times = np.random.default_rng(0), 40.0 * np.arange(1, 31), 0.002 * np.arange(1000)
    arrivals = np.hypot(np.arange(0.3, 1.9, 0.004), x[:, None] / 2500)
    pulses = ricker(times - arrivals[..., None], 30).astype(np.float32)
    lossless = np.tensordot(generator.standard_normal((300, arrivals.shape[1])), pulses, (1, 1))
    every = Gather(lossless.reshape(-1, 1000), 0.002, np.tile(x, 300))
    gathers = with_loss(every, 0.02).traces.reshape(300, 30, -1)
    results = [psqi(Gather(each, 0.002, x), t1=0.8, v1=2500, t2=1.4, v2=2500) for each in gathers]
    invq, error = (np.array([each[name] for each in results]) for name in ("invq", "invq_err"))
    assert np.nanmean(invq) == pytest.approx(0.02, rel=0.1)
    assert 0.6 <= np.mean(np.abs(invq - 0.02) < error) <= 0.76


@needs_shared
@pytest.mark.parametrize(("name", "draws"), [("cdp700", 30), ("viking", 2)])
def test_a_loss_added_to_a_field_gather_is_seen_through_fresh_noise(name, draws):
    generator = np.random.default_rng(0)
    outcomes = [each for _ in range(draws) for each in field(name, 0.02, generator)]
    seen = np.mean([each.estimate - each.baseline for each in outcomes])
    assert seen == pytest.approx(0.02, rel=0.2)


@needs_shared
@pytest.mark.parametrize(
    "picks",
    ["t1=2 v1=5000 t2=3 v2=5500", "t1=2.4 v1=1550 t2=3.5 v2=1800", "t1=3.9 v1=6000 t2=5 v2=6800"],
)
def test_an_nmo_corrected_field_gather_is_named(picks):
    done = shell(
        f"sfqread tape={SHARED}/field/gom_cdp_nmo.su tfile=t.rsf | sfqpsqi tfile=t.rsf {picks} > q.rsf"
    )
    assert "NMO-corrected" in done.stderr
    assert int(table("cat q.rsf")["flag"][0]) & Flag.NMO_CORRECTED


def test_a_direct_wave_above_the_interval_is_left_out():
    case = ray_case(np.random.default_rng(3))
    gather, t1 = case.gather, case.picks["t1"]
    early = np.hypot(t1 / 2, gather.positions / case.picks["v1"])[:, None]
    direct = 300 * case.level * ricker(gather.times - early, case.recording.peak / 3)
    before, after = (
        psqi(each.gather, **case.picks) for each in (case, case.with_traces(gather.traces + direct))
    )
    assert after["invq"] == pytest.approx(before["invq"], abs=before["invq_err"])
    assert after["flag"] == 0 and after["invq_err"] < 1.3 * before["invq_err"]


@pytest.mark.parametrize("tstar", [-0.003, 0.003])
def test_the_error_admits_weathering_that_changes_along_the_spread(tstar):
    case = ray_case(np.random.default_rng(3), marker=1, background=0)
    gather, places = case.gather, np.abs(case.gather.positions)
    f = np.maximum(np.fft.rfftfreq(len(gather.times), gather.dt), 1e-3)
    rate = f * (2j * np.log(f / 40) - np.pi)
    passed = np.exp(np.outer(0.003 + tstar * places / places.max(), rate))
    uneven = case.with_traces(np.fft.irfft(np.fft.rfft(gather.traces) * passed, len(gather.times)))
    even, found = (
        psqi(each.with_noise(np.random.default_rng(0), 0.05).gather, **case.picks)
        for each in (case, uneven)
    )
    assert 3 * even["invq_err"] < abs(found["invq"] - case.truth) < 3 * found["invq_err"]
