from dataclasses import replace

import numpy as np
import pytest
from scipy.special import j0

from anelastic import (
    DataWarning,
    Flag,
    Gather,
    InputError,
    LayeredModel,
    near_surface_q,
    read_model,
)
from near_support import DT, ELASTIC, OFFSETS, SOURCE, TRUTH, WAVELET, shot, shot_over
from support import SHARED, known_miss, needs_shared, ricker


def assert_true_q(result, top=0.05):
    assert (result["qp"][0], result["qs"][0]) == pytest.approx((30, 15), rel=top)
    assert result["qs"][1] == pytest.approx(30, rel=0.1)
    assert result["flag"][0] == 0


def test_lambs_integral_for_a_half_space():
    """A force 3 m down, with Qp 35 and Qs 20, summed without the modeller."""
    frequency, offsets = np.fft.rfftfreq(256, DT)[1:80, None], np.arange(10, 110, 5.0)
    vp, vs = (
        v * (1 + np.log(frequency / 25) / (np.pi * q) + 0.5j / q) for v, q in ((600, 35), (300, 20))
    )
    k, omega = np.arange(0, 4, 5e-4), 2 * np.pi * frequency
    down_p, down_s = (np.sqrt(k**2 - (omega / v) ** 2) for v in (vp, vs))
    bend = 2 * k**2 - (omega / vs) ** 2
    waves = bend * np.exp(-3 * down_p) - 2 * k**2 * np.exp(-3 * down_s)
    kernel = k * down_p * waves / (bend**2 - 4 * k**2 * down_p * down_s) / vs**2
    spectra = j0(np.outer(offsets, k)) @ kernel.T * np.fft.rfft(WAVELET, 256)[1:80]
    gather = Gather(np.fft.irfft(np.pad(spectra, ((0, 0), (1, 0))), 256)[:, :170], DT, offsets)
    model = LayeredModel([0], [600], [300], [2000])
    result = near_surface_q(gather, model, wavelet=WAVELET, sz=3, law="futterman", fref=25)
    assert (*result["qp"], *result["qs"]) == pytest.approx((35, 20), rel=0.03)


def test_wrong_velocities_depth_and_density_are_refined():
    wrong = replace(ELASTIC, thick=[8.6, 0], vp=[560, 1400], vs=[300, 600], rho=[1950, 1950])
    result = near_surface_q(shot(), wrong, **SOURCE)
    assert_true_q(result)
    assert result["vs"] == pytest.approx(TRUTH.vs, rel=0.005)


def test_shots_differ_in_scale_polarity_time_coupling_and_side():
    gains = np.random.default_rng(1).lognormal(0, 0.3, (len(OFFSETS), 1))
    late = np.roll(shot().traces, 11, axis=1) * gains * -1e9
    late[3] = np.nan
    shots = [shot(), Gather(late[::-1], DT, -OFFSETS[::-1])]
    with pytest.warns(DataWarning, match="left out 1 of 40"):
        assert_true_q(near_surface_q(shots, ELASTIC, **SOURCE))


def test_kilometres_and_body_waves_alone():
    model = LayeredModel(TRUTH.thick / 1e3, TRUTH.vp / 1e3, TRUTH.vs / 1e3, TRUTH.rho / 1e3)
    geometry = {"dt": DT, "offset": OFFSETS / 1e3, "sz": 1e-3}
    assert_true_q(near_surface_q(shot().traces, model, **SOURCE | geometry, surface=False))


def test_errors_hold_the_uncertainty_of_the_model_and_flags_what_noise_hides():
    noise = np.random.default_rng(1).normal(size=shot().traces.shape)
    noisy = replace(shot(), traces=shot().traces + 0.015 * np.abs(shot().traces).max() * noise)
    free = near_surface_q(noisy, ELASTIC, **SOURCE, ratio=2)
    held = near_surface_q(noisy, ELASTIC, **SOURCE, verr=0, herr=0, rhoerr=0)
    assert abs(free["qs"][0] - 15) < 3 * free["qs_err"][0] < 6
    assert free["qs_err"][0] > held["qs_err"][0]
    assert abs(free["invqp"][0] - 1 / 30) < 2 * free["invqp_err"][0]
    assert np.isnan(free["qp"][1]) and free["flag"][1] & Flag.UNRESOLVED


@pytest.mark.parametrize(
    "level",
    [pytest.param(0.015, marks=known_miss("1/Qp is fitted as 0.12 ± 0.05, for 0.033")), 0.02],
)
def test_a_q_that_noise_hides_follows_from_the_other(level):
    noise = np.random.default_rng(1).normal(size=shot().traces.shape)
    noisy = replace(shot(), traces=shot().traces + level * np.abs(shot().traces).max() * noise)
    result = near_surface_q(noisy, ELASTIC, **SOURCE, ratio=2)
    assert result["qp_flag"][0] & Flag.ASSUMED
    assert result["qp"][0] == pytest.approx(2 * result["qs"][0])


def test_a_model_that_is_far_off_is_flagged():
    other = shot_over(replace(TRUTH, thick=[20, 0], vs=[200, 400]))
    assert (near_surface_q(other, ELASTIC, **SOURCE)["flag"] & (Flag.MISFIT | Flag.NO_EVENT)).all()


def test_a_wrong_source_depth_is_fitted():
    truth = LayeredModel([12, 0], [700, 1700], [310, 820], [1750, 2100], qp=[18, 90], qs=[22, 35])
    result = near_surface_q(shot_over(truth), truth, **SOURCE | {"sz": 0})
    assert result["qs"] == pytest.approx(truth.qs, rel=0.02) and not result["flag"].any()
    assert result["sz"] == pytest.approx(SOURCE["sz"], abs=0.05)


def test_an_air_wave_is_not_taken_for_waves_in_the_ground():
    pulses = (
        ricker(shot().times - 0.06 - OFFSETS[:, None] / 340, 60) * OFFSETS[-1] / OFFSETS[:, None]
    )
    traces = shot().traces + 2 * np.abs(shot().traces[-1]).max() * pulses
    assert_true_q(near_surface_q(replace(shot(), traces=traces), ELASTIC, **SOURCE))


def test_noise_alone_and_too_few_traces_give_no_estimate():
    noise = np.random.default_rng(1).normal(size=shot().traces.shape)
    for data in (replace(shot(), traces=noise), shot().select(slice(3))):
        result = near_surface_q(data, ELASTIC, **SOURCE)
        assert np.isnan([result["qp"], result["qs"]]).all() and result["flag"].all()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"wt": 100}, "half the record"),
        ({"fmax": 200}, "Nyquist"),
        ({"fmin": 110, "fmax": 120}, "no signal"),
        ({"tshot": 60}, "not ms"),
        ({"sz": 1e9}, "sz=1e.09 is too deep"),
        ({"xmin": 500}, "no trace"),
        ({"elevation": [1, 2]}, "2 elevations"),
        ({"method": "strip", "alpha": [1, 1]}, "alpha"),
        ({"model": replace(ELASTIC, vs=[0, 650])}, "fluid"),
        ({"model": LayeredModel([8, 0], [0.6, 1.3], [0.28, 0.65], 2)}, "one length unit"),
        ({"data": replace(shot(), positions=OFFSETS / 1e3)}, "one length unit"),
    ],
)
def test_refusals(change, cause):
    with pytest.raises(InputError, match=cause):
        near_surface_q(**{"data": shot(), "model": ELASTIC} | SOURCE | change)


@needs_shared
def test_the_gather_of_an_independent_code():
    folder = SHARED / "reference"
    truth = read_model(folder / "near-model.txt")
    model = replace(truth, qp=np.inf, qs=np.inf)
    source = {"wavelet": folder / "near-wavelet.rsf", "sz": 2, "law": "futterman", "fref": 62.5}
    result = near_surface_q(folder / "near.rsf", model, **source, xmax=200)
    for name in ("qp", "qs"):
        assert result[name][:2] == pytest.approx(getattr(truth, name)[:2], rel=0.1)
