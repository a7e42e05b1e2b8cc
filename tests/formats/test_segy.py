from pathlib import Path

import numpy as np
import pytest
import segyio

from anelastic import read_rsf
from anelastic.formats.trace_headers import offsets
from support import SHARED, needs_shared, refusal, shell

TRACES = np.arange(-60, 60, dtype=np.float32).reshape(3, 40)


def write_segy(path, sample_format=5, endian="big"):
    spec = segyio.spec()
    spec.format, spec.endian, spec.tracecount, spec.samples = (
        sample_format,
        endian,
        3,
        4 * np.arange(40),
    )
    with segyio.create(path, spec) as file:
        for index, trace in enumerate(TRACES):
            file.header[index] = {
                segyio.su.offset: 100 * index - 50,
                segyio.su.ns: 40,
                segyio.su.dt: 4000,
            }
            file.trace[index] = trace.astype(file.dtype)


@pytest.mark.parametrize(
    ("sample_format", "endian", "su"),
    [(1, "big", False), (3, "little", False), (5, "big", True), (5, "little", True)],
)
def test_files_written_by_segyio(sample_format, endian, su):
    write_segy("tape", sample_format, endian)
    if su:
        Path("tape").write_bytes(Path("tape").read_bytes()[3600:])
    shell("sfqread tape=tape tfile=t.rsf > a.rsf")
    traces, header = read_rsf("a.rsf")
    np.testing.assert_array_equal(traces, TRACES)
    assert header.axis(1).step == 0.004 and offsets(read_rsf("t.rsf")[0]).tolist() == [-50, 50, 150]


def test_a_truncated_file_is_refused():
    write_segy("tape")
    Path("tape").write_bytes(Path("tape").read_bytes()[:-10])
    assert "truncated" in refusal("sfqread tape=tape tfile=t.rsf")


@needs_shared
def test_the_tfile_equals_sfsureads():
    shell(f"sfqread tape={SHARED}/field/cdp700.su tfile=t.rsf > a.rsf")
    np.testing.assert_array_equal(
        read_rsf("t.rsf")[0], read_rsf(SHARED / "formats/rsf/cdp700-tfile.rsf")[0]
    )
