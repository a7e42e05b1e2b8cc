"""Innanen's recipe, to read beside the paper, with its bias.

Gabor spectra (Figures 6 and 9) are picked (Figure 7, or 17 for first breaks), equation 9 turns
the delays into velocities (Figure 10), and Q is that of the law which matches them (Figure 11).
"""

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.flags import Flag, judge, quality_factor
from anelastic.gather import Array, Gather
from anelastic.methods.dispersion.laws import LAWS, ConstantQ
from anelastic.methods.dispersion.options import DispersionOptions
from anelastic.methods.dispersion.result import Dispersion
from anelastic.methods.dispersion.ridge import Pick, pick_ridge, resample
from anelastic.spectra.gabor import Gabor
from anelastic.stats.linear import fit_linear

_SWEPT = 0.5  # share of its usual amplitude that the pilot has inside its band
_FEWEST_PICKS = 5


def check_distances(distances: float | Array) -> None:
    if np.min(distances) <= 0:
        raise InputError(f"a distance is {np.min(distances):g}, but each must be above 0")


def equation_9(
    pilot: dict[str, Array], record: dict[str, Array], distance: float | Array
) -> dict[str, Array]:
    """c(f) = L / (τM(f) − τS(f)): distance over the time from departure to arrival."""
    check_distances(distance)
    heights = np.nan_to_num(pilot["amplitude"])
    usual = np.average(heights, weights=heights + 1e-300)
    delay = np.where(heights > _SWEPT * usual, record["time"] - pilot["time"], np.nan)
    flag = np.select([delay > 0, np.isnan(delay)], [Flag.GOOD, Flag.NO_BAND], Flag.NO_EVENT)
    return {"delay": delay, "velocity": distance / np.where(delay > 0, delay, np.nan), "flag": flag}


def match_law(
    frequencies: Array, velocities: Array, law: ConstantQ, fref: float, vref: float | None
) -> tuple[float, float]:
    """The 1/Q of the law nearest to a curve, and its error from the scatter alone.

    In Figure 11 only Q is changed, so a given `vref` is held. With u = ln(f/fref)/π the laws are
    lines: c/vref = 1 + u/Q (equation 1, its sign mended), vref/c = 1 − u/Q (equation 11, its
    logarithm restored), and Kjartansson's ln(c/vref) = u·arctan(1/Q).
    """
    known = np.isfinite(velocities)
    if known.sum() < _FEWEST_PICKS:
        return np.nan, np.nan
    u = np.log(frequencies[known] / fref) / np.pi
    ratio = velocities[known] / (vref or np.median(velocities[known]))
    rise = {"futterman": ratio - 1, "aki": 1 - 1 / ratio, "kjartansson": np.log(ratio)}[law]
    line = fit_linear(rise, np.c_[u, np.ones(len(u))][:, : 1 if vref else 2], np.ones(len(u)))
    slope, level = line.values[0], line.values[1:].sum()
    error = line.errors[0] * np.sqrt(line.misfit.squares / line.misfit.freedom)
    if law == "kjartansson":
        return float(np.tan(slope)), float(error)
    at_fref = 1 + level if law == "futterman" else 1 - level
    return float(slope / at_fref), float(error / abs(at_fref))


def measure_ridges(
    result: Dispersion, record: Gather, pilot: Gather, options: DispersionOptions, fref: float
) -> Dispersion:
    """Fills a blank `result`. Equation 9 stands in vphase, as in the paper, with no error."""
    warn("equation 9 gives a biased group velocity, not the phase velocity; see the default")
    curves, paths = result.curves, result.paths
    frequencies = curves["freq"][0]
    pick: Pick = "first" if options.method == "first" else "maxima"
    usual_law: ConstantQ = "aki" if options.recipe == "paper" else "kjartansson"
    law = usual_law if options.law == "auto" else options.law

    def ridge(gather: Gather, trace: Array) -> dict[str, Array]:
        gabor = Gabor(len(trace), gather.dt, options.sigma)
        picks = pick_ridge(gabor.amplitudes(trace), gather.start + gabor.times, pick)
        return resample(picks, gabor.frequencies, frequencies)

    departures = ridge(pilot, pilot.traces[0])  # τS(f), equation 5
    for path in np.flatnonzero(record.is_live()):
        found = equation_9(departures, ridge(record, record.traces[path]), record.positions[path])
        curves["vphase"][path], curves["flag"][path] = found["velocity"], found["flag"]
        invq, error = match_law(frequencies, found["velocity"], law, fref, options.vref)
        paths["invq"][path], paths["invq_err"][path] = invq, error
        paths["flag"][path] = judge(invq, error) if np.isfinite(invq) else Flag.NO_BAND
    known = np.isfinite(paths["invq"])
    if not known.any():
        result.fit["flag"] = int(np.bitwise_or.reduce(paths["flag"]))
        return result
    # The bias differs from trace to trace by more than their errors, so the scatter counts.
    invq = float(np.median(paths["invq"][known]))
    error = float(max(np.std(paths["invq"][known]), np.median(paths["invq_err"][known])))
    result.fit.update(invq=invq, invq_err=error, q=quality_factor(invq), count=known.sum())
    result.fit.update(law=LAWS.index(law), fref=fref, flag=judge(invq, error))
    return result
