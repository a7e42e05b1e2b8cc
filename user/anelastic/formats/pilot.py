"""A pilot sweep from an RSF file."""

import numpy as np

from anelastic.errors import InputError
from anelastic.formats.gathers import as_forward_gather, time_axis
from anelastic.formats.rsf import RsfReader
from anelastic.gather import Gather


def read_pilot(reader: RsfReader) -> Gather:
    """One trace, whose first sample is at its own o1."""
    time = time_axis(reader)
    if reader.size != time.n:
        raise InputError(
            f"{reader.source} holds {reader.size // time.n} traces, but a pilot is one"
        )
    return as_forward_gather(reader.read_all().reshape(1, -1), time, np.zeros(1))
