import numpy as np
import pytest

from anelastic.methods.azimuth.tikhonov import Differences, DistanceFromMean
from azimuth_support import Scene, turned
from support import known_miss

PAIRS, FREQUENCIES = 15, np.linspace(30, 80, 6)
IDENTITY = np.eye(PAIRS)


@pytest.mark.parametrize(
    ("kind", "rough"),
    [
        (Differences, np.vstack([np.diff(IDENTITY, order, axis=0) for order in (1, 2)])),
        (DistanceFromMean, IDENTITY - 1 / PAIRS),
    ],
)
def test_matches_the_full_matrices_of_appendix_a(kind, rough):
    random = np.random.default_rng(0)
    delays, variances = random.uniform(0.01, 0.1, PAIRS), random.uniform(1, 3, PAIRS)
    data = random.standard_normal((PAIRS, len(FREQUENCIES)))
    rates = -np.pi * FREQUENCIES[:, None]
    forward = np.hstack([np.kron(np.diag(delays), rates), np.kron(IDENTITY, np.ones_like(rates))])
    rough = np.hstack([rough, 0 * rough])
    inverse = np.linalg.solve(forward.T @ forward + 40 * rough.T @ rough, forward.T)[:PAIRS]

    penalty = kind(delays**2 * ((rates - rates.mean()) ** 2).sum())
    plain = np.polyfit(rates[:, 0], data.T, 1)[0] / delays
    assert penalty.solve(plain, 40) == pytest.approx(inverse @ data.ravel())
    expected = inverse**2 @ np.repeat(variances, len(FREQUENCIES))
    assert penalty.variances(variances, 40) == pytest.approx(expected)


REGULARISED = [{"method": "tikhonov"}, {"method": "tikhonov", "roughness": "mean"}]


def along_nine_lines(options, *seed):
    offsets, azimuths = np.meshgrid(np.linspace(50, 1000, 25), np.arange(0, 180, 20.0))
    shot = Scene(count=1).shoot(offsets.ravel(), azimuths.ravel()).noisy(0.003, *seed)
    return shot.measure(sector=5, step=20, fmin=15, fmax=50, **options)


WIDENED = known_miss("the error admits weathering, which this superbin lacks: 0.0010, for 0.0007")
EVEN = [each | {"weathering": 0} for each in REGULARISED]


@pytest.mark.parametrize(
    "options",
    [*EVEN, *(pytest.param(each, marks=WIDENED) for each in ({"method": "pairs"}, *REGULARISED))],
)
def test_the_papers_methods_have_a_small_error(options):
    fit = along_nine_lines(options).fit
    assert abs(fit["invq_max"] - 0.022) < 3 * fit["invq_max_err"] < 0.0022


@pytest.mark.parametrize("options", [{"method": "pairs"}, *REGULARISED])
def test_the_papers_methods_find_the_direction(options):
    scene, result = Scene(count=1), along_nine_lines(options)
    misses = result.sectors["invq"] - scene.truth(result.sectors["azimuth"])
    assert (np.abs(misses) < 3.5 * result.sectors["invq_err"]).all()
    # The error is no larger than the scatter of the estimate over other draws of the noise.
    others = [along_nine_lines(options, seed).fit for seed in range(10, 18)]
    scatter = np.sqrt(np.mean([(each["invq_max"] - 0.022) ** 2 for each in others]))
    assert abs(result.fit["invq_max"] - 0.022) < min(3 * result.fit["invq_max_err"], 0.0022)
    assert result.fit["invq_max_err"] == pytest.approx(scatter, rel=2 / np.sqrt(2 * len(others)))
    assert abs(turned(result.fit["azimuth_max"], scene.strike)) < 4


def test_regularising_shrinks_the_error_of_a_pair():
    offsets = np.linspace(50, 1000, 20)
    shot = Scene(swing=0).shoot(offsets, 0 * offsets).noisy(0.005)
    plain, chosen, given = (
        shot.measure(sector=180, **options).sectors
        for options in (
            {"method": "pairs"},
            {"method": "tikhonov"},
            {"method": "tikhonov", "lambda_": 2},
        )
    )
    assert chosen["pair_err"] < given["pair_err"] < plain["pair_err"]
    assert chosen["lambda"] > given["lambda"] == 2


def test_the_papers_recipe_finds_the_direction_and_admits_the_bias_of_its_window():
    scene = Scene(count=1500)
    fit = scene.shoot().noisy(0.01).measure(recipe="paper", sector=5, step=20).fit
    assert abs(turned(fit["azimuth_max"], scene.strike)) < 5
    assert 0.7 * 0.022 < fit["invq_max"] < 0.95 * 0.022
    assert 0.022 - fit["invq_max"] < 2 * fit["invq_max_err"]
