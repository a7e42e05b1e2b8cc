"""The figures that docs/model.md gives for a bed that cannot be told from Q."""

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("lag", "size", "tstar"),
    [(0.1, -0.25, -0.058), (0.1, 0.25, 0.033), (0.15, -0.25, -0.082), (0.15, 0.25, 0.070)],
)
def test_a_thin_bed_is_a_loss_and_a_contrast_of_q_to_one_percent(lag, size, tstar):
    f = np.linspace(0.05, 3, 300)
    ricker = f**2 * np.exp(-(f**2))
    gain, delay, contrast = 1 + 0 * f, 1j * f, np.log(1j * f)
    loss, bed = f * (2j * np.log(f) - np.pi), np.log(1 + size * np.exp(-2j * np.pi * f * lag))
    columns = np.array([gain, delay, loss, contrast, bed]) * ricker / np.linalg.norm(ricker)
    columns = np.hstack([columns.real, columns.imag]).T
    fitted, squares = np.linalg.lstsq(columns[:, :-1], columns[:, -1])[:2]
    assert np.sqrt(squares) < 0.01
    assert fitted[2] == pytest.approx(tstar, abs=0.001) and abs(fitted[3]) < 0.07
