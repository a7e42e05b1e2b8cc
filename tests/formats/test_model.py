from pathlib import Path

import pytest

from anelastic import DataWarning, InputError, read_model
from support import SHARED, needs_shared


def model_of(text):
    Path("model.csv").write_text(text)
    return read_model("model.csv")


def test_poissons_ratio_gives_vp_only_where_it_is_missing():
    model = model_of("h,vs,rho,vp,nu\n2,100,1800,,0.25\n3,200,1900,1500,0.3\n,300,2000,1600,\n")
    assert model.vp == pytest.approx([100 * 3**0.5, 1500, 1600])
    assert model_of("thick vp vs rho nu\n0 - 100 1800 0.3333333\n").vp == pytest.approx([200])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("thick vp vs rho\n0 - 100 1800", "layer 1: vp has no value"),
        ("thick vp vs rho nu\n0 - 100 1800 0.5", "nu=0.5 gives no vp"),
        ("thick vp vs rho nu\n0 - 0 1000 0.3", "vs above 0"),
    ],
)
def test_a_layer_whose_vp_cannot_be_had(text, cause):
    with pytest.raises(InputError, match=cause):
        model_of(text)


@needs_shared
def test_a_published_table_is_read_as_it_is():
    with pytest.warns(DataWarning, match="layer no"):
        model = read_model(SHARED / "field/oysand-model.csv")
    assert model.vp == pytest.approx([*(model.vs[:2] * 3.5**0.5), 1500, 1500])
