from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from anelastic import (
    DataWarning,
    Flag,
    Gather,
    InputError,
    LayeredModel,
    model_gather,
    psqi,
    ray_gather,
    read_rsf,
)
from anelastic.methods.psqi.fused import PsqiOptions, estimate
from anelastic.methods.psqi.subsets import by_sector
from anelastic.physics.moveout import dix_moveouts
from support import SHARED, known_miss, layered_gather, needs_shared, picks_of, ricker

pytestmark = pytest.mark.filterwarnings("ignore::anelastic.DataWarning")

THICK, VELOCITY = (350, 300, 450, 400), (1800, 2100, 2600, 3000)
OFFSETS = 12.5 * np.arange(1, 121)
PICKS = picks_of(THICK, VELOCITY, 2)


@cache
def gather_with(q=40, dispersion=True):
    return layered_gather(THICK, VELOCITY, (90, 60, q, 100), OFFSETS, dispersion=dispersion)


def with_noise(gather, level, generator):
    """`level` is relative to the peak of the lower reflection."""
    lower = np.abs(gather.traces[0, np.abs(gather.times - PICKS["t2"]) < 0.03]).max()
    return replace(
        gather,
        traces=gather.traces + level * lower * generator.standard_normal(gather.traces.shape, "f4"),
    )


@pytest.mark.parametrize("domain", ["taup", "tx"])
@pytest.mark.parametrize("q", [20, 40, 150])
def test_q_of_a_buried_layer(q, domain):
    result = psqi(gather_with(q), **PICKS, domain=domain)
    assert result["q"] == pytest.approx(q, rel=0.03)
    assert result["flag"] == 0 and result["taup"] == (domain == "taup")


@pytest.mark.parametrize(
    "options",
    [
        {"transform": "gabor"},
        {"transform": "fourier"},
        {"width": 1},
        {"method": "robust"},
        {"source": "line"},
        {"fmin": 15, "fmax": 70, "weight": "uniform"},
    ],
)
def test_options_agree(options):
    assert psqi(gather_with(), **PICKS, **options)["q"] == pytest.approx(40, rel=0.02)


def test_the_textbook_ratio_overstates_q():
    assert psqi(gather_with(), **PICKS, width=1, debias=False, fmin=15, fmax=70)["q"] > 44


@pytest.mark.parametrize("q", [30, 150])
def test_loss_without_dispersion_is_not_taken_for_a_contrast(q):
    assert psqi(gather_with(q, dispersion=False), **PICKS)["q"] == pytest.approx(q, rel=0.03)


@pytest.mark.parametrize("sign", [1, -1])
def test_rough_picks_are_tracked(sign):
    rough = {
        "t1": PICKS["t1"] + sign * 0.008,
        "t2": PICKS["t2"] - sign * 0.008,
        "v1": PICKS["v1"] * (1 + sign * 0.02),
        "v2": PICKS["v2"] * (1 - sign * 0.02),
    }
    result = psqi(gather_with(), **rough)
    assert result["q"] == pytest.approx(psqi(gather_with(), **PICKS)["q"], rel=0.005)
    assert result["v2"] == pytest.approx(PICKS["v2"], rel=0.007)


@pytest.mark.parametrize("traces", [slice(0, None, 8), slice(40)])
def test_sparse_and_short_spreads(traces):
    result = psqi(gather_with().select(traces), **PICKS)
    assert result["taup"] == 0 and result["q"] == pytest.approx(40, rel=0.03)


def test_missing_near_offsets():
    assert psqi(gather_with().select(slice(12, None)), **PICKS)["q"] == pytest.approx(40, rel=0.03)


@pytest.mark.parametrize(
    ("level", "step"),
    [
        (0.05, 1),
        (0.15, 1),
        pytest.param(0.4, 1, marks=known_miss("±1σ holds 81.5%, for 80%")),
        pytest.param(0.1, 5, marks=known_miss("±1σ holds 80.5%, for 80%")),
    ],
)
def test_errors_hold_over_noisy_copies(level, step):
    generator, gather = np.random.default_rng(3), gather_with().select(slice(0, None, step))
    results = [psqi(with_noise(gather, level, generator), **PICKS) for _ in range(200)]
    invq, error = (np.array([each[name] for each in results]) for name in ("invq", "invq_err"))
    assert invq.mean() == pytest.approx(1 / 40, rel=0.03)
    assert 0.58 <= np.mean(np.abs(invq - 1 / 40) < error) <= 0.80


def test_the_reflectivity_of_a_q_contrast_is_corrected():
    # The lower reflection coefficient follows from the complex impedances, with no approximation.
    frequency = np.maximum(np.fft.rfftfreq(4096, 0.002), 1e-3)
    upper, lower = (
        z * (1 + np.log(1j * frequency / 35) / (np.pi * q)) for z, q in ((1, 40), (1.2, 400))
    )
    above = layered_gather(THICK[:2], VELOCITY[:2], (90, 60), OFFSETS)
    reflection = (
        layered_gather(THICK[:3], VELOCITY[:3], (90, 60, 40), OFFSETS).traces - above.traces
    )
    shaped = np.fft.irfft(np.fft.rfft(reflection, 4096) * 10 * (lower - upper) / (lower + upper))[
        :, :800
    ]
    result = psqi(replace(above, traces=above.traces + shaped), **PICKS)
    assert result["invq_slope"] > 1.035 / 40
    assert result["q"] == pytest.approx(40, rel=0.015)


@pytest.mark.parametrize("domain", ["taup", "tx"])
def test_a_full_waveform_gather(domain):
    model = LayeredModel(
        [450, 380, 0],
        [1900, 2350, 2850],
        [950, 1250, 1550],
        [2000, 2180, 2350],
        [110, 35, 130],
        [60, 22, 80],
    )
    gather = model_gather(model, OFFSETS[:96], sz=10, nt=600, dt=0.002, freq=30)
    result = psqi(gather, model=model, layers=(2,), domain=domain)
    assert result["q"] == pytest.approx(35, rel=0.03) and result["invq"] < result["invq_slope"]


@pytest.mark.parametrize("domain", ["taup", "tx"])
def test_avo_from_scaling_is_not_taken_for_a_contrast(domain):
    gather = gather_with(150)
    scaled = replace(gather, traces=gather.traces / (1 + (OFFSETS[:, None] / 1500) ** 2))
    assert psqi(scaled, **PICKS, domain=domain)["q"] == pytest.approx(150, rel=0.05)


def test_a_constant_under_the_traces_changes_nothing():
    result = psqi(replace(gather_with(), traces=gather_with().traces + 0.1), **PICKS)
    assert result["q"] == pytest.approx(40, rel=0.02) and result["texture"] < 1e-6


def test_a_band_without_signal_or_a_wrong_velocity_is_flagged():
    assert psqi(gather_with(), **PICKS, fmin=160, fmax=240)["flag"] == Flag.NO_BAND
    wrong = PICKS | {"v1": 1.25 * PICKS["v1"], "v2": 1.25 * PICKS["v2"]}
    assert int(psqi(gather_with(), **wrong)["flag"]) & Flag.NO_EVENT


def test_eta_and_a_model_in_place_of_picks():
    model = LayeredModel(
        [600, 500, 0],
        [2000, 2300, 2600],
        1000,
        [2000, 2300, 2600],
        qp=[80, 30, 99],
        epsilon=[0.2, 0.3, 0],
        delta=0.05,
    )
    assert psqi(ray_gather(model, OFFSETS), model=model, layers=(2,))["q"] == pytest.approx(
        30, rel=0.02
    )


def constant_velocity_gather(loss):
    """Reflections at 0.5 and 1 s in 2000 m/s; `loss(frequency, slowness)` is the interval's 1/Q."""
    frequency, times = np.maximum(np.fft.rfftfreq(2048, 0.002), 1e-3), 0.002 * np.arange(2048)
    upper, lower = (np.hypot(t0, OFFSETS / 2000)[:, None] for t0 in (0.5, 1))
    slowness = OFFSETS[:, None] / (2000**2 * lower)
    decay = np.exp(-np.pi * frequency * lower / 2 * loss(frequency, slowness))
    traces = ricker(times - upper, 35) + np.fft.irfft(
        np.fft.rfft(ricker(times - lower, 35)) * decay
    )
    return Gather(traces[:, :800], 0.002, OFFSETS), {
        "t1": 0.5,
        "v1": 2000,
        "t2": 1,
        "v2": 2000,
        "dispersion": False,
    }


def test_power_law():
    gather, picks = constant_velocity_gather(lambda f, p: 0.02 * (f / 30) ** -0.4)
    result = psqi(gather, **picks, powerlaw=True, fref=30)
    assert result["power"] == pytest.approx(0.4, abs=0.05) and result["q"] == pytest.approx(
        50, rel=0.1
    )


def test_sectors_follow_a_loss_that_grows_with_angle():
    gather, picks = constant_velocity_gather(lambda f, p: 0.02 * (1 + 3 * (2000 * p) ** 2))
    options = PsqiOptions(dispersion=False, beam=0.1, domain="tx")
    horizons = dix_moveouts((picks["t1"], picks["t2"]), (2000, 2000), (0, 0))
    sectors = by_sector(estimate(gather, horizons, options), 3, options)
    middle = (sectors["pmin"] + sectors["pmax"]) / 2
    np.testing.assert_allclose(sectors["invq"], 0.02 * (1 + 3 * (2000 * middle) ** 2), rtol=0.05)


def test_two_step_qvo():
    gather, picks = constant_velocity_gather(lambda f, p: 0.02 + 0 * p)
    assert psqi(gather, **picks, method="qvo", domain="tx")["q"] == pytest.approx(50, rel=0.05)


def test_a_gain_is_reported_as_negative_and_flagged():
    gather, picks = constant_velocity_gather(lambda f, p: -0.005 + 0 * p)
    result = psqi(gather, **picks)
    assert result["invq"] == pytest.approx(-0.005, rel=0.05)
    # Twice the time at the same velocity is where a multiple lies.
    assert result["flag"] == Flag.NEGATIVE | Flag.MULTIPLE


def test_dead_and_wild_traces_are_left_out_and_counted():
    traces = gather_with().traces.copy()
    traces[10], traces[30, 400], traces[50] = 0, np.nan, 7
    traces[20] = 100 * np.random.default_rng(0).standard_normal(800)
    with pytest.warns(DataWarning, match="3 of 120"):
        result = psqi(replace(gather_with(), traces=traces), **PICKS)
    assert result["traces"] == 116 and result["q"] == pytest.approx(40, rel=0.03)


@pytest.mark.parametrize(("unit", "amplitude"), [(1e-3, 1e-20), (3.28084, 1e15)])
def test_units_order_sign_and_start_time_do_not_matter(unit, amplitude):
    gather, order = gather_with(), np.random.default_rng(0).permutation(120)
    moved = Gather(amplitude * gather.traces[order, 100:], 0.002, -unit * OFFSETS[order], start=0.2)
    picks = PICKS | {"v1": unit * PICKS["v1"], "v2": unit * PICKS["v2"]}
    assert psqi(moved, **picks)["q"] == pytest.approx(psqi(gather, **PICKS)["q"], rel=1e-3)


@pytest.mark.parametrize(
    ("spoil", "flag"),
    [
        (lambda traces: 0 * traces, Flag.NO_DATA),
        (
            lambda traces: np.random.default_rng(0).standard_normal(traces.shape),
            Flag.NO_EVENT | Flag.NO_BAND,
        ),
        (lambda traces: np.tile(traces[0], (120, 1)), Flag.NMO_CORRECTED),
        (lambda traces: traces[:, : int(PICKS["t2"] / 0.002) + 20], Flag.OFF_RECORD),
    ],
)
def test_what_cannot_be_measured_is_nan_with_its_reason(spoil, flag):
    result = psqi(replace(gather_with(), traces=spoil(gather_with().traces)), **PICKS)
    assert np.isnan(result["invq"]) and int(result["flag"]) & flag


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"t1": 675, "t2": 1021}, "seconds, not ms"),
        ({"v1": 1.9, "v2": 2.2}, "km/s with metres"),
        ({"t1": 1.1}, "must be later"),
        ({"fmax": 900}, "fmax=900 is above the Nyquist frequency, 250 Hz"),
        ({"fmaks": 90}, "did you mean fmax"),
    ],
)
def test_refusals(change, cause):
    with pytest.raises(InputError, match=cause):
        psqi(gather_with(), **PICKS | change)


@needs_shared
@pytest.mark.parametrize(
    "traces", [slice(0, None, 2), slice(1, None, 3), slice(4, None), slice(60)]
)
@pytest.mark.parametrize(("step", "late", "fast"), [(1, 0.006, 1.02), (2, -0.004, 0.98), (2, 0, 1)])
def test_parts_of_a_noise_free_gather_give_its_q(traces, step, late, fast):
    """Far down the flanks of its spectra lies the modeller's own error, which is not random."""
    data, header = read_rsf(SHARED / "reference/cmp.rsf")
    gather = Gather(data[traces, ::step], step * header.axis(1).step, header.axis(2).values[traces])
    result = psqi(gather, t1=0.497 + late, v1=1992 * fast, t2=0.82, v2=2195)
    assert result["q"] == pytest.approx(40, rel=0.03) and result["flag"] == 0


def test_rows_of_very_unequal_noise_are_weighed_by_their_own_signal():
    gather = gather_with()
    noise = with_noise(gather, 1, np.random.default_rng(0)).traces - gather.traces
    levels = np.geomspace(1e-5, 0.3, len(OFFSETS))[:, None]
    result = psqi(replace(gather, traces=gather.traces + levels * noise), **PICKS)
    assert result["q"] == pytest.approx(40, rel=0.01) and result["flag"] == 0


@pytest.mark.parametrize("dtype", [">f4", "f2", "g"])
def test_samples_may_have_any_byte_order_and_precision(dtype):
    gather = gather_with()
    result = psqi(replace(gather, traces=gather.traces.astype(dtype)), **PICKS)
    assert result["q"] == pytest.approx(40, rel=0.02)


def test_a_window_shrinks_to_fit_the_end_of_the_record():
    gather = gather_with()
    short = replace(gather, traces=gather.traces[:, : int((PICKS["t2"] + 0.09) / gather.dt)])
    with pytest.warns(DataWarning, match="runs off the record"):
        result = psqi(short, **PICKS)
    assert result["q"] == pytest.approx(40, rel=0.03) and result["flag"] == 0


def test_a_bed_that_the_user_expects_is_in_the_error():
    """Four milliseconds under the base, it passes for loss and a contrast of Q."""
    gather, above = gather_with(), layered_gather(THICK[:2], VELOCITY[:2], (90, 60), OFFSETS)
    base = layered_gather(THICK[:3], VELOCITY[:3], (90, 60, 40), OFFSETS).traces - above.traces
    tuned = replace(gather, traces=gather.traces + 0.25 * np.roll(base, 2, axis=1))
    tuned = with_noise(tuned, 0.02, np.random.default_rng(0))
    unaware, told = psqi(tuned, **PICKS), psqi(tuned, **PICKS, bed=0.01)
    assert unaware["invq"] > 1.05 / 40
    assert abs(told["invq"] - 1 / 40) < 2 * told["invq_err"] < 0.01
