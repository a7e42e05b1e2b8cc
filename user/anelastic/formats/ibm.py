"""IBM floats: a sign, a power of 16 in excess 64, and a fraction of 24 bits."""

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array


def from_ibm(words: Array) -> Array:
    """Exact whether or not the fraction is normalised, within the range of single precision."""
    bits = words.astype(np.uint32, order="C")
    # In place, and in pieces that stay in the cache.
    for part in np.array_split(bits.reshape(-1), 1 + bits.size // 2**14):
        fraction = (part & 0xFFFFFF).view(np.int32).astype(np.float32)
        power = (part >> 22 & 0x1FC).view(np.int32) - (4 * 64 + 24)
        part &= 0x80000000
        with np.errstate(over="ignore"):
            part |= np.ldexp(fraction, power).view(np.uint32)
    return bits.view(np.float32)


def to_ibm(samples: Array) -> Array:
    if not np.isfinite(samples).all():
        raise InputError("IBM floats cannot hold NaN or infinity; use format=ieee")
    fraction, power = np.frexp(np.abs(samples).astype(np.float32))
    exponent = -(-power // 4)
    digits = np.rint(np.ldexp(fraction, 24 + power - 4 * exponent)).astype(np.uint32)
    words = digits | (exponent + 64).astype(np.uint32) << 24 | (samples < 0).astype(np.uint32) << 31
    return np.where(digits > 0, words, 0)


def look_like_ieee(words: Array) -> bool:
    """A normalised IBM fraction never starts with the digit 0, and with 8 to F a quarter of the
    time. IEEE floats have those bits 8% and 50% of the time. `words` has a row a trace.
    """
    is_used = (words & 0x7F000000 != 0) & (words & 0xFFFFFF != 0)
    # Fractions that are not normalised share one exponent along a trace.
    exponents = np.ma.array((words >> 24) & 0x7F, mask=~is_used)
    is_used &= (exponents.max(axis=1) > exponents.min(axis=1)).filled(False)[:, None]
    digits = (words[is_used] >> 20) & 0xF
    if digits.size < 50 or (digits == 0).mean() <= 0.02 or (digits >= 8).mean() <= 0.33:
        return False
    # Where only some fractions are not normalised, the wrong reading shows as jumps in the traces.
    as_ibm, as_ieee = _jumpiness(from_ibm(words)), _jumpiness(words.astype(np.uint32).view("f4"))
    return not as_ibm < min(1, 0.8 * as_ieee)


def _jumpiness(traces: Array) -> float:
    """The power of the differences over that of the samples: 2 for white noise."""
    with np.errstate(all="ignore"):
        values = traces.astype(float)
        return float(np.square(np.diff(values)).sum() / np.square(values).sum())
