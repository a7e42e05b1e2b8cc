"""SEG-2 and text columns."""

import struct
import sys
from pathlib import Path

import numpy as np
import pytest

from anelastic import InputError, read_rsf
from anelastic.formats.tapes import TapeOptions, read_tape
from anelastic.formats.trace_headers import offsets
from support import SHARED, needs_shared, shell

TRACES = np.array([[0.5, -1.25, 3, 1.125], [2, 0, -7.5, 1e-5], [4, 3, 2, 8]], np.float32)


def read(path="tape", **options):
    tape = read_tape(Path(path), TapeOptions(**options))
    return next(iter(tape.trace_blocks)), tape


def strings(order, **values):
    texts = [f"{key} {value}\0".encode() for key, value in values.items()]
    block = b"".join(struct.pack(order + "H", len(text) + 2) + text for text in texts)
    return block + bytes(4 - len(block) % 4 + 4)


def write_seg2(order="<", receivers=(0, 0.5, 2), gains=(2, 2, 8)):
    """Packed by hand, with none of the package's code."""
    header = struct.pack(order + "4H6B18x", 0x3A55, 1, 12, 3, 1, 0, 0, 1, 10, 0)
    body, pointers = strings(order, UNITS="FEET"), []
    for trace, receiver, gain in zip(TRACES, receivers, gains, strict=True):
        pointers.append(32 + 12 + len(body))
        text = strings(
            order,
            SAMPLE_INTERVAL=0.0000625,
            DELAY=-0.01,
            SOURCE_LOCATION=-0.25,
            RECEIVER_LOCATION=receiver,
            DESCALING_FACTOR=gain,
        )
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
