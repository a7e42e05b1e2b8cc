import numpy as np
import pytest

from anelastic import InputError, LayeredModel
from anelastic.physics.stiffness import FLUID, ISOTROPIC, ORTHORHOMBIC, VTI, Stiffness
from elastic import tensor, tsvankin


def stiffness(**columns):
    return Stiffness.of(LayeredModel(**{"thick": 0, "vp": 1700, "vs": 900, "rho": 2200} | columns))


def test_parameters_give_back_the_moduli_that_define_them():
    real = 2e9 * np.array([9.0, 9.84, 5.9375, 2.0, 1.6, 2.182, 2.4, 2.25, 3.6])
    moduli = real * (1 + 1j / np.array([30, 45, 50, 25, 20, 35, 70, 90, 40]))
    layer = stiffness(azimuth=30, **tsvankin(moduli, 2000))
    assert layer.complex_moduli()[0] == pytest.approx(moduli)
    dip, turn = np.radians([50, 100])
    n = np.sin(dip) * np.cos(turn), np.sin(dip) * np.sin(turn), np.cos(dip)
    squared = np.linalg.eigvals(np.einsum("ijkl,j,l->ik", tensor(moduli, 30), n, n) / 2000)
    slowness = np.sort(squared)[::-1] ** -0.5
    velocity, attenuation = layer.plane_waves(50, 100)
    assert velocity[0] == pytest.approx(1 / slowness.real)
    assert attenuation[0] == pytest.approx(-slowness.imag / slowness.real)


def test_weak_anisotropy_follows_thomsen_and_zhu():
    layer = stiffness(qp=200, qs=200, epsilon=0.002, delta=-0.001, epsilonq=0.03, deltaq=-0.02)
    sin2 = np.sin(np.radians([0, 20, 45, 70, 90])) ** 2
    velocity, attenuation = (each[:, 0, 0] for each in layer.plane_waves([0, 20, 45, 70, 90], 0))
    assert velocity / 1700 - 1 == pytest.approx(
        -0.001 * sin2 * (1 - sin2) + 0.002 * sin2**2, abs=2e-5
    )
    assert 400 * attenuation - 1 == pytest.approx(
        -0.02 * sin2 * (1 - sin2) + 0.03 * sin2**2, abs=2e-4
    )


@pytest.mark.parametrize(("plane", "axis"), [(2, 40), (1, 130)])
def test_one_anisotropic_plane_makes_a_layer_hti(plane, axis):
    values = {"epsilon": -0.1, "delta": -0.15, "gamma": -0.05, "epsilonq": 0.5, "deltaq": 0.3}
    layer = stiffness(qp=60, qs=40, azimuth=40, **{f"{k}{plane}": v for k, v in values.items()})
    # Two directions 35° from the symmetry axis.
    upright, level = layer.plane_waves(55, axis), layer.plane_waves(90, axis + 35)
    assert np.array(upright) == pytest.approx(np.array(level))


def test_symmetry_is_recognised():
    layers = stiffness(
        thick=[1] * 4,
        vs=[0, 900, 900, 900],
        qp=50,
        qs=20,
        gamma=[0, 0, 0.1, 0],
        deltaq1=[0, 0, 0, 0.1],
    )
    assert layers.symmetry.tolist() == [FLUID, ISOTROPIC, VTI, ORTHORHOMBIC]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"delta": [0, -0.45]}, "layer 2: no real stiffness"),
        ({"delta": [0, 1.5]}, "layer 2: .* not positive definite"),
        ({"deltaq": [0, 9], "qp": 20, "qs": 100}, "layer 2: .* negative Q"),
        ({"vs": [0, 900], "epsilon": 0.1}, "layer 1: epsilon=0.1, but a fluid"),
        ({"gammaq2": [0, -1]}, "layer 2: gammaq2=-1 must be above -1"),
    ],
)
def test_an_unphysical_layer_is_named(columns, message):
    with pytest.raises(InputError, match=message):
        stiffness(thick=[10, 0], **columns)
