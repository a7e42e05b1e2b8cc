import numpy as np
import pytest
from scipy.stats import levy_stable

from anelastic import DataWarning, Gather, InputError, q_filter
from support import ricker

DT = 0.002


def misfit(ours, truth):
    return np.linalg.norm(ours - truth) / np.linalg.norm(truth)


def section(count=751, dt=DT, traces=20, quiet=0):
    """A 25 Hz section, busy up to `quiet` samples from either end."""
    reflectivity = np.random.default_rng(0).standard_normal((traces, count))
    reflectivity[:, :quiet] = reflectivity[:, count - quiet :] = 0
    wavelet = ricker(dt * np.arange(-50, 51), 25)
    return np.array([np.convolve(each, wavelet, "same") for each in reflectivity])


def pulse(layers, fref, count, start=0.0):
    """Kjartansson's pulse after (time, Q) layers, from his phase velocity and attenuation."""
    frequency = np.fft.rfftfreq(2**16, DT)[1:]
    exponent = 2j * np.pi * frequency * start
    for time, q in layers:
        gamma = np.arctan(1 / q) / np.pi
        phase = 2 * np.pi * frequency * time * (frequency / fref) ** -gamma
        exponent -= phase * (np.tan(np.pi * gamma / 2) + 1j)
    return np.fft.irfft(np.r_[1, np.exp(exponent)])[:count]


def spike(index, count=751):
    return np.eye(1, count, index)[0]


@pytest.mark.parametrize(
    ("q", "index", "start", "fref"),
    [
        (70, 400, 0, 25),
        (10, 300, 0, 250),
        (200, 30, 0, 60),
        (30, 100, 1.2345, 40),
        (50, 500, -0.2, 9e3),
    ],
)
def test_a_spike_becomes_kjartanssons_pulse(q, index, start, fref):
    ours = q_filter(spike(index), q, dt=DT, start=start, fref=fref)
    truth = pulse([(start + index * DT, q)], fref, 751, start)
    assert np.abs(ours - truth).max() < 1e-3 * truth.max()


def test_the_pulse_is_a_one_sided_stable_density():
    """Its Laplace transform is exp(−b·s^(1−γ)), so no Fourier transform enters this truth."""
    q, time, fref = 10, 0.6, 30
    gamma = np.arctan(1 / q) / np.pi
    scale = (time * (2 * np.pi * fref) ** gamma * np.tan(np.pi * gamma / 2)) ** (1 / (1 - gamma))
    samples = np.arange(270, 400, 6)
    truth = DT * levy_stable.pdf(DT * samples, 1 - gamma, 1, scale=scale)
    ours = q_filter(spike(300), q, dt=DT, fref=fref)[samples]
    assert np.abs(ours - truth).max() < 1e-3 * truth.max()


def test_a_pulse_at_the_end_does_not_wrap_around():
    ours = q_filter(spike(750), 20, dt=DT, fref=250)
    assert np.abs(ours[:700]).max() < 5e-4 * pulse([(1.5, 20)], 250, 1500).max()


@pytest.mark.parametrize("is_volume", [False, True])
def test_layers_add_their_losses_below_the_start_time(is_volume):
    table = {"t1": [0.5, 0.0], "t2": [2.0, 0.5], "q": [20, 100]}
    tstart = np.array([0.2013, 0.3][: 1 + is_volume])
    ours = q_filter([spike(400) + spike(50)] * len(tstart), table, dt=DT, tstart=tstart, fref=30)
    for trace, time in zip(ours, tstart, strict=True):
        truth = pulse([(time, np.inf), (0.5 - time, 100), (0.3, 20)], 30, 751)
        assert np.abs(trace - truth - spike(50)).max() < 1e-3 * truth.max()


@pytest.mark.parametrize(("dt", "fref"), [(0.002, None), (0.004, 25), (0.001, 60)])
def test_the_inverse_restores_a_section_that_is_busy_to_its_ends(dt, fref):
    truth = section(round(1.5 / dt) + 1, dt)
    lossy = q_filter(truth, 70, dt=dt, fref=fref)
    assert misfit(lossy, truth) > 0.4
    assert misfit(q_filter(lossy, 70, dt=dt, fref=fref, inv=True, gain=60), truth) < 0.02


@pytest.mark.parametrize("mode", ["both", "phase", "amplitude"])
@pytest.mark.parametrize("law", ["kjartansson", "futterman", "aki", "none"])
def test_the_inverse_is_exact_away_from_the_ends(mode, law):
    truth, settings = section(400, quiet=60), {"dt": DT, "start": 0.5, "mode": mode, "law": law}
    restored = q_filter(q_filter(truth, 70, **settings), 70, inv=True, gain=60, **settings)
    assert misfit(restored, truth) < 1e-3


def test_a_record_cut_in_mid_signal_is_restored():
    truth = section(900)
    lossy = q_filter(truth, 70, dt=DT)[:, 200:750]
    restored = q_filter(lossy, 70, dt=DT, start=0.4, inv=True, gain=60)
    assert misfit(restored, truth[:, 200:750]) < 0.02


@pytest.mark.parametrize("gain", [0, 6, 20, 60])
def test_no_input_is_amplified_beyond_the_limit(gain):
    operator = q_filter(np.eye(500), 30, dt=DT, start=0.2, inv=True, gain=gain)
    white_noise, worst = np.linalg.norm(operator, axis=0).max(), np.linalg.norm(operator, 2)
    assert 20 * np.log10(white_noise) < gain + 0.01
    # Undoing dispersion stretches time, which alone adds a few percent of energy.
    assert 20 * np.log10(worst) == pytest.approx(gain, abs=0.5)


def test_each_mode_changes_only_its_part():
    frequency = np.fft.rfftfreq(751, DT)[10:150]
    whole, phase, amplitude = (
        np.fft.rfft(np.roll(q_filter(spike(300), 50, dt=DT, mode=mode), -300))[10:150]
        for mode in ("both", "phase", "amplitude")
    )
    assert np.abs(phase) == pytest.approx(1, abs=0.01)
    assert amplitude == pytest.approx(np.exp(-np.pi * frequency * 0.6 / 50), abs=3e-3)
    assert phase * amplitude == pytest.approx(whole, abs=3e-3)


@pytest.mark.parametrize("inv", [False, True])
def test_a_volume_treats_each_trace_as_its_own_function_would(inv):
    generator = np.random.default_rng(1)
    traces = generator.standard_normal((3, 400))
    volume = [generator.uniform(20, 200, 400), np.linspace(30, 150, 400), np.full(400, np.inf)]
    settings = {"dt": DT, "start": 0.3, "inv": inv, "gain": 40}
    together = q_filter(traces, volume, **settings)
    for ours, trace, q in zip(together, traces, volume, strict=True):
        assert misfit(ours, q_filter(trace, q, **settings)) < 2e-3
    assert together[2] == pytest.approx(traces[2], abs=1e-4)  # single precision


def test_a_long_trace_needs_no_matrix():
    ours = q_filter(spike(8000, 9000), 300, dt=DT, fref=20)
    truth = pulse([(16, 300)], 20, 9000)
    assert np.abs(ours - truth).max() < 1e-3 * truth.max()


def test_a_trace_with_a_nan_is_zeroed_and_spoils_no_other():
    traces = section(200, traces=3)
    clean = q_filter(traces, 50, dt=DT)
    traces[1, 7] = np.inf
    with pytest.warns(DataWarning, match="1 traces hold a NaN"):
        result = q_filter(Gather(traces, DT, [0, 1, 2]), 50)
    assert np.array_equal(result.traces, clean * [[1], [0], [1]])


@pytest.mark.parametrize(
    ("q", "settings", "cause"),
    [
        (0.02, {}, "not 1/Q"),
        (-50, {}, "at least 1"),
        (np.nan, {}, "at least 1"),
        (np.zeros(100), {}, "write inf"),
        (np.full(99, 50), {}, "99 samples"),
        (np.full((3, 100), 50), {}, "3 places"),
        (50, {"tstart": 150}, "not ms"),
        (50, {"start": 1e6}, "the limit"),
        ({"t1": [500], "t2": [900], "q": [50]}, {}, "not ms"),
        ({"t1": [0], "t2": [1], "invq": [np.nan]}, {}, "no estimate"),
    ],
)
def test_what_cannot_be_meant_is_refused(q, settings, cause):
    with pytest.raises(InputError, match=cause):
        q_filter(np.ones((2, 100)), q, dt=DT, **settings)
