"""Q from stacks whose loss is known in closed form."""

from functools import cache

import numpy as np
import pytest

from anelastic import DataWarning, Flag, InputError, post_q
from support import known_miss, needs_shared
from trials import on_post, stacks
from trials.rays import swell
from trials.stacks import DT, SAMPLES, TIMES, Earth

EARTH = Earth(np.array([0.3, 0.9, 1.5, 2.1]), np.array([1 / 120, 1 / 35, 1 / 90]), 32)
UNIFORM = Earth(np.array([0, 2.4]), np.array([0.01]), 32)


@cache
def line(count=300, length=4, dip=0.0):
    series = stacks.reflectivity(np.random.default_rng(1), count, length, dip)
    return series @ EARTH.pulses()[:, :SAMPLES]


def noisy(traces, share, kind="inband"):
    return stacks.with_noise(np.random.default_rng(2), traces, share, kind, EARTH)


def layers(traces, **keywords):
    return post_q(traces, **{"dt": DT, "tint": EARTH.edges} | keywords).table


def assert_found(table, truth=EARTH.invq, largest_error=0.004):
    assert (np.abs(table["invq"] - truth) < 3 * table["invq_err"]).all(), table
    assert (table["invq_err"] < largest_error).all(), table


@pytest.mark.parametrize("kind", ["white", "inband", "red"])
def test_layers_are_found_under_noise_of_any_colour(kind):
    table = layers(noisy(line(), 0.4, kind))
    assert_found(table, largest_error=0.006)
    assert not table["flag"].any()


def test_swell_does_not_set_the_window():
    noise = line().std() * swell(np.random.default_rng(1), line().shape, DT, EARTH.peak)
    assert_found(layers(line() + noise))


def test_noise_that_neighbours_share_does_not_hide_the_loss():
    assert_found(layers(noisy(line(length=30), 0.2, "migrated")), largest_error=0.01)


@cache
def wormy_line(seed, share):
    generator = np.random.default_rng(seed)
    traces = stacks.reflectivity(generator, 300, 200) @ EARTH.pulses()[:, :SAMPLES]
    return stacks.with_noise(generator, traces, share, "wormy", EARTH)


@pytest.mark.parametrize(("seed", "share"), [(2, 0.3), (6, 0.3), (9, 0.3), (9, 0.1)])
def test_the_lag_grows_where_noise_is_smeared_too_widely_for_it(seed, share):
    assert_found(layers(wormy_line(seed, share)), largest_error=0.015)


@pytest.mark.parametrize(
    ("seed", "share"),
    [
        (9, 0.3),
        *(
            pytest.param(*each, marks=known_miss("1/Q is over 25% low, but within 3 errors"))
            for each in ((2, 0.3), (6, 0.3), (9, 0.1))
        ),
    ],
)
def test_a_fixed_lag_reads_low_by_three_errors_in_such_noise(seed, share):
    fixed = layers(wormy_line(seed, share), lag=2)
    assert fixed["invq"][1] < EARTH.invq[1] - 3 * fixed["invq_err"][1]


def test_noise_above_the_band_of_the_signal_has_no_say():
    earth = Earth(EARTH.edges, EARTH.invq, 12)
    for seed in range(4):
        generator = np.random.default_rng(seed)
        traces = on_post.line(generator, earth, length=(30, 300), noise="white")
        whole, cut = layers(traces), layers(traces, fmax=50)
        np.testing.assert_allclose(whole["invq"], cut["invq"], atol=2e-4)


def test_gains_and_units_change_little():
    traces = noisy(line(), 0.1)
    gained = 1e-12 * stacks.with_gain(np.random.default_rng(3), traces)
    plain = layers(traces)
    assert (np.abs(layers(gained)["invq"] - plain["invq"]) < plain["invq_err"] / 2).all()


def test_dipping_reflections_count_as_signal():
    table = layers(noisy(line(length=20, dip=0.004), 0.1))
    assert_found(table)
    assert (table["fmax"] > 50).all()


def test_copies_of_one_trace_count_as_one_reflectivity():
    copies, many = (layers(noisy(line(length=length), 0.02)) for length in (1e6, 4))
    assert (copies["count"] < 2).all() and (many["count"] > 20).all()
    assert (copies["invq_err"] > 3 * many["invq_err"]).all()


def test_nmo_stretch_is_allowed_for_in_any_unit():
    series = stacks.reflectivity(np.random.default_rng(4), 300, 4)
    traces = noisy(series @ EARTH.stacked_pulses(1.5), 0.1)
    metres, kilometres = (
        layers(traces, vnmo=stacks.VELOCITY / unit, offsets=stacks.OFFSETS / unit, smute=1.5)
        for unit in (1, 1000)
    )
    assert_found(metres)
    np.testing.assert_allclose(kilometres["invq"], metres["invq"], rtol=1e-3)
    assert np.abs(layers(traces)["invq"] - EARTH.invq).max() > 0.004


def test_mutes_dead_traces_and_a_delay():
    traces = noisy(line(), 0.1) * (np.linspace(0.1, 0.7, 300)[:, None] < TIMES)
    traces[::7], traces[5, 100] = 0, np.nan
    assert_found(layers(traces[:, 25:], start=25 * DT))


def test_horizons_follow_the_layers_under_a_sloping_sea_bed():
    shifts = np.arange(300) // 3
    traces = np.array(
        [np.roll(np.pad(t, (0, 100)), s) for t, s in zip(line(), shifts, strict=True)]
    )
    horizons = [edge + DT * shifts for edge in EARTH.edges]
    result = post_q(traces, dt=DT, tint=horizons, tstart=DT * shifts, rect2=150)
    assert_found({name: result.table[name][1] for name in ("invq", "invq_err")})
    assert not result.volume[-1, result.times < 0.35].any()
    assert result.volume[0, result.times > 0.05].all()


def test_a_profile_without_horizons_follows_the_layers():
    result = post_q(noisy(line(), 0.1), dt=DT)
    middles = result.times.searchsorted([0.6, 1.2, 1.8])
    assert_found(
        {"invq": result.volume[middles], "invq_err": result.error[middles]}, EARTH.invq, 0.006
    )
    assert ((result.resolution[middles] > 0.1) & (result.resolution[middles] < 0.6)).all()


def test_a_reference_area_removes_the_reflectivity_that_both_share():
    series = stacks.reflectivity(np.random.default_rng(5), 300, 1e6)
    traces = stacks.with_body(UNIFORM, series, 0.02 * (np.arange(300) >= 150), 0.9, 1.5)
    table = layers(noisy(traces, 0.02), rect2=50, reference=(0, 100))
    np.testing.assert_allclose(table["invq"][[1, 5]], [[0, 0, 0], [0, 0.02, 0]], atol=0.003)


@pytest.mark.parametrize("method", ["centroid", "ratio"])
def test_the_textbook_methods_come_near_on_quiet_data(method):
    np.testing.assert_allclose(layers(line(), method=method)["invq"], EARTH.invq, atol=0.005)


def test_data_without_loss_are_said_to_look_compensated():
    lossless = Earth(UNIFORM.edges, np.zeros(1), 32).pulses()[:, :SAMPLES]
    with pytest.warns(DataWarning, match="whitened or already compensated"):
        layers(stacks.reflectivity(np.random.default_rng(6), 200, 4) @ lossless)


@pytest.mark.filterwarnings("ignore::anelastic.DataWarning")
def test_noise_alone_gives_no_good_estimate():
    assert layers(np.random.default_rng(7).standard_normal((200, SAMPLES)))["flag"].all()


def test_a_dead_stretch_is_flagged_and_left_unfiltered():
    traces = line().copy()
    traces[100:200] = 0
    result = post_q(traces, dt=DT, tint=EARTH.edges, rect2=25)
    assert (result.table["flag"][6] == Flag.NO_DATA).all() and np.isnan(
        result.table["invq"][6]
    ).all()
    assert np.abs(result.volume[150]).max() < 1e-3 and np.isfinite(result.volume).all()


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"tint": (1.0,)}, "at least two"),
        ({"tint": (1.5, 0.5)}, "must rise"),
        ({"tint": (300, 900)}, "not ms"),
        ({"tint": (1.0, 1.1)}, "spans too little"),
        ({"vnmo": 2000}, "needs both"),
        ({"vnmo": 2.0, "offsets": (100, 2400)}, "one unit of length"),
        ({"reference": (0, 50)}, "needs rect2="),
        ({"reference": (900, 950), "rect2": 20}, "outside its axis"),
        ({"fmin": 30, "fmax": 35}, "widen the band"),
    ],
)
def test_refusals(keywords, cause):
    with pytest.raises(InputError, match=cause):
        layers(line()[:40], **keywords)


def test_a_loss_that_leaves_little_more_than_an_octave_is_seen_in_full():
    """At the end of the line the power falls by 3 dB a hertz."""
    earth = stacks.Earth(np.array([0.3, 0.9, 1.5, 2.1]), np.full(3, 0.05), 30)
    series = stacks.reflectivity(np.random.default_rng(0), 600, 4)
    table = post_q(series @ earth.pulses()[:, : stacks.SAMPLES], dt=stacks.DT, tint=earth.edges)
    assert table["invq"] == pytest.approx(earth.invq, rel=0.1)


@pytest.mark.parametrize("seed", [50, 70, 72])
def test_a_chance_peak_of_noise_does_not_turn_a_places_deep_loss_into_gain(seed):
    generator = np.random.default_rng([22, seed])
    earth = Earth.drawn(generator)
    result = post_q(on_post.line(generator, earth, dip=0.001), dt=DT, rect2=30)
    misses = (result.volume - earth.at(result.times)) / result.error
    assert np.abs(misses[:, result.times > 1.7]).max() < 3.5


@needs_shared
@pytest.mark.parametrize("seed", [39, 50, 55])
def test_noise_that_a_few_traces_hold_does_not_pass_for_signal(seed):
    """Balancing lifts the noise of Penobscot's weak shallow traces far above that of the rest."""
    for each in on_post.field("penobscot", 0.2, np.random.default_rng(seed)):
        assert abs(each.estimate - each.truth) < 1.5 * each.error
