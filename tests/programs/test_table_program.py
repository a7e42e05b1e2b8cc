import csv
import io

import numpy as np

from anelastic import read_rsf, write_rsf
from support import refusal, shell


def write_table():
    rows = np.stack([np.arange(6.0).reshape(2, 3), [[0, 3, 0], [0, 0, 64]]], axis=-1)
    write_rsf("q.rsf", rows, [(0, 1, "Column"), (100, 25, "CMP", "m")], columns="invq,flag")


def test_flags_are_put_into_words():
    write_table()
    text = shell("sfqtable < q.rsf format=csv columns=invq words=y").stdout
    rows = list(csv.DictReader(io.StringIO(text)))
    assert rows[0] == {"invq": "0", "meaning": "good"}
    assert "negative" in rows[1]["meaning"] and "as large as" in rows[1]["meaning"]


def test_a_column_becomes_plain_rsf_on_the_rows_axes():
    write_table()
    shell("sfqtable < q.rsf format=rsf columns=invq > invq.rsf")
    values, header = read_rsf("invq.rsf")
    assert values.tolist() == [[0, 1, 2], [3, 4, 5]]
    assert header.axis(1).values.tolist() == [100, 125, 150] and header.axis(1).label == "CMP"
    assert "not a table" in refusal("sfqtable < invq.rsf")
