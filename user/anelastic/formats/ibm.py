"""IBM floats: a sign, a power of 16 in excess 64, and a fraction of 24 bits."""

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array

# What the fraction's last bit is worth, for each first byte.
_LAST_DIGIT = np.outer([1, -1], 16.0 ** (np.arange(128) - 64 - 6)).ravel()
_USUAL = range(34, 97)  # exponents whose values are all normal numbers in single precision


def from_ibm(words: Array) -> Array:
    """Values beyond the range of single precision become zero or infinite."""
    import segyio
    import segyio._segyio  # segyio.tools uses it without importing it

    stored = words.astype(">u4", order="C")
    first, second = (stored.view(np.uint8)[..., byte::4] for byte in (0, 1))
    # segyio is fast, but right only for fractions that are normalised, and in the usual range.
    is_unusual = (second < 0x10) | ((first & 0x7F) - np.uint8(_USUAL.start) >= len(_USUAL))
    unusual = stored[is_unusual]
    values = segyio.tools.native(stored.view(np.float32), 1, copy=False)
    with np.errstate(over="ignore"):
        values[is_unusual] = (unusual & 0xFFFFFF) * _LAST_DIGIT[unusual >> 24]
    return values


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
    return digits.size >= 50 and (digits == 0).mean() > 0.02 and (digits >= 8).mean() > 0.33
