import numpy as np
import pytest

from anelastic import DataWarning, Flag, InputError, strip_q
from anelastic.methods.strip.anisotropy import AngleOptions, fit_anisotropy, splitting
from converted import DT, EVENTS, OFFSETS, QP, QS, Earth, flat_shot, stripped, with_noise
from support import ricker


def flagged(flags, flag):
    return np.asarray(flags).astype(int) & flag > 0


def test_times_and_q_of_a_flat_target_match_the_closed_form():
    rows = stripped().rows
    for end, velocity, q in (("", 1300, QS), ("_p", 2500, QP)):
        cosine = np.sqrt(1 - (rows["p"] * velocity) ** 2)
        assert rows[f"time{end}"] == pytest.approx(1200 / (velocity * cosine), abs=1e-3)
        assert rows[f"offset{end}"] == pytest.approx(1200 * rows["p"] * velocity / cosine, abs=5)
        assert rows[f"q{end}"] == pytest.approx(q, rel=0.02)
    assert flagged(rows["flag"], Flag.WEAK_EVENT).tolist() == sorted(rows["flag"] > 0, reverse=True)
    assert rows["flag"][0] == Flag.WEAK_EVENT and np.mean(rows["flag"] == 0) > 0.7


def test_the_textbook_ratio_is_biased_and_ours_is_not():
    window = {"transform": "gabor", "contrast": False, "length": 0.2}
    assert stripped(debias=False, **window).fit["q"] > 1.08 * QS
    assert stripped(**window).fit["q"] == pytest.approx(QS, rel=0.03)


def test_units_order_polarity_and_a_late_wavelet_change_nothing():
    pp, ps, times = Earth(water=300).shot(both := np.r_[-OFFSETS[::2], OFFSETS[1::2]], nt=800)
    order = np.random.default_rng(0).permutation(len(both))
    moved = {name: each[order] + 0.5 - 0.06 for name, each in times.items()}
    fit = strip_q(
        1e-9 * pp[order], -1e9 * ps[order], dt=DT, start=0.5, offset=both[order] / 1000, **moved
    ).fit
    assert (fit["q"], fit["q_p"]) == pytest.approx((QS, QP), rel=0.02)


def test_picks_rounded_to_a_sample_are_smoothed():
    rounded = {name: DT * np.round(each / DT) for name, each in flat_shot()[2].items()}
    assert stripped(**rounded).fit["q"] == pytest.approx(QS, rel=0.02)


def test_one_mode_alone_fills_both_sets_of_columns():
    pp, _, times = flat_shot()
    result = strip_q(pp, dt=DT, offset=OFFSETS, pptop=times["pptop"], ppbot=times["ppbot"])
    assert result.rows["q"] == pytest.approx(QP, rel=0.02)
    assert np.array_equal(result.rows["invq"], result.rows["invq_p"]) and np.isnan(
        result.fit["as0"]
    )


def test_the_vector_sum_follows_events_from_one_component_to_the_other():
    pp, ps, times = Earth(target=(1400, 2500, 1300, QP, QS)).shot(OFFSETS, nt=800)
    tilt = np.radians(np.linspace(0, 90, len(OFFSETS)))[:, None]
    both = pp * np.cos(tilt) - ps * np.sin(tilt), pp * np.sin(tilt) + ps * np.cos(tilt)
    one, summed = (stripped(*both, vector=each, **times).rows for each in (False, True))
    assert summed["q"] == pytest.approx(QS, rel=0.05) and summed["q_p"] == pytest.approx(
        QP, rel=0.05
    )
    assert one["flag_p"][-1] == Flag.WEAK_EVENT and summed["flag_p"][-1] == 0


def test_a_crossing_event_is_flagged_where_it_crosses_and_spoils_little():
    _, ps, times = flat_shot()
    passing = times["psbot"] + 3e-4 * (OFFSETS - 1200)
    crossed = ps + 2 * np.abs(ps[:, 400:]).max() * ricker(
        DT * np.arange(640) - passing[:, None], 20
    )
    result = stripped(ps=crossed)
    is_flagged = flagged(result.rows["flag"], Flag.OUTLIER)
    assert is_flagged[np.abs(result.rows["p"] - np.gradient(times["psbot"], 25)[47]).argmin()]
    assert not is_flagged[0] and result.fit["q"] == pytest.approx(QS, rel=0.03)


def test_statics_gains_and_reversed_traces_do_not_pass_for_crossing_events():
    pp, ps, _ = flat_shot()
    generator, shape = np.random.default_rng(1), (2, len(OFFSETS), 1)
    gains = generator.lognormal(0, 0.4, shape) * np.where(generator.random(shape) < 0.1, -1, 1)
    shifts = np.exp(-2j * np.pi * generator.normal(0, 0.004, shape) * np.fft.rfftfreq(640, DT))
    result = stripped(*np.fft.irfft(gains * shifts * np.fft.rfft([pp, ps])))
    assert not result.fit["flag"] and not result.fit["flag_p"]
    assert (result.fit["q"], result.fit["q_p"]) == pytest.approx((QS, QP), rel=0.03)


def test_misses_in_noise_are_the_size_of_the_errors():
    generator = np.random.default_rng(2)
    results = [
        stripped(*(with_noise(each, 0.08, generator) for each in flat_shot()[:2]), rows=8)
        for _ in range(8)
    ]
    scores = [
        (each.rows[f"invq{end}"] - 1 / q) / each.rows[f"invq{end}_err"]
        for each in results
        for end, q in (("", QS), ("_p", QP))
    ]
    # The rms of a normal variable of which ±1 holds 88% or 55%.
    assert 0.64 < np.sqrt(np.mean(np.square(scores))) < 1.32


def test_a_band_that_runs_far_into_the_noise_does_not_lower_the_loss():
    generator, clean = np.random.default_rng(3), np.array(flat_shot()[:2])
    noises = [with_noise(0 * clean, 0.4, generator) for _ in range(2)]
    # Each noise is used with both signs, which cancels its scatter and leaves its bias.
    records = [clean + sign * noise for noise in noises for sign in (1, -1)]
    own, wide = (
        np.mean([stripped(*each, rows=4, fmax=fmax).fit["invq"] for each in records])
        for fmax in (None, 60)
    )
    assert wide == pytest.approx(own, rel=0.08)


def test_the_instantaneous_slope_follows_a_power_law():
    pp, ps, times = Earth().shot(OFFSETS, power=0.3)
    spectrum = stripped(pp, ps, **times).spectrum
    # The slope of π·t·f/Q(f) is (1 − power) times that of a constant Q.
    expected = 0.7 * (spectrum["freq"] / 25) ** -0.3 / QS
    assert spectrum["invq"] == pytest.approx(expected, rel=0.06)
    assert spectrum["invq"][0] > 1.3 * spectrum["invq"][-1]


def test_a_dipping_folded_target_under_water():
    earth = Earth(target=(800, 2500, 1300, QP, QS), water=300, dip=10, fold=30)
    shots, offsets = np.arange(-900, 901, 300.0), np.arange(-1500, 1501, 100.0)
    pp, ps, times = zip(*(earth.shot(offsets, each, nt=800) for each in shots), strict=True)
    picks = {name: np.array([each[name] for each in times]) for name in EVENTS}
    given = {"dt": DT, "offset": offsets, "shots": shots, "rows": 8, **picks}
    result = strip_q(pp, ps, water=300, vwater=1500, **given)
    assert result.fit["q"] == pytest.approx(QS, rel=0.05)
    assert result.fit["q_p"] == pytest.approx(QP, rel=0.05)
    with pytest.warns(DataWarning, match="give water="):
        strip_q(pp, ps, **given)


def test_dead_traces_are_counted_and_noise_alone_gives_no_qs():
    pp, ps, _ = flat_shot()
    holed = ps.copy()
    holed[10], holed[30, 5] = 0, np.nan
    with pytest.warns(DataWarning, match="left out 2 of 80"):
        assert stripped(ps=holed).fit["q"] == pytest.approx(QS, rel=0.02)
    result = stripped(ps=np.random.default_rng(0).standard_normal(ps.shape))
    assert np.isnan(result.rows["invq"]).all() and flagged(result.rows["flag"], Flag.NO_EVENT).all()
    assert result.fit["q_p"] == pytest.approx(QP, rel=0.02)
    with pytest.warns(DataWarning, match="runs off the record"):
        assert stripped(pp[:, :490], ps[:, :490]).fit["q"] == pytest.approx(QS, rel=0.02)


def test_picks_that_cannot_be_meant_are_refused():
    times = flat_shot()[2]
    near, far = OFFSETS < 300, OFFSETS > 1200
    cases = {
        "wrong order: ppbot": {"pptop": times["ppbot"], "ppbot": times["pptop"]},
        "wrong order: pstop": {"pptop": times["pstop"] - 0.3, "pstop": times["pptop"]},
        "S is slower than P": {
            "psbot": times["pstop"] + 0.8 * (times["ppbot"] - times["pptop"]) + 0.03
        },
        "share no range of slopes": {"pptop": times["pptop"] * far, "psbot": times["psbot"] * near},
        "do not curve up": {"pptop": np.full(80, 0.6)},
        "not ms": {"pptop": 1000 * times["pptop"]},
        "79 times for 80 traces": {"pstop": times["pstop"][1:]},
        "psbot= is needed": {"psbot": None},
        "one and a half periods": {"length": 0.02},
        "Nyquist": {"fmax": 200},
        "use the data's length unit": {"thick": 0.6},
    }
    for message, changes in cases.items():
        with pytest.raises(InputError, match=message):
            stripped(**changes)


def table_of(largest_angle, error, vertical=0.025):
    """Rays through 1000 units of thickness, with σQ −0.8, δQ 0.3 and εQ 0.5."""
    table, angle = {}, np.radians(np.linspace(2, largest_angle, 20))
    table["p"] = np.sin(angle) / 1000
    for end, velocity, base, first, second in (
        ("", 1000, vertical, -0.8, 0),
        ("_p", 1400, 0.005, 0.3, 0.5),
    ):
        sine = table["p"] * velocity
        time = 2000 / (velocity * np.sqrt(1 - sine**2))
        invq = 2 * base * (1 + first * sine**2 * (1 - sine**2) + second * sine**4)
        values = {"time": time, "offset": time * velocity * sine, "invq": invq, "flag": 0 * sine}
        values |= {"common": 0 * sine, "overlap": 1 + 0 * sine}
        table |= {name + end: each for name, each in values.items()} | {
            f"invq{end}_err": error * invq
        }
    return table


@pytest.mark.parametrize("angle", ["phase", "group"])
def test_the_fit_returns_the_parameters_and_the_thickness(angle):
    fit = fit_anisotropy(table_of(30, 0.002), AngleOptions(angle=angle))
    names = ("as0", "sigmaq", "ap0", "deltaq", "epsilonq", "thick")
    assert [fit[name] for name in names] == pytest.approx(
        [0.025, -0.8, 0.005, 0.3, 0.5, 1000], rel=1e-3
    )


def test_without_a_thickness_the_error_admits_what_delta_would_do():
    table = table_of(15, 0.0005)
    guessed, exact, thinner, thicker = (
        fit_anisotropy(table, AngleOptions(thick=each)) for each in (None, 1000, 900, 1100)
    )
    shift = abs(thicker["sigmaq"] - thinner["sigmaq"]) / 2
    assert exact["sigmaq_err"] < 0.2 * shift
    assert guessed["sigmaq_err"] == pytest.approx(shift, rel=0.3)


def test_a_narrow_range_of_angles_leaves_a_parameter_open():
    fit = fit_anisotropy(table_of(6, 0.03), AngleOptions())
    assert (
        np.isnan(fit["sigmaq"]) and fit["sigmaq_flag"] == fit["epsilonq_flag"] == Flag.NARROW_RANGE
    )
    assert fit["as0"] == pytest.approx(0.025, abs=fit["as0_err"])


def test_splitting_with_the_papers_coefficients():
    fast, slow = (
        fit_anisotropy(table_of(25, 0.01, each), AngleOptions()) for each in (1 / 60, 1 / 80)
    )
    assert splitting(fast, slow)["gammaq"] == pytest.approx(0.25)
    assert splitting(slow, fast)["gammaq"] == pytest.approx(1 / 3)


def test_the_papers_recipe_finds_q_and_admits_its_bias():
    default, paper = stripped().fit, stripped(recipe="paper").fit
    assert (paper["q"], paper["q_p"]) == pytest.approx((QS, QP), rel=0.1)
    assert paper["q"] != default["q"]
    assert abs(paper["invq"] - 1 / QS) < 2 * paper["invq_err"]
