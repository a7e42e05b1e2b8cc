from dataclasses import replace

import numpy as np
import pytest

from anelastic import LayeredModel, model_gather
from anelastic.modeling.reflectivity.modeller import Modeller
from anelastic.modeling.reflectivity.survey import ModelOptions, Receivers
from elastic import DT, PEAK, component, misfit, radon_green, surface_motion, tensor, tsvankin

pytestmark = pytest.mark.filterwarnings("ignore:there is no transverse motion")
SETUP = {"nt": 100, "dt": DT, "freq": PEAK, "fref": PEAK}
# Schoenberg and Helbig's fractured shale, at a density of 2000.
SHALE = 2e9 * np.array([9.0, 9.84, 5.9375, 2.0, 1.6, 2.182, 2.4, 2.25, 3.6])
VTI = 2e9 * np.array([8.0, 8.0, 6.0, 1.5, 1.5, 2.0, 3.3, 3.3, 4.0])
ISOTROPIC = 2e9 * np.array([4.0, 4.0, 4.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0])
FRACTURED = LayeredModel(
    [40, 80, 60, 0],
    [1800, 2200, 2500, 2900],
    [900, 1150, 1300, 1600],
    [1900, 2100, 2200, 2400],
    [40, 60, 50, 90],
    [25, 30, 40, 50],
    epsilon2=[0, -0.1, 0.1, 0],
    delta2=[0, -0.12, 0.05, 0],
    gamma2=[0, -0.06, 0.04, 0],
    epsilon1=[0, 0, 0.15, 0],
    epsilonq2=[0, 0.4, 0.2, 0],
    azimuth=[0, 25, 100, 0],
)


def layered(thick, moduli, azimuth):
    rows = [tsvankin(each, 2000) for each in moduli]
    return LayeredModel(
        thick, azimuth=azimuth, **{name: [row[name] for row in rows] for name in rows[0]}
    )


def three_components(model, offsets, azimuths, rz=0, **options):
    settings = ModelOptions(**SETUP | options)
    return Modeller(model, Receivers(offsets, rz, azimuths), settings).traces(model, "zrt")[:, 0]


def vector_misfit(found, expected):
    return misfit(np.hstack(found), np.hstack(expected))


@pytest.mark.parametrize(
    ("moduli", "source"), [(SHALE, "force"), (SHALE, "hforce"), (VTI, "force"), (VTI, "hforce")]
)
def test_a_point_force_in_an_anisotropic_whole_space(moduli, source):
    """The answer is built from Christoffel velocities and polarisations alone."""
    force = np.array([0, 0, 1] if source == "force" else [1, 0, 0])
    offsets, azimuths = np.array([40, 150, 220]), np.array([35, 80, 200])
    found = three_components(layered(0, [moduli], 35), offsets, azimuths, 90, source=source)
    for index, (x, azimuth) in enumerate(zip(offsets, azimuths, strict=True)):
        place = np.array([x * np.cos(np.radians(azimuth)), x * np.sin(np.radians(azimuth)), 90])
        motion = radon_green(tensor(moduli, 35), 2000, place, force, DT * np.arange(100), 96)
        expected = [component(motion, name, azimuth) for name in "zrt"]
        assert vector_misfit(found[:, index], expected) < 1e-3


def test_explosions_and_pressure_in_an_orthorhombic_whole_space():
    """Both follow from the strain that a force causes."""
    c, place, times = tensor(SHALE, 35).real, np.array([100.0, 0, 60]), DT * np.arange(100)

    def motion(shift):
        return radon_green(c, 2000, place + shift, (0, 0, 1), times, 64)

    gradient = np.array([(motion(step) - motion(-step)) / 0.02 for step in 0.01 * np.eye(3)])
    model = layered(0, [SHALE], 35)
    pressure = model_gather(model, 100, rz=60, source="force", comp="p", **SETUP).traces
    assert misfit(pressure, -np.einsum("iikl,klt->t", c, gradient) / 3) < 1e-3
    assert misfit(model_gather(model, 100, rz=60, **SETUP).traces, np.trace(gradient)) < 1e-3


@pytest.mark.parametrize("source", ["force", "hforce"])
def test_plane_waves_in_lossy_layers_agree_with_propagator_matrices(source):
    q = np.array([30, 45, 50, 25, 20, 35, 70, 90, 40])
    moduli = [
        ISOTROPIC * (1 + 0.03j),
        SHALE * (1 + 1j / q),
        VTI * (1 + 0.02j),
        1.4 * SHALE * (1 + 0.5j / q),
    ]
    thick, turns = [10, 25, 15, 0], [0, 20, 0, 130]
    model = layered(thick, moduli, turns)
    slownesses, azimuths = np.array([0, 1e-4, 3e-4, 6e-4, 1.2e-3]), np.array([0, 20, 75, 160, 290])
    options = ModelOptions(wave="plane", source=source, free=True, **SETUP)
    # With this law each modulus is c·(1 + i/Q).
    modeller = Modeller(
        model,
        Receivers(slownesses, 0, azimuths),
        options,
        dispersion=lambda f, invq: np.sqrt(1 + 1j * invq),
    )
    found = modeller.response(model, "zrt")[:, 0]
    layers = [(h, tensor(c, turn), 2000) for h, c, turn in zip(thick, moduli, turns, strict=True)]
    force = (0, 0, 1) if source == "force" else (1, 0, 0)
    for index, (p, azimuth) in enumerate(zip(slownesses, azimuths, strict=True)):
        vector = p * np.array([np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth)), 0])
        for row in (5, 20, 45):
            motion = surface_motion(
                layers, vector, force, 2 * np.pi * modeller.record.frequencies[row]
            )
            assert (
                misfit(found[:, index, row], [component(motion, c, azimuth) for c in "zrt"]) < 1e-6
            )


def test_energy_is_conserved_without_loss():
    """Between two fluids, what a solid stack does not reflect it must transmit."""
    solid = layered([30, 30, 20, 0], [ISOTROPIC, SHALE, VTI, ISOTROPIC], [0, 40, 0, 0])
    solid = replace(solid, vp=[1500, *solid.vp[1:3], 1500], vs=[0, *solid.vs[1:3], 0])
    setup = {"wave": "plane", "comp": "p", "azimuth": 10, "sz": 20, "dt": DT, "nt": 3000}
    slownesses = [0, 2e-4, 3e-4]
    setup |= {"wavelet": np.diff(np.exp(-((np.arange(-20, 21) / 4) ** 2)), 2)}
    direct = model_gather(LayeredModel(0, 1500, 0, 2000), slownesses, **setup).traces
    reflected = model_gather(solid, slownesses, **setup).traces - direct
    transmitted = model_gather(solid, slownesses, rz=100, **setup).traces
    energy = [(each.astype(float) ** 2).sum(axis=1) for each in (direct, reflected, transmitted)]
    assert (energy[1] > 0.05 * energy[0]).all()
    assert (energy[1] + energy[2]) / energy[0] == pytest.approx(1, abs=1e-3)


def test_reciprocity():
    setup = {"free": True, **SETUP}
    there = model_gather(
        FRACTURED, 120, azimuth=60, sz=10, rz=150, source="force", comp="t", **setup
    )
    back = model_gather(
        FRACTURED, 120, azimuth=240, sz=150, rz=10, source="hforce", sazimuth=150, **setup
    )
    assert misfit(there.traces, -back.traces) < 1e-3


@pytest.mark.parametrize("source", ["force", "hforce"])
def test_reciprocity_between_water_and_rock(source):
    """Pressure over the bulk modulus answers a force as displacement answers an explosion."""
    sea = replace(FRACTURED, vs=[0, *FRACTURED.vs[1:]], qp=[np.inf, *FRACTURED.qp[1:]])
    comp, sign = ("z", 1) if source == "force" else ("r", -1)
    motion = model_gather(sea, 100, sz=15, rz=70, comp=comp, **SETUP).traces
    pressure = model_gather(sea, -100, sz=70, rz=15, source=source, comp="p", **SETUP).traces
    assert misfit(sign * pressure / (1900 * 1800**2), motion) < 1e-3


def test_turning_model_and_survey_together_changes_nothing():
    found = [
        three_components(
            replace(FRACTURED, azimuth=FRACTURED.azimuth + turn),
            [80, 250],
            [turn, 50 + turn],
            sz=60,
        )
        for turn in (0, 77)
    ]
    assert vector_misfit(*found) < 1e-4
    assert np.abs(found[0][2]).max() > 0.01 * np.abs(found[0][1]).max()


def test_a_layer_described_from_its_other_axis_is_the_same():
    swapped = SHALE[[1, 0, 2, 4, 3, 5, 7, 6, 8]]
    first, second = (
        three_components(layered([50, 0], [ISOTROPIC, moduli], turn), [150], [0], 70, sz=60)
        for moduli, turn in ((SHALE, 30), (swapped, 120))
    )
    assert vector_misfit(first, second) < 1e-4


@pytest.mark.parametrize("moduli", [VTI, ISOTROPIC])
def test_orthorhombic_reduces_to_higher_symmetry(moduli):
    """Also where the two S-waves are all but degenerate."""
    model = layered([60, 0], [moduli, 1.5 * moduli], 10)
    nearly = replace(model, epsilon1=model.epsilon1 + 1e-7)
    found = [three_components(each, [20, 200], 55, sz=5, free=True) for each in (nearly, model)]
    assert vector_misfit(*found) < 1e-4


def test_thousands_of_thin_layers_act_as_their_backus_average():
    vp, vs, rho = np.array([[2000, 3200], [900, 1900], [2000, 2400]])
    m, mu = rho * vp**2.0, rho * vs**2.0
    c33, c55, ratio = 1 / np.mean(1 / m), 1 / np.mean(1 / mu), np.mean(1 - 2 * mu / m)
    c11, c66 = np.mean(4 * mu * (m - mu) / m) + c33 * ratio**2, mu.mean()
    moduli = [c11, c11, c33, c55, c55, c66, c33 * ratio, c33 * ratio, c11 - 2 * c66]
    fine = LayeredModel([20, *[0.05] * 2000, 0], *(np.resize(each, 2002) for each in (vp, vs, rho)))
    middle = tsvankin(np.array(moduli), rho.mean())
    ends = {"vp": vp, "vs": vs, "rho": rho}
    columns = {
        name: np.insert(ends.get(name, np.zeros(2)) * 1.0, 1, value)
        for name, value in middle.items()
    }
    setup = SETUP | {"source": "force", "rz": 140, "nt": 60}
    expected = model_gather(LayeredModel([20, 100, 0], **columns), [50, 200], **setup).traces
    assert misfit(model_gather(fine, [50, 200], **setup).traces, expected) < 5e-3
