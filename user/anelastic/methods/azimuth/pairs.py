"""The paper's estimator: a spectral ratio for every pair of a sector's traces, and their median."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array
from anelastic.methods.azimuth.losses import Losses
from anelastic.methods.azimuth.tikhonov import Differences, DistanceFromMean
from anelastic.options import Options, option
from anelastic.spectra.windows import noise_correlation

PAIR_COLUMNS = (
    "azimuth",
    "near",
    "far",
    "delay",
    "sigma",
    "plain",
    "plain_err",
    "invq",
    "invq_err",
)
LCURVE_COLUMNS = ("azimuth", "lambda", "misfit", "roughness", "limit")
MOST_TRACES = 1500
_PAIRS_A_BLOCK = 2**14
_SMOOTHINGS, _PLATEAU = np.geomspace(1e-2, 1e7, 28), 0.95
_LAMBDA_STEPS, _BISECTIONS = 25, 6
_REPLICAS = 96
# Pairs closer in time than this share of the sector's range hold no information.
_LEAST_DELAY = 1e-4


@dataclass(frozen=True, kw_only=True)
class PairOptions(Options):
    topic = "pairs of traces"

    method: Literal["joint", "tikhonov", "pairs"] = option(
        "joint", "one fit to all traces, or the paper's median of pairs: regularised, or plain"
    )
    roughness: Literal["differences", "mean"] = option(
        "differences", "what tikhonov penalises: first and second differences, or equation A21"
    )
    lambda_: float | None = option(
        None, "weight λ of method=tikhonov's penalty; default: by χ² and the L-curve", above=0
    )
    confidence: float = option(
        0.68, "confidence level of the χ² criterion for λ", at_least=0.01, at_most=0.999
    )
    seed: int = option(1, "seed of the simulation that gives a median's error", at_least=0)


@dataclass(frozen=True)
class PairFit:
    """columns: those of PAIR_COLUMNS, a value a pair. lcurve: rows of λ, misfit and roughness.

    invq_err is the median's own error; pair_err is the paper's, the mean error of a pair.
    """

    invq: float
    invq_err: float
    pair_err: float
    lambda_: float
    columns: dict[str, Array]
    lcurve: Array
    threshold: float

    @property
    def lcurve_columns(self) -> dict[str, Array]:
        values = np.broadcast_arrays(self.columns["azimuth"][0], *self.lcurve.T, self.threshold)
        return dict(zip(LCURVE_COLUMNS, values, strict=True))


def fit_pairs(losses: Losses, inside: Array, azimuth: float, options: PairOptions) -> PairFit:
    from scipy.special import chdtri

    if (count := int(inside.sum())) > MOST_TRACES:
        raise InputError(
            f"method={options.method} takes up to {MOST_TRACES} traces a sector, not {count}; "
            "narrow sector=, or use method=joint"
        )
    used = losses.band > 0
    frequencies, times, offsets = (
        losses.frequencies[used],
        losses.times[inside],
        losses.offsets[inside],
    )
    spectra = losses.log_ratios[np.ix_(inside, used)]
    near, far = np.triu_indices(count, 1)
    is_apart = np.abs(times[far] - times[near]) > _LEAST_DELAY * np.ptp(times)
    near, far = near[is_apart], far[is_apart]
    delays = times[far] - times[near]

    # A line's slope is linear in the data, so a pair's is the difference of its traces'.
    rate = -np.pi * (frequencies - frequencies.mean())
    tstar = spectra @ rate / (rate @ rate)
    plain, curvatures = (tstar[far] - tstar[near]) / delays, (rate @ rate) * delays**2
    rest = spectra - spectra.mean(axis=1, keepdims=True) - np.outer(tstar, rate)
    gram = rest @ rest.T
    least_misfit = float((gram[near, near] + gram[far, far] - 2 * gram[near, far]).sum())
    covariance = _noise_covariance(losses, used)
    variances = _data_variances(rest, near, far, covariance)

    penalty = (DistanceFromMean if options.roughness == "mean" else Differences)(curvatures)
    # Padded frequencies are not independent: χ² has fewer degrees of freedom, and each counts more.
    centred = covariance - covariance.mean(axis=0)
    freedom = len(plain) * np.trace(centred) ** 2 / np.trace(centred @ centred)
    threshold = (
        variances.sum() * np.trace(centred) * chdtri(freedom, 1 - options.confidence) / freedom
    )
    weight, lcurve = 0.0, np.zeros((0, 3))
    if options.method == "tikhonov":
        weight, lcurve = _choose_weight(penalty, plain, least_misfit, threshold)
        # Past the L-curve's end all pairs are alike already, and the matrix only loses precision.
        weight = min(options.lambda_, lcurve[-1, 0]) ** 2 if options.lambda_ else weight
    slopes = penalty.solve(plain, weight)
    slope_variances = variances * (rate @ covariance @ rate) / (rate @ rate)
    errors = np.sqrt(penalty.variances(slope_variances, weight))

    # Pairs share traces, so the median's error comes from drawing the traces' misses afresh.
    line = np.linalg.qr(np.c_[np.ones(count), times - times.mean()])[0]
    misses = (tstar - line @ (line.T @ tstar)) / np.sqrt(1.001 - (line**2).sum(axis=1))
    draws = misses[:, None] * np.random.default_rng(options.seed).choice(
        (-1, 1), (count, _REPLICAS)
    )
    medians = [
        np.median(penalty.solve((each[far] - each[near]) / delays[:, None], weight), axis=0)
        for each in np.split(draws, _REPLICAS // 8, axis=1)
    ]
    plain_errors = np.sqrt(slope_variances / curvatures)
    values = (azimuth + 0 * delays, offsets[near], offsets[far], delays, np.sqrt(variances))
    return PairFit(
        float(np.median(slopes)),
        float(np.sqrt(np.mean(np.square(medians)))),
        float(errors.mean()),
        float(np.sqrt(weight)),
        dict(zip(PAIR_COLUMNS, (*values, plain, plain_errors, slopes, errors), strict=True)),
        lcurve,
        float(threshold),
    )


def _noise_covariance(losses: Losses, used: Array) -> Array:
    """Between the frequencies of a log spectrum, for a mean variance of 1."""
    variances = np.minimum(losses.noise / losses.signal, 1)[used]
    deviations = np.sqrt(variances / variances.mean())
    correlation = noise_correlation(losses.frequencies[used], losses.durations[used])
    return correlation * np.outer(deviations, deviations)


def _data_variances(spectra: Array, near: Array, far: Array, covariance: Array) -> Array:
    """Equation 10: each ratio's variance about its smoothed self, where more smoothing adds little."""
    second = np.diff(np.eye(spectra.shape[1]), 2, axis=0)
    stiffness, modes = np.linalg.eigh(second.T @ second)
    removed = (1 - 1 / (1 + np.outer(np.maximum(stiffness, 0), _SMOOTHINGS))) ** 2
    # Smoothing keeps some of the noise, the more so as the window has smoothed it already.
    of_unit_noise = np.diag(modes.T @ covariance @ modes) @ removed
    amplitudes, variances = spectra @ modes, []
    for first in range(0, len(near), _PAIRS_A_BLOCK):
        block = slice(first, first + _PAIRS_A_BLOCK)
        misfit = (amplitudes[far[block]] - amplitudes[near[block]]) ** 2 @ removed + 1e-30
        level = (misfit >= _PLATEAU * misfit[:, -1:]).argmax(axis=1)
        variances.append(misfit[np.arange(len(level)), level] / of_unit_noise[level])
    return np.concatenate(variances)


def _choose_weight(
    penalty: Differences | DistanceFromMean, plain: Array, least_misfit: float, threshold: float
) -> tuple[float, Array]:
    """The λ² of the smoothest model that χ² allows; if it allows none, that of the L-curve's corner."""

    def point(weight: float) -> tuple[float, float, float]:
        slopes = penalty.solve(plain, weight)
        misfit = least_misfit + penalty.curvatures @ (slopes - plain) ** 2
        return weight**0.5, misfit + 1e-300, penalty.roughness(slopes) + 1e-300

    weights = penalty.curvatures.mean() * np.geomspace(1e-4, 10 * len(plain) ** 2, _LAMBDA_STEPS)
    lcurve = np.array([point(weight) for weight in weights])
    # The curve starts from the plain slopes. Pairs of nearly equal time leave them first.
    whole = np.vstack([point(1e-4 * penalty.curvatures.min()), lcurve])
    allowed = int(np.searchsorted(lcurve[:, 1], threshold))
    if not allowed:
        return float(weights[_corner(lcurve)]), whole
    low, high = weights[allowed - 1], weights[min(allowed, len(weights) - 1)]
    for _ in range(_BISECTIONS * (high > low)):
        middle = np.sqrt(low * high)
        low, high = (middle, high) if point(middle)[1] <= threshold else (low, middle)
    return float(low), whole


def _corner(lcurve: Array) -> int:
    """Where the L-curve, on log scales of equal span, bends most from falling to flat."""
    logs = np.log(lcurve[:, 1:].T)
    first = np.gradient(logs / (np.ptp(logs, axis=1, keepdims=True) + 1e-300), axis=1)
    second = np.gradient(first, axis=1)
    turning = first[0] * second[1] - first[1] * second[0]
    return int((turning / ((first**2).sum(axis=0) ** 1.5 + 1e-300))[1:-1].argmax()) + 1
