import numpy as np
import pytest
from scipy.signal import chirp

from anelastic import LayeredModel
from anelastic.modeling.sweeps import SweepOptions, self_correlating, sweep
from anelastic.modeling.vibroseis import walkaway
from anelastic.modeling.wavelets import Wavelet
from anelastic.physics.dispersion import TabulatedLaw
from anelastic.physics.qlaw import velocity_factor
from vibroseis import PAPER, power_law, record, relaxation, velocities

TIMES = 0.001 * np.arange(3001)
PILOT = Wavelet(sweep(SweepOptions(fstart=2, fend=100, length=2.5, taper=0.15), 0.002), 0.002)


@pytest.mark.parametrize("band", [(10, 90), (90, 10)])
@pytest.mark.parametrize(
    ("shape", "method"), [("linear", "linear"), ("log", "logarithmic"), ("power", "quadratic")]
)
def test_sweeps_match_scipy(band, shape, method):
    options = SweepOptions(fstart=band[0], fend=band[1], length=3, taper=0, shape=shape, phase0=90)
    assert sweep(options, 0.001) == pytest.approx(
        chirp(TIMES, band[0], 3, band[1], method), abs=1e-9
    )


def test_a_harmonic_doubles_the_frequency_and_does_not_alias():
    options = SweepOptions(fstart=10, fend=400, length=3, taper=0)
    harmonic = sweep(options, 0.001, (0.2,)) - sweep(options, 0.001)
    assert harmonic[:1600] == pytest.approx(
        0.2 * chirp(TIMES, 20, 3, 800, phi=-90)[:1600], abs=1e-9
    )
    assert not harmonic[1850:].any()


def test_only_the_group_velocity_makes_a_sweep_collapse():
    def arriving_peak(by_group):
        traveltime = lambda f: 4000 / (1600 + 2 * f)  # noqa: E731
        samples = self_correlating(SweepOptions(fstart=10, fend=200), 0.001, traveltime, by_group)
        f = np.fft.rfftfreq(8192, 0.001)
        spectrum = np.fft.rfft(samples, 8192) * np.exp(-2j * np.pi * f * traveltime(f))
        return np.abs(np.fft.ifft(spectrum, 8192)).max() * 8192 / np.abs(spectrum).sum()

    assert arriving_peak(True) > 0.97 and arriving_peak(False) < 0.3


def test_the_synthetic_has_the_closed_form_of_a_direct_wave_and_a_reflection():
    model = LayeredModel([700, 0], [2000, 3000], 0, [2000, 2400], 20)
    found = walkaway(
        model,
        PILOT,
        np.array([500]),
        2251,
        lambda f, invq: 1 / velocity_factor(f, invq, "kjartansson", 50),
    )
    truth = 500 * record(PAPER, power_law(20), 500, echoes=[(400, (4 - 7.2) / (4 + 7.2))])
    assert np.abs(found - truth).max() < 1e-3


def test_a_tabulated_law_gives_the_record_of_the_law_itself():
    law, f = relaxation(20, 30), np.geomspace(0.5, 250, 80)
    table = TabulatedLaw(f, velocities(law, f)[0], -1 / np.tan(2 * np.angle(law(f))))
    model = LayeredModel([0], [velocities(law, 50)[0]], 0, 2000)
    found = walkaway(
        model, PILOT, np.array([800]), 2251, lambda f, q: table.slowness_factor(f, q, 50)
    )
    assert np.abs(found - 800 * record(PAPER, law, 800)).max() < 3e-3
