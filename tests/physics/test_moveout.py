import numpy as np
import pytest

from anelastic import InputError, LayeredModel
from anelastic.physics.moveout import Moveout, dix_moveouts
from support import trace_ray


def test_isotropic_times_agree_with_snells_law():
    thick, velocity = [400, 300, 500], [1800, 3000, 2400]
    moveout = Moveout.from_model(LayeredModel([*thick, 0], [*velocity, 4000], 0, 2000), 3)
    offsets = np.array([0, 10, 800, 3000, -6000])
    expected = [trace_ray(thick, velocity, offset).sum() for offset in offsets]
    np.testing.assert_allclose(moveout.time_at(offsets), expected, atol=1e-6)


def test_eta_gives_alkhalifahs_moveout_and_the_horizontal_velocity():
    t0, v, eta = 1.0, 2000.0, 0.1
    moveout = Moveout(np.array([t0]), np.array([v]), np.array([eta]))
    x = np.linspace(0, 1000, 5)
    quartic = 2 * eta * x**4 / (v**2 * (t0**2 * v**2 + (1 + 2 * eta) * x**2))
    np.testing.assert_allclose(
        moveout.time_at(x), np.sqrt(t0**2 + x**2 / v**2 - quartic), atol=1e-3
    )
    assert 1 / moveout.critical_slowness == pytest.approx(v * np.sqrt(1 + 2 * eta))


def test_offset_is_minus_the_slope_of_tau():
    moveout = dix_moveouts((0.5, 0.9), (2000, 2300), (0.05, 0.2))[1]
    p, step = np.array([1e-4, 2e-4]), 1e-9
    slope = (moveout.intercept_time(p + step) - moveout.intercept_time(p - step)) / (2 * step)
    np.testing.assert_allclose(moveout.offset(p), -slope, rtol=1e-6)
    np.testing.assert_allclose(
        moveout.traveltime(p), moveout.intercept_time(p) - p * slope, rtol=1e-6
    )
    assert moveout.stacking_velocity == pytest.approx(2300)


def test_velocities_with_no_real_interval_are_refused():
    with pytest.raises(InputError, match="no real interval velocity"):
        dix_moveouts((0.5, 0.6), (3000, 2000), (0, 0))
