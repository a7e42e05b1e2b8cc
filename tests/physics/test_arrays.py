import numpy as np
import pytest
from scipy.special import j0

from anelastic.errors import InputError
from anelastic.physics.arrays import ArrayOptions, Layout, heading

FREQUENCIES = np.linspace(1, 120, 50)


def test_line_is_reines_equation_21():
    slowness = np.sin(np.radians(35)) / 1500
    angle = np.pi * 5 * FREQUENCIES * slowness
    found = Layout.line(5, 5.0, 70).response(slowness * heading(70), FREQUENCIES)
    assert found == pytest.approx(np.sin(5 * angle) / (5 * np.sin(angle)))
    assert Layout.line(5, 5.0, 70).response(slowness * heading(160), 80.0) == pytest.approx(1)


def test_dense_circle_is_a_bessel_function():
    found = Layout.circle(32, 10.0).response(4e-4 * heading(17), FREQUENCIES)
    assert found == pytest.approx(j0(2 * np.pi * FREQUENCIES * 4e-4 * 10))


def test_matches_the_sum_of_exact_spherical_waves():
    arrays = ArrayOptions(
        sarray="points:0,0,12,3+line:2,8,100", sweights=(1, 2, 1, 3), rarray="points:4,-9"
    )
    source, receiver = arrays.layouts()
    apart, depth, velocity = 3e6 * heading(60), 4e6, 2000.0
    paths = np.hypot(np.linalg.norm(apart + receiver.positions - source.positions, axis=1), depth)
    exact = np.exp(-2j * np.pi * np.outer(FREQUENCIES, paths - 5e6) / velocity) @ source.weights
    assert arrays.transfer(apart / 5e6 / velocity, FREQUENCIES) == pytest.approx(exact, abs=1e-4)


@pytest.mark.parametrize(
    ("typed", "complaint"),
    [
        ({"sarray": "3,20,45"}, "is not line:"),
        ({"rarray": "line:2.5,20"}, "must be whole"),
        ({"rarray": "circle:1e9,20"}, "must be whole"),
        ({"rarray": "points:1,2,3"}, "is not line:"),
        ({"sarray": "line:3,nan"}, "is not line:"),
        ({"sarray": "line:3,20", "sweights": (1, 2)}, "2 values for 3 elements"),
    ],
)
def test_bad_layouts_are_refused(typed, complaint):
    with pytest.raises(InputError, match=complaint):
        ArrayOptions(**typed)
