"""Files as each released format stored them. They are never regenerated: users have their like."""

from pathlib import Path

import pytest

from anelastic import InputError, read_table, write_rsf
from support import table

FORMAT_1 = Path(__file__).parent / "format1"


@pytest.mark.parametrize(
    ("name", "steps"),
    [("pairs", "sfqratio | sfqinvert"), ("surface", "sfqinvert"), ("table", "cat")],
)
def test_format_1_still_gives_the_q_of_the_demo_model(name, steps):
    assert table(f"cat {FORMAT_1}/{name}.rsf | {steps}")["q"] == pytest.approx(50, rel=0.03)


def test_a_newer_format_is_refused_by_name():
    write_rsf("q.rsf", [[1.0]], columns="q", anelastic_format=2)
    with pytest.raises(InputError, match="newer anelastic"):
        read_table("q.rsf")
