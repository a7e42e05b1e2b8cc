"""SEG-Y trace headers, and the tfile that holds them in the order of Madagascar's sfsegyread."""

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array

HEADER_BYTES = 240
# Runs of fields of one width, in bytes, in the order in which they fill the header.
_RUNS = (
    (4, "tracl tracr fldr tracf ep cdp cdpt"),
    (2, "trid nvs nhs duse"),
    (4, "offset gelev selev sdepth gdel sdel swdep gwdep"),
    (2, "scalel scalco"),
    (4, "sx sy gx gy"),
    (2, "counit wevel swevel sut gut sstat gstat tstat laga lagb delrt muts mute ns dt gain igc"),
    (2, "igi corr sfs sfe slen styp stas stae tatyp afilf afils nofilf nofils lcf hcf lcs hcs"),
    (2, "year day hour minute sec timbas trwf grnors grnofr grnlof gaps otrav"),
    (4, "cdpx cdpy iline xline shnum"),
    (2, "shsca tval"),
    (4, "tconst4"),
    (2, "tconst2 tunits device tscalar stype"),
    (4, "sendir"),
    (2, "unknown"),
    (4, "smeas4"),
    (2, "smeas2 smeasu"),
    (4, "unass1 unass2"),
)
KEYS = tuple(name for _, names in _RUNS for name in names.split())
_SCALED_BY = {
    **dict.fromkeys(("sx", "sy", "gx", "gy", "cdpx", "cdpy"), "scalco"),
    **dict.fromkeys(("gelev", "selev", "sdepth", "gdel", "sdel", "swdep", "gwdep"), "scalel"),
    "delrt": "tscalar",
}


def header_dtype(byte_order: str) -> np.dtype:
    return np.dtype([(name, f"{byte_order}i{size}") for size, run in _RUNS for name in run.split()])


def tfile_rows(headers: Array) -> Array:
    """Records of `header_dtype` as the rows of a tfile."""
    return np.stack([headers[key].astype(np.int32) for key in KEYS], axis=-1)


def field(rows: Array, key: str) -> Array:
    """One key of a tfile's rows, with its SEG-Y scalar applied: a negative one divides."""
    values = rows[:, KEYS.index(key)].astype(float)
    if key not in _SCALED_BY or KEYS.index(_SCALED_BY[key]) >= rows.shape[1]:
        return values
    scalar = field(rows, _SCALED_BY[key])
    size = np.maximum(np.abs(scalar), 1)
    return np.where(scalar < 0, values / size, values * size)


def offsets(rows: Array) -> Array:
    """The offset key, or the distance from source to receiver where that key was left zero."""
    stated = field(rows, "offset")
    if stated.any():
        return stated
    distance = np.hypot(
        field(rows, "gx") - field(rows, "sx"), field(rows, "gy") - field(rows, "sy")
    )
    if len(rows) > 1 and not distance.any():
        raise InputError("tfile= holds neither offsets nor coordinates; give offset= instead")
    return distance
