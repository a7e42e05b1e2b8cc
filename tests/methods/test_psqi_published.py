"""recipe=paper, against plane waves written in closed form and the matrix of equation 16."""

from pathlib import Path

import numpy as np
import pytest

from anelastic import Gather, InputError, psqi, write_rsf
from anelastic.methods.psqi.inversion import FitOptions
from anelastic.methods.psqi.published import invert, plain_surface
from support import refusal, ricker, shell, table

DT, COUNT, PEAK = 0.002, 1024, 35
FREQUENCIES = np.fft.rfftfreq(COUNT, DT)
# Two layers of 0.6 s each, at 2000 m/s with Q 100 and at 2500 m/s with Q 50.
PICKS = {"t1": 0.6, "v1": 2000, "t2": 1.2, "v2": np.sqrt((2000**2 + 2500**2) / 2)}
WORDS = " ".join(f"{name}={value}" for name, value in PICKS.items())
LONG = {"transform": "fourier", "length": 0.5, "fmin": 15, "fmax": 70}
SLOWNESSES = np.linspace(0, 3e-4, 30)


def pulses(times, tstar):
    spectrum = (FREQUENCIES / PEAK) ** 2 * np.exp(-((FREQUENCIES / PEAK) ** 2))
    return np.fft.irfft(spectrum * np.exp(-np.pi * np.outer(tstar + 2j * times, FREQUENCIES)))


def plane_waves(path, q=(100, 50)):
    cosines = np.sqrt(1 - np.outer(SLOWNESSES, [2000, 2500]) ** 2)
    tau, tstar = np.cumsum(0.6 * cosines, axis=1), np.cumsum(0.6 / cosines / q, axis=1)
    gains = 0.5 + 1e3 * SLOWNESSES[:, None]
    traces = pulses(tau[:, 0], tstar[:, 0]) + gains * pulses(tau[:, 1], tstar[:, 1])
    write_rsf(path, traces, [(0, DT, "Time", "s"), (0, SLOWNESSES[1], "Slowness", "s/m")])


def one_velocity(noise=0.0):
    """Hyperbolas in an earth of 2000 m/s and Q 50."""
    offsets = 10.0 * np.arange(120)
    times = [np.hypot(t0, offsets / 2000) for t0 in (0.6, 1.2)]
    traces = sum(pulses(each, each / 50) / each[:, None] for each in times)
    traces += noise * traces.max() * np.random.default_rng(1).normal(size=traces.shape)
    return Gather(traces, DT, offsets), PICKS | {"v2": 2000, "recipe": "paper"}


def test_the_fit_and_its_error_are_those_of_the_matrix_in_equation_16():
    generator = np.random.default_rng(1)
    delays, frequencies = np.linspace(0.2, 0.5, 6), np.linspace(10, 60, 9)
    ratio = generator.normal(size=(6, 9)) - 0.06 * np.outer(delays, frequencies)
    matrix = np.column_stack([np.outer(delays, frequencies).ravel(), np.repeat(np.eye(6), 9, 0)])
    model, (misfit,), *_ = np.linalg.lstsq(matrix, ratio.ravel())
    variance = misfit / (54 - 7) * np.linalg.inv(matrix.T @ matrix)[0, 0]
    surface = plain_surface(ratio, frequencies, delays, delays)
    fit = invert(surface, FitOptions())
    assert fit.columns["invq"] == pytest.approx(-model[0] / np.pi)
    assert fit.columns["invq_err"] == pytest.approx(np.sqrt(variance) / np.pi)
    assert fit.pair.intercepts == pytest.approx(model[1:])

    (slope, _), covariance = np.polyfit(delays, np.polyfit(frequencies, ratio.T, 1)[0], 1, cov=True)
    two_step = invert(surface, FitOptions(method="qvo")).columns
    assert two_step["invq"] == pytest.approx(-slope / np.pi)
    assert two_step["invq_err"] == pytest.approx(np.sqrt(covariance[0, 0]) / np.pi)


def test_plane_waves_give_the_interval_and_its_intercepts_alike_in_steps_and_at_once():
    plane_waves("taup.rsf")
    ratio = "transform=fourier fmin=15 fmax=70"
    start = f"< taup.rsf {WORDS} recipe=paper length=0.5"
    fused = table(f"sfqpsqi {start} {ratio} ava=ava.rsf plot=q.png")
    steps = table(f"sfqmatch {start} | sfqratio {ratio} | sfqinvert")
    assert fused["invq"] == pytest.approx(0.02, rel=0.01)
    for name in ("invq", "invq_err", "flag", "length"):
        assert steps[name] == pytest.approx(fused[name], rel=1e-3)
    ava = table("cat ava.rsf")
    assert ava["intercept"][:30] == pytest.approx(np.log(0.5 + 1e3 * SLOWNESSES), abs=0.03)
    assert Path("q.png").stat().st_size


def test_the_known_source_gives_the_loss_from_the_surface_at_any_sampling():
    plane_waves("taup.rsf", q=(50, 50))
    write_rsf("source.rsf", ricker(0.0005 * np.arange(400) - 0.13, PEAK), [(0, 0.0005)])
    ratio = " ".join(f"{name}={value}" for name, value in LONG.items())
    found = table(f"sfqpsqi < taup.rsf {WORDS} recipe=paper wavelet=source.rsf {ratio}")
    assert found["invq"] == pytest.approx(0.02, rel=0.02)
    assert "is in τ-p" in refusal(f"sfqpsqi < taup.rsf {WORDS} recipe=paper reference=fixed")


@pytest.mark.parametrize("reference", ["slowness", "fixed", "source"])
def test_each_reference_finds_the_q_of_a_uniform_earth(reference):
    gather, picks = one_velocity()
    source = {"wavelet": ricker(DT * np.arange(-40, 41), PEAK)}
    choice = source if reference == "source" else {"reference": reference}
    assert psqi(gather, **picks, **LONG, **choice)["invq"] == pytest.approx(0.02, rel=0.02)


def test_coherence_weights_remove_nine_tenths_of_the_bias_of_a_band_that_runs_into_noise():
    gather, picks = one_velocity(0.002)
    uniform, coherence = (
        psqi(gather, **picks | LONG | {"fmax": 150}, weight=weight)["invq"] - 0.02
        for weight in ("uniform", "coherence")
    )
    assert uniform < -0.015 and abs(coherence) < abs(uniform) / 10


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ({"recipe": "default", "weight": "coherence"}, "weight=coherence needs recipe=paper"),
        ({"recipe": "default", "reference": "fixed"}, "reference=fixed needs recipe=paper"),
        ({"recipe": "default", "wavelet": [0, 1, 0]}, "wavelet= needs recipe=paper"),
        ({"reference": "fixed", "wavelet": [0, 1, 0]}, "give one"),
        ({"domain": "tx"}, "needs reference=fixed"),
        ({"powerlaw": True}, "constant Q"),
    ],
)
def test_choices_that_do_not_go_together_are_refused(choice, cause):
    gather, picks = one_velocity()
    with pytest.raises(InputError, match=cause):
        psqi(gather, **picks | choice)


def test_a_dead_gather_is_flagged_and_the_next_is_measured():
    gather, _ = one_velocity()
    write_rsf("two.rsf", [0 * gather.traces, gather.traces], [(0, DT), (0, 10, "Offset"), (0, 1)])
    shell("sfqmatch < two.rsf t1=0.6 v1=2000 t2=1.2 v2=2000 recipe=paper | sfqratio > ratio.rsf")
    found = table("sfqinvert < ratio.rsf")
    assert found["flag"].tolist() == [4, 0] and np.isnan(found["invq"][0])
