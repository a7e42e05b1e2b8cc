"""SEG-2 and text columns."""

import struct
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from anelastic import DataWarning, InputError, read_rsf
from anelastic.formats.tapes import TapeOptions, read_tape
from anelastic.formats.trace_headers import offsets
from support import SHARED, needs_shared, shell

TRACES = np.array([[0.5, -1.25, 3, 1.125], [2, 0, -7.5, 1e-5], [4, 3, 2, 8]], np.float32)


def read(path="tape", **options):
    tape = read_tape(Path(path), TapeOptions(**options))
    return next(iter(tape.trace_blocks)), tape


def strings(order, **values):
    texts = [f"{key} {value}\0".encode() for key, value in values.items() if value is not None]
    block = b"".join(struct.pack(order + "H", len(text) + 2) + text for text in texts)
    return block + bytes(4 - len(block) % 4 + 4)


def write_seg2(order="<", receivers=(0, 0.5, 2), gains=(2, 2, 8), of_file=None, **of_traces):
    """Packed by hand, with none of the package's code. A string whose value is None is left out."""
    header = struct.pack(order + "4H6B18x", 0x3A55, 1, 12, 3, 1, 0, 0, 1, 10, 0)
    body, pointers = strings(order, **{"UNITS": "FEET"} | (of_file or {})), []
    for index, (trace, receiver, gain) in enumerate(zip(TRACES, receivers, gains, strict=True)):
        pointers.append(32 + 12 + len(body))
        usual = {"SAMPLE_INTERVAL": 0.0000625, "DELAY": -0.01, "SOURCE_LOCATION": -0.25}
        own = {"RECEIVER_LOCATION": receiver, "DESCALING_FACTOR": gain}
        text = strings(order, **usual | own | {key: each[index] for key, each in of_traces.items()})
        body += struct.pack(order + "2H2IB19x", 0x4422, 32 + len(text), 16, 4, 4)
        body += text + trace.astype(order + "f4").tobytes()
    Path("tape").write_bytes(header + struct.pack(order + "3I", *pointers) + body)


@pytest.mark.parametrize("order", "<>")
def test_seg2_with_its_geometry_and_delay(order):
    pytest.importorskip("obspy")
    write_seg2(order)
    tape = read_tape(Path("tape"), TapeOptions())
    np.testing.assert_array_equal(*tape.trace_blocks, TRACES * [[1], [1], [4]])
    assert (tape.time.origin, tape.time.step, tape.length_unit) == (-0.01, 0.0000625, "ft")
    assert offsets(*tape.header_blocks).tolist() == [0.25, 0.75, 2.25]


@pytest.mark.parametrize("length", [20, 200, -4])
def test_truncated_seg2(length):
    pytest.importorskip("obspy")
    write_seg2()
    Path("tape").write_bytes(Path("tape").read_bytes()[:length])
    with pytest.raises(InputError, match="damaged SEG-2"):
        read()


@pytest.mark.parametrize("date", ["2017-06-09", "06/09/2017", "9 juin 2017", "31/FEB/17", ""])
@pytest.mark.parametrize(
    "interval", ["6,25E-5", "6.25D-05", "0.0625 ms", "62.5 usec", ".0000625 S"]
)
def test_seg2_however_dates_and_numbers_are_spelt(date, interval):
    pytest.importorskip("obspy")
    write_seg2(
        receivers=("0, 0.0, 0", "0,5", "2.0 m"),
        gains=("2,0", "2", "0.8E+001"),
        of_file={"ACQUISITION_DATE": date, "ACQUISITION_TIME": "4:55 PM", "UNITS": "Metres"},
        SAMPLE_INTERVAL=[interval] * 3,
        CHANNEL_NUMBER=["CH1", "", "three"],
    )
    traces, tape = read()
    np.testing.assert_array_equal(traces, TRACES * [[1], [1], [4]])
    assert tape.time.step == pytest.approx(0.0000625) and tape.length_unit == "m"
    assert offsets(*tape.header_blocks).tolist() == [0.25, 0.75, 2.25]


@pytest.mark.parametrize(
    ("strings", "factors", "warning"),
    [
        ({"gains": (None, 2, 8)}, [4, 1, 4], "no DESCALING_FACTOR is stated for channel 1; 8 is"),
        ({"gains": (2, 0, 8)}, [1, 4, 4], "no DESCALING_FACTOR is stated for channel 2"),
        ({"STACK": (1, 4, None)}, [1, 0.25, 1], "no STACK is stated for channel 3"),
        ({"TRACE_TYPE": ("SEISMIC_DATA", "DEAD", None)}, [1, 0, 4], "set to zero: trace 2"),
        ({"TRACE_TYPE": ("UPHOLE", None, None)}, [1, 1, 1], "not seismic: trace 1"),
        ({"LOW_CUT_FILTER": ("0 0", "0 0", "10 12")}, [1, 1, 4], "differ in LOW_CUT_FILTER"),
        ({"SKEW": (0, 0, 0.001)}, [1, 1, 4], "differ in SKEW"),
        ({"AMPLITUDE_RECOVERY": ("AGC 0.2",) * 3}, [1, 1, 4], "AGC"),
        ({"receivers": (0, None, 2)}, [1, 1, 4], "no RECEIVER_LOCATION is stated for channel 2"),
    ],
)
def test_seg2_strings_that_bear_on_the_samples(strings, factors, warning):
    pytest.importorskip("obspy")
    write_seg2(**strings | ({"gains": (2, 2, 2)} if "not seismic" in warning else {}))
    with pytest.warns(DataWarning, match=warning):
        np.testing.assert_array_equal(read()[0], TRACES * np.c_[factors])


def test_seg2_with_two_intervals_or_none():
    pytest.importorskip("obspy")
    for intervals, cause in (((1e-3, 1e-3, 2e-3), "differ in sample"), ([None] * 3, "no SAMPLE_I")):
        write_seg2(SAMPLE_INTERVAL=intervals)
        with pytest.raises(InputError, match=f"{cause}.*give dt="):
            read()
        assert read(dt=0.001)[1].time.step == 0.001


def test_seg2_without_obspy(monkeypatch):
    monkeypatch.setitem(sys.modules, "obspy.io.seg2.seg2", None)
    write_seg2()
    with pytest.raises(InputError, match="pip install obspy"):
        read()


def as_text(delimiter, columns=TRACES):
    return "".join(delimiter.join(f"{value:g}" for value in row) + "\n" for row in columns.T)


@pytest.mark.parametrize(
    "text",
    [
        as_text(" "),
        as_text(", "),
        "Site 4, 3 channels\n\nZ\tR\tT\n" + as_text("\t"),
        "a,b,c\r\n" + as_text(", ").replace("\n", ",\r\n") + ",,\r\n",
        as_text(";").replace(".", ","),
        as_text("  ").replace(".", ","),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_columns(text, encoding):
    Path("tape").write_bytes(text.encode(encoding))
    np.testing.assert_array_equal(read(dt=0.001)[0].astype(np.float32), TRACES)


@pytest.mark.parametrize(("name", "scale"), [("Time (ms)", 1), ("t_s", 1e-3), ("time", 1e-3)])
def test_a_column_of_times(name, scale):
    columns = np.vstack([scale * np.array([-2, 0, 2, 4]), TRACES])
    Path("tape").write_text(f"{name},a,b,c\n" + as_text(",", columns))
    traces, tape = read()
    np.testing.assert_array_equal(traces.astype(np.float32), TRACES)
    assert (tape.time.origin, tape.time.step) == pytest.approx((-0.002, 0.002))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (as_text(" "), "give dt="),
        (as_text(" ")[:-3], "line 4: 2 values, but other lines have 3"),
        (as_text(" ").replace("0.5", "O.5"), "line 1: 'O.5' is not a number"),
        ("4 3\n" + as_text(" "), "line 1: 2 values.*skip="),
        ("0,5\n-1,25\n3,0\n", "two columns, or one with a decimal comma"),
        ("t_s a\n0 1\n0.1 2\n0.5 1\n", "do not rise in even steps"),
        ("Dear reader,\nno samples.\n", "no columns of numbers"),
    ],
)
def test_text_that_cannot_be_read(text, cause):
    Path("tape").write_text(text)
    with pytest.raises(InputError, match=cause):
        read()


@pytest.mark.parametrize(
    ("heading", "step"),
    [
        ("Time (us),a,b,c", 2e-6),
        ("time [µs],a,b,c", 2e-6),
        ("t/ns,a,b,c", 2e-9),
        ("TWT in milliseconds,a,b,c", 2e-3),
        ("Zeit (ms),a,b,c", 2e-3),
        ("Time,a,b,c\nmicrosec,V,V,V", 2e-6),
        ("# time us and three channels", 2e-6),
        ('"Time\n(ms)","Ch #1","Ch #2","Ch #3"', 2e-3),
        ("time_ms,10,12,14", 2e-3),
    ],
)
def test_the_unit_of_a_column_of_times(heading, step):
    Path("tape").write_text(f"{heading}\n" + as_text(",", np.vstack([[0, 2, 4, 6], TRACES])))
    traces, tape = read()
    np.testing.assert_array_equal(traces.astype(np.float32), TRACES)
    assert tape.time.step == pytest.approx(step)


@pytest.mark.parametrize("name", ["Time (ticks)", "Depth (km)", "time [min]"])
def test_a_label_on_the_times_is_never_ignored(name):
    Path("tape").write_text(
        f"{name},a,b,c\n" + as_text(",", np.vstack([np.arange(4) / 500, TRACES]))
    )
    with pytest.raises(InputError, match="not in one of s, ms, us, ns; give dt="):
        read()


@pytest.mark.filterwarnings("ignore:the first column")
@pytest.mark.parametrize(
    ("heading", "before"),
    [
        (",time,a,b,c\n", [[0, 1, 2, 3], [0, 0.002, 0.004, 0.006]]),
        ("", [[1, 2, 3, 4], [0, 0.002, 0.004, 0.006]]),
        (",Unnamed: 0,a,b,c\n", [[0, 1, 2, 3], [7, 8, 11, 12]]),
        ("Sample no.,a,b,c\n", [[1, 2, 3, 4]]),
        (",0,1,2\n", [[0, 1, 2, 3]]),
        ("0,1,2\n", []),
    ],
)
def test_what_only_counts_samples_or_columns_is_no_data(heading, before):
    Path("tape").write_text(heading + as_text(",", np.vstack([*before, TRACES])))
    np.testing.assert_array_equal(read(dt=0.002)[0].astype(np.float32), TRACES)


@pytest.mark.parametrize("names", [None, ("Z", "R", "T"), ("0", "1", "2")])
def test_text_with_a_row_a_trace(names):
    rows = as_text(",", TRACES.T).splitlines()
    if names:
        rows = ["time (ms),0,2,4,6" if names[0] == "Z" else ",0,1,2,3"] + [
            f"{name},{row}" for name, row in zip(names, rows, strict=True)
        ]
    Path("tape").write_text("\n".join(rows))
    with warnings.catch_warnings(action="ignore"):
        traces = read(transp=True, dt=None if names and names[0] == "Z" else 0.002)[0]
    np.testing.assert_array_equal(traces.astype(np.float32), TRACES)
    if not names:
        said = shell("sfqread tape=tape dt=0.002 > a.rsf").stderr
        assert "only 3 samples; if a row is a trace, give transp=y" in said


@pytest.mark.filterwarnings("ignore:read as")
@given(
    arrays(
        "f4",
        array_shapes(min_dims=2, max_dims=2, min_side=2),
        elements=st.floats(-1e9, 1e9, width=32),
    ),
    st.sampled_from([" ", "\t", ",", ";", "|"]),
    st.sampled_from(["{}", '"{}"']),
    st.booleans(),
)
def test_any_traces_come_back_from_text(traces, delimiter, cell, transp):
    table = [["t_ms", *map(str, range(traces.shape[1]))]]
    table += [[f"ch{n}", *(f"{value:.8e}" for value in row)] for n, row in enumerate(traces)]
    rows = table if transp else zip(*table, strict=True)
    Path("tape").write_text("".join(delimiter.join(map(cell.format, row)) + "\n" for row in rows))
    found, tape = read(transp=transp)
    np.testing.assert_array_equal(found.astype(np.float32), traces)
    assert tape.time.step == pytest.approx(0.001)


PIECES = ["0", "1", "2.5", "1e999", "nan", "time", "(ms)", *'-,,;\t \n\n\n"#']


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from(PIECES), max_size=30), st.booleans(), st.sampled_from([None, 0.001])
)
@pytest.mark.filterwarnings("ignore::anelastic.DataWarning")
def test_any_text_is_read_whole_or_refused(pieces, transp, dt):
    Path("tape").write_text("".join(pieces))
    try:
        traces, tape = read(transp=transp, dt=dt)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert traces.shape == (tape.traces.n, tape.time.n) and 0 < tape.time.step < np.inf


def test_geometry_and_start_can_be_given():
    Path("tape").write_text("4 3\n" + as_text(" "))
    shell("sfqread < tape skip=1 dt=0.001 start=-0.05 x0=10 dx=-0.5 tfile=t.rsf > a.rsf")
    header = read_rsf("a.rsf")[1]
    assert header.axis(1).origin == -0.05
    assert header.axis(2).values.tolist() == offsets(read_rsf("t.rsf")[0]).tolist() == [10, 9.5, 9]


@needs_shared
def test_the_field_records():
    path = SHARED / "field/oysand-shot.txt"
    np.testing.assert_array_equal(read(path, dt=0.001)[0], np.loadtxt(path, skiprows=5).T)
    pytest.importorskip("obspy")
    traces, tape = read(SHARED / "field/wghs-shot.seg2")
    assert tape.traces.values.tolist() == list(range(5, 52, 2))
    assert 0 < tape.time.values[np.abs(traces[0]).argmax()] < 0.1
