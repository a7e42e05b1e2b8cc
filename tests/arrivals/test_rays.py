import numpy as np
import pytest

from anelastic.arrivals.rays import rays_at, rays_to
from anelastic.physics.moveout import Moveout

OFFSETS = np.r_[0, np.geomspace(10, 20_000, 30)]


def test_one_layer_gives_the_hyperbola_and_the_ellipse():
    layer = Moveout(np.array([0.8]), np.array([2500.0]), np.zeros(1))
    times, slownesses, turn = rays_to(layer, OFFSETS)
    np.testing.assert_allclose(times, np.hypot(0.8, OFFSETS / 2500))
    np.testing.assert_allclose(slownesses, OFFSETS / (2500**2 * times))
    np.testing.assert_allclose(turn, -((OFFSETS / 2500) ** 2) / times)
    np.testing.assert_allclose(rays_to(layer, slownesses, True)[0], 0.8**2 / times)


@pytest.mark.parametrize("etas", [(0, 0, 0), (0.2, -0.3, 1)])
def test_layers_give_the_rays_of_the_moveouts_own_table(etas):
    layers = Moveout(
        np.array([0.5, 0.01, 0.4]), np.array([1800.0, 4000, 2600]), np.array(etas, float)
    )
    times, slownesses, _ = rays_to(layers, OFFSETS)
    np.testing.assert_allclose(times, layers.time_at(OFFSETS), rtol=1e-4)
    near = slownesses[OFFSETS < 2000]
    expected = layers.traveltime(near), OFFSETS[: len(near)], layers.widening(near)
    np.testing.assert_allclose(rays_at(layers, near), expected, rtol=1e-3)
