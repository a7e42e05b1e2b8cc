"""The estimate as a whole: a row a layer, with errors and flags."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anelastic.estimate.near.fit import Fit, fit_layers
from anelastic.estimate.near.options import NearOptions
from anelastic.estimate.near.prepare import prepare
from anelastic.estimate.near.scan import Mapper, strip_layers
from anelastic.estimate.near.unknowns import LOWEST_Q
from anelastic.flags import Flag, Unmeasurable, judge
from anelastic.gather import Array, Gather
from anelastic.modeling.reflectivity.survey import Progress
from anelastic.modeling.wavelets import Wavelet
from anelastic.physics.layers import LayeredModel

_MODELLER_ERROR = 0.002  # relative, in Q
_RULE_ERROR = 0.5  # relative, of a Q that follows from the other by their ratio
_FIRMLY_KNOWN, _WEAKLY_KNOWN = 0.05, 0.5
_SLIGHT_SCATTER, _POOR_SCATTER, _NO_LIKENESS = 0.05, 0.3, 1.5
_FAR_DEPARTURE = 4.0


@dataclass(frozen=True)
class NearResult:
    """`fit` is None where nothing could be measured."""

    columns: dict[str, Array]
    fit: Fit | None


def estimate(
    shots: Sequence[Gather],
    model: LayeredModel,
    wavelet: Wavelet | None,
    options: NearOptions,
    elevation: Array | None = None,
    *,
    mapper: Mapper = map,
    progress: Progress = lambda items, *_: items,
) -> NearResult:
    try:
        matching = prepare(shots, model, wavelet, options, elevation)
        stripped = strip_layers(matching, options, mapper) if options.method == "strip" else None
        fit = fit_layers(matching, options, progress)
        common = _judge_fit(fit)
    except Unmeasurable as failure:
        nothing = np.full((2, len(model)), np.nan)
        flags = np.full(nothing.shape, failure.flag.value)
        return NearResult(_columns(model, nothing, nothing, flags, None), None)
    invq = 1 / np.array([fit.model.qp, fit.model.qs])
    errors = invq * np.hypot(fit.errors[:2], _MODELLER_ERROR)
    flags = np.full(invq.shape, common.value)
    if fit.misfit.scatter > _SLIGHT_SCATTER:
        # A wrong wavelet or source depth is paid for by any Q that the data hold only loosely.
        flags[errors > _FIRMLY_KNOWN * invq] |= Flag.MISFIT
    if stripped:
        # The grid, the Q below and the held velocities all show in the miss from the fit.
        q = np.array([stripped[0].qp, stripped[0].qs])
        found = np.where(stripped[1] & Flag.UNRESOLVED, np.nan, 1 / q)
        invq, errors, flags = found, np.hypot(errors, found - invq), flags | stripped[1]
    flags |= np.vectorize(judge)(invq, errors)
    flags[errors > _WEAKLY_KNOWN * invq] |= Flag.NARROW_RANGE
    _apply_ratio(invq, errors, flags, options.ratio)
    return NearResult(_columns(fit.model, invq, errors, flags, fit), fit)


def _judge_fit(fit: Fit) -> Flag:
    explained = fit.misfit.compare(fit.modelled).signal > 0.5
    if fit.misfit.scatter > _NO_LIKENESS or explained.sum() < fit.errors.size:
        raise Unmeasurable(Flag.NO_EVENT)
    is_poor = (
        fit.misfit.scatter > _POOR_SCATTER
        or np.abs(fit.departures[2:]).max() > _FAR_DEPARTURE
        or min(fit.model.qp.min(), fit.model.qs.min()) <= LOWEST_Q
    )
    return Flag(Flag.MISFIT * bool(is_poor) | Flag.NOT_CONVERGED * (not fit.has_settled))


def _apply_ratio(invq: Array, errors: Array, flags: Array, ratio: float) -> None:
    """Where one of Qp and Qs is known well and the other not at all, Qp = ratio·Qs gives it."""
    is_known = errors <= _WEAKLY_KNOWN * invq
    follows = (flags & Flag.UNRESOLVED > 0) & is_known[::-1]
    doubt = np.hypot(errors / invq, _RULE_ERROR)[::-1]
    invq[follows] = (invq[::-1] * [[1 / ratio], [ratio]])[follows]
    errors[follows] = (invq * doubt)[follows]
    flags[follows] = flags[follows] & ~Flag.UNRESOLVED.value | Flag.ASSUMED


def _columns(
    model: LayeredModel, invq: Array, errors: Array, flags: Array, fit: Fit | None
) -> dict[str, Array]:
    q = np.where(flags & Flag.UNRESOLVED, np.nan, 1 / invq)
    columns = {"layer": np.arange(1.0, len(model) + 1), "top": model.tops}
    for wave, name in enumerate(("qp", "qs")):
        columns |= {name: q[wave], f"{name}_err": errors[wave] * q[wave] ** 2}
    columns["flag"] = flags[0] | flags[1]
    for wave, name in enumerate(("qp", "qs")):
        columns |= {f"inv{name}": invq[wave], f"inv{name}_err": errors[wave]}
    columns |= {"qp_flag": flags[0], "qs_flag": flags[1]}
    columns |= {"thick": model.thick, "vp": model.vp, "vs": model.vs, "rho": model.rho}
    shared = [np.nan] * 4
    if fit:
        matching = fit.cells.matching
        shared = [matching.band.low, matching.band.high, matching.wt, fit.misfit.scatter]
    names = ("fmin", "fmax", "wt", "scatter")
    return columns | {name: np.full(len(model), v) for name, v in zip(names, shared, strict=True)}
