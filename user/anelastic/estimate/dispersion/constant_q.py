"""Q from the dispersion, Q from the amplitudes, and whether one constant Q explains both."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.estimate.dispersion.cycles import pool, settle, settle_without_law
from anelastic.estimate.dispersion.response import Response
from anelastic.estimate.dispersion.series import Fit
from anelastic.gather import Array
from anelastic.physics.qlaw import velocity_factor

ConstantQ = Literal["kjartansson", "futterman", "aki"]
LAWS: tuple[ConstantQ, ...] = ("kjartansson", "futterman", "aki")
REJECTED = 0.01  # the p-value below which constant Q is rejected
_OTHER_LAW = 0.05  # odds of each other law against Kjartansson's, before the data are seen
_BENDS = 2  # the smoothest departures from the law, which the test looks at


@dataclass(frozen=True)
class LawFit:
    """`fit` ends with 1/Q. `left` scores the shapes that the law lacks, the smoothest first.

    `strength` is 1/Q over the error that noise alone gives it.
    """

    fit: Fit
    left: Array
    strength: float


def fit_phase(response: Response, law: ConstantQ, fref: float) -> LawFit:
    """The constant, the time at fref and 1/Q."""
    time, invq = response.cycles.values[1], 0.0
    for _ in range(12):
        shape, change = (each.real for each in _scores_of_law(response, invq, law, fref))
        design = np.column_stack([2 * np.pi * response.triangle[:, 0], shape, time * change])
        data = response.phase + time * change * invq
        before, (_, time, invq) = invq, np.linalg.lstsq(design, data)[0]
        invq = float(np.clip(invq, -1, 1))
        if abs(invq - before) < 1e-5:
            break
    return _with_misfit(response, design, data)


def fit_loss(response: Response, time: float, law: ConstantQ, fref: float) -> LawFit:
    """The constant and 1/Q."""
    invq = 0.0
    for _ in range(4):
        shape, change = (-time * each.imag for each in _scores_of_law(response, invq, law, fref))
        design = np.column_stack([response.triangle[:, 0], change])
        data = response.loss - shape + change * invq
        invq = float(np.clip(np.linalg.lstsq(design, data)[0][1], -1, 1))
    return _with_misfit(response, design, data)


def _scores_of_law(response: Response, invq: float, law: ConstantQ, fref: float) -> Array:
    """Of the complex lag in radians for one second of travel, and of its change with 1/Q."""
    series, step = response.series, 1e-6
    here, next_to = 1 / velocity_factor(series.nodes, np.array([[invq], [invq + step]]), law, fref)
    coefficients = series.coefficients(np.column_stack([here, (next_to - here) / step]))
    return 2 * np.pi * (response.triangle[:, 1:] @ coefficients).T


def _with_misfit(response: Response, design: Array, data: Array) -> LawFit:
    """Misfit well beyond chance widens the errors."""
    count = design.shape[1]
    basis, triangle = np.linalg.qr(np.hstack([design, response.triangle[:, count:]]))
    left = (np.sign(np.diag(triangle)) * (basis.T @ data))[count:]
    fit = Fit.solve(design, data)
    widening = max(np.mean(left[: 2 * _BENDS] ** 2) - 1.2, 1)
    return LawFit(
        Fit(fit.values, fit.covariance * widening), left, abs(fit.values[-1] / fit.errors[-1])
    )


@dataclass(frozen=True)
class QFit:
    """`traces` has a value a trace in each column, and `row` the columns for all together."""

    law: ConstantQ
    is_bent: bool
    traces: dict[str, Array]
    row: dict[str, float]


def fit_constant_q(
    responses: list[Response], laws: tuple[ConstantQ, ...], fref: float, stated: float | None
) -> QFit:
    """Each trace has its own velocity and scale, so layering cannot pass for dispersion."""
    law, phases, law_error = _best_law(responses, laws, fref)
    free = [each.fit for each in phases]
    # The constant-Q laws differ among themselves by about this share, which is no evidence.
    leeway = 0.02 + 0.6 * abs(np.median([each.values[2] for each in free]))
    phase_bends = _bends(phases, leeway)
    if is_bent := _chance(phase_bends) < REJECTED**2:
        constants = settle_without_law(responses, stated, is_bent)
    else:
        found, errors = np.array([(each.values[0], each.errors[0]) for each in free]).T
        constants = settle(found, errors, stated)
    fits = [
        each if in_doubt else each.given_constant(value, variance)
        for each, value, variance, in_doubt in zip(
            free, constants.values, constants.variances, constants.in_doubt, strict=True
        )
    ]
    times, invq, errors = np.array([(*each.values[1:], each.errors[2]) for each in fits]).T
    gains = np.array([each.gain[2] for each in free])
    shared = gains * constants.shared * ~constants.in_doubt
    losses = [fit_loss(each, time, law, fref) for each, time in zip(responses, times, strict=True)]
    amplitude, amplitude_errors = np.array([(e.fit.values[1], e.fit.errors[1]) for e in losses]).T

    by_phase, by_loss = pool(invq, errors), pool(amplitude, amplitude_errors)
    apart = pool(invq - amplitude, np.hypot(errors, amplitude_errors))
    gap = max(abs(apart.mean) - leeway * abs(by_loss.mean), 0)
    disagreement = gap / np.hypot(apart.error, apart.weights @ shared)
    traces = {
        "time": times,
        "invq": invq,
        "invq_err": np.sqrt(errors**2 + shared**2 + law_error**2),
        "invq_amp": amplitude,
        "invq_amp_err": amplitude_errors,
    }
    row = {
        "invq": by_phase.mean,
        "invq_err": float(np.linalg.norm([by_phase.error, by_phase.weights @ shared, law_error])),
        "invq_amp": by_loss.mean,
        "invq_amp_err": float(np.hypot(by_loss.error, law_error)),
        "pvalue": _chance(np.r_[disagreement, phase_bends, _bends(losses, leeway)]),
    }
    return QFit(law, is_bent, traces, row)


def _best_law(
    responses: list[Response], laws: tuple[ConstantQ, ...], fref: float
) -> tuple[ConstantQ, list[LawFit], float]:
    """With the error of 1/Q that comes from the laws that the data cannot tell from it."""
    fits = [[fit_phase(each, law, fref) for each in responses] for law in laws]
    left = np.array([np.concatenate([each.left for each in law]) for law in fits])
    weights = np.array([each.fit.errors[2] ** -2 for each in fits[0]])
    misfits = (left**2).sum(axis=1)
    misfits = (misfits - misfits.min()) / max(misfits.min() / left.shape[1], 1)
    # The traces share the ripples of their other arrivals, so their evidence does not simply add.
    misfits *= np.linalg.norm(weights) / weights.sum()
    chances = np.exp(-misfits / 2) * np.where(np.arange(len(laws)), _OTHER_LAW, 1)
    best = int(chances.argmax())
    invq = np.array([[each.fit.values[2] for each in law] for law in fits])
    apart = np.average(invq - invq[best], axis=1, weights=weights)
    return laws[best], fits[best], float(np.sqrt(np.average(apart**2, weights=chances)))


def _bends(fits: list[LawFit], leeway: float) -> Array:
    """The departures from the law that the traces share, beyond the leeway, as normal scores."""
    scores = np.array([each.left[:_BENDS] for each in fits])
    strength = np.mean([each.strength for each in fits])
    excess = np.maximum(np.abs(scores.mean(axis=0)) - leeway * strength, 0)
    return excess * np.sqrt(len(fits))


def _chance(scores: Array) -> float:
    """Of normal scores as large as these."""
    from scipy.special import chdtrc

    return float(chdtrc(len(scores), scores @ scores))
