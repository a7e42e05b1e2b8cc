"""The paper's steps in one go, with their bias."""

import numpy as np

from anelastic.errors import warn
from anelastic.flags import Flag, judge, quality_factor
from anelastic.gather import Array, Gather
from anelastic.methods.dispersion.options import DispersionOptions
from anelastic.methods.dispersion.result import Dispersion
from anelastic.methods.dispersion.ridge import (
    Pick,
    equation_9,
    match_power_law,
    pick_ridge,
    resample,
)
from anelastic.spectra.gabor import Gabor


def measure_ridges(
    result: Dispersion, record: Gather, pilot: Gather, options: DispersionOptions
) -> Dispersion:
    """Fills a blank `result`. Equation 9 stands in vphase, as in the paper, with no error."""
    warn("equation 9 gives a biased group velocity, not the phase velocity; see method=phase")
    frequencies = result.curves["freq"][0]
    pick: Pick = "first" if options.method == "first" else "maxima"

    def ridge(gather: Gather, trace: Array) -> dict[str, Array]:
        gabor = Gabor(len(trace), gather.dt, options.sigma)
        picks = pick_ridge(gabor.amplitudes(trace), gather.start + gabor.times, pick)
        return resample(picks, gabor.frequencies, frequencies)

    curves, paths = result.curves, result.paths
    departures = ridge(pilot, pilot.traces[0])
    curves["flag"][:] = paths["flag"][:] = Flag.NO_DATA
    for path in np.flatnonzero(record.is_live()):
        found = equation_9(departures, ridge(record, record.traces[path]), record.positions[path])
        curves["vphase"][path], curves["flag"][path] = found["velocity"], found["flag"]
        invq, error = match_power_law(frequencies, found["velocity"])
        paths["invq"][path], paths["invq_err"][path] = invq, error
        paths["flag"][path] = judge(invq, error) if np.isfinite(invq) else Flag.NO_BAND
    known = np.isfinite(paths["invq"])
    if not known.any():
        result.fit["flag"] = int(np.bitwise_or.reduce(paths["flag"]))
        return result
    # The bias differs from trace to trace by more than their errors, so the scatter counts.
    invq = float(np.median(paths["invq"][known]))
    error = float(max(np.std(paths["invq"][known]), np.median(paths["invq_err"][known])))
    result.fit.update(invq=invq, invq_err=error, q=quality_factor(invq), law=0, count=known.sum())
    result.fit["flag"] = judge(invq, error)
    return result
