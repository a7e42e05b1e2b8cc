import struct
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
import segyio

from anelastic import DataWarning, InputError, read_rsf, write_rsf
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
