"""The targets that every method but prestack Q shares, and scenarios that carry them."""

import numpy as np

from trials.scoring import OPTIONAL, USUAL, Outcome, Scenario, Target, miss

CALIBRATED = {
    "1sigma": Target(0.58, 0.80),
    "confident": Target(high=0.02),
    "nan": Target(high=0.05),
}
CLEAN = CALIBRATED | {"flagged": Target(high=0.05)}
THIN_BED = CALIBRATED | {"confident": Target(high=0.1)}
NULL = {"alarms": Target(high=0.1)}


def errors_within(**released):
    """Median errors of at most 1.5 times those of the first release, by part."""
    return {f"{part} error": Target(high=1.5 * error) for part, error in released.items()}


def unshifted(parts):
    return {f"{part} shift/error": Target(high=1 / 3) for part in parts}


def against(outcomes, baselines):
    """The outcomes, each with the estimate from the same earth without the nuisance."""
    return [a._replace(baseline=b.estimate) for a, b in zip(outcomes, baselines, strict=True)]


def under_noise(measure, traces, noise):
    """Outcomes whose shift from the baseline is the mean miss with this noise and with its negative.

    The part of the miss that is linear in the noise cancels, so few draws show a bias.
    """
    plus, minus = measure(traces + noise), measure(traces - noise)
    return [
        a._replace(baseline=a.truth + (a.estimate - b.estimate) / 2)
        for a, b in zip(plus, minus, strict=True)
    ]


def direction(truth, estimate, error, flag, pvalue=np.nan):
    """An outcome in degrees, of a direction that repeats every 180."""
    return Outcome(truth, truth + (estimate - truth + 90) % 180 - 90, error, flag, pvalue)


def scenario(name, draw, count, parts, targets=CALIBRATED, extra=None):
    """A draw's outcomes run through `parts`, such as Qs and Qp, once or several times.

    Each part gets its median miss in errors, `z`, and any statistic that a target names as
    "part statistic", since pooling would hide a fault of one part alone.
    """

    def of(part, statistic):
        return lambda o: statistic(Outcome(*np.array(o)[:, np.resize(parts, len(o.truth)) == part]))

    statistics = {}
    for part in dict.fromkeys(parts):
        statistics[f"{part} z"] = of(part, lambda o: np.nanmedian(miss(o) / o.error))
        for key, statistic in (USUAL | OPTIONAL).items():
            if f"{part} {key}" in targets:
                statistics[f"{part} {key}"] = of(part, statistic)
    return Scenario(name, draw, count, targets, statistics | (extra or {}))
