from pathlib import Path

import numpy as np
import pytest

from anelastic import DataWarning, InputError, read_model
from anelastic.formats.text_table import read_columns
from support import SHARED, needs_shared

CLEAN = "thick vp vs rho qp\n12.5 1500 400.25 1800 30\n0 2400 1300 2200 inf\n"
COMMAS = CLEAN.replace(" ", ",")
GERMAN = CLEAN.replace(" ", ";").replace(".", ",")
EXPECTED = [[12.5, 0], [1500, 2400], [400.25, 1300], [1800, 2200], [30, np.inf]]
SAVED = {
    "commas": COMMAS,
    "commas and blanks": CLEAN.replace(" ", ", "),
    "commas in the rows alone": "thick vp vs rho qp\n" + COMMAS.partition("\n")[2],
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and blanks": GERMAN.replace(";", "  "),
    "quoted decimal commas": COMMAS.replace("12.5", '"12,5"').replace("400.25", '"400,25"'),
    "tabs to align": CLEAN.replace(" 1", "\t\t1").replace(" ", "\t"),
    "grouped thousands": GERMAN.replace("1500", "1\u202f500").replace("2400", "2.400,0"),
    "capitals": CLEAN.upper(),
    "title": "Site 4: thick, vp, vs, rho and qp from the log\n\n" + COMMAS,
    "comments": "# thick vp vs rho qp\n" + CLEAN.replace("30\n", "30 # soil\n% rock, 3\n"),
    "names in a comment": "# " + CLEAN,
    "empty rows and columns": "sep=;\n" + GERMAN.replace("\n", ";;\n;;;;;;\n\n"),
    "units": CLEAN.replace("thick vp vs rho qp", "h [m] Vp (m/s) vs_m/s Density Q_P"),
    "a row of units": COMMAS.replace("qp\n", "qp\nm,m/s,m/s,kg/m³,-\n"),
    "a column of names": "name,thick,vp,vs,rho,qp\nclay,12.5,1500,400.25,1800,30\n"
    '"rock, hard",,2400,1300,2200,∞',
    "windows": COMMAS.replace("\n", "\r\n") + "\x1a",
    "old mac": COMMAS.replace("\n", "\r"),
}


def model_of(text, encoding="utf-8"):
    Path("model.csv").write_bytes(text.encode(encoding))
    model = read_model("model.csv")
    return [getattr(model, name).tolist() for name in ("thick", "vp", "vs", "rho", "qp")]


@pytest.mark.parametrize("form", SAVED)
def test_a_table_as_people_save_it(form):
    assert model_of(SAVED[form]) == EXPECTED


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    assert model_of("Øysand\r\n" + GERMAN, encoding) == EXPECTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (GERMAN.replace("1500", "1.500"), "line 2: vp '1.500' may mean 1500 or 1.5"),
        (CLEAN.replace("1500", "1,500"), "line 2: vp '1,500' may mean 1500 or 1.5"),
        (COMMAS.replace("12.5", "12,5"), "line 2: 6 values for 5 columns; decimal commas need"),
        (COMMAS.replace("1300", ""), "line 3: vs has no value"),
        (COMMAS.replace("12.5", "#DIV/0!"), "line 2: thick '#DIV/0!' is not a number"),
        (CLEAN.replace(" 1300", ""), "line 3: 4 values for 5 columns"),
        (CLEAN.replace("qp", "qpp"), "line 1: unknown column 'qpp'; did you mean qp"),
        (CLEAN.replace("qp", "VP"), "line 1: two columns are named vp"),
        (CLEAN.replace("thick vp", "thick[m] vp[km/s]"), "thick in m and vp in km/s"),
        ("5 900 300 1700 20\n" + CLEAN, "line 1: numbers come before the column names"),
        (CLEAN.partition("\n")[0], "no row of numbers"),
        (CLEAN.partition("\n")[2], "no line of column names"),
        ("PK\3\4\0\0", "save the sheet as CSV"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        model_of(text)


def test_times_labelled_ms_become_seconds_and_an_unused_column_is_named():
    Path("picks.csv").write_text("CDP;T1 (ms);v1;semblance\n700;1084;3400;0,8\n")
    with pytest.warns(DataWarning, match="'semblance' is not used"):
        picks = read_columns("picks.csv", ("t1", "v1"), ("cdp",))
    assert picks == {"cdp": [700], "t1": [1.084], "v1": [3400]}


@needs_shared
def test_the_oysand_model():
    with pytest.warns(DataWarning, match="layer no"):
        columns = read_columns(
            SHARED / "field/oysand-model.csv",
            ("thick", "vs"),
            ("rho", "vp", "nu"),
            blank=("thick", "vp", "nu"),
        )
    np.testing.assert_array_equal(columns["thick"], [0.8, 1, 8, np.nan])
    np.testing.assert_array_equal(columns["vp"], [np.nan, np.nan, 1500, 1500])
