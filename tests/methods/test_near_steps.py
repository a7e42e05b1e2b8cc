from dataclasses import replace

import numpy as np
import pytest

from anelastic import Gather, LayeredModel
from anelastic.methods.near.curves import traveltimes
from anelastic.methods.near.forward import PROFILE, Earth
from anelastic.methods.near.matching import normalised, window_sums
from anelastic.methods.near.options import MatchOptions
from anelastic.methods.near.prepare import prepare
from anelastic.methods.near.published import ErrorSurface, log_ratio_error
from anelastic.methods.near.wavelet import WaveletOptions, estimate_wavelet
from anelastic.modeling.wavelets import Wavelet
from near_support import DT, OFFSETS, TRUTH, WAVELET, shot
from support import ricker, trace_ray


def test_curves_over_one_layer_follow_the_textbook():
    times = traveltimes(TRUTH, OFFSETS, sz=2)
    for wave, (upper, lower) in enumerate((TRUTH.vp, TRUTH.vs)):
        assert times[:, wave, 0, 0] == pytest.approx(np.hypot(OFFSETS, 14) / upper, rel=1e-5)
        angle = np.arcsin(upper / lower)
        head = OFFSETS / lower + 14 * np.cos(angle) / upper
        head[14 * np.tan(angle) > OFFSETS] = np.nan
        np.testing.assert_allclose(times[:, wave, 0, 1], head)


def test_elevation_acts_as_a_thicker_top_layer_and_slow_layers_do_not_refract():
    model = LayeredModel([10, 20, 0], [900, 700, 2000], [400, 300, 900], 2000)
    raised = traveltimes(model, OFFSETS, heights=1.0)
    traced = [trace_ray([10.5, 20], [900, 700], x).sum() for x in OFFSETS]
    assert raised[:, 0, 1, 0] == pytest.approx(traced, abs=2e-5)
    thicker = traveltimes(replace(model, thick=[10.5, 20, 0]), OFFSETS)
    assert raised[-1, :, 1, 1] == pytest.approx(thicker[-1, :, 1, 1])
    assert np.isnan(raised[:, :, 0, 1]).all()


def test_window_sums_take_fractions_of_samples():
    sums = window_sums(np.arange(10.0)[None], np.array([[4.0, 4.25]]), 3)
    assert sums[0] == pytest.approx([3 + 4 + 5, 0.75 * 3 + 4 + 5 + 0.25 * 6])


def test_the_error_is_the_weighted_log_ratio_of_normalised_curves():
    recorded, shots = np.ones((3, 2, 2, 2)), np.zeros(3)
    modelled = recorded * [[5], [70]]
    modelled[2, 1, 0, 1] /= np.e
    recorded[0, 0, 1, 1] = np.nan
    curves = (normalised(each, shots) for each in (recorded, modelled))
    assert log_ratio_error(*curves, np.array([0.8, 0.2])) == pytest.approx([0, 0.8 / 2])


@pytest.mark.parametrize("is_qp_known", [True, False])
def test_a_valley_meets_the_ratio(is_qp_known):
    grid = np.linspace(10, 200, 20)
    qp, qs = np.meshgrid(grid, grid)
    surface = ErrorSurface(grid, 1 + np.abs(np.log((qp if is_qp_known else qs) / 40)))
    assert list(surface.is_resolved) == [is_qp_known, not is_qp_known]
    assert surface.intersection(2.5) == pytest.approx((40, 16) if is_qp_known else (100, 40))
    assert surface.intersection(8) == pytest.approx((40, 5) if is_qp_known else (320, 40))


def test_the_wavelet_is_the_nearest_arrival_without_its_phase():
    times = 0.002 * np.arange(500)
    turned = np.fft.irfft(np.fft.rfft(ricker(times - 0.3, 30)) * np.exp(1j))
    gather = Gather([ricker(times - 0.5, 15), -7 * turned], 0.002, [50, -5])
    wavelet = estimate_wavelet(gather, WaveletOptions(fmin=2, fmax=120))
    lags = wavelet.start + wavelet.dt * np.arange(len(wavelet.samples))
    assert wavelet.samples == pytest.approx(ricker(lags, 30), abs=0.02)
    narrow = estimate_wavelet(gather, WaveletOptions(fmin=10, fmax=40, length=0.5))
    assert np.abs(narrow.spectrum(np.array([2, 45, 60])) / narrow.spectrum(25)).max() < 0.02


def test_derivatives_by_q_agree_with_differences():
    forward = prepare([shot()], TRUTH, Wavelet(WAVELET, DT), MatchOptions(sz=1, fref=25)).forward
    earth = Earth(TRUTH, 1, np.zeros((len(PROFILE), 2)), 50)
    derivatives = forward.derivatives(earth, [("vp", 0), ("vs", 0)])
    changes = {(name, layer): each for name, layer, each in derivatives}
    for name in ("qp", "qs"):
        up, down = (replace(TRUTH, **{name: getattr(TRUTH, name) * [f, 1]}) for f in (1.02, 0.98))
        difference = (forward(up) - forward(down)) / 0.04
        assert np.linalg.norm(changes[name, 0] - difference) < 0.02 * np.linalg.norm(difference)


def test_slices_keep_a_layers_thickness_and_mean_velocity_and_the_top_of_the_half_space():
    profile = np.random.default_rng(1).normal(0, 0.2, (len(PROFILE), 2))
    sliced = Earth(TRUTH, 1, profile, 50).sliced()
    assert sliced.tops[4] == pytest.approx(TRUTH.thick[0])
    for name in ("vp", "vs"):
        ratio = np.log(getattr(sliced, name) / np.repeat(getattr(TRUTH, name), 4))
        assert np.ptp(ratio[:4]) > 0.05
        assert [sliced.thick[:4] @ ratio[:4], ratio[4]] == pytest.approx([0, 0], abs=1e-12)
