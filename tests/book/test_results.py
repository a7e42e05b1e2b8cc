"""What `scons test` takes for the same figure."""

from pathlib import Path

import numpy as np
import pytest

from anelastic.madagascar.results import same_result
from anelastic.plot.page import print_page


def drawn(name, height=1.0, colour=1.0):
    with print_page(name, 1.5, 3) as figure:
        left, right = figure.subplots(1, 2)
        left.plot([0, height, 2])
        right.imshow(np.array([[0, colour], [2, 0]]))
    assert [axes.get_title("left") for axes in figure.axes] == ["(a)", "(b)"]
    return Path(name)


@pytest.mark.parametrize("kind", ["pdf", "png"])
def test_rounding_passes_and_a_change_does_not(kind):
    locked = drawn(f"locked.{kind}")
    assert same_result(drawn(f"new.{kind}", 1 + 1e-6), locked)
    assert not same_result(drawn(f"new.{kind}", 1.02), locked)
    assert not same_result(drawn(f"new.{kind}", colour=1.1), locked)
