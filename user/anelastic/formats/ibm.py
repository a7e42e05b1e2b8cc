"""IBM floats: a sign, a power of 16 in excess 64, and a fraction of 24 bits."""

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array


def from_ibm(words: Array) -> Array:
    import segyio
    import segyio._segyio  # segyio.tools uses it without importing it

    return segyio.tools.native(words.astype(">u4").view(np.float32), 1, copy=False)


def to_ibm(samples: Array) -> Array:
    if not np.isfinite(samples).all():
        raise InputError("IBM floats cannot hold NaN or infinity; use format=ieee")
    fraction, power = np.frexp(np.abs(samples).astype(np.float32))
    exponent = -(-power // 4)
    digits = np.rint(np.ldexp(fraction, 24 + power - 4 * exponent)).astype(np.uint32)
    words = digits | (exponent + 64).astype(np.uint32) << 24 | (samples < 0).astype(np.uint32) << 31
    return np.where(digits > 0, words, 0)


def look_like_ieee(words: Array) -> bool:
    """An IBM fraction never starts with the digit 0, and starts with 8 to F a quarter of the time.

    IEEE floats have those bits 8% and 50% of the time.
    """
    digits = (words[words & 0x7F000000 != 0] >> 20) & 0xF
    return digits.size >= 50 and (digits == 0).mean() > 0.02 and (digits >= 8).mean() > 0.33
