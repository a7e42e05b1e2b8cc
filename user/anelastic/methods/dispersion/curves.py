"""Phase and group velocity against frequency, for one path and for many together."""

import numpy as np

from anelastic.flags import Flag
from anelastic.gather import Array
from anelastic.methods.dispersion.response import Response

VELOCITIES = ("vphase", "vphase_err", "vgroup", "vgroup_err")
CURVE_COLUMNS = ("freq", *VELOCITIES, "loss", "loss_err", "dist", "trace", "flag")
_USABLE_PHASE = 0.03  # cycles; with a larger error of its own a frequency is outside the band


def path_curves(
    response: Response, constant: float, variance: float, distance: float, frequencies: Array
) -> dict[str, Array]:
    """`constant` is the part of the lag, in cycles, that is not travel. No Q law is used."""
    series = response.series
    terms = series.terms(frequencies)
    is_usable = (frequencies >= series.low) & (frequencies <= series.high)
    is_usable &= response.cycles.along(terms)[1] < _USABLE_PHASE
    fit = response.cycles_given(constant, variance)
    terms[:, 0] = 0
    columns = {}
    for name, rows in (
        ("vphase", terms / frequencies[:, None]),
        ("vgroup", series.slopes(frequencies)),
    ):
        time, error = fit.along(rows)
        is_usable &= time > 0
        columns[name], columns[f"{name}_err"] = distance / time, distance * error / time**2
    lowest = series.terms(np.array([series.low]))
    columns["loss"], columns["loss_err"] = response.nepers.along(series.terms(frequencies) - lowest)
    columns = {name: np.where(is_usable, values, np.nan) for name, values in columns.items()}
    return columns | {"flag": np.where(is_usable, Flag.GOOD, Flag.NO_BAND)}


def mean_curve(curves: dict[str, Array], cycles_err: Array) -> dict[str, Array]:
    """One curve from arrays of shape (path, frequency). Flagged paths serve only if all are.

    Paths differ in speed, and far ones lose their high frequencies, so a plain mean would bend.
    Each path is therefore scaled to the others over the band that it has. The error of the
    cycles is common to the paths, so it does not average out.
    """
    is_used = np.isfinite(curves["vphase_err"])
    if (is_good := is_used & (curves["flag"] == 0)).any():
        is_used = is_good
    count = is_used.sum(axis=0)
    flags = np.bitwise_or.reduce(np.where(is_used, curves["flag"], 0).astype(int))
    mean = {"freq": curves["freq"][0]} | {name: np.full(len(count), np.nan) for name in VELOCITIES}
    mean |= {"count": count, "flag": np.where(count, flags, Flag.NO_BAND)}
    rows, columns = is_used.any(axis=1), count > 0
    cells = np.ix_(rows, columns)
    scales = None
    for name in ("vphase", "vgroup") if rows.any() else ():
        logs = np.log(np.where(is_used, curves[name], 1))[cells]
        weights = np.where(is_used, (curves[name] / curves[f"{name}_err"]) ** 2, 0)[cells]
        scales = _scales(logs, weights) if scales is None else scales
        shape = np.average(logs - scales, axis=0, weights=weights)
        scatter = (weights * (logs - scales - shape) ** 2).sum(axis=0)
        widening = np.maximum(scatter / np.maximum(count[columns] - 1, 1), 1)
        mean[name][columns] = np.exp(shape)
        error = np.sqrt(widening / weights.sum(axis=0))
        if name == "vphase":
            common = cycles_err[:, None] * curves[name] / (curves["freq"] * curves["dist"])
            error = np.maximum(error, np.average(np.nan_to_num(common[cells]), 0, weights))
        mean[f"{name}_err"][columns] = np.exp(shape) * error
    return mean


def _scales(logs: Array, weights: Array) -> Array:
    """The a of logs ≈ a(path) + g(frequency), as a column whose mean is zero."""
    # Capped, so that one nearly exact path does not make the equations singular.
    weights = np.minimum(weights, 100 * np.median(weights[weights > 0]))
    shares = weights / weights.sum(axis=1, keepdims=True)
    levels = (shares * logs).sum(axis=1, keepdims=True)
    normal = np.diag(weights.sum(axis=0)) - weights.T @ shares
    shape = np.linalg.lstsq(normal, (weights * (logs - levels)).sum(axis=0), rcond=1e-12)[0]
    scales = levels - shares @ shape[:, None]
    return scales - scales.mean()
