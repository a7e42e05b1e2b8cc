from pathlib import Path

import numpy as np
import pytest

from anelastic import DataWarning, InputError, read_model, write_rsf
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


def test_profiles_in_rsf_become_layers():
    is_deep = np.arange(100) >= 30
    profiles = [
        np.where(is_deep, *pair) for pair in ((2500, 2000), (1200, 900), (2.3, 2), (40, 90))
    ]
    write_rsf("earth.rsf", np.array(profiles, float), [(10, 5, "Depth", "m")])
    model = read_model("earth.rsf")
    assert model.thick[0] == 160 and model.vp.tolist() == [2000, 2500]
    assert model.qp.tolist() == [90, 40]


@pytest.mark.parametrize(
    ("count", "axis", "cause"),
    [
        (2, (0, 5), "sfcat axis=2"),
        (3, (0, 0.004, "Time", "s"), "must be depth"),
        (3, (0, -5), "d1="),
    ],
)
def test_other_rsf_files_are_no_models(count, axis, cause):
    write_rsf("earth.rsf", np.ones((count, 10)), [axis])
    with pytest.raises(InputError, match=cause):
        read_model("earth.rsf")
