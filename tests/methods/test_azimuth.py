from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from anelastic import DataWarning, Flag, Gather, InputError
from azimuth_support import Scene, turned
from support import known_miss
from trials.rays import hum

SCENE = Scene(count=400)
DECATUR = {"sarray": "line:3,20,45", "rarray": "circle:8,2"}


@pytest.fixture(scope="module")
def shot():
    return SCENE.shoot()


def assert_true(result, scene, share=0.02):
    assert result.sectors["invq"] == pytest.approx(
        scene.truth(result.sectors["azimuth"]), rel=share
    )
    assert result.fit["invq_max"] == pytest.approx(scene.mean + scene.swing, rel=share)
    assert result.fit["invq_min"] == pytest.approx(scene.mean - scene.swing, rel=share)
    assert abs(turned(result.fit["azimuth_max"], scene.strike)) < 0.5
    assert result.fit["pvalue"] < 1e-6
    assert result.fit["flag"] == 0


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"dt": 0.004, "strike": 178.0},
        {"minimum_phase": True},
        {"mean": 0.04, "swing": 0.02, "peak": 20.0},
        {"mean": 0.004, "swing": 0.002, "peak": 60.0, "dispersion": False},
        {"start": 0.9, "end": 1.23},
    ],
    ids=str,
)
def test_clean_superbins_give_the_truth(changes):
    scene = replace(SCENE, **changes)
    assert_true(scene.shoot().measure(), scene)


def test_the_ellipse_is_found_from_a_poor_pick(shot):
    result = shot.measure(t0=1.02, vnmo=2200, vslow=None, vazimuth=None)
    assert_true(result, SCENE)
    assert [result.fit["vnmo"], result.fit["vslow"]] == pytest.approx([2100, 1950], rel=0.01)
    assert abs(turned(result.fit["vazimuth"], 20)) < 2


def test_hum_as_high_as_the_event_is_removed(shot):
    mains = hum(np.random.default_rng(1), shot.traces.shape, SCENE.dt)
    result = replace(shot, traces=shot.traces + np.abs(shot.traces).max() / 2 * mains).measure()
    assert result.sectors["invq"] == pytest.approx(SCENE.truth(result.sectors["azimuth"]), rel=0.05)


def test_traces_with_a_surgical_mute_over_the_event_are_left_out(shot):
    traces, clock = shot.traces.copy(), SCENE.start + SCENE.dt * np.arange(shot.traces.shape[1])
    traces += 1e-3 * traces.std() * np.random.default_rng(1).standard_normal(traces.shape)
    arrivals = np.hypot(SCENE.t0, shot.offsets / SCENE.fast)[::10, None]
    traces[::10] *= np.abs(clock - arrivals) > 0.08
    with pytest.warns(DataWarning, match="muted"):
        result = replace(shot, traces=traces).measure()
    assert result.sectors["invq"] == pytest.approx(SCENE.truth(result.sectors["azimuth"]), rel=0.02)


def test_a_given_ellipse_can_be_kept(shot):
    result = shot.measure(track=False)
    assert_true(result, SCENE, 0.005)
    assert result.fit["vnmo"] == pytest.approx(2100)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(
    unit=st.sampled_from([1e-3, 1 / 0.3048, 1]),
    scale=st.sampled_from([-1, 1e-20, -1e12]),
    dropped=st.integers(0, 20),
    north=st.sampled_from([0, 90]),
    seed=st.integers(0, 99),
    reference=st.booleans(),
)
def test_units_scale_polarity_order_and_datum_change_nothing(
    unit, scale, dropped, north, seed, reference
):
    shot, random = weathered(0.0003, 150), np.random.default_rng(seed)
    order, signs = random.permutation(150), random.choice([-1, 1], 150)
    other = replace(
        shot,
        scene=replace(shot.scene, start=shot.scene.start + dropped * shot.scene.dt),
        traces=np.float32(scale) * shot.traces[order, dropped:],
        offsets=unit * signs * shot.offsets[order],
        azimuths=shot.azimuths[order] + north - 180 * random.integers(0, 3, 150),
    )
    above = {"tref": 0.7, "vref": 2000} if reference else {}
    picks = {"vnmo": 2000 * unit, "vslow": 2000 * unit, "azimuth0": north}
    found = other.measure(sector=45, **above | picks | ({"vref": 2000 * unit} if above else {}))
    expected = shot.measure(sector=45, **above)
    for name in ("invq", "invq_err"):
        assert found.sectors[name] == pytest.approx(expected.sectors[name], rel=2e-3)
    assert found.fit["pvalue"] == pytest.approx(expected.fit["pvalue"], rel=0.02)


def test_order_units_gain_and_reciprocity_change_nothing_under_an_ellipse(shot):
    noisy, random = shot.noisy(0.02), np.random.default_rng(1)
    order, signs = random.permutation(400), random.choice([-1, 1], 400)
    other = replace(
        noisy,
        traces=1e-20 * noisy.traces[order],
        offsets=signs * noisy.offsets[order] / 1000,
        azimuths=noisy.azimuths[order] - 180 * random.integers(0, 3, 400),
    )
    found = other.measure(vnmo=2.1, vslow=1.95).sectors
    for name in ("invq", "invq_err"):
        assert found[name] == pytest.approx(noisy.measure().sectors[name], rel=2e-3)


def with_loss(shot, tstar):
    count = shot.traces.shape[1]
    f = np.fft.rfftfreq(count, shot.scene.dt) + 1e-9
    loss = np.exp(np.outer(tstar, f * (2j * np.log(f / 35) - np.pi)))
    return replace(shot, traces=np.fft.irfft(np.fft.rfft(shot.traces) * loss, count).astype("f"))


@cache
def weathered(size, count):
    """Two reflections under one Q, whose stations add `size` of t* at 500 m north or south."""
    scene = replace(SCENE, count=count, swing=0, fast=2000, slow=2000, start=0.4, dt=0.004)
    shot = scene.shoot()
    traces = shot.traces + replace(scene, t0=0.7).shoot(shot.offsets, shot.azimuths).traces
    north = shot.offsets / 2 * np.cos(np.radians(shot.azimuths))
    tstar = size * (1 - np.cos(np.pi * north / 500))
    return with_loss(replace(shot, traces=traces), tstar).noisy(0.003)


def test_the_weathering_is_admitted_and_a_reference_cancels_it():
    shot = weathered(0.0003, 400)
    denied, admitted = shot.measure(weathering=0).fit, shot.measure().fit
    assert denied["pvalue"] < 1e-6 and not denied["weathered"]
    assert admitted["pvalue"] > 0.05 and admitted["weathered"] > 0.5
    assert abs(admitted["invq"] - 0.016) < 2 * admitted["invq_err"]
    cancelled = shot.measure(tref=0.7, vref=2000).fit
    assert cancelled["pvalue"] > 0.05
    assert abs(cancelled["invq"] - 0.016) < 3 * cancelled["invq_err"] < admitted["invq_err"]


def test_a_bowl_of_weathering_cannot_be_told_from_q():
    """t* = a·r² under each station adds a·x²/2 to a trace, and t − t0 is about x²/(2·v²·t0)."""
    shot = replace(SCENE, swing=0, fast=2000, slow=2000, reach=0.4, count=100).shoot()
    bowl = with_loss(shot, 1e-9 * shot.offsets**2 / 2).noisy(0.0005)
    unaware, told = (bowl.measure(weathering=each).fit for each in (0, 0.0002))
    assert unaware["invq"] == pytest.approx(0.016 + 1e-9 * 2000**2, rel=0.03)
    assert abs(told["invq"] - 0.016) < 2 * told["invq_err"]


def test_the_bias_of_the_papers_short_window_is_removed(shot):
    window = {"length": 0.06, "taper": 1}
    assert shot.measure(**window).fit["invq"] == pytest.approx(0.016, rel=0.03)
    assert shot.measure(**window, debias=False).fit["invq"] < 0.012


def test_a_polar_variation_counts_twice_at_small_offsets():
    scene = replace(SCENE, polar=True, fast=2000, slow=2000, dispersion=False, reach=2, end=1.7)
    fit = scene.shoot().measure(maxratio=2, ranges=(0, 400, 1600, 2000)).fit
    # t* = t·(1 + δ·sin²θ)/Q₀ grows with t as (1 + δ·(1 + cos²θ))/Q₀.
    factors = 1 + np.cos(np.radians(fit["angle"])) ** 2
    assert fit["invq_max"] - 0.016 == pytest.approx(0.006 * factors, rel=0.03)
    assert factors[0] > 1.97 and factors[2] < 1.6


@pytest.mark.parametrize(("weathering", "draws"), [(0, 200), (None, 100)])
def test_errors_and_pvalues_hold_and_noise_brings_no_bias(weathering, draws):
    clean = replace(SCENE, count=200, swing=0, statics=0.002, dt=0.004).shoot()
    fading = replace(clean, traces=clean.traces * (1 - 0.4 * (clean.offsets / 1050) ** 2)[:, None])
    options = {"sector": 45, "weathering": weathering}
    results = [fading.noisy(0.1, seed).measure(**options) for seed in range(draws)]
    scores = np.array(
        [(each.sectors["invq"] - 0.016) / each.sectors["invq_err"] for each in results]
    )
    pvalues = np.array([each.fit["pvalue"] for each in results])
    assert 0.61 < np.mean(np.abs(scores) < 1) < 0.75
    assert abs(scores.mean()) < 0.15
    assert np.mean(pvalues < 0.05) <= 0.1 and 0.35 < np.mean(pvalues < 0.5) < 0.65


def test_pvalues_hold_on_nearly_clean_data():
    clean = replace(SCENE, count=200, mean=0.03, swing=0, dt=0.004).shoot()
    pvalues = [clean.noisy(0.0007, seed).measure(sector=90).fit["pvalue"] for seed in range(30)]
    assert 0.3 < np.median(pvalues) < 0.75


def test_bad_traces_ground_roll_and_a_change_of_polarity_are_survived(shot):
    random = np.random.default_rng(2)
    traces = shot.traces * (1 - 2 * (shot.offsets / 1050) ** 2)[:, None]
    cycles = random.uniform(5, 9, (400, 1)) * 0.002 * np.arange(400) + random.random((400, 1))
    traces += 0.01 * np.sin(2 * np.pi * cycles) + random.normal(0, 0.002, traces.shape)
    traces[::20] += random.normal(0, 3, (20, 400))
    traces[1], traces[2, 9] = 0, np.nan
    with pytest.warns(DataWarning, match="left out 2 of 400"):
        fit = replace(shot, traces=traces).measure().fit
    assert abs(fit["invq_max"] - 0.022) < 3 * fit["invq_max_err"] < 0.003
    assert abs(turned(fit["azimuth_max"], 65)) < 1


def test_noise_can_come_from_before_the_first_arrival(shot):
    whole = replace(SCENE, start=0.0).shoot().noisy(0.03)
    before, scatter = whole.measure(noise="before").fit, whole.measure().fit
    assert before["fmax"] == pytest.approx(scatter["fmax"], abs=3)
    assert before["invq"] == pytest.approx(scatter["invq"], abs=0.5 * scatter["invq_err"])
    whole.traces[:, :100] *= 3
    assert whole.measure(noise="before").fit["fmax"] < before["fmax"] - 8
    with pytest.warns(DataWarning, match="no quiet time"):
        shot.measure(noise="before")


@cache
def with_arrays():
    shot = replace(SCENE, count=200, arrays=True).shoot()
    return shot, shot.measure(sector=45), shot.measure(sector=45, **DECATUR)


@known_miss("the arrays add 0.033 to the default 1/Q, and 0.026 is said to be removed")
def test_what_is_removed_for_the_arrays_is_what_they_add():
    _, raw, corrected = with_arrays()
    assert corrected.fit["removed"] == pytest.approx(raw.fit["invq"] - 0.016, rel=0.1)


def test_arrays_are_corrected():
    shot, raw, corrected = with_arrays()
    assert raw.fit["invq_max"] > 0.06
    assert_true(corrected, shot.scene, 0.05)
    # The plain ratio, since the default takes some of the arrays' curvature for a thin bed's.
    plain = shot.measure(sector=45, debias=False, weathering=0).fit
    assert corrected.fit["removed"] == pytest.approx(plain["invq"] - 0.016, rel=0.1)


def with_neighbours(scene, offsets=None, azimuths=None):
    """The event between two thin beds, whose tuning changes with offset."""
    shot = scene.shoot(offsets, azimuths)
    geometry = shot.offsets, shot.azimuths
    beds = [replace(scene, t0=t0).shoot(*geometry).traces for t0 in (0.95, 1.07)]
    return replace(shot, traces=shot.traces + 0.5 * beds[0] - 0.4 * beds[1])


@cache
def thin_layers():
    """The shot, its lossless twin, and the fit without and with that."""
    scene = replace(SCENE, swing=0, slow=2100, dispersion=False)
    offsets = np.linspace(0, 1100, 56)
    lossless = with_neighbours(replace(scene, mean=0, peak=28, dt=0.004), offsets, 0 * offsets)
    shot, elastic = with_neighbours(scene), Gather(lossless.traces, 0.004, offsets, scene.start)
    return shot, elastic, shot.measure().fit, shot.measure(elastic=elastic).fit


def test_a_lossless_gather_takes_away_nine_tenths_of_the_miss():
    *_, raw, corrected = thin_layers()
    assert abs(corrected["invq"] - 0.016) < 0.1 * abs(raw["invq"] - 0.016)


def test_thin_layers_are_flagged_and_can_be_corrected():
    shot, elastic, raw, corrected = thin_layers()
    assert int(raw["flag"]) & Flag.INTERFERENCE and abs(raw["invq"] - 0.016) < 2 * raw["invq_err"]
    assert abs(corrected["invq"] - 0.016) < 0.1 * abs(corrected["removed"])
    with pytest.raises(InputError, match="reaches an offset of 580"):
        shot.measure(
            elastic=Gather(elastic.traces[:30], 0.004, elastic.positions[:30], elastic.start)
        )


def test_sectors_may_lie_apart_and_two_lines_give_no_direction():
    offsets, azimuths = np.meshgrid(np.linspace(50, 1000, 20), [40.0, 300.0])
    result = SCENE.shoot(offsets.ravel(), azimuths.ravel()).measure(sector=5, step=20)
    is_filled = np.isin(result.sectors["azimuth"], (40, 120))
    assert result.sectors["invq"][is_filled] == pytest.approx(
        SCENE.truth(np.array([40, 120])), rel=0.02
    )
    assert (result.sectors["flag"][~is_filled] == Flag.NO_DATA).all()
    assert np.isnan(result.fit["azimuth_max"]) and result.fit["flag"] == Flag.NARROW_RANGE


@pytest.mark.filterwarnings("ignore::anelastic.DataWarning")
def test_what_cannot_be_measured_is_flagged(shot):
    flat = replace(SCENE, fast=1e6, slow=1e6).shoot(shot.offsets, shot.azimuths)
    cases = [
        (Flag.NO_EVENT, shot, {"t0": 1.2}),
        (Flag.NO_DATA, replace(shot, traces=0 * shot.traces), {}),
        (Flag.NMO_CORRECTED, replace(flat, scene=SCENE).noisy(0.01), {}),
        (Flag.OFF_RECORD, replace(SCENE, start=0.96, end=1.1).shoot(), {}),
        (Flag.NO_BAND, shot.noisy(0.02), {"fmin": 150, "fmax": 200}),
        (Flag.NARROW_RANGE, SCENE.shoot(np.full(400, 500.0), shot.azimuths), {}),
    ]
    for flag, spoilt, options in cases:
        result = spoilt.measure(**options)
        assert result.fit["flag"] == flag and (result.sectors["flag"] == flag).all()
        assert np.isnan(result.sectors["invq"]).all()
    for seed in range(5):
        fit = replace(shot, traces=0 * shot.traces).noisy(1, seed).measure().fit
        assert np.isnan(fit["invq"]) and fit["flag"] in (Flag.NO_EVENT, Flag.NO_BAND)


def test_a_wavelet_that_rings_is_not_taken_for_a_train(shot):
    frequencies = np.fft.rfftfreq(400, 0.002)
    sweep = np.interp(frequencies, (18, 21, 42, 46), (0, 1, 1, 0))
    ricker = (frequencies + 1e-3) ** 2 * np.exp(-((np.minimum(frequencies, 70) / 35) ** 2))
    traces = np.fft.irfft(np.fft.rfft(shot.traces) * sweep / ricker)
    result = replace(shot, traces=traces).measure()
    assert result.fit["clutter"] > 0.12
    assert_true(result, SCENE, 0.03)


def test_an_event_that_crosses_at_far_offsets_is_flagged_and_leaves_the_direction(shot):
    slower = replace(SCENE, t0=0.62, fast=1170, slow=1170, swing=0).shoot(
        shot.offsets, shot.azimuths
    )
    fit = replace(shot, traces=shot.traces + slower.traces).measure().fit
    assert abs(turned(fit["azimuth_max"], SCENE.strike)) < 2 and fit["pvalue"] < 0.001
    assert int(fit["flag"]) & Flag.INTERFERENCE
