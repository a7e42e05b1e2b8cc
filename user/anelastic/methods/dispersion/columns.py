"""Fills the columns and flags of a result, and says what the user should know."""

import numpy as np

from anelastic.errors import warn
from anelastic.flags import Flag, judge, quality_factor
from anelastic.methods.dispersion.curves import path_curves
from anelastic.methods.dispersion.cycles import Constants
from anelastic.methods.dispersion.inversion import QFit
from anelastic.methods.dispersion.laws import LAWS
from anelastic.methods.dispersion.response import Response
from anelastic.methods.dispersion.result import Dispersion
from anelastic.stats.misfit import SIGNIFICANCE

_NO_ROCK = 0.15  # a gap between the two values of 1/Q that no causal law leaves


def add_curves(result: Dispersion, responses: dict[int, Response], constants: Constants) -> None:
    measured, frequencies = list(responses), result.curves["freq"][0]
    for index, (path, response) in enumerate(responses.items()):
        constant, distance = constants.values[index], result.paths["dist"][path]
        variance = constants.variances[index] + constants.shared[index] ** 2
        curves = path_curves(response, constant, variance, distance, frequencies)
        curves["flag"] |= result.curves["flag"][path]
        for name, values in curves.items():
            result.curves[name][path] = values
        low = response.series.low
        lag = response.cycles.along(response.series.terms(np.array([low])))[0][0]
        result.paths["fmin"][path], result.paths["fmax"][path] = low, response.series.high
        result.paths["cycles"][path] = lag - constant
        result.paths["cycles_err"][path] = np.sqrt(variance)
    lead = (-constants.values + 0.375) % 1 - 0.375
    result.paths["phase"][measured] = 360 * lead
    result.paths["phase_free"][measured] = 360 * (lead + constants.values - constants.found)
    result.paths["phase_err"][measured] = 360 * constants.errors
    # A velocity that falls with frequency is what too few cycles look like.
    in_doubt = constants.in_doubt | (result.paths["invq"] < -3 * result.paths["invq_err"])[measured]
    result.paths["flag"][measured] |= in_doubt * Flag.CYCLES_IN_DOUBT
    result.curves["flag"][measured] |= in_doubt[:, None] * Flag.CYCLES_IN_DOUBT
    if in_doubt.all():
        result.fit["flag"] = int(result.fit["flag"]) | Flag.CYCLES_IN_DOUBT
    if constants.is_odd_rotation:
        angle = 360 * lead[constants.errors.argmin()]
        warn(
            f"the record's phase leads the pilot's by {angle:.0f}°, found by carrying the phase to "
            "0 Hz; phase velocity rests on that, and group velocity does not"
        )
    elif (np.abs(lead[~in_doubt]) > 0.2).any():
        warn("traces are reversed, or turned by 90°, against the pilot; this is allowed for")


def add_q(result: Dispersion, responses: dict[int, Response], found: QFit, fref: float) -> None:
    measured, paths = list(responses), result.paths
    for name, values in found.paths.items():
        if name != "time":
            paths[name][measured] = values
    paths["vref"][measured] = paths["dist"][measured] / found.paths["time"]
    paths["flag"][measured] |= list(map(judge, found.paths["invq"], found.paths["invq_err"]))
    row = found.row
    flag = judge(row["invq"], row["invq_err"])
    gap = abs(np.median(found.paths["invq"] - found.paths["invq_amp"]))
    if gap > _NO_ROCK and (row["pvalue"] < SIGNIFICANCE or found.has_source):
        flag |= Flag.MISFIT
        result.curves["flag"][measured] |= Flag.MISFIT
        warn(
            "the pilot does not seem to match: the dispersion is far beyond what the loss can cause"
        )
    elif found.is_filtered:
        flag |= Flag.MISFIT
        result.curves["flag"][measured] |= Flag.MISFIT
        warn("the source or all receivers filter the sweep within its band; use pair= or fmin=")
    elif row["pvalue"] < SIGNIFICANCE:
        flag |= Flag.MISFIT
        warn(
            "constant Q is rejected: either Q varies with frequency, the source or receiver "
            "filters the sweep (see pair=), or the pilot does not quite match"
        )
    elif found.has_source:
        warn(
            "the traces share a spectrum that the pilot lacks, as from coupling or the near "
            "surface; Q allows for it, but the curves do so only with pair="
        )
    result.fit.update(
        row,
        q=quality_factor(row["invq"]),
        q_amp=quality_factor(row["invq_amp"]),
        vref=float(np.exp(np.log(np.abs(paths["vref"][measured])).mean())),
        fref=fref,
        law=LAWS.index(found.law),
        fmin=min(each.series.low for each in responses.values()),
        fmax=max(each.series.high for each in responses.values()),
        count=len(measured),
        flag=int(flag),
    )
