from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from anelastic import DataWarning, Flag, InputError, LayeredModel, read_rsf, vsp_q
from support import SHARED, known_miss, needs_shared
from trials.rays import swell
from vsp_support import (
    DELAY,
    DEPTHS,
    DT,
    LAYERS,
    OMEGA,
    TRUTH,
    ZINT,
    force_vsp,
    in_time,
    layered_vsp,
    offset_vsp,
    plane_wave,
    with_noise,
)

METHODS = ("ratio", "centroid", "peak", "match")


def intervals(traces, depth=DEPTHS, zint=ZINT, **options):
    return vsp_q(traces, dt=DT, depth=depth, zint=zint, **options).intervals


def with_loss(traces, dt, tstar):
    frequencies = np.fft.rfftfreq(2 * traces.shape[-1], dt)
    spectra = np.fft.rfft(traces, 2 * traces.shape[-1]) * np.exp(
        -np.pi * np.outer(tstar, frequencies)
    )
    return np.fft.irfft(spectra)[..., : traces.shape[-1]]


@pytest.mark.parametrize("spectrum", ["fourier", "multitaper"])
def test_every_method_finds_q_among_upgoing_waves(spectrum):
    table = intervals(layered_vsp(), spectrum=spectrum)
    for method in METHODS:
        assert table[f"invq_{method}"] == pytest.approx(TRUTH, rel=0.05)
    assert not table["flag"].any()


def test_swell_as_high_as_the_direct_wave_is_cut():
    traces = layered_vsp()
    peaks = np.abs(traces).max(axis=1, keepdims=True)
    table = intervals(traces + 0.5 * peaks * swell(np.random.default_rng(1), traces.shape, DT, 35))
    assert table["invq"] == pytest.approx(TRUTH, rel=0.1) and not table["flag"].any()


def test_a_drift_of_the_source_adds_its_share_of_the_traveltime_to_the_error():
    plain, told = (intervals(layered_vsp(), drift=each) for each in (0, 0.002))
    added = 0.002 * np.array(LAYERS["velocity"][:3]) / np.ptp(DEPTHS)
    assert told["invq_err"] == pytest.approx(np.hypot(plain["invq_err"], added), rel=0.15)
    assert np.array_equal(told["invq"], plain["invq"])


ABOVE_A_REFLECTOR = np.arange(440.0, 700, 8)


@cache
def thin_interval(separate):
    """It has only 0.4 ms of loss."""
    traces = layered_vsp(ABOVE_A_REFLECTOR)
    return vsp_q(traces, dt=DT, depth=ABOVE_A_REFLECTOR, zint=(560, 640), separate=separate)


def test_a_thin_interval_has_a_small_error():
    assert thin_interval(True).intervals["invq_err"] < 0.0015


def test_upgoing_waves_mislead_unless_separated():
    depths, separated, plain = ABOVE_A_REFLECTOR, thin_interval(True), thin_interval(False)
    miss = abs(separated.intervals["invq"] - TRUTH[1])
    assert miss < min(2 * separated.intervals["invq_err"], 0.003)
    tstar = (depths - 440) / 2500 * TRUTH[1]
    misses = [
        np.abs(each.levels["tstar"] - tstar)[depths < 640].max() for each in (separated, plain)
    ]
    assert misses[0] < misses[1] / 3


def test_the_s_wave_and_near_field_of_a_force_do_not_pass_for_loss():
    depths = np.arange(70.0, 260, 15)
    table = intervals(force_vsp(depths, 20, 2000, 1050, 60, 35), depths, None)
    assert table["invq"] == pytest.approx(1 / 60, rel=0.05)


@known_miss("1/Q is 0.034 ± 0.036, for 0.017")
def test_levels_within_a_wavelength_of_a_force_count_little():
    depths = np.arange(45.0, 245, 15)
    table = intervals(force_vsp(depths, 20, 3500, 1840, 60, 35), depths, None)
    assert abs(table["invq"] - 1 / 60) < min(table["invq_err"], 0.25 / 60)


def test_times_profile_and_levels():
    result = vsp_q(layered_vsp(), dt=DT, depth=DEPTHS, zint=ZINT, t0=DELAY)
    # A pulse travels at the group velocity.
    speeds = np.array([1900, 1900, 2500, 3200]) * (1 + TRUTH[[0, 0, 1, 2]] / np.pi)
    times = np.cumsum(np.diff([0, *ZINT]) / speeds)
    assert result.intervals["ttop"] == pytest.approx(times[:-1], abs=0.003)
    assert result.intervals["tbottom"] == pytest.approx(times[1:], abs=0.003)
    assert result.levels["time"] - DELAY == pytest.approx(np.interp(DEPTHS, ZINT, times), abs=0.003)
    for depth, truth in zip((200, 470, 760), TRUTH, strict=True):
        row = np.searchsorted(result.profile["bottom"], depth)
        assert result.profile["invq"][row] == pytest.approx(truth, rel=0.15)


def test_an_interval_of_several_layers_gives_their_mean_over_time():
    times = np.diff(ZINT) / LAYERS["velocity"][:3]
    table = intervals(layered_vsp(), zint=(110, 880))
    assert table["invq"] == pytest.approx(TRUTH @ times / times.sum(), rel=0.04)


def test_uneven_unsorted_repeated_reversed_and_dead_levels_in_kilometres():
    generator = np.random.default_rng(2)
    depths = DEPTHS + generator.uniform(0, 12, len(DEPTHS))
    depths = generator.permutation(np.r_[depths, depths[3:9]])
    traces = 1e-12 * layered_vsp(depths)
    traces[4] *= -1
    traces[7], traces[11, 5] = 0, np.nan
    with pytest.warns(DataWarning, match="left out 2 of 33"):
        table = intervals(traces, depths / 1000, np.divide(ZINT, 1000))
    assert table["invq"] == pytest.approx(TRUTH, rel=0.05)


def test_three_components_are_combined_whatever_the_tool_s_turn():
    turns = np.random.default_rng(3).normal(size=(3, len(DEPTHS), 1))
    assert intervals(turns * layered_vsp())["invq"] == pytest.approx(TRUTH, rel=0.05)


def test_a_source_offset_needs_the_rays():
    traces = offset_vsp(DEPTHS, 250, **LAYERS)
    options = {"separate": False, "dispersion": False}
    assert intervals(traces, soffset=250, **options)["invq"] == pytest.approx(TRUTH, rel=0.05)
    assert np.abs(intervals(traces, **options)["invq"] / TRUTH - 1).max() > 0.1


def test_a_monitor_undoes_a_source_that_changes():
    peaks = np.linspace(33, 37, len(DEPTHS))
    traces, monitor = layered_vsp(peak=peaks), in_time(np.ones((len(DEPTHS), 1)), peaks)
    assert intervals(traces, monitor=monitor)["invq"] == pytest.approx(TRUTH, rel=0.05)
    assert (intervals(traces)["invq"] < 0.7 * TRUTH).all()


def test_a_log_takes_away_the_loss_of_thin_layers():
    tops = np.r_[0, np.arange(120.0, 900, 4)]
    velocity = 2500 * np.exp(0.14 * np.random.default_rng(4).standard_normal(len(tops)))
    traces = in_time(plane_wave(DEPTHS, tops, velocity, np.full(len(tops), 100)))
    model = LayeredModel(np.r_[np.diff(tops), 0], velocity, velocity / 2, 2000)
    table = intervals(traces, zint=None, model=model)
    assert table["invq"] > 0.0125
    assert table["invq_intrinsic"] == pytest.approx(0.01, rel=0.15)


def test_errors_hold_under_noise():
    tables = [intervals(with_noise(layered_vsp(), 0.01, seed)) for seed in range(16)]
    scores = np.array([(each["invq"] - TRUTH) / each["invq_err"] for each in tables])
    assert 0.6 < np.sqrt(np.mean(scores**2)) < 1.35


@known_miss("the window shortens by 11%, and an added 0.02 is seen as up to 0.0246")
def test_added_loss_moves_neither_window_nor_band():
    traces = with_noise(layered_vsp(), 0.01)
    times = vsp_q(traces, dt=DT, depth=DEPTHS).levels["time"]
    before, after = (intervals(with_loss(traces, DT, times * loss)) for loss in (0, 0.02))
    assert after["length"] == pytest.approx(before["length"], rel=0.1)
    assert after["invq"] - before["invq"] == pytest.approx([0.02] * 3, rel=0.15)


@cache
def noisy_estimate():
    traces = with_noise(layered_vsp(), 0.002)
    return traces, intervals(traces)


@settings(max_examples=4)
@given(
    unit=st.sampled_from([1e-3, 3.28084]),
    scale=st.sampled_from([-1e-12, 7e9]),
    datum=st.floats(-2000, 2000),
    start=st.floats(-1, 5),
    order=st.permutations(range(len(DEPTHS))),
)
def test_units_scale_polarity_order_and_datums_change_nothing(unit, scale, datum, start, order):
    traces, plain = noisy_estimate()
    depths, bounds = unit * (DEPTHS[order] + datum), unit * np.add(ZINT, datum)
    table = intervals(scale * traces[order], depths, bounds, start=start)
    assert (np.abs(table["invq"] - plain["invq"]) < 0.01 * plain["invq_err"]).all()
    assert table["invq_err"] == pytest.approx(plain["invq_err"], rel=0.01)
    assert table["flag"].tolist() == plain["flag"].tolist()


@pytest.mark.parametrize("is_named", [True, False])
def test_a_shot_for_each_setting_of_the_tool_is_no_loss(is_named):
    shot = np.arange(len(DEPTHS)) // 5
    tstar = 1e-3 * np.array([0, 1.5, 0.5, 2, 1, 3])[shot]
    traces = with_noise(with_loss(layered_vsp(), DT, tstar), 0.001)
    table = intervals(traces, shot=shot if is_named else None)
    assert (np.abs(table["invq"] - TRUTH) < 2.5 * table["invq_err"]).all()
    assert table["invq"] == pytest.approx(TRUTH, rel=0.15)


@pytest.mark.parametrize("noise_follows_tube", [False, True])
def test_a_tube_wave_does_not_capture_the_picks(noise_follows_tube):
    direct = layered_vsp() * 110 / DEPTHS[:, None]
    tube = in_time(np.exp(-1j * np.outer(DEPTHS / 1450, OMEGA)), 22)
    tube *= np.abs(direct[6]).max() / np.abs(tube).max()
    traces = (
        with_noise(direct + tube, 0.0005)
        if noise_follows_tube
        else with_noise(direct, 0.0005) + tube
    )
    with pytest.warns(DataWarning, match="tube wave"):
        table = intervals(traces)
    assert np.diff(ZINT) / (table["tbottom"] - table["ttop"]) == pytest.approx(
        LAYERS["velocity"][:3], rel=0.03
    )
    assert table["invq"] == pytest.approx(TRUTH, rel=0.15)


def test_clipped_levels_are_left_out():
    traces = with_noise(layered_vsp() * 110 / DEPTHS[:, None], 0.001)
    limit = 0.99 * np.abs(traces[4]).max()
    with pytest.warns(DataWarning, match="left out 5 of 27 traces that are clipped"):
        table = intervals(np.clip(traces, -limit, limit))
    assert table["flag"].tolist()[0] and table["invq"][1:] == pytest.approx(TRUTH[1:], rel=0.1)


def test_an_added_loss_is_found_under_noise_that_is_added_last():
    times = DELAY + np.interp(
        DEPTHS, ZINT, np.cumsum([110, 190, 340, 240] / np.r_[1900, 1900, 2500, 3200])
    )
    table = intervals(with_noise(with_loss(layered_vsp(), DT, 0.02 * times), 0.002))
    assert table["invq"] - TRUTH == pytest.approx([0.02] * 3, rel=0.15)


def test_a_strong_coda_hides_no_added_loss():
    """Each level has echoes of its own, and the loss goes on growing through them."""
    times = DEPTHS / 2500
    lags = np.random.default_rng(7).uniform(0.02, 0.12, 8)
    sizes = 0.4 * np.cos(np.outer(DEPTHS, np.linspace(0.004, 0.012, 8)) + np.arange(8))
    arrivals = [(np.ones_like(times), 0), *zip(sizes.T, lags, strict=True)]

    def estimate(invq):
        rate = OMEGA * (1j + invq / 2)
        waves = (size[:, None] * np.exp(-np.outer(times + lag, rate)) for size, lag in arrivals)
        return intervals(with_noise(in_time(sum(waves)), 0.002), zint=None)

    before, after = estimate(0.005), estimate(0.025)
    assert int(before["flag"][0]) & Flag.INTERFERENCE
    assert abs(before["invq"] - 0.005) < min(before["invq_err"], 0.002)
    assert after["invq"] - before["invq"] == pytest.approx(0.02, rel=0.15)


def test_levels_that_the_record_is_too_short_for_are_left_out():
    crosstalk = 1e-3 * in_time(np.ones((len(DEPTHS), 1)))
    with pytest.warns(DataWarning, match="runs off the record"):
        table = intervals((layered_vsp() + crosstalk)[:, :70])
    assert table["invq"][0] == pytest.approx(TRUTH[0], rel=0.05)
    assert np.isnan(table["invq"][2])


def test_a_pulse_that_does_not_travel_gives_no_estimate():
    table = intervals(with_noise(in_time(np.ones((len(DEPTHS), 1))), 0.001))
    assert np.isnan(table["invq"]).all() and table["flag"].all()


def test_what_cannot_be_measured_is_flagged():
    table = intervals(layered_vsp(), zint=(0, 300, 310, 880))
    assert table["flag"].tolist() == [Flag.NARROW_RANGE, Flag.NO_DATA, Flag.GOOD]
    assert np.isnan(table["invq"]).tolist() == [False, True, False]


@pytest.mark.filterwarnings("ignore::anelastic.DataWarning")
@pytest.mark.parametrize("level", [0, 1])
def test_silence_and_noise_give_no_estimate(level):
    table = intervals(level * np.random.default_rng(5).standard_normal((len(DEPTHS), 200)))
    assert np.isnan(table["invq"]).all() and table["flag"].all()


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"zint": (300, 110)}, "must increase"),
        ({"zint": (0.11, 0.88)}, "own unit"),
        ({"fmax": 200}, "Nyquist"),
        ({"length": 100}, "in seconds"),
        ({"soffset": 1e9}, "too far"),
        ({"t0": 60}, "t0="),
        ({"pick": 1000 * (DELAY + DEPTHS / 2500)}, "not ms"),
        ({"pick": [0.1, 0.2]}, "describes 2 traces"),
        ({"shot": [1, 2]}, "describes 2 traces"),
        ({"depth": DEPTHS[::-1]}, "increase downward"),
        ({"model": LayeredModel([900, 0], [500, 600], 200, 2000)}, "units and datum"),
    ],
)
def test_refusals(options, complaint):
    with pytest.raises(InputError, match=complaint):
        intervals(layered_vsp(), **options)


@needs_shared
def test_reference_vsp():
    table = vsp_q(SHARED / "reference/vsp.rsf", zint=(110, 300, 700, 1100)).intervals
    assert table["q"] == pytest.approx([35, 70, 50], rel=0.05)


@needs_shared
@pytest.mark.parametrize(
    "components",
    [pytest.param(slice(1), marks=known_miss("one component shows 33% and 110%")), slice(3)],
)
def test_field_vsp_recovers_an_added_loss(components):
    traces, depths, picks = (
        read_rsf(SHARED / f"field/normetal-{name}.rsf")[0] for name in ("vsp", "depth", "pick")
    )
    traces, dt = traces[components], 0.0005
    frequencies, times = np.fft.rfftfreq(2048, dt), dt * np.arange(traces.shape[-1])
    pulses = np.fft.irfft(np.exp(-np.pi * np.outer(times, frequencies) * (0.025 + 2j)))
    versions = (traces, with_loss(traces, dt, picks * 0.025), traces @ pulses[:, : len(times)])
    with pytest.warns(DataWarning) as warned:
        before, *lossy = (vsp_q(each, dt=dt, depth=depths).intervals for each in versions)
    assert "left out 3 of 95" in str(warned[0].message)
    assert int(before["flag"][0]) & Flag.INTERFERENCE
    for after in lossy:
        assert after["invq"] - before["invq"] == pytest.approx(0.025, rel=0.25)


@needs_shared
@pytest.mark.filterwarnings("ignore::anelastic.DataWarning")
def test_noise_does_not_clear_the_flag_of_a_field_vsp():
    traces, depths = (
        read_rsf(SHARED / f"field/normetal-{name}.rsf")[0] for name in ("vsp", "depth")
    )
    table = vsp_q(with_noise(traces, 0.1), dt=0.0005, depth=depths).intervals
    assert int(table["flag"][0]) & Flag.INTERFERENCE
