import numpy as np
import pytest

from anelastic import Gather
from anelastic.spectra.taup import TaupOptions, tau_p
from support import ricker

TIMES = 0.002 * np.arange(900)
VELOCITY, DEPTH = 2000, 800
SLOWNESSES = np.array([0.5e-4, 1.5e-4, 2.5e-4])
VERTICAL = np.sqrt(VELOCITY**-2 - SLOWNESSES**2)[:, None]
REGULAR = 10.0 * np.arange(1, 251)
IRREGULAR = np.random.default_rng(1).permutation(
    REGULAR + np.random.default_rng(2).uniform(-3, 3, 250)
) * np.resize([1, -1], 250)


def spherical_wave(offsets, spreading=1.0):
    distance = np.hypot(offsets, DEPTH)[:, None]
    return Gather(ricker(TIMES - distance / VELOCITY, 30) / distance**spreading, 0.002, offsets)


def misfit(found, expected):
    near = np.abs(TIMES - VERTICAL * DEPTH) < 0.1
    return np.linalg.norm((found - expected)[near]) / np.linalg.norm(expected[near])


@pytest.mark.parametrize("offsets", [REGULAR, IRREGULAR])
def test_a_point_source_gives_the_plane_waves_of_the_sommerfeld_integral(offsets):
    planes = tau_p(spherical_wave(offsets), SLOWNESSES, TaupOptions())
    assert misfit(planes.traces, ricker(TIMES - VERTICAL * DEPTH, 30) / VERTICAL) < 0.02


def test_a_line_source_keeps_its_wavelet_and_the_stationary_phase_height():
    planes = tau_p(spherical_wave(REGULAR, 0.5), SLOWNESSES, TaupOptions(source="line"))
    expected = ricker(TIMES - VERTICAL * DEPTH, 30) / (VERTICAL * np.sqrt(VELOCITY))
    assert misfit(planes.traces, expected) < 0.02


def test_aliased_frequencies_are_left_out():
    trace = tau_p(spherical_wave(REGULAR[4::5]), np.array([4e-4]), TaupOptions()).traces[0]
    spectrum, frequency = np.abs(np.fft.rfft(trace * np.hanning(900))), np.fft.rfftfreq(900, 0.002)
    assert spectrum[frequency > 40].max() < 1e-3 * spectrum.max()
