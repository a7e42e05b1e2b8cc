"""SEG-Y trace headers, and the tfile that holds them in the order of Madagascar's sfsegyread."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from anelastic.errors import InputError, warn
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
TIME_KEYS = KEYS[KEYS.index("sut") : KEYS.index("mute") + 1]
_SCALED_BY = {
    **dict.fromkeys(("sx", "sy", "gx", "gy", "cdpx", "cdpy"), "scalco"),
    **dict.fromkeys(("gelev", "selev", "sdepth", "gdel", "sdel", "swdep", "gwdep"), "scalel"),
    **dict.fromkeys(TIME_KEYS, "tscalar"),
}
_DECADES = (1, 10, 100, 1000, 10000)
_ANGULAR_UNITS = (2, 3, 4)
# Values of the key trid. Auxiliary traces hold time breaks, sweeps, gun signatures and the like.
DEAD = (2, 3)
AUXILIARY = (*range(4, 11), *range(18, 25))
_MOST_WEIGHT = 64  # a larger power of two is no weight, but another use of those bytes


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
    scale = _scale(rows, _SCALED_BY[key])
    return np.where(scale < 1, values / np.rint(1 / np.minimum(scale, 1)), values * scale)


def _scale(rows: Array, key: str) -> Array:
    """The factor for which the scalar `key` stands."""
    scalar = field(rows, key)
    size = np.maximum(np.abs(scalar), 1)
    if key == "tscalar":
        # Before revision 1 the bytes of this scalar were free for any use.
        size = np.where(np.isin(size, _DECADES), size, 1)
    return np.where(scalar < 0, 1 / size, size)


def offsets(rows: Array) -> Array:
    """The offset key, or the distance from source to receiver where that says more.

    It does where the key was left zero, and where the key is that distance cut to a whole number.
    """
    stated = field(rows, "offset")
    distance = np.hypot(
        field(rows, "gx") - field(rows, "sx"), field(rows, "gy") - field(rows, "sy")
    )
    if rows.shape[1] > KEYS.index("counit"):
        distance[np.isin(field(rows, "counit"), _ANGULAR_UNITS)] = 0
    if rows.shape[1] > KEYS.index("cdpy") and _is_placed_by_source_alone(rows):
        distance[:] = 0
    if stated.any():
        is_finer = (field(rows, "scalco") < -1) & (np.abs(distance - np.abs(stated)) < 1)
        return np.copysign(distance, stated) if is_finer.all() else stated
    if len(rows) > 1 and not distance.any():
        raise InputError(
            "tfile= holds neither offsets nor coordinates in a length unit that give any; "
            "give offset= instead, or a stack to sfqpost"
        )
    return distance


def _is_placed_by_source_alone(rows: Array) -> bool:
    """Whether the receiver's place was left zero and the source's repeats the midpoint, as in stacks."""
    return all(
        not field(rows, f"g{axis}").any()
        and np.array_equal(field(rows, f"s{axis}"), field(rows, f"cdp{axis}"))
        for axis in "xy"
    )


def weights(powers: Array, is_used: Array) -> Array:
    """What one count of each trace is worth, from its key trwf; 1 if that is the same for all."""
    used = powers[is_used].astype(float)
    if not used.size or not np.ptp(used) or np.abs(used).max() > _MOST_WEIGHT:
        return np.ones(len(powers))
    return 2 ** -np.clip(powers.astype(float), -_MOST_WEIGHT, _MOST_WEIGHT)


def trace_factors(rows: Array, pilot: int | None = None) -> Array:
    """The weights of a gather's traces, with 0 for those marked as dead or auxiliary.

    The trace that is known to be the `pilot` is kept.
    """
    kinds = field(rows, "trid")
    # Where all traces are auxiliary, those are the ones that are meant.
    unwanted = DEAD if np.isin(kinds, AUXILIARY).all() else DEAD + AUXILIARY
    is_left_out = np.isin(kinds, unwanted) & (np.arange(len(rows)) != pilot)
    if is_left_out.any():
        warn("traces that tfile= marks as dead or auxiliary, in its key trid, are taken as dead")
    has_powers = rows.shape[1] > KEYS.index("trwf")
    return ~is_left_out * (weights(field(rows, "trwf"), ~is_left_out) if has_powers else 1.0)


def scaled(traces: Array, factors: Array) -> Array:
    """A factor of 0 gives zeros, whatever the trace held."""
    if (factors == 1).all():
        return traces
    column = factors.astype(np.float32)[:, None]
    return np.where(column != 0, traces, 0) * column


def in_line(offsets: Array) -> dict[str, ArrayLike]:
    """Fields for a source at the origin; the coordinates keep the fractions that the key cannot."""
    return {"offset": offsets, "gx": offsets, "gy": 0, "sx": 0, "sy": 0}


def set_fields(rows: Array, fields: Mapping[str, ArrayLike]) -> None:
    """The inverse of `field`. A scalar that no longer suits is replaced by the coarsest that keeps
    the values, or that fits; the other keys that it scales keep their meaning."""
    values = {key: np.asarray(value, float) for key, value in fields.items()}
    for scalar in {_SCALED_BY[key] for key in values if key in _SCALED_BY}:
        keys = [key for key, each in _SCALED_BY.items() if each == scalar]
        meant = {key: values.pop(key) if key in values else field(rows, key) for key in keys}
        every = np.array([np.broadcast_to(each, len(rows)) for each in meant.values()])
        largest, present = _largest(keys[0]), 1 / _scale(rows, scalar)
        fitting = [d for d in (present, *_DECADES) if np.abs(every * d).max() <= largest] or [1]
        exact = (d for d in fitting if _is_whole(every * d))
        decade = next(exact, fitting[-1])
        values |= dict(zip(keys, every * decade, strict=True))
        if decade is not present:
            values[scalar] = np.array(-decade if decade > 1 else 1)
    for key, value in values.items():
        largest = 2**16 - 1 if key in ("ns", "dt") else _largest(key)
        if not (np.abs(value) <= largest).all():
            raise InputError(f"{key}={np.abs(value).max():g} does not fit a SEG-Y trace header")
        rows[:, KEYS.index(key)] = np.rint(value)


def _is_whole(values: Array) -> bool:
    """Allows for values that have been in single precision, unless they are long coordinates."""
    return bool(
        (np.abs(values - np.rint(values)) < np.clip(1e-7 * np.abs(values), 1e-4, 0.01)).all()
    )


def _largest(key: str) -> int:
    return int(np.iinfo(header_dtype("=")[key]).max)
