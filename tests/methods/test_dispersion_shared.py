"""What the traces of a vibroseis record share, and what must not change its Q."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from anelastic import DataWarning, InputError, dispersion
from trials import on_disp
from vibroseis import chirp, noisy, power_law, record

SWEEP = {"low": 8, "high": 90, "length": 3, "dt": 0.004, "taper": 0.2}
PILOT, ROCK, DISTANCES = chirp(**SWEEP), power_law(40), np.linspace(250, 900, 8)
NAMES = ("invq", "invq_amp")
pytestmark = pytest.mark.filterwarnings("ignore::anelastic.DataWarning")


def measure(traces, distances=DISTANCES, **options):
    return dispersion(traces, PILOT, dist=distances, dt=SWEEP["dt"], **options).fit


def tilt(f):
    """3 dB up from 0 Hz to the top of the sweep."""
    return 10 ** (3 / 20 * np.minimum(f / 90, 1.3))


def resonance(f):
    return 1 / (1 - (f / 160) ** 2 + 0.4j * f / 160)


@pytest.mark.parametrize("source", [tilt, resonance])
def test_several_distances_tell_the_sources_spectrum_from_loss(source):
    traces = noisy(record(SWEEP, ROCK, DISTANCES, source=source), 0.1)
    alone, together = measure(traces[3], DISTANCES[3]), measure(traces)
    assert alone["invq_amp"] < 0.9 / 40
    for name in NAMES:
        assert abs(together[name] - 1 / 40) < 3 * together[f"{name}_err"] < 0.05 / 40
    assert together["flag"] == 0


def test_the_near_field_of_a_force_is_not_taken_for_dispersion():
    def stokes(distance):
        ikr = lambda f: 2j * np.pi * np.maximum(f, 1) * ROCK(f) * distance  # noqa: E731
        return record(SWEEP, ROCK, distance, source=lambda f: 1 + 2 / ikr(f) + 2 / ikr(f) ** 2)

    fit = measure(noisy(np.vstack([stokes(each) for each in DISTANCES]), 0.05))
    assert abs(fit["invq"] - 1 / 40) < 3 * fit["invq_err"] < 0.1 / 40 and fit["flag"] == 0


def test_a_reflector_just_beyond_the_last_receiver_does_not_move_q():
    paths = 2 * (DISTANCES[-1] + 10 - DISTANCES)
    traces = [
        record(SWEEP, ROCK, d, echoes=[(p, 0.2)]) for d, p in zip(DISTANCES, paths, strict=True)
    ]
    fit = measure(noisy(np.vstack(traces), 0.05))
    for name in NAMES:
        assert abs(fit[name] - 1 / 40) < 3 * fit[f"{name}_err"] < 0.05 / 40


def test_one_distance_takes_a_tilt_for_loss_unless_it_is_allowed_for():
    trace = noisy(record(SWEEP, ROCK, 600, source=tilt), 0.1)
    plain, allowed = measure(trace, 600), measure(trace, 600, tilt=3)
    shift = 3 * np.log(10) / 20 / (np.pi * 90 * 600 / 2000)
    assert 1 / 40 - plain["invq_amp"] == pytest.approx(shift, rel=0.05)
    assert shift < allowed["invq_amp_err"] < 1.5 * shift
    assert allowed["invq"] == pytest.approx(1 / 40, rel=0.02) and allowed["flag"] == 0


def test_noise_does_not_hide_loss():
    """The mean over a noise and its negative has none of the miss that is linear in the noise."""
    distances = np.linspace(300, 1000, 20)
    clean = record(SWEEP, ROCK, distances)
    noise = noisy(clean, 1.5) - clean
    plus, minus = measure(clean + noise, distances), measure(clean - noise, distances)
    assert abs((plus["invq_amp"] + minus["invq_amp"]) / 2 - 1 / 40) < plus["invq_amp_err"] / 3


@pytest.mark.parametrize("first_lag", [0, -500])
@pytest.mark.parametrize("is_pilot_correlated", [True, False])
def test_a_correlated_record_is_refused_though_it_holds_its_pilot(is_pilot_correlated, first_lag):
    pilot = np.pad(PILOT, (0, 500))
    spectra = np.fft.rfft(np.vstack([pilot, record(SWEEP, ROCK, DISTANCES[:2])]), 4096)
    channels = np.roll(np.fft.irfft(spectra * spectra[0].conj()), -first_lag, 1)[:, : len(pilot)]
    if not is_pilot_correlated:
        channels[0] = pilot
    with pytest.raises(InputError, match="already correlated"):
        dispersion(channels, dist=[0, *DISTANCES[:2]], dt=SWEEP["dt"], channel=0)


@cache
def original():
    traces = noisy(record(SWEEP, ROCK, DISTANCES[::2], source=resonance, echoes=[(300, 0.3)]), 0.2)
    return traces, measure(traces, DISTANCES[::2])


@settings(max_examples=8)
@given(
    unit=st.sampled_from([1, 1e-3, 1 / 0.3048]),
    scales=st.tuples(*[st.sampled_from([1, -1, 3e-15, -7e12])] * 2),
    gains=st.lists(st.floats(0.1, 10), min_size=4, max_size=4),
    order=st.permutations(range(4)),
    datum=st.floats(-100, 100),
)
def test_q_is_the_same_in_any_unit_scale_polarity_order_and_datum(
    unit, scales, gains, order, datum
):
    traces, expected = original()
    found = dispersion(
        (scales[0] * np.c_[gains] * traces)[order],
        scales[1] * PILOT,
        dist=unit * DISTANCES[::2][order],
        dt=SWEEP["dt"],
        start=datum,
        sweep_start=datum,
    ).fit
    for name in NAMES:
        assert abs(found[name] - expected[name]) < 0.01 * expected[f"{name}_err"]
        assert found[f"{name}_err"] == pytest.approx(expected[f"{name}_err"], rel=0.01)
    assert found["vref"] == pytest.approx(unit * expected["vref"], rel=1e-5)
    assert found["flag"] == expected["flag"]


def test_a_burst_of_noise_that_leaves_one_trace_a_narrow_band():
    """The law that carries such a band further must be straight, or it overflows."""
    for each in on_disp.traffic(np.random.default_rng(5)):
        assert abs(each.estimate - each.truth) < 3 * each.error < 0.3 * each.truth


@pytest.mark.parametrize("order, name", [(1, "first"), (2, "second")])
@pytest.mark.parametrize("distances", [DISTANCES[::2], DISTANCES[3:4]])
def test_a_record_of_velocity_or_acceleration_gives_the_rocks_q(order, name, distances):
    traces = noisy(record(SWEEP, ROCK, distances, source=lambda f: (1j * f) ** order), 0.1)
    with pytest.warns(DataWarning, match=f"{name} derivative"):
        fit = measure(traces, distances)
    assert [fit[each] for each in NAMES] == pytest.approx([1 / 40] * 2, rel=0.02)
    assert fit["flag"] == 0
