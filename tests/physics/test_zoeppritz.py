import numpy as np
import pytest

from anelastic.physics.zoeppritz import pp_coefficients


def test_solids_agree_with_the_boundary_conditions_solved_as_a_matrix():
    (a1, b1, r1), (a2, b2, r2) = upper, lower = (2000, 1000, 2000), (2800, 1500, 2300)
    p = np.sin(np.radians(25)) / a1
    i1, j1, i2, j2 = np.arcsin(p * np.array([a1, b1, a2, b2]))
    sin, cos = np.sin, np.cos
    matrix = np.array(
        [
            [-sin(i1), -cos(j1), sin(i2), cos(j2)],
            [cos(i1), -sin(j1), cos(i2), -sin(j2)],
            [
                sin(2 * i1),
                a1 / b1 * cos(2 * j1),
                r2 * b2**2 * a1 / (r1 * b1**2 * a2) * sin(2 * i2),
                r2 * b2 * a1 / (r1 * b1**2) * cos(2 * j2),
            ],
            [
                -cos(2 * j1),
                b1 / a1 * sin(2 * j1),
                r2 * a2 / (r1 * a1) * cos(2 * j2),
                -r2 * b2 / (r1 * a1) * sin(2 * j2),
            ],
        ]
    )
    expected = np.linalg.solve(matrix, [sin(i1), cos(i1), sin(2 * i1), cos(2 * j1)])
    np.testing.assert_allclose(pp_coefficients(np.array(p), upper, lower), expected[[0, 2]])


def test_fluids_reflect_totally_past_the_critical_angle():
    reflected, _ = pp_coefficients(np.array([0, 1 / 1700]), (1500, 0, 1000), (2000, 0, 1500))
    assert reflected[0] == pytest.approx(1 / 3, abs=1e-5)
    assert abs(reflected[1]) == pytest.approx(1, abs=1e-5)
