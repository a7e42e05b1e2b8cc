import numpy as np

from anelastic.loss.pilot import measure_against_pilot
from anelastic.spectra.windows import Tukey

DT, PEAK = 0.002, 35.0
TIMES = DT * np.arange(-60, 61)
SHRINKING = np.array([-0.02, 0, 0.02])


def tstar_per_shrinking(generator):
    """Of a lossless train of Ricker wavelets whose lags shrink, as they do with offset."""
    lags = np.outer(1 - SHRINKING, generator.uniform(-0.15, 0.15, 60))
    square = (np.pi * PEAK * (TIMES[:, None, None] - lags)) ** 2
    traces = ((1 - 2 * square) * np.exp(-square) @ generator.standard_normal(60)).T
    traces /= np.linalg.norm(traces[1])
    frequencies, window = np.linspace(8, 90, 40), Tukey("fourier", 2 / PEAK, 0.5)
    noise, trend = np.full((3, 40), 1e-4), np.c_[np.ones(3), SHRINKING]
    found = measure_against_pilot(traces, traces[1:2], noise, DT, window, frequencies, trend)
    return np.polyfit(SHRINKING, found.tstar, 1)[0]


def test_shrinking_lags_move_the_mean_by_under_a_third_of_the_scatter():
    generator = np.random.default_rng(0)
    slopes = np.array([tstar_per_shrinking(generator) for _ in range(400)])
    assert abs(slopes.mean()) < slopes.std() / 3
