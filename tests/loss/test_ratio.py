import numpy as np
import pytest

from anelastic.loss.options import RatioOptions
from anelastic.loss.pairs import Pairs, solve
from anelastic.loss.ratio import measure_surface

DT, COUNT, ROWS = 0.004, 151, 4


def pulse(tstar):
    """A 20 Hz Ricker of unit height after this loss, without dispersion."""
    f = np.fft.rfftfreq(1024, DT)
    wave = np.fft.irfft(f**2 * np.exp(-((f / 20) ** 2) - np.pi * f * tstar))
    return np.roll(wave, COUNT // 2)[:COUNT] / wave.max()


@pytest.mark.parametrize("size", [0.003, 0.01])
@pytest.mark.parametrize("tstar", [0.06, 0.09])
def test_a_large_loss_is_not_hidden_by_a_faint_wave_above_the_band(tstar, size):
    """An aliased event stacks in at one frequency, where it makes the pulses look alike."""
    generator = np.random.default_rng(0)
    both = np.array(
        [pulse(0), pulse(tstar) + size * np.cos(2 * np.pi * 48 * DT * np.arange(COUNT))]
    )
    both = both[:, None] + 0.01 * generator.standard_normal((2, ROWS, COUNT))
    noise = np.full((2, 65), 0.01**2), np.ones((2, ROWS)), np.eye(ROWS)
    pairs = Pairs(*both, DT, np.ones(ROWS), np.arange(ROWS), 0.2, *noise)
    surface = measure_surface(pairs, RatioOptions(dispersion=False))
    found = solve(surface.log_ratio, surface.exposure, surface.weights)[0]
    assert found == pytest.approx(tstar, rel=0.05)
