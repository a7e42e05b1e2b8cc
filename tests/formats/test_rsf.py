import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from anelastic import DataWarning, InputError, read_rsf, write_rsf
from anelastic.formats.rsf import RsfReader
from support import SHARED, needs_shared

VALUES = np.arange(6).reshape(2, 3)
TYPES = {
    "float": "f4",
    "double": "f8",
    "complex": "c8",
    "int": "i4",
    "short": "i2",
    "long": "i8",
    "char": "i1",
    "uchar": "u1",
}


def header(data_format, location="data@", extra=""):
    return f'n1=3 n2=2 data_format="{data_format}" in="{location}" {extra}\n'


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize(("form", "order"), [("native", "="), ("xdr", ">")])
def test_every_binary_type(kind, form, order):
    Path("data@").write_bytes(VALUES.astype(order + TYPES[kind]).tobytes())
    Path("a.rsf").write_text(header(f"{form}_{kind}"))
    samples, _ = read_rsf("a.rsf")
    assert samples.dtype == np.dtype(TYPES[kind])
    np.testing.assert_array_equal(samples, VALUES)


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("float", "0 1 2\n3 4 5e0", VALUES),
        ("int", "0 1 2 3 4 5\n", VALUES),
        ("complex", "0 0i 1 1i 2 2i 3 3i 4 4i 5 5i", VALUES * (1 + 1j)),
    ],
)
def test_ascii(kind, text, expected):
    Path("data@").write_text(text)
    Path("a.rsf").write_text(header(f"ascii_{kind}"))
    np.testing.assert_array_equal(read_rsf("a.rsf")[0], expected)


def test_packed_file_with_history():
    old = 'n1=99 label1="Old" unit1="s" in="gone@"\n'
    new = header("native_float", "stdin", 'label1="Two-way n1=7 time" unit1="" o1=')
    Path("a.rsf").write_bytes(
        (old + new).encode() + b"\x0c\x0c\x04" + VALUES.astype("f4").tobytes()
    )
    samples, found = read_rsf("a.rsf")
    np.testing.assert_array_equal(samples, VALUES)
    assert (found.axis(1).label, found.axis(1).unit, found.axis(1).origin) == (
        "Two-way n1=7 time",
        "",
        0,
    )


def test_a_latin_1_header_keeps_its_path_and_shows_its_unit():
    Path(os.fsdecode(b"\xe9@")).write_bytes(bytes(24))
    Path("a.rsf").write_bytes(header("native_float", "é@", 'unit1="µs"').encode("latin-1"))
    assert read_rsf("a.rsf")[1].axis(1).unit == "µs"


def test_binary_beside_the_header_wins():
    Path("sub").mkdir()
    Path("sub/a.rsf").write_text(header("native_float", "./data@"))
    Path("sub/data@").write_bytes(VALUES.astype("f4").tobytes())
    Path("data@").write_bytes(bytes(24))
    with pytest.warns(DataWarning, match="fits two binaries"):
        np.testing.assert_array_equal(read_rsf("sub/a.rsf")[0], VALUES)


@pytest.mark.parametrize("folder", ['d"p', "q=50", "it's", "a b"])
@pytest.mark.parametrize("is_datapath", [False, True])
@pytest.mark.filterwarnings("ignore:a header cannot name")
def test_a_folder_of_any_name(folder, is_datapath, monkeypatch):
    Path(folder).mkdir()
    if is_datapath:
        monkeypatch.setenv("DATAPATH", f"{Path(folder).resolve()}/")
    write_rsf(f"{folder}/{folder}.rsf", VALUES)
    monkeypatch.chdir(folder)
    samples, found = read_rsf(f"{folder}.rsf")
    np.testing.assert_array_equal(samples, VALUES)
    assert all(word.count("=") < 2 for word in found.history.split()), "m8r would stop there"


def test_quotes_and_signs_that_madagascar_leaves_in_a_header():
    Path('d"ata@').write_bytes(VALUES.astype("f4").tobytes())
    stamps = '4.3\tsfspike\tn3=5:\tme@here\tMon\n4.3\tsfdd\ta="b:\tme@here\tMon\n'
    Path("a.rsf").write_text(stamps + header("native_float") + '\tin="d"ata@"\n')
    np.testing.assert_array_equal(read_rsf("a.rsf")[0], VALUES)


def test_a_key_that_a_header_cannot_hold():
    with pytest.raises(InputError, match="cannot be a header key"):
        write_rsf("a.rsf", VALUES, **{"x n1": 1})
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (header("native_float", "gone@"), "gone@ is missing"),
        (header("native_double"), "truncated"),
        (header("native_quad"), "not an RSF format"),
        (header("native_float", extra="n2=-1"), "n2=-1"),
        (header("native_float", extra="d1=fast"), "d1=fast"),
        (header("native_float", extra="n1=1e12 n2=1e12"), "above the limit"),
        (header("native_float", "stdin"), "no data follow"),
        ("hello", "not an RSF file"),
        ("", "empty"),
    ],
)
def test_broken_files_name_the_cause(text, cause):
    Path("data@").write_bytes(bytes(24))
    Path("a.rsf").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_rsf("a.rsf")


def test_text_cannot_become_a_key():
    write_rsf("a.rsf", VALUES * 1.0, [(0.5, 2, 'x" n1=1\nin="b')])
    samples, found = read_rsf("a.rsf")
    np.testing.assert_array_equal(samples, VALUES)
    assert (found.axis(1).origin, found.axis(1).step) == (0.5, 2)


TEXT = st.text('n1 ="\\\n\t\0\x0c\x04µ')
NUMBERS = st.floats(-1e30, 1e30)


@given(
    arrays.arrays(st.sampled_from(["f4", "i4", "c8"]), arrays.array_shapes(max_dims=4, max_side=4)),
    st.tuples(NUMBERS, NUMBERS, TEXT, TEXT),
)
def test_what_is_written_is_read_back_whatever_its_labels(samples, axis):
    write_rsf("a.rsf", samples, [axis])
    found, keys = read_rsf("a.rsf")
    np.testing.assert_array_equal(found.reshape(samples.shape), samples)
    assert found.dtype == samples.dtype and keys.axis(1).n == samples.shape[-1]
    assert (keys.axis(1).origin, keys.axis(1).step) == pytest.approx(axis[:2], rel=1e-11)
    assert all(word.count("=") < 2 for word in keys.history.split()), "m8r would stop there"


KEYS = st.sampled_from(["n1", "n2", "n9", "d1", "esize", "data_format", "in", "label1"])
WORDS = st.sampled_from(
    [
        "0",
        "1",
        "2",
        "-1",
        "2.5",
        "1e400",
        "nan",
        "9" * 400,
        '"',
        "",
        ".",
        "stdin",
        "ascii_int",
        "xdr_complex",
    ]
)


@given(
    st.lists(st.tuples(KEYS, WORDS | TEXT).map("=".join), max_size=4),
    st.binary(max_size=40),
)
def test_any_damaged_file_is_read_whole_or_refused(words, data):
    text = header("native_short", "stdin", " ".join(words))
    Path("a.rsf").write_bytes(text.encode() + b"\x0c\x0c\x04" + data)
    try:
        samples, found = read_rsf("a.rsf")
    except InputError as error:
        assert "a.rsf" in str(error)
    else:
        assert samples.shape[::-1] == tuple(axis.n for axis in found.axes)
        assert 0 < samples.size <= len(data)


@needs_shared
@pytest.mark.parametrize(
    "name", ["native", "xdr", "ascii", "complex", "int", "short", "packed", "history"]
)
def test_files_written_by_madagascar(name):
    samples, found = read_rsf(SHARED / f"formats/rsf/{name}.rsf")
    expected = 1000 * (0.1 + 0.004 * np.arange(5)) + (-25 + 25 * np.arange(3))[:, None]
    np.testing.assert_allclose(samples, expected, atol=1e-3)
    assert found.axis(1).label == "Two-way time"


def test_a_long_axis_in_a_pipe_is_read_in_order():
    samples = np.arange(2 * 300000, dtype="f4").reshape(-1, 2)
    write_rsf("a.rsf", samples, columns="a,b")
    Path("packed").write_bytes(
        Path("a.rsf").read_bytes() + b'in="stdin"\n\x0c\x0c\x04' + samples.tobytes()
    )
    with subprocess.Popen(["cat", "packed"], stdout=subprocess.PIPE) as pipe:
        reader = RsfReader(pipe.stdout, "the pipe")
        parts = [reader.read(count) for count in (10, 400000, 199990)]
    np.testing.assert_array_equal(np.concatenate(parts), samples.ravel())
