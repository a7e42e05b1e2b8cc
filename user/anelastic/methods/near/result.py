"""The estimate as a whole: a row a layer, with errors and flags."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anelastic.flags import Flag, Unmeasurable, judge
from anelastic.gather import Array, Gather
from anelastic.methods.near.fit import INVQ_DOUBT, Fit, fit_layers
from anelastic.methods.near.options import NearOptions
from anelastic.methods.near.prepare import prepare
from anelastic.methods.near.published import Mapper, strip_layers
from anelastic.modeling.reflectivity.survey import Progress
from anelastic.modeling.wavelets import Wavelet
from anelastic.physics.layers import LayeredModel
from anelastic.stats.misfit import Misfit
from anelastic.threads import single_threaded_blas

_MODELLER_ERROR = 0.002  # relative, in Q
_RULE_ERROR = 0.5  # relative, of a Q that follows from the other by their ratio
_WEAKLY_KNOWN = 0.5
# Beyond this misfit of ln energy, what the model lacks is as strong as what it has.
_UNLIKE = 1.0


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
    is_scan = options.method == "strip" or options.recipe == "paper"
    try:
        matching = prepare(shots, model, wavelet, options, elevation, trust_trigger=is_scan)
        stripped = strip_layers(matching, options, mapper) if is_scan else None
        # Between its calls, BLAS's threads would spin on the cores that the modeller needs.
        with single_threaded_blas():
            fit = fit_layers(matching, options, progress)
    except Unmeasurable as failure:
        nothing = np.full((2, len(model)), np.nan)
        flags = np.full(nothing.shape, failure.flag.value)
        return NearResult(_columns(model, nothing, nothing, flags, None), None)
    invq = fit.invq.reshape(2, -1).copy()
    errors = np.hypot(np.sqrt(np.diagonal(fit.covariance)).reshape(2, -1), _MODELLER_ERROR * invq)
    flags = np.full(invq.shape, _judge_fit(fit).value)
    # The data have added little to what was known before, whatever value comes out.
    flags[errors > _WEAKLY_KNOWN * INVQ_DOUBT] |= Flag.UNRESOLVED
    if stripped:
        # The grid, the Q below and the held velocities all show in the miss from the fit.
        q = np.array([stripped[0].qp, stripped[0].qs])
        found = np.where(stripped[1] & Flag.UNRESOLVED, np.nan, 1 / q)
        invq, errors, flags = found, np.hypot(errors, found - invq), flags | stripped[1]
    flags |= np.reshape(list(map(judge, invq.flat, errors.flat)), invq.shape)
    flags[errors > _WEAKLY_KNOWN * invq] |= Flag.NARROW_RANGE
    _apply_ratio(invq, errors, flags, options.ratio)
    return NearResult(_columns(fit.earth.layers, invq, errors, flags, fit), fit)


def _judge_fit(fit: Fit) -> Flag:
    is_poor = (
        fit.departure.is_significant
        or _gain_of_energy(fit).is_significant
        or np.hypot(fit.scatter, fit.discrepancy) > _UNLIKE
    )
    return Flag(Flag.MISFIT * bool(is_poor) | Flag.NOT_CONVERGED * (not fit.has_settled))


def _gain_of_energy(fit: Fit) -> Misfit:
    """How far the estimates are from any that no layer amplifies. The others make up for one that does."""
    from scipy.optimize import nnls

    whitening = np.linalg.inv(np.linalg.cholesky(fit.covariance))
    nearest, distance = nnls(whitening, whitening @ fit.invq)
    return Misfit(distance**2, float((nearest == 0).sum()))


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
    names = ("fmin", "fmax", "wt", "scatter", "discrepancy", "sz", "gradient")
    values: list[Array | float] = [np.nan] * len(names)
    if fit:
        band, wt, earth = fit.cells.matching.band, fit.cells.matching.wt, fit.earth
        rise = earth.profile[0]
        values = [band.low, band.high, wt, fit.scatter, fit.discrepancy, earth.sz, rise]
    return columns | {name: np.full(len(model), v) for name, v in zip(names, values, strict=True)}
