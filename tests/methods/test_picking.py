import zlib
from functools import partial

import numpy as np
import pytest

from anelastic import Flag, Gather, InputError, LayeredModel
from anelastic.methods.picking.pick import pick
from anelastic.methods.picking.starts import PickOptions, start_times
from anelastic.methods.strip.alford import AlfordOptions, find_splitting, rotate
from anelastic.physics.traveltimes import reflection_times
from converted import DT, OFFSETS, Earth, with_noise
from support import ricker
from trials import on_alford
from trials.split_waves import by_rays

MODEL = LayeredModel(
    np.array([600, 600, 0]), np.array([2000, 2500, 3000]), np.array([900, 1300, 1600]), 2000
)


def picked(gather, **start):
    options = PickOptions(**start)
    return pick(
        gather, start_times(gather, options, MODEL if "interface" in start else None), options
    )


@pytest.mark.parametrize(
    "start",
    [
        {"t0": 1.66},
        {"t0": 1.69, "vnmo": 1800, "scan": "hyperbolic"},
        {"x": (0, 1000, 2000), "t": (1.66, 1.79, 2.04)},
        {"interface": 2, "mode": "ps"},
    ],
)
def test_each_start_leads_to_the_ray_traced_times_and_slopes(start):
    _, ps, times = Earth().shot(OFFSETS, power=0)
    found = picked(Gather(with_noise(ps, 0.05, np.random.default_rng(0)), DT, OFFSETS), **start)
    assert found.times == pytest.approx(times["psbot"], abs=DT)
    assert found.slopes[5:-5] == pytest.approx(np.gradient(times["psbot"], 25)[5:-5], abs=1e-5)


def test_a_dipping_event_that_turns_over_at_the_source():
    offsets = np.arange(-1500, 1501, 50.0)
    _, ps, times = Earth(dip=12).shot(offsets, power=0)
    assert picked(Gather(ps, DT, offsets), t0=times["psbot"][30]).times == pytest.approx(
        times["psbot"], abs=DT
    )


def test_a_turn_of_phase_does_not_move_the_pick():
    from scipy.signal import hilbert

    times = np.hypot(1, OFFSETS / 2000)
    pulses = hilbert(ricker(DT * np.arange(500) - times[:, None], 25))
    traces = (pulses * np.exp(2.5j * (OFFSETS[:, None] / 2000) ** 2)).real
    assert picked(Gather(traces, DT, OFFSETS), t0=1).times == pytest.approx(times, abs=1e-3)


def test_noise_gives_no_pick_and_mixed_units_are_refused():
    gather = Gather(np.random.default_rng(0).standard_normal((80, 640)), DT, OFFSETS)
    found = picked(gather, t0=1)
    assert found.flag == Flag.NO_EVENT and np.isnan(found.times).all()
    for message, start in (
        ("km/s", {"t0": 1, "vnmo": 2}),
        ("not ms", {"t0": 1000}),
        ("one start", {}),
    ):
        with pytest.raises(InputError, match=message):
            picked(gather, **start)


def test_model_times_match_ray_tracing_and_an_ellipse():
    times = Earth().shot(OFFSETS)[2]
    for event, converted in (("ppbot", False), ("psbot", True)):
        assert reflection_times(MODEL, OFFSETS, 2, converted) == pytest.approx(
            times[event], abs=2e-5
        )
    ellipse = LayeredModel(np.array([600, 0]), 2000, 900, 2000, epsilon=0.2, delta=0.2)
    expected = np.hypot(0.6, OFFSETS / (2000 * np.sqrt(1.4)))
    assert reflection_times(ellipse, OFFSETS, 1, False) == pytest.approx(expected, abs=2e-5)


def split_waves(azimuths, noise, seed=0):
    """The fast wave moves towards 70°, and the slow one is 22 ms later and weaker."""
    clock, angle = DT * np.arange(400), np.radians(azimuths)[:, None]
    fast, slow = np.radians(70), np.radians(160)
    waves = (
        np.cos(angle - fast) * ricker(clock - 0.8, 20),
        0.8 * np.cos(angle - slow) * ricker(clock - 0.822, 20),
    )
    north, east = (part(fast) * waves[0] + part(slow) * waves[1] for part in (np.cos, np.sin))
    both = np.array(
        [north * np.cos(angle) + east * np.sin(angle), east * np.cos(angle) - north * np.sin(angle)]
    )
    both += noise * np.random.default_rng(seed).standard_normal(both.shape)
    gathers = [Gather(each, DT, np.arange(len(angle))) for each in both]
    return (
        find_splitting(*gathers, azimuths, np.full(len(angle), 0.81), AlfordOptions()),
        both,
        waves,
    )


@pytest.mark.parametrize("azimuths", [np.arange(0, 360, 15.0), np.full(12, 35.0)])
def test_rotation_finds_the_fast_direction_and_parts_the_waves(azimuths):
    fit, both, waves = split_waves(azimuths, 0)
    assert (fit["fast"], 1000 * fit["delay"], fit["flag"]) == pytest.approx((70, 22, 0), abs=0.1)
    assert np.array(rotate(*both, azimuths, fit["fast"])) == pytest.approx(
        np.array(waves), abs=0.005
    )
    noisy = [split_waves(azimuths, 0.05, seed)[0] for seed in range(40)]
    assert 0.5 < np.mean([abs(each["fast"] - 70) < each["fast_err"] for each in noisy]) < 0.87


def test_a_symmetry_plane_shows_no_splitting():
    fit = split_waves(np.full(12, 70.0), 0.02)[0]
    assert np.isnan(fit["fast"]) and fit["flag"] == Flag.UNRESOLVED


def test_a_mirror_direction_that_fits_as_well_is_in_the_error():
    """One line, 28° off the fast direction, with a delay of 0.07 periods; 73° fits too."""
    generator = np.random.default_rng([54, zlib.crc32(b"alford/planted"), 4])
    case = on_alford.drawn(partial(on_alford.planted, by_rays), generator)[11]
    gathers = [Gather(each, 0.004, np.arange(len(each))) for each in case.components]
    fit = find_splitting(*gathers, case.azimuth, case.times, AlfordOptions())
    assert abs(fit["fast"] - case.fast) < fit["fast_err"] and fit["flag"] == Flag.UNRESOLVED
