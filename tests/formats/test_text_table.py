import csv
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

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
    "spelt units": COMMAS.replace("thick,vp,vs", "thick in metres,Vp [m s-1],V(s) (meters/sec)"),
    "words beside units": COMMAS.replace("vp,vs,rho", "vp (P-wave),vs (vertical m/s),rho (Mg/m³)"),
    "milliseconds": COMMAS.replace("vp", "vp (m/ms)").replace("1500", "1.5").replace("2400", "2.4"),
    "a # in the first name": "Layer #," + COMMAS.replace("\n1", "\n1,1").replace("\n0", "\n2,0"),
    "a # in a late name": COMMAS.replace("\n", ",a,b\n").replace("qp,a", "qp,Well #"),
    "a column named #": "# " + CLEAN.replace("\n1", "\n1 1").replace("\n0", "\n2 0"),
    "a # in the rows": "name," + COMMAS.replace("\n1", "\n#1 clay,1").replace("\n0", "\nsand #2,0"),
    "a heading of two lines": COMMAS.replace("thick", '"thick\n(m)"').replace("12.5", '"12.5"'),
    "each line in quotes": "".join(f'"{line}"\n' for line in COMMAS.splitlines()),
    "windows": COMMAS.replace("\n", "\r\n") + "\x1a",
    "old mac": COMMAS.replace("\n", "\r"),
}


def model_of(text, encoding="utf-8"):
    Path("model.csv").write_bytes(text.encode(encoding))
    model = read_model("model.csv")
    return [getattr(model, name).tolist() for name in ("thick", "vp", "vs", "rho", "qp")]


@pytest.mark.filterwarnings("ignore:.*is not used")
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
        (COMMAS.replace("thick,vp", "thick (feet),vp (m/s)"), "thick in ft and vp in m/s"),
        (COMMAS.replace("thick,vp", "thick_m,vp_fps"), "thick in m and vp in ft/s"),
        (CLEAN.replace("qp\n", "qp\n# ft m/s m/s kg/m3 -\n"), "thick in ft and vs in m/s"),
        (
            COMMAS.replace("thick", "thick (ms)"),
            "thick is labelled 'ms', but must be in a unit of l",
        ),
        (COMMAS.replace("vp", "vp (us/ft)"), "vp is labelled 'us/ft'"),
        (COMMAS.replace("vp", "vp (knots)"), "vp is labelled 'knots'"),
        (COMMAS.replace("qp", "Q"), "did you mean qp or qs"),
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


def test_labels_are_converted():
    Path("t.csv").write_text("t1 (µs),freq [kHz],azimuth (rad),epsilon (%)\n500,1.5,1,12\n")
    columns = read_columns("t.csv", ("t1", "freq", "azimuth", "epsilon"))
    assert np.ravel(list(columns.values())) == pytest.approx([5e-4, 1500, 57.29578, 0.12])


def test_a_named_row_that_may_be_commented_out_is_not_dropped_in_silence():
    text = "name," + COMMAS.replace("\n1", "\nclay,1").replace("\n0", "\n#sand,1,2,1,2,9\nrock,0")
    with pytest.warns(DataWarning, match="line 3: the row '#sand' is taken for a comment"):
        assert model_of(text) == EXPECTED


@given(
    st.lists(st.tuples(st.text('ab #",;\n', max_size=6), *[st.floats(-1e9, 1e9)] * 2), min_size=1),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.permutations(range(3)),
)
def test_any_table_that_a_csv_writer_makes_is_read_back(rows, delimiter, quoting, order):
    cells = [("name", "t1", "v1"), *((f"x{name}", f"{t:.17e}", f"{v:.17e}") for name, t, v in rows)]
    with open("t.csv", "w", newline="") as file:
        writer = csv.writer(file, delimiter=delimiter, quoting=quoting)
        writer.writerows([row[index] for index in order] for row in cells)
    columns = read_columns("t.csv", ("t1", "v1"))
    assert list(zip(columns["t1"], columns["v1"], strict=True)) == [row[1:] for row in rows]


@settings(max_examples=300)
@given(
    st.lists(
        st.tuples(st.integers(0, 70), st.integers(0, 5), st.text('#",;\n (m)1.e\0', max_size=3))
    )
)
@pytest.mark.filterwarnings("ignore::anelastic.DataWarning")
def test_any_damaged_table_is_read_or_refused(changes):
    text = COMMAS
    for start, length, new in changes:
        text = text[:start] + new + text[start + length :]
    try:
        columns = model_of(text)
    except InputError as error:
        assert "model.csv" in str(error) and "\n" not in str(error)
    else:
        assert len(set(map(len, columns))) == 1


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
