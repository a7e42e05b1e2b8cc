"""The dispersion measurement, on closed-form records made without the package."""

import numpy as np
import pytest

from anelastic import DataWarning, Flag, InputError, dispersion
from anelastic.methods.dispersion.published import match_law
from anelastic.methods.dispersion.ridge import pick_ridge
from anelastic.spectra.gabor import Gabor
from vibroseis import (
    FIELD,
    PAPER,
    SMALL,
    chirp,
    log_law,
    noisy,
    power_law,
    record,
    relaxation,
    velocities,
)

ROCK = power_law(30)
OTHER_WAVES = {"overtones": (0.2, 0.1), "echoes": [(300, 0.4)]}
PILOT = chirp(**SMALL)
CLEAN = record(SMALL, ROCK, 600, **OTHER_WAVES)
TRACE = noisy(CLEAN, 0.1)
quiet = pytest.mark.filterwarnings("ignore::anelastic.DataWarning")


def measure(traces, dist=600, sweep=SMALL, **options):
    return dispersion(traces, chirp(**sweep), dist=dist, dt=sweep["dt"], **options)


def miss(curves, law, column="vphase"):
    truth = velocities(law, curves["freq"])[column == "vgroup"]
    return np.nanmax(np.abs(curves[column] / truth - 1))


@pytest.mark.parametrize("law", [power_law, log_law])
@pytest.mark.parametrize("q", [5, 30, 200])
def test_clean_records_give_the_law_exactly(law, q):
    result = measure(record(PAPER, law(q), 1000), 1000, PAPER, fref=50)
    assert result.fit["q"] == pytest.approx(q, rel=0.003)
    assert result.fit["q_amp"] == pytest.approx(q, rel=0.003)
    assert result.fit["flag"] == 0
    assert miss(result.curves, law(q)) < 1e-4
    assert miss(result.curves, law(q), "vgroup") < 1e-3


@pytest.mark.parametrize("fref", [50, 100, 200])
def test_the_papers_law_gives_q_5_wherever_near_the_sweeps_top_it_was_set(fref):
    law = lambda f: (1 - np.log(f / fref) / (5 * np.pi) - 0.1j) / 2000  # noqa: E731
    fit = measure(record(PAPER, law, 700), 700, PAPER).fit
    assert fit["q"] == pytest.approx(5, rel=0.05)
    assert fit["q"] == pytest.approx(5 - np.log(fit["fref"] / fref) / np.pi, rel=0.002)


def test_harmonics_do_not_bend_a_sweep_whose_taper_is_shorter_than_a_period():
    abrupt = PAPER | {"taper": 0.1}
    clean = record(abrupt, power_law(5), 900, listen=2.5, overtones=(0.1, 0.05))
    for seed in range(6):
        fit = measure(noisy(clean, 0.02, seed), 900, abrupt).fit
        assert fit["q"] == pytest.approx(5, rel=0.01)


@pytest.mark.parametrize("q", [5, 30, 200])
def test_one_field_trace_with_harmonics_noise_and_a_reflection(q):
    result = measure(noisy(record(FIELD, power_law(q), 400, **OTHER_WAVES), 0.3), 400, FIELD)
    assert result.fit["q"] == pytest.approx(q, rel=0.05)
    assert result.fit["flag"] == 0
    assert miss(result.curves, power_law(q)) < 0.005
    assert result.fit["fmin"] < 11 and result.fit["fmax"] > min(8 * q, 290)
    assert (np.isnan(result.curves["vphase"]) == (result.curves["flag"] == Flag.NO_BAND)).all()


@pytest.mark.parametrize("peak", [20, 60, 200])
def test_a_relaxation_is_recovered_and_constant_q_rejected(peak):
    law = relaxation(20, peak)
    with pytest.warns(DataWarning, match="constant Q is rejected"):
        result = measure(noisy(record(FIELD, law, 400, **OTHER_WAVES), 0.3), 400, FIELD)
    assert miss(result.curves, law) < 0.005
    assert result.fit["pvalue"] < 1e-6 and result.fit["flag"] & Flag.MISFIT


@quiet
def test_loss_without_dispersion_fails_the_test_by_the_two_q():
    fit = measure(noisy(record(SMALL, lambda f: (1 - 0.5j / 30) / 2000 + 0 * f, 600), 0.1)).fit
    assert abs(fit["invq"]) < 0.002 and fit["q_amp"] == pytest.approx(30, rel=0.03)
    assert fit["pvalue"] < 1e-6


@pytest.mark.parametrize(("turn", "said"), [(180, "reversed"), (90, "90°"), (-50, "leads")])
def test_a_turned_phase_is_found_and_said(turn, said):
    with pytest.warns(DataWarning, match=said):
        result = measure(noisy(record(SMALL, ROCK, 600, turn=turn, **OTHER_WAVES), 0.05))
    assert result.paths["phase"][0] == pytest.approx(turn, abs=3)
    assert result.fit["q"] == pytest.approx(30, rel=0.05) and result.fit["flag"] == 0
    assert miss(result.curves, ROCK) < 0.005


@quiet
def test_a_stated_phase_narrows_the_error():
    traces = noisy(record(SMALL, ROCK, 600, turn=-50), 0.5)
    found, stated = measure(traces).fit, measure(traces, phase=-50).fit
    assert stated["invq_err"] < 0.6 * found["invq_err"]
    assert abs(stated["invq"] - 1 / 30) < 3 * stated["invq_err"]


def test_the_cycles_are_counted_and_doubted_only_in_a_narrow_noisy_band():
    narrow = SMALL | {"low": 60, "high": 80}
    clean = record(narrow, ROCK, 1500)
    sure, unsure = measure(clean, 1500, narrow), measure(noisy(clean, 0.5), 1500, narrow)
    low = sure.paths["fmin"][0]
    assert sure.paths["cycles"][0] == pytest.approx(1500 * low * ROCK(low).real, abs=0.01)
    assert sure.fit["flag"] == 0
    assert unsure.fit["flag"] & Flag.CYCLES_IN_DOUBT
    assert (unsure.curves["flag"] & Flag.CYCLES_IN_DOUBT).all()
    assert miss(unsure.curves, ROCK, "vgroup") < 0.005


def test_errors_hold_the_truth_about_two_times_in_three():
    results = [measure(noisy(CLEAN, 0.3, seed)) for seed in range(60)]
    fits = [each.fit for each in results]
    truth = velocities(ROCK, results[0].curves["freq"])[0]
    misses = np.array([(e.curves["vphase"] - truth) / e.curves["vphase_err"] for e in results])
    assert 0.6 < np.mean(np.abs(misses[np.isfinite(misses)]) < 1) < 0.77
    for name in ("invq", "invq_amp"):
        scores = np.array([(each[name] - 1 / 30) / each[f"{name}_err"] for each in fits])
        assert 0.75 < np.sqrt(np.mean(scores**2)) < 1.3
    assert not any(each["flag"] for each in fits)


@pytest.mark.parametrize(
    ("traces", "pilot", "options"),
    [
        (TRACE[:, 50:], PILOT, {"start": 0.1}),
        (np.pad(TRACE, ((0, 0), (500, 0))), PILOT, {"start": 4, "sweep_start": 5}),
        (TRACE, np.pad(PILOT, (200, 3000)), {"sweep_start": -0.4}),
        (1e-20 * (TRACE + 5 * TRACE.max()), PILOT + 3, {}),
        (TRACE + 3 * TRACE.max() * np.sin(0.6287 * np.arange(4001)), PILOT, {}),
        (TRACE, None, {"fstart": 8, "fend": 120, "length": 6, "taper": 0.2}),
        (np.vstack([TRACE, np.pad(PILOT, (0, 1000))]), None, {"channel": 1}),
    ],
    ids=["late start", "both shifted", "padded pilot", "offsets", "hum", "parameters", "channel"],
)
def test_the_same_record_in_another_form(traces, pilot, options):
    fit = dispersion(traces, pilot, dist=0.6, dt=0.002, fref=50, **options).fit
    assert fit["q"] == pytest.approx(30, rel=0.02) and fit["flag"] == 0
    assert fit["vref"] == pytest.approx(2, rel=1e-4)


def test_a_record_that_ends_early_loses_its_high_frequencies():
    with pytest.warns(DataWarning, match="outside the record"):
        result = measure(TRACE[:, :2000])
    assert 50 < result.fit["fmax"] < 77
    assert miss(result.curves, ROCK) < 0.002


def test_a_stronger_later_arrival_does_not_take_over():
    echo = lambda f: 1 + 1.3 * np.exp(-2j * np.pi * f * 0.2)  # noqa: E731
    assert miss(measure(noisy(record(SMALL, ROCK, 600, source=echo), 0.1)).curves, ROCK) < 0.002


@quiet
def test_many_receivers_make_one_curve_though_speeds_bands_and_polarities_differ():
    speeds, distances = np.linspace(1700, 2300, 6), np.linspace(300, 1800, 6)
    traces = [record(SMALL, power_law(20, v), d) for v, d in zip(speeds, distances, strict=True)]
    traces = noisy(np.vstack([*traces, np.zeros(4001)]) * np.c_[[1, 1, -1, 1, 1, 1, 1]], 0.1)
    result = measure(traces, [*distances, 900])
    assert miss(result.mean, power_law(20, np.exp(np.log(speeds).mean()))) < 0.001
    assert result.fit["q"] == pytest.approx(20, rel=0.02) and result.fit["count"] == 6
    assert list(result.paths["flag"]) == [0] * 6 + [Flag.NO_DATA]
    assert result.paths["phase"][2] == pytest.approx(180, abs=2)


@quiet
def test_pairs_are_free_of_the_source_coupling():
    distances = np.array([900, 400, 700, 500, 800, 600])
    resonance = lambda f: 1 / (1 - (f / 35) ** 2 + 0.6j * f / 35)  # noqa: E731
    traces = noisy(record(SMALL, ROCK, distances, source=resonance, **OTHER_WAVES), 0.05)
    assert measure(traces, distances).fit["flag"] & Flag.MISFIT
    result = measure(traces, distances, pair=3)
    assert list(result.paths["near"]) == [1, 3, 5] and list(result.paths["dist"]) == [300] * 3
    assert result.fit["q"] == pytest.approx(30, rel=0.03) and result.fit["flag"] == 0
    assert miss(result.curves, ROCK) < 0.002


@pytest.mark.parametrize(
    ("traces", "pilot", "message"),
    [
        (np.correlate(TRACE[0], PILOT), PILOT, "already correlated"),
        (TRACE, PILOT[::-1], "does not match"),
        (TRACE, chirp(**SMALL | {"length": 5}), "does not match"),
        (TRACE, chirp(**SMALL | {"high": 110}), "does not match"),
        (np.random.default_rng(0).standard_normal(4000), PILOT, "above the noise"),
        (TRACE, 0 * PILOT, "pilot is dead"),
    ],
)
@quiet
def test_a_record_that_is_not_this_sweep_is_refused(traces, pilot, message):
    with pytest.raises(InputError, match=message):
        dispersion(traces, pilot, dist=600, dt=0.002)


def test_a_pilot_that_is_slightly_off_is_flagged():
    with pytest.warns(DataWarning, match="pilot does not seem to match"):
        result = measure(TRACE, sweep=SMALL | {"high": 119})
    assert (result.curves["flag"] & Flag.MISFIT).all()


@pytest.mark.parametrize(("method", "lead"), [("maxima", 0), ("first", 0.16)])
def test_the_ridge_stays_off_a_stronger_harmonic(method, lead):
    times = 0.002 * np.arange(3001)
    fundamental = chirp(**SMALL) * np.exp(-0.8 * times)
    harmonic = (chirp(**SMALL, overtones=[0.8]) - chirp(**SMALL)) * np.exp(-0.8 * times)
    gabor = Gabor(3001, 0.002, 0.1)
    amplitudes = gabor.amplitudes(fundamental + harmonic)
    band = (gabor.frequencies > 40) & (gabor.frequencies < 110)
    departures = (gabor.frequencies[band] - 8) * 6 / 112
    assert gabor.times[amplitudes[band][-1].argmax()] < departures[-1] - 2
    picks = pick_ridge(amplitudes, gabor.times, method)["time"][band]
    assert picks == pytest.approx(departures - lead, abs=0.03)
    assert np.std(picks - departures) < 0.001


@quiet
def test_equation_9_has_the_bias_of_the_closed_form():
    """A ridge comes at the group delay, less (slope of the loss)·(window's width)²/(sweep rate)."""
    law = power_law(5)
    curves = measure(record(PAPER, law, 700), 700, PAPER, method="maxima").curves
    phase, group = velocities(law, 30)
    delay = 700 / group - np.pi * 700 / group / 5 / (2 * np.pi * 0.1) ** 2 / (98 / 2.5)
    found = curves["vphase"][curves["freq"] == 30][0]
    assert found == pytest.approx(700 / delay, rel=0.005) and found > 1.1 * phase


@pytest.mark.parametrize("vref", [2000, None])
@pytest.mark.parametrize(
    ("law", "factor"),
    [
        ("futterman", lambda u: 1 + u / 8),
        ("aki", lambda u: 1 / (1 - u / 8)),
        ("kjartansson", lambda u: np.exp(u * np.arctan(1 / 8))),
    ],
)
def test_the_recipe_matches_each_law_to_its_own_curve(law, factor, vref):
    f = np.arange(3.0, 40)
    invq, error = match_law(f, 2000 * factor(np.log(f / 100) / np.pi), law, 100, vref)
    assert invq == pytest.approx(1 / 8) and error < 1e-6


@quiet
def test_the_recipe_with_the_velocity_held_gives_the_q_of_the_ridges_delay():
    """In equation 11 the group delay adds 1 to ln(f/fref), and the pull of the loss some more."""
    law = lambda f: (1 - np.log(f / 100) / (20 * np.pi) - 0.025j) / 2000  # noqa: E731
    result = measure(record(SMALL, law, 900), 900, recipe="paper", sigma=0.3, vref=2000, fref=100)
    logs = np.log(result.curves["freq"][np.isfinite(result.curves["vphase"])] / 100)
    pull = 1 / (4 * 0.3**2 * 112 / 6)
    expected = logs @ (logs + 1 + pull) / (logs @ logs) / 20
    assert result.fit["invq"] == pytest.approx(expected, abs=0.001) and result.fit["law"] == 2
