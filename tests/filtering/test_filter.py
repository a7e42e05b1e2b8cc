import numpy as np
import pytest
from scipy.stats import levy_stable

from anelastic import DataWarning, Gather, InputError, q_filter
from support import known_miss, layered_gather, ricker, trace_ray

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


def test_mutes_stay_empty_on_request_and_the_rest_is_unchanged():
    traces, samples = section(traces=3), np.arange(751)
    is_live = (samples >= [[0], [100], [751]]) & (samples < [[600], [751], [751]])
    traces *= is_live
    traces[:, 300:310] = 0
    plain, muted = (q_filter(traces, 70, dt=DT, inv=True, mute=each) for each in (False, True))
    assert plain[0, 600:].any() and plain[1, :100].any()
    assert np.array_equal(muted, plain * is_live)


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


@pytest.mark.parametrize(
    "widths",
    [1, pytest.param(0, marks=known_miss("1.2% with the cut samples"))],
)
def test_a_record_cut_in_mid_signal_is_restored(widths):
    """A pulse is t/Q wide, so within that of a cut a sample has left part of itself outside."""
    truth = section(900)
    lossy = q_filter(truth, 70, dt=DT)[:, 200:750]
    restored = q_filter(lossy, 70, dt=DT, start=0.4, inv=True, gain=60)
    assert misfit(restored, truth[:, 200:750]) < 0.02
    kept = slice(round(widths * 200 / 70), 550 - round(widths * 750 / 70))
    assert misfit(restored[:, kept], truth[:, 200:750][:, kept]) < 0.01


@pytest.mark.parametrize("gain", [0, 1, 6, 20, 60])
def test_no_input_is_amplified_beyond_the_limit(gain):
    operator = q_filter(np.eye(500), 30, dt=DT, start=0.2, inv=True, gain=gain)
    white_noise, worst = np.linalg.norm(operator, axis=0).max(), np.linalg.norm(operator, 2)
    assert 20 * np.log10(white_noise) < gain + 0.01
    # Undoing dispersion stretches time by (f/fref)^γ/(1 − γ), and energy with it: 0.14 dB at most.
    gamma = np.arctan(1 / 30) / np.pi
    assert 20 * np.log10(worst) < gain + 10 * np.log10(8**gamma / (1 - gamma))


@pytest.mark.parametrize("gain", [6, 20, 60])
def test_the_gain_reaches_its_limit(gain):
    """At 2 s the gain changes slowly enough with time for a long tone to feel its peak."""
    operator = q_filter(np.eye(500), 70, dt=DT, start=2, inv=True, gain=gain)
    assert 20 * np.log10(np.linalg.norm(operator, 2)) == pytest.approx(gain, abs=0.3)


@pytest.mark.parametrize("inv", [False, True])
@pytest.mark.parametrize("q", [40, [[30], [90]]])
def test_the_adjoint_passes_the_dot_test(inv, q):
    model, data = np.random.default_rng(0).standard_normal((2, 2, 300))
    ours = q_filter(model, q, dt=DT, start=0.1, inv=inv)
    theirs = q_filter(data, q, dt=DT, start=0.1, inv=inv, adj=True)
    rounding = 1e-6 * np.linalg.norm(ours) * np.linalg.norm(data)
    assert np.sum(ours * data) == pytest.approx(np.sum(model * theirs), abs=rounding)


THICK, VELOCITY, Q = np.array([[400, 400, 500], [1600, 2600, 3200], [25, 150, 60]])
BASES = np.cumsum(2 * THICK / VELOCITY)
LAYERS = {"t1": np.r_[0, BASES[:-1]], "t2": BASES, "q": Q}


def nmo_velocity(times):
    return np.sqrt(
        np.interp(times, np.r_[0, BASES], np.r_[0, np.cumsum(2 * THICK * VELOCITY)]) / times
    )


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_loss_at_an_offset_is_that_along_snells_ray(count):
    """A hyperbola leaves out the fourth power of the sine, times a contrast of under a half."""
    offsets, times = THICK[:count].sum() * np.array([0, 0.75, -1.5]), DT * np.arange(1e-6, 800)
    legs = np.array([trace_ray(THICK[:count], VELOCITY[:count], each) for each in offsets])
    spikes = np.eye(800)[np.rint(legs.sum(axis=1) / DT).astype(int)]
    settings = {"dt": DT, "law": "none", "vnmo": nmo_velocity(times), "offsets": offsets}
    spectra = np.abs(np.fft.rfft(q_filter(spikes, LAYERS, **settings), 1000))
    tstar = np.log(spectra[:, 40] / spectra[:, 100]) / (np.pi * 30)
    sines = offsets / (nmo_velocity(BASES[count - 1]) * legs.sum(axis=1))
    assert (np.abs(tstar / (legs @ (1 / Q[:count])) - 1) < 1e-3 + sines**4 / 2).all()


def test_a_gather_is_compensated_along_its_rays():
    offsets = np.array([0, 300, 600.0])  # the first reflection is critical at 625 m
    lossy, truth = (layered_gather(THICK, VELOCITY, q, offsets, peak=20) for q in (Q, np.inf * Q))
    settings = {"inv": True, "gain": 60, "fref": 20, "law": "aki"}
    vnmo = nmo_velocity(DT * np.arange(1e-6, 800))
    along, vertical = (
        list(map(misfit, q_filter(lossy, LAYERS, vnmo=each, **settings).traces, truth.traces))
        for each in (vnmo, None)
    )
    # Even at zero offset something is left, since a wavelet straddles each jump in Q.
    assert max(along) < 2 * vertical[0] < vertical[-1] / 2


def test_constant_q_needs_no_path():
    traces, offsets = section(300, traces=3), [0, 400, 3000]
    along = q_filter(traces, 50, dt=DT, vnmo=np.linspace(1500, 4000, 300), offsets=offsets)
    assert misfit(along, q_filter(traces, 50, dt=DT)) < 1e-3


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
        (50, {"vnmo": 2000}, "needs offsets="),
        (50, {"vnmo": 0, "offsets": [0, 1]}, "above 0"),
        (50, {"vnmo": 2, "offsets": [0, 1000]}, "one length unit"),
        (50, {"vnmo": 2000, "offsets": [0, 1, 2]}, "describes 3 traces"),
        (50, {"start": 1e6}, "the limit"),
        ({"t1": [500], "t2": [900], "q": [50]}, {}, "not ms"),
        ({"t1": [0], "t2": [1], "invq": [np.nan]}, {}, "no estimate"),
    ],
)
def test_what_cannot_be_meant_is_refused(q, settings, cause):
    with pytest.raises(InputError, match=cause):
        q_filter(np.ones((2, 100)), q, dt=DT, **settings)
