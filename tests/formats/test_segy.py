import os
import struct
from contextlib import nullcontext
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import segyio
from hypothesis import given, settings
from hypothesis import strategies as st

from anelastic import DataWarning, InputError, read_rsf, write_rsf
from anelastic.errors import collected_warnings
from anelastic.formats.ibm import from_ibm, to_ibm
from anelastic.formats.tapes import TapeOptions, read_tape
from anelastic.formats.trace_headers import KEYS, field, offsets
from support import SHARED, needs_shared, refusal, shell

pytestmark = pytest.mark.filterwarnings("error::anelastic.DataWarning")
TRACES = np.arange(-60, 60, dtype=np.float32).reshape(3, 40)
NOISE = np.random.default_rng(1).normal(size=(3, 514)).astype(np.float32)
BYTE = {key: getattr(segyio.su, key) for key in KEYS[:40] if hasattr(segyio.su, key)}
BYTE["tscalar"] = segyio.TraceField.ScalarTraceHeader


def write_segy(sample_format=5, endian="big", traces=TRACES, extended=0, su=False, **fields):
    """Writes `tape` with segyio. A field is one value, or one for each trace."""
    spec = segyio.spec()
    spec.format, spec.endian, spec.ext_headers = sample_format, endian, extended
    spec.tracecount, spec.samples = len(traces), 4 * np.arange(traces.shape[1])
    fields = {"offset": [-50, 50, 150], "ns": traces.shape[1], "dt": 4000} | fields
    with segyio.create("tape", spec) as file:
        for index, trace in enumerate(traces):
            file.header[index] = {
                BYTE[key]: int(np.broadcast_to(value, 3)[index]) for key, value in fields.items()
            }
            file.trace[index] = trace.astype(file.dtype)
    if su:
        Path("tape").write_bytes(Path("tape").read_bytes()[3600:])


def patch(byte, data):
    with open("tape", "r+b") as file:
        file.seek(byte)
        file.write(struct.pack(">h", data) if isinstance(data, int) else data)


def read(path="tape", **options):
    tape = read_tape(Path(path), TapeOptions(**options))
    return np.concatenate(list(tape.trace_blocks)), np.concatenate(list(tape.header_blocks)), tape


@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize("sample_format", [1, 2, 3, 5, 6, 8, "su"])
def test_files_written_by_segyio(sample_format, endian):
    write_segy(5 if sample_format == "su" else sample_format, endian, su=sample_format == "su")
    traces, rows, tape = read()
    np.testing.assert_array_equal(traces, TRACES)
    assert tape.time.step == 0.004 and offsets(rows).tolist() == [-50, 50, 150]


@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize("traces", [NOISE, np.rint(100 * NOISE)])
def test_su_whose_length_reads_the_same_in_both_byte_orders(endian, traces):
    write_segy(5, endian, traces, su=True)
    np.testing.assert_array_equal(read()[0], traces)


@pytest.mark.parametrize("su", [False, True])
def test_60000_samples(su):
    traces = np.resize(NOISE, (3, 60000))
    write_segy(traces=traces, su=su)
    np.testing.assert_array_equal(read()[0], traces)


@pytest.mark.parametrize("stated", [2, -1])
def test_extended_text_headers(stated):
    write_segy(extended=2)
    patch(3504, stated)
    patch(3600 + 3200, "((SEG: EndText))".encode("cp037"))
    np.testing.assert_array_equal(read()[0], TRACES)


def test_a_wrong_length_in_the_file_header_that_divides_the_file():
    write_segy()
    patch(3220, 15)
    np.testing.assert_array_equal(read()[0], TRACES)


@pytest.mark.parametrize(("scalar", "factor"), [(-100, 0.01), (0, 1), (10, 10)])
def test_scalars(scalar, factor):
    scalars = dict.fromkeys(("scalco", "scalel", "tscalar"), scalar)
    write_segy(
        offset=0, sx=100, gx=[400, 700, 100], gy=[400, 800, 50], gelev=-7, delrt=200, **scalars
    )
    _, rows, tape = read()
    np.testing.assert_allclose(offsets(rows), factor * np.array([500, 1000, 50]))
    np.testing.assert_allclose(field(rows, "gelev"), -7 * factor)
    assert tape.time.origin == pytest.approx(0.2 * factor)


def test_coordinates_refine_rounded_offsets_but_degrees_are_no_distance():
    write_segy(offset=[-12, 12, 38], gx=[-125, 125, 375], scalco=-10)
    assert offsets(read()[1]).tolist() == [-12.5, 12.5, 37.5]
    write_segy(offset=0, gx=[1, 2, 3], counit=3)
    with pytest.raises(InputError, match="in a length unit"):
        offsets(read()[1])


def test_unequal_delays_share_one_time_axis():
    write_segy(delrt=[8, 0, 8])
    with pytest.warns(DataWarning, match="start between 0 and 0.008 s"):
        traces = read()[0]
    np.testing.assert_array_equal([traces[0, 2:], traces[1, :40], traces[2, 2:]], TRACES)


@pytest.mark.parametrize(("in_file", "in_traces"), [(0, 2000), (2000, 0), (0, [0, 2000, 2000])])
def test_an_interval_of_zero_in_one_header(in_file, in_traces):
    write_segy(dt=in_traces)
    patch(3216, in_file)
    assert read()[2].time.step == 0.002


@pytest.mark.parametrize(("in_file", "in_traces"), [(2, 2000), (2000, 12345), (2000, 4000)])
def test_a_wrong_interval_in_one_header(in_file, in_traces):
    write_segy(dt=in_traces)
    patch(3216, in_file)
    with pytest.warns(DataWarning, match=f"{in_file} µs in the file header but {in_traces}"):
        assert read()[2].time.step == 0.002
    assert read(dt=0.001)[2].time.step == 0.001


def test_no_interval_is_ever_guessed():
    write_segy(dt=0, su=True)
    assert "give it with dt=" in shell("sfqread tape=tape > a.rsf").stderr
    assert "no sample interval" in refusal("sfqwrite < a.rsf")


def test_ieee_samples_declared_as_ibm():
    write_segy(1, traces=NOISE)
    np.testing.assert_allclose(read()[0], NOISE, rtol=1e-6)
    write_segy(5, traces=NOISE)
    patch(3224, 1)
    with pytest.warns(DataWarning, match="evidently IEEE"):
        np.testing.assert_array_equal(read()[0], NOISE)
    assert not np.allclose(read(format="ibm")[0], NOISE)


def test_a_truncated_file_is_refused():
    write_segy()
    Path("tape").write_bytes(Path("tape").read_bytes()[:-10])
    assert "truncated" in refusal("sfqread tape=tape tfile=t.rsf")


def test_a_file_in_feet_goes_through_a_pipe_and_back_unchanged():
    write_segy(1, traces=NOISE, cdp=700, sx=123456, scalco=-100, delrt=-20, tscalar=1)
    patch(3254, 2)
    said = shell(
        "cat tape | sfqread tfile=t.rsf | sfqwrite tfile=t.rsf format=ibm > copy.sgy"
    ).stderr
    assert "ft/s" in said and read("copy.sgy")[2].length_unit == "ft"
    assert Path("copy.sgy").read_bytes()[3600:] == Path("tape").read_bytes()[3600:]


def test_segyio_reads_what_sfqwrite_makes_of_axes():
    gathers = np.stack([NOISE, -NOISE])
    write_rsf("a.rsf", gathers, [(100, 2, "Time", "ms"), (-12.5, 12.5, "Offset", "m")])
    shell("sfqwrite < a.rsf tape=a.sgy")
    with segyio.open("a.sgy", ignore_geometry=True) as file:
        np.testing.assert_array_equal(file.trace.raw[:], gathers.reshape(6, -1))
        assert file.samples[:2].tolist() == [100, 102]
        assert file.attributes(BYTE["cdp"])[:].tolist() == [1, 1, 1, 2, 2, 2]
    assert offsets(read("a.sgy")[1]).tolist() == [-12.5, 0, 12.5] * 2


def test_ibm_floats_keep_21_bits():
    values = np.array([0, 1, -118.625, 0.1, 1e-30, -3e37, 15.9999995], np.float32)
    assert to_ibm(values)[:3].tolist() == [0, 0x41100000, 0xC276A000]
    np.testing.assert_allclose(from_ibm(to_ibm(values)), values, rtol=2**-21)


@needs_shared
def test_the_tfile_equals_sfsureads():
    np.testing.assert_array_equal(
        read(SHARED / "field/cdp700.su")[1], read_rsf(SHARED / "formats/rsf/cdp700-tfile.rsf")[0]
    )


@needs_shared
@pytest.mark.parametrize("path", sorted(SHARED.glob("formats/segy/*")), ids=lambda path: path.name)
def test_the_test_files_of_segyio(path):
    is_su = path.suffix == ".su"
    with pytest.warns(DataWarning, match="no sample interval") if is_su else nullcontext():
        traces, rows, tape = read(path)
    endian = "little" if "lsb" in path.name else "big"
    with (segyio.su if is_su else segyio).open(path, ignore_geometry=True, endian=endian) as file:
        np.testing.assert_array_equal(traces, file.trace.raw[:])
        np.testing.assert_allclose(1e3 * tape.time.values, file.samples)
        np.testing.assert_array_equal(rows[:, KEYS.index("iline")], file.attributes(189)[:])


def packed(traces, order=">", code=5, extra=b"", kind="f4", **fields):
    """SEG-Y packed by hand. `fields` are 2-byte values by their byte, as b115, one or one a trace."""
    head = bytearray(b" " * 3200 + bytes(400))
    struct.pack_into(order + "h2xh2xh", head, 3216, 4000, traces.shape[1], code)
    for index, trace in enumerate(traces):
        header = bytearray(struct.pack(order + "i236x", index + 1))
        for byte, value in ({"b115": traces.shape[1], "b117": 4000} | fields).items():
            each = int(np.broadcast_to(value, len(traces))[index])
            struct.pack_into(order + "h", header, int(byte[1:]) - 1, each)
        head += header + extra + trace.astype(order + kind).tobytes()
    Path("tape").write_bytes(head)


def append(data):
    Path("tape").write_bytes(Path("tape").read_bytes() + data)


def exact_ibm(word):
    value = Fraction(word & 0xFFFFFF, 2**24) * Fraction(16) ** ((word >> 24 & 0x7F) - 64)
    return float(-value if word >> 31 else value)


@given(st.lists(st.tuples(st.integers(0, 255), st.integers(0, 2**24 - 1), st.integers(0, 24))))
def test_any_ibm_word_has_its_exact_value(parts):
    words = [first << 24 | fraction >> shift for first, fraction, shift in parts]
    words += [0x460030F9, 0x40000000, 0xC2000000, 0x7FFFFFFF, 0x21100000, 0x22100000, 0x60FFFFFF]
    with np.errstate(over="ignore"):
        expected = np.array([exact_ibm(word) for word in words]).astype(np.float32)
    np.testing.assert_array_equal(from_ibm(np.array(words, np.uint32)), expected)


@given(st.lists(st.floats(width=32, allow_nan=False, allow_infinity=False), min_size=1))
def test_any_float_goes_to_ibm_and_back(values):
    values = np.array(values, np.float32)
    np.testing.assert_allclose(from_ibm(to_ibm(values)), values, rtol=2**-21, atol=2e-45)


@pytest.mark.parametrize("largest", [20_000, 2**24])
def test_ibm_fractions_with_one_exponent_are_not_taken_for_ieee(largest):
    counts = np.random.default_rng(2).integers(1 - largest, largest, (3, 200))
    counts[:, :30] = 0
    packed(np.abs(counts) | 0x46000000 | (counts < 0) << 31, code=1, kind="u4")
    np.testing.assert_array_equal(read()[0], counts)


def test_ibm_fractions_of_which_some_are_not_normalised():
    sweep = np.rint(0.99 * 2**20 * np.sin(np.arange(600) ** 1.5 / 100)).reshape(3, -1) / 2**20
    words = to_ibm(sweep)
    some = words[:, ::9]
    words[:, ::9] = (some & 0xFF000000) + 2**24 | (some & 0xFFFFFF) >> 4
    packed(words, code=1, kind="u4")
    np.testing.assert_array_equal(read()[0], sweep)


@pytest.mark.parametrize("su", [False, True])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("traces", [NOISE, NOISE[:, :100], TRACES])
def test_samples_in_another_byte_order_than_the_headers(su, order, traces):
    packed(traces.view("u4").byteswap(), order, kind="u4")
    Path("tape").write_bytes(Path("tape").read_bytes()[3600 * su :])
    with pytest.warns(DataWarning, match="samples are evidently"):
        found, _, tape = read()
    np.testing.assert_array_equal(found, traces)
    assert tape.time.step == 0.004


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("stated", ["I", "H", "not at all"])
def test_the_extra_headers_of_revision_2(order, stated):
    first = bytearray(bytes(232) + b"SEG00001")
    struct.pack_into(order + "d", first, 112, 512345.25)
    struct.pack_into(order + "d", first, 144, 4000.5)
    count = 1 if stated == "not at all" else 2
    packed(TRACES, order, extra=bytes(first) + b"x" * 240 * (count - 1), b71=1)
    if count > 1:
        patch(3500, b"\2\0")
        patch(3506, struct.pack(order + stated, count))
    traces, rows, tape = read()
    np.testing.assert_array_equal(traces, TRACES)
    assert tape.time.step == 0.0040005 and (field(rows, "gx") == 512345.25).all()


@pytest.mark.parametrize("trailers", [1, -1])
def test_the_first_byte_and_the_trailers_of_revision_2(trailers):
    packed(TRACES)
    data = Path("tape").read_bytes()
    Path("tape").write_bytes(data[:3600] + bytes(77) + data[3600:] + NOISE.tobytes()[:3200])
    patch(3500, b"\2\0")
    patch(3512, struct.pack(">QQi", 3, 3677, trailers))
    np.testing.assert_array_equal(read()[0], TRACES)


@pytest.mark.parametrize("tail", [bytes(7), bytes(400), bytes(4096), b" " * 512, b"The end." * 400])
@pytest.mark.parametrize("su", [False, True])
def test_a_padded_tail(tail, su):
    write_segy(su=su)
    append(tail)
    with pytest.warns(DataWarning, match=f"{len(tail)} bytes of padding or text after trace 3"):
        np.testing.assert_array_equal(read()[0], TRACES)


@pytest.mark.parametrize("code", ["ascii", "cp037"])
@pytest.mark.parametrize("stanza", ["((seg:endtext))", "(( SEG: End Text ))", "no stanza at all"])
@pytest.mark.parametrize("stated", [-1, 0, 7])
def test_text_headers_whose_number_is_not_stated_rightly(code, stanza, stated):
    write_segy(extended=2)
    patch(3504, stated)
    patch(3600, f"{'((Notes))':3200}{stanza:3200}".encode(code))
    np.testing.assert_array_equal(read()[0], TRACES)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("kind", "name"), [("f4", "ieee"), ("i2", "int16"), ("i4", "int32")])
@pytest.mark.parametrize("code", [0, 99, 8])
def test_a_wrong_format_code(order, kind, name, code):
    packed(TRACES, order, code, kind=kind)
    with pytest.raises(InputError, match=f"format code \\d+ .*format={name}"):
        read()
    np.testing.assert_array_equal(read(format=name)[0], TRACES)


@pytest.mark.parametrize("order", ["big", "little"])
@pytest.mark.parametrize(("code", "shift"), [(7, 0), (15, 60)])
def test_samples_of_three_bytes(order, code, shift):
    counts = 100_003 * (TRACES.astype(int) + shift)
    data = b"".join(int(each).to_bytes(3, order, signed=code == 7) for each in counts.flat)
    packed(
        np.frombuffer(data, "u1").reshape(3, -1),
        ">" if order == "big" else "<",
        code,
        kind="u1",
        b115=40,
    )
    np.testing.assert_array_equal(read()[0], counts)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda: patch(3224, 4), "format code 4, fixed point with gain"),
        (lambda: append(NOISE.tobytes()[:300]), "300 bytes after trace 3 are neither padding"),
        (lambda: os.truncate("tape", 4790), "truncated: trace 3 has 390 of its 400 bytes"),
        (lambda: (patch(4514, 30), os.truncate("tape", 4760)), "header of trace 3 says 30"),
        (lambda: patch(4116, 2000), "4000 µs in trace 1, 2000 µs in trace 2; .* give dt="),
        (lambda: patch(3296, b"\2\1\4\3"), "swapped in pairs"),
    ],
)
def test_a_refusal_names_the_cause(spoil, cause):
    packed(TRACES)
    spoil()
    with pytest.raises(InputError, match=cause):
        read()


def test_trace_weights_are_applied_once():
    packed(TRACES, code=3, kind="i2", b169=[0, 1, 4])
    expected = TRACES / [[1], [2], [16]]
    said = shell("sfqread tape=tape tfile=t.rsf | sfqwrite tfile=t.rsf > copy.sgy").stderr
    assert "N=0 to 4" in said
    np.testing.assert_array_equal(read("copy.sgy")[0], expected)


def test_dead_traces_are_zeroed_and_auxiliary_ones_kept():
    packed(TRACES, b29=[1, 2, 6], b109=[100, 0, 0], b117=[4000, 1, 500])
    with pytest.warns(DataWarning, match="set to zero: trace 2|not seismic: trace 3") as said:
        traces, _, tape = read()
    np.testing.assert_array_equal(traces, TRACES * [[1], [0], [1]])
    assert len(said) == 2 and (tape.time.origin, tape.time.step) == (0.1, 0.004)


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ({"b121": [24, 24, 36]}, "differ in instrument gain"),
        ({"b105": [0, 0, 8]}, "differ in time break"),
        ({"b151": [90, 90, 200]}, "differ in recording filters"),
        ({"b209": [0, 0, 3]}, "differ in transduction constant"),
        ({"b169": 5}, "same for all traces"),
        ({"b169": [0, 9000, 3]}, "too large to be meant"),
        ({"b29": 25}, "in depth"),
        ({"b29": 2}, "all traces are marked as dead"),
    ],
)
def test_fields_that_bear_on_the_samples_but_are_not_applied(fields, warning):
    packed(TRACES, **fields)
    with pytest.warns(DataWarning, match=warning):
        np.testing.assert_array_equal(read()[0], TRACES)


def test_agc_and_clipping_are_reported_but_full_use_of_the_range_is_not():
    peaks = np.abs(NOISE).max(axis=1, keepdims=True)
    packed(np.rint(32767 * NOISE / peaks), code=3, kind="i2")
    read()
    patch(3252, 3)
    with pytest.warns(DataWarning, match="AGC"):
        read()
    packed(np.clip(NOISE * [[1e3], [3e4], [1e3]], -32768, 32767), code=3, kind="i2")
    with pytest.warns(DataWarning, match="1 of 3 traces are clipped.*: trace 2"):
        read()


@pytest.mark.parametrize(("start", "scalar"), [(0, -10), (0.00025, -100)])
def test_times_in_a_header_keep_their_meaning_under_a_new_delay(start, scalar):
    packed(TRACES, b215=-10, b113=1200, b103=-85)
    shell(f"sfqread tape=tape start={start} tfile=t.rsf | sfqwrite tfile=t.rsf > copy.sgy")
    data = Path("copy.sgy").read_bytes()
    found = [struct.unpack_from(">h", data, 3600 + byte)[0] for byte in (214, 112, 102, 108)]
    assert found == [scalar, -120 * scalar, 8.5 * scalar, -1e3 * start * scalar]


def test_times_that_no_one_scalar_holds_are_rounded_with_a_warning():
    packed(TRACES, b113=5000)
    said = shell("sfqread tape=tape start=0.00025 tfile=t.rsf | sfqwrite tfile=t.rsf > copy.sgy")
    assert "rounded: delrt" in said.stderr


@settings(max_examples=300)
@given(
    st.lists(st.tuples(st.integers(3210, 3300) | st.integers(3498, 4200), st.binary(max_size=4))),
    st.integers(0, 4800) | st.just(4800),
    st.booleans(),
)
def test_any_damaged_tape_is_read_whole_or_refused(changes, length, su):
    packed(TRACES)
    patch(3500, b"\2")
    for change in changes:
        patch(*change)
    Path("tape").write_bytes(Path("tape").read_bytes()[3600 * su : length])
    try:
        with collected_warnings():
            traces, rows, tape = read()
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert traces.shape == (tape.traces.n, tape.time.n) and len(rows) == len(traces)
