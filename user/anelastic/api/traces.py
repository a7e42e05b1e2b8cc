"""SEG-Y and its kin, from Python."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from anelastic.api.signatures import FileName, public
from anelastic.errors import InputError, warn
from anelastic.formats import trace_headers
from anelastic.formats.tapes import TapeOptions, read_tape
from anelastic.gather import Gather


@public(TapeOptions)
def read_traces(tape: FileName, **options: Any) -> Gather:
    """All traces of a SEG-Y, SU, SEG-2 or text file, as `sfqread` reads them.

    Parameters
    ----------
    tape : path
        The file. Its format and byte order are found from it.
    **options

    Returns
    -------
    Gather
        Traces that the headers mark as dead or auxiliary are zero. The positions are the offsets
        [the file's unit of length], which are zero where the headers give none, as in a stack.

    Examples
    --------
    >>> np.savetxt("shot.txt", np.sin(np.arange(600)).reshape(200, 3))
    >>> anelastic.read_traces("shot.txt", dt=0.001, x0=10, dx=2).positions
    array([10., 12., 14.])
    """
    found = read_tape(Path(os.fspath(tape)), TapeOptions.from_keywords(options))
    if found.length_unit not in ("", "m"):
        warn(f"lengths are in {found.length_unit}, so give velocities in {found.length_unit}/s")
    headers, traces = (np.vstack(list(each)) for each in (found.header_blocks, found.trace_blocks))
    try:
        offsets = trace_headers.offsets(headers)
    except InputError:
        offsets = np.zeros(len(traces))
    traces = trace_headers.scaled(traces, trace_headers.trace_factors(headers))
    return Gather(traces, found.time.step, offsets, found.time.origin)
