"""Scenarios, the statistics of their outcomes, and the targets that those must meet."""

import warnings
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from anelastic import DataWarning


class Outcome(NamedTuple):
    """One estimate. `baseline` is the same earth's without the scenario's nuisance."""

    truth: float
    estimate: float
    error: float
    flag: int
    pvalue: float = np.nan
    baseline: float = np.nan


class Target(NamedTuple):
    low: float = -np.inf
    high: float = np.inf


@dataclass(frozen=True)
class Scenario:
    """`draw` makes one earth from a generator, and returns its outcomes.

    A target is keyed by a statistic's name; one that depends on the outcomes is a function of
    them. `extra` adds statistics to the usual ones.
    """

    name: str
    draw: Callable[[np.random.Generator], Sequence[Outcome]]
    count: int
    targets: Mapping[str, Target | Callable[[Outcome], Target]]
    extra: Mapping[str, Callable[[Outcome], float]] = field(default_factory=dict)

    def outcomes(self, seed, index):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)
            return self.draw(np.random.default_rng([seed, zlib.crc32(self.name.encode()), index]))

    def score(self, outcomes):
        """{statistic: (value, its target or None)}. A NaN misses any target."""
        columns = Outcome(*np.array(outcomes, float).T)
        targets = {
            name: each(columns) if callable(each) else each for name, each in self.targets.items()
        }
        statistics = USUAL | {name: OPTIONAL[name] for name in targets if name in OPTIONAL}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            return {
                name: (float(statistic(columns)), targets.get(name))
                for name, statistic in (statistics | dict(self.extra)).items()
            }


def misses(score):
    return [
        name
        for name, (value, target) in score.items()
        if target and not target.low <= value <= target.high
    ]


def miss(outcomes):
    return outcomes.estimate - outcomes.truth


def rms(values):
    return np.sqrt(np.nanmean(np.square(values)))


def bias_under(share, least):
    """A bias within a share of the mean truth, or within `least` if that is more."""

    def target(outcomes):
        limit = max(share * abs(outcomes.truth.mean()), least)
        return Target(-limit, limit)

    return target


def _sigmas(outcomes):
    return (np.abs(miss(outcomes)) / outcomes.error)[np.isfinite(outcomes.estimate)]


USUAL = {
    "bias": lambda o: np.nanmean(miss(o)),
    "rms": lambda o: rms(miss(o)),
    "error": lambda o: np.nanmedian(o.error),
    "1sigma": lambda o: np.mean(_sigmas(o) < 1),
    "confident": lambda o: np.mean((o.flag == 0) & (np.abs(miss(o)) > 3 * o.error)),
    "flagged": lambda o: np.mean(o.flag != 0),
    "nan": lambda o: np.mean(np.isnan(o.estimate)),
}
OPTIONAL = {
    "within5%": lambda o: np.mean(np.abs(miss(o)) < 0.05 * np.abs(o.truth)),
    "alarms": lambda o: np.mean(o.pvalue < 0.05),
    # Against the same earths without the nuisance.
    "growth": lambda o: rms(miss(o)) / rms(o.baseline - o.truth),
    "shift/error": lambda o: abs(np.nanmean(o.estimate - o.baseline)) / np.nanmedian(o.error),
}
