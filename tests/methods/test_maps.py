import numpy as np
import pytest
from scipy import ndimage

from anelastic.methods.maps.averages import Average, Measurements
from anelastic.methods.maps.grid import located_grid
from anelastic.methods.maps.scatter import outliers, scatter_of
from anelastic.methods.maps.smooth import smooth
from anelastic.methods.maps.table import MapOptions, smooth_table
from support import known_miss
from trials import scoring
from trials.on_maps import SCENARIOS
from trials.scoring import rms

X = np.linspace(-1, 1, 300)
BODIES = {"bell": np.exp(-((X / 0.25) ** 2)), "box": 1.0 * (np.abs(X) < 0.3), "ramp": X}


def measured(truth, error, generator, merged=1, stated=1):
    """Noise as supergathers have it, with a tenth of the values missing."""
    noise = ndimage.uniform_filter(generator.standard_normal(truth.shape), merged, mode="wrap")
    is_known = generator.random(truth.shape) > 0.1
    values = truth + error * noise * merged ** (truth.ndim / 2)
    return Measurements(values, is_known / (stated * error) ** 2, [merged] * truth.ndim)


def least_miss(truth, error, merged):
    """The expected rms miss of the best Gaussian mean for one who knows the truth, by matrices.

    Choosing among lengths by noisy data costs a few degrees of freedom, for which a fifth more is
    allowed: that is two more than the five that the smoothest body takes, √(7/5).
    """
    lags, squares = np.abs(np.subtract.outer(*[np.arange(len(truth))] * 2)), []
    covariance = np.outer(error, error) * np.maximum(1 - lags / merged, 0)
    covariance += np.diag(error**2) / 9  # a tenth of the rows are missing
    for length in np.geomspace(0.5, 60, 25):
        rows = np.exp(-0.5 * (lags / length) ** 2) / error**2
        rows /= rows.sum(axis=1, keepdims=True)
        squares.append(np.mean((rows @ truth - truth) ** 2 + (rows @ covariance * rows).sum(1)))
    return np.sqrt(min(squares))


@pytest.mark.parametrize("merged", [1, 5])
@pytest.mark.parametrize("body", BODIES)
def test_errors_hold_the_truth_two_times_in_three(body, merged):
    generator, truth = np.random.default_rng(0), BODIES[body]
    maps = [smooth(measured(truth, 0.2 + 0.1 * X, generator, merged)) for _ in range(25)]
    misses = np.array([each.values - truth for each in maps])
    scores = np.abs(misses) / [each.errors for each in maps]
    assert 0.6 < np.mean(scores < 1) < 0.78 and np.mean(scores < 2) > 0.9
    assert rms(misses) < 1.2 * least_miss(truth, 0.2 + 0.1 * X, merged)
    assert misses.std() < 0.2 * (0.6 if merged == 1 else 0.9)  # supergathers are averages already


def test_a_map_gets_a_length_for_each_axis():
    truth = np.outer(np.sin(np.arange(80) / 2), np.sin(np.arange(90) / 16))
    found = smooth(measured(truth, 0.5, np.random.default_rng(0)))
    assert found.lengths[1] > 4 * found.lengths[0]
    assert 0.6 < np.mean(np.abs(found.values - truth) < found.errors) < 0.78


def test_the_noise_of_an_average_is_that_of_the_full_covariance():
    index, errors = np.arange(60), np.linspace(1, 2, 60)
    lags = np.abs(index - index[:, None])
    rows = np.exp(-0.5 * (lags / 4) ** 2) / errors**2
    rows /= rows.sum(axis=1, keepdims=True)
    covariance = np.outer(errors, errors) * np.maximum(1 - lags / 5, 0)
    average = Average(Measurements(np.sin(index), errors**-2, [5]), [4])
    assert average.values == pytest.approx(rows @ np.sin(index), abs=1e-4)
    truth = np.sqrt(np.diag(rows @ covariance @ rows.T))
    assert np.sqrt(average.noise(1)) == pytest.approx(truth, rel=0.03)


def test_a_wide_gap_is_filled_with_an_error_that_grows():
    truth = np.sin(np.arange(3000) / 100)
    data = measured(truth, 0.01, np.random.default_rng(0))
    data.weights[1000:2000] = 0
    found = smooth(data)
    assert (np.abs(found.values - truth) < 3 * found.errors)[1000:2000].all()
    assert found.errors[1500] > 3 * found.errors[1030] > 30 * np.median(found.errors[:900])


def test_errors_that_the_scatter_belies_are_not_believed():
    honest, small, shared = (
        measured(0 * X, 1.0, np.random.default_rng(0), stated=stated) for stated in (1, 1 / 3, 10)
    )
    assert scatter_of(honest).own == pytest.approx(1, rel=1e-3)
    assert np.sqrt(scatter_of(small).own) == pytest.approx(3, rel=0.15)
    assert smooth(small, [10]).errors == pytest.approx(smooth(honest, [10]).errors, rel=0.2)
    assert smooth(shared, [10]).errors == pytest.approx(10, rel=0.05)


@known_miss("0.99994 of the stated variance, a mean over the sizes that the noise may have")
def test_honest_errors_are_taken_as_they_are():
    assert (scatter_of(measured(0 * X, 1.0, np.random.default_rng(0))).own == 1).all()


@pytest.mark.parametrize("is_shared", [True, False])
def test_a_systematic_error_averages_out_only_where_it_changes_from_row_to_row(is_shared):
    generator = np.random.default_rng(0)
    values = generator.standard_normal(2000) + generator.standard_normal(1 if is_shared else 2000)
    found = smooth(Measurements(values, np.full(2000, 0.5), [1], random=0.5))
    assert found.shared == pytest.approx(float(is_shared), abs=0.03 if is_shared else 0.3)


def test_a_length_that_is_too_long_admits_what_it_smears():
    found = smooth(measured(BODIES["bell"], 0.02, np.random.default_rng(0)), [40])
    assert found.errors[150] == pytest.approx(1 - found.values[150], rel=0.05)


def test_no_result_changes_with_scale_sign_datum_or_the_order_of_rows():
    generator = np.random.default_rng(0)
    table = {"cdp": np.arange(300), "a": measured(BODIES["bell"], 0.2, generator).values}
    table |= {"a_err": 0.2 + 0.1 * X, "flag": 4 * (generator.random(300) < 0.1)}
    order = generator.permutation(300)
    other = {name: column[order] for name, column in table.items()}
    other |= {
        "cdp": 70 + 3 * other["cdp"],
        "a": 5 - other["a"] / 1e3,
        "a_err": other["a_err"] / 1e3,
    }
    ours, theirs = (
        smooth_table(each, 1, located_grid(each), [1], MapOptions())[0].columns
        for each in (table, other)
    )
    assert 1e3 * (5 - theirs["a"]) == pytest.approx(ours["a"][order], abs=1e-6)
    assert 1e3 * theirs["a_err"] == pytest.approx(ours["a_err"][order], rel=1e-5)


@pytest.mark.parametrize("name", ["maps/shared-error", "maps/stated-shared-error"])
def test_a_slice_of_the_trials(name):
    (scenario,) = (each for each in SCENARIOS if each.name == name)
    outcomes = [each for index in range(3) for each in scenario.outcomes(0, index)]
    assert not scoring.misses(scenario.score(outcomes))


def test_a_lone_value_is_an_outlier_but_an_edge_or_a_crest_is_not():
    data = measured(BODIES["box"] + BODIES["bell"] + X, 1e-4, np.random.default_rng(0))
    data.values[40], data.weights[40] = 1, 1e8
    assert np.flatnonzero(outliers(data)).tolist() == [40]


def test_rows_find_their_cells_by_line_numbers_or_by_coordinates():
    across, along = np.divmod(np.arange(600), 30)
    points = 5e5 + 25 * (along + 1j * across) * np.exp(0.5j)
    by_number = located_grid({"iline": 100 + 4 * across, "xline": 2 * along, "cdp": np.arange(600)})
    by_place = located_grid({"cdp": np.arange(600), "x": points.real, "y": points.imag})
    for grid in (by_number, by_place):
        assert grid.shape == (20, 30) and grid.cells.tolist() == list(range(600))
    assert located_grid({"cdp": np.array([14, 10, 20])}).cells.tolist() == [2, 0, 5]
