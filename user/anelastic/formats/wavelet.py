"""A wavelet from an RSF file."""

from anelastic.errors import InputError
from anelastic.formats.gathers import time_axis
from anelastic.formats.rsf import RsfReader
from anelastic.modeling.wavelets import Wavelet


def read_wavelet(reader: RsfReader) -> Wavelet:
    """One trace, whose first sample is at its own o1."""
    time = time_axis(reader)
    if reader.size != time.n:
        raise InputError(
            f"{reader.source} holds {reader.size // time.n} traces, but a wavelet is one"
        )
    samples = reader.read_all().ravel()[:: 1 if time.step > 0 else -1]
    try:
        return Wavelet(samples, abs(time.step), float(time.values.min()))
    except InputError as error:
        raise InputError(f"{reader.source}: {error}") from None
