import numpy as np
import pytest

from anelastic import DataWarning, InputError, LayeredModel, ray_gather
from support import layered_gather, ricker


def test_a_lossless_fluid_layer_is_an_image_source():
    model = LayeredModel([500, 0], vp=2000, vs=0, rho=[1000, 3000])
    gather = ray_gather(model, [0, 750], nt=500, freq=30)
    distances = np.array([[1000], [1250]])
    expected = 0.5 / distances * ricker(gather.times - distances / 2000, 30)
    np.testing.assert_allclose(gather.traces, expected, atol=2e-4 * expected.max())


def test_loss_and_dispersion_agree_with_an_independent_pulse():
    model = LayeredModel([500, 0], vp=2000, vs=0, rho=[1000, 3000], qp=200)
    ours = ray_gather(model, [400], nt=800, law="futterman").traces[0]
    theirs = layered_gather([500], [2000], [200], [400]).traces[0]
    np.testing.assert_allclose(ours / ours.max(), theirs / theirs.max(), atol=0.002)


def test_a_late_arrival_does_not_wrap_around():
    gather = ray_gather(LayeredModel([3000, 0], [2000, 3000], 0, 1000), [0], nt=200)
    assert not gather.traces.any()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"vs": [900, 2400]}, "layer 2: vs=2400"),
        ({"qp": [0, 9]}, "layer 1: qp=0"),
        ({"vp": [2, 2.5], "vs": 1}, "km/s with metres"),
    ],
)
def test_an_unphysical_layer_is_named(change, cause):
    with pytest.raises(InputError, match=cause):
        LayeredModel(**{"thick": [500, 0], "vp": [2000, 2500], "vs": 900, "rho": 2000} | change)


def test_orthorhombic_columns_are_used_or_warned_of():
    def gather(**columns):
        model = LayeredModel([500, 0], [2000, 2500], 900, 2000, qp=50, **columns)
        return ray_gather(model, [900], nt=400).traces

    vti = gather(epsilon=0.2, delta=0.1)
    assert np.array_equal(gather(epsilon1=0.2, epsilon2=0.2, delta1=0.1, delta2=0.1), vti)
    with pytest.warns(DataWarning, match="layer 1: moveout varies with azimuth"):
        assert np.array_equal(gather(epsilon2=0.4, delta2=0.2), vti)
    with pytest.warns(DataWarning, match="epsilonq and deltaq"):
        gather(deltaq2=0.5)
