import numpy as np
import pytest

from anelastic import DataWarning, Gather
from anelastic.arrivals.alignment import Windows, align
from anelastic.arrivals.beams import stack_noise
from anelastic.arrivals.hum import without_hum
from anelastic.arrivals.nmo import without_nmo
from anelastic.arrivals.screening import screened
from support import ricker

TIMES, OFFSETS = 0.002 * np.arange(1000), 25.0 * np.arange(1, 41)


def aligned(statics, polarity, noise):
    events = np.array([0.5, 0.9, 1.3])[:, None] + 0 * OFFSETS
    traces = polarity[:, None] * ricker(TIMES - (events + statics)[..., None], 30).sum(axis=0)
    traces += noise * np.random.default_rng(0).standard_normal(traces.shape)
    windows = Windows.cut(Gather(traces, 0.002, OFFSETS), events.T, events.T > 0, 50, 20)
    return align(windows, 8, 1 / 30)


def test_statics_and_reversed_traces_are_found():
    statics = np.random.default_rng(1).normal(0, 0.005, 40)
    polarity = np.where(np.arange(40) % 13 == 5, -1, 1)
    found = aligned(statics, polarity, 0.1)
    assert (found.polarity == polarity).all()
    assert np.diff(found.statics - statics).std() < 0.0005


def test_noise_alone_moves_no_trace():
    found = aligned(np.zeros(40), np.ones(40), 0.3)
    assert (found.polarity == 1).all() and found.statics.std() < 0.0003


def test_a_clipped_trace_is_left_out_with_a_warning():
    traces = ricker(TIMES - 0.5 - OFFSETS[:, None] / 3000, 30)
    traces[7] = traces[7].clip(-0.3, 0.3)
    with pytest.warns(DataWarning, match="1 of 40 traces that are clipped"):
        keep = screened(Gather(traces, 0.002, OFFSETS))[1]
    assert np.flatnonzero(~keep).tolist() == [7]


@pytest.mark.parametrize("count", [300, 600, 900, 1250])
def test_hum_is_not_taken_for_a_constant(count):
    traces = np.cos(2 * np.pi * 50.001 * 0.004 * np.arange(count) + np.arange(4)[:, None] + 0.3)
    assert screened(Gather(traces, 0.004, OFFSETS[:4]))[0].traces == pytest.approx(traces, abs=0.02)


def test_hum_is_removed_and_the_pulse_kept():
    generator = np.random.default_rng(2)
    clean = ricker(TIMES - 0.8, 40) + 0.01 * generator.standard_normal((40, 1000))
    hum = 0.3 * np.sin(2 * np.pi * 50.1 * TIMES + generator.uniform(0, 6, (40, 1)))
    left = without_hum(Gather((clean + hum).astype("f4"), 0.002, OFFSETS)).traces - clean
    assert left.std() < 0.05 * hum.std()


def test_the_ringing_of_a_sharp_band_edge_is_not_taken_for_hum():
    f = np.fft.rfftfreq(4000, 0.002)
    delays = np.exp(-2j * np.pi * f * np.hypot(0.8, OFFSETS[:, None] / 2280))
    traces = np.fft.irfft(np.interp(f, (18, 19, 42, 46), (0, 1, 1, 0)) * delays)[:, :1000]
    gather = Gather(traces.astype("f4"), 0.002, OFFSETS)
    np.testing.assert_array_equal(without_hum(gather).traces, gather.traces)


def test_undoing_nmo_restores_the_pulse_and_keeps_the_mute():
    velocities = 1800 + 600 * TIMES
    recorded = np.hypot(TIMES, OFFSETS[:, None] / velocities)
    arrives = np.hypot(0.8, OFFSETS[:, None] / 2280)
    flat = ricker(recorded - arrives, 40) + 1e-6
    flat[:, :300] = 0
    restored = without_nmo(Gather(flat, 0.002, OFFSETS), velocities).traces
    np.testing.assert_allclose(restored, ricker(TIMES - arrives, 40), atol=0.004)
    assert not restored[recorded[:, 300, None] > TIMES].any()


def test_ground_roll_on_some_traces_does_not_colour_the_noise_of_the_others():
    generator = np.random.default_rng(0)
    traces = generator.standard_normal((40, 128))
    traces[25:] += 100 * np.sin(0.3 * np.arange(128) + generator.uniform(0, 7, (15, 1)))
    spectrum, covariance = stack_noise(traces, np.kron(np.eye(4), np.full(10, 0.1)))
    assert covariance[0, 0] * spectrum[20:].mean() == pytest.approx(0.1, rel=0.25)
