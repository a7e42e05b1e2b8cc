"""All layers together: the search for the best earth, and the linear fit of 1/Q about it."""

from dataclasses import dataclass

import numpy as np

from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array
from anelastic.methods.near.cells import Cells
from anelastic.methods.near.forward import PROFILE, TRENDS, Earth
from anelastic.methods.near.matching import Matching
from anelastic.methods.near.options import NearOptions
from anelastic.methods.near.search import Search
from anelastic.methods.near.unknowns import HELD
from anelastic.modeling.reflectivity.survey import Progress
from anelastic.stats.linear import Term, fit_linear
from anelastic.stats.misfit import Misfit
from anelastic.stats.nested import condensed

INVQ_DOUBT = 0.2  # the deviation of 1/Q before the data are seen
_ROUNDS, _STEPS = 8, 4
_NEAR_SHARE, _NEAR_OFFSETS, _NEAR_ROUNDS = 0.3, 8, 3
# Derivatives still hold after a move of this share of the largest step.
_FRESH = 0.25


@dataclass(frozen=True)
class Fit:
    """`invq` and `covariance` run over Qp of each layer, then Qs. `delays` of the shots are in s.

    departure: of the earth from the given one, against its stated uncertainty. scatter and
    discrepancy: the rough and the smooth part of the misfit in ln energy.
    `traces` are the modelled traces, and `modelled` their energy in the cells, with the noise
    and the air wave. `air_speed` is NaN where there is none.
    """

    invq: Array
    covariance: Array
    earth: Earth
    delays: Array
    departure: Misfit
    scatter: float
    discrepancy: float
    air_speed: float
    has_settled: bool
    cells: Cells
    traces: Array
    modelled: Array


def fit_layers(
    matching: Matching, options: NearOptions, progress: Progress = lambda items, *_: items
) -> Fit:
    search = Search(Cells(matching, options), options, _fit_near_offsets(matching, options))
    while True:
        rounds = progress(range(_ROUNDS), _ROUNDS, "rounds")
        has_settled = any(_descend(search, _FRESH) for _ in rounds)
        if not _admit_profile(search):
            return _invert(search, has_settled)


def _fit_near_offsets(matching: Matching, options: NearOptions) -> Search:
    """Wrong velocities put far arrivals into the wrong windows, where Q would be bent to suit.

    A run of the modeller also costs less here, as the square of the record's length.
    """
    offsets = matching.recorded.positions
    limit = max(np.quantile(offsets, _NEAR_SHARE), np.unique(offsets)[:_NEAR_OFFSETS][-1])
    search = Search(Cells(matching.within(limit), options), options)
    for _ in range(_NEAR_ROUNDS):
        if _descend(search, 1.0):
            break
    return search


def _descend(search: Search, freshness: float) -> bool:
    """New derivatives, and the steps that they are good for. True if that ends the descent."""
    unknowns, before = search.unknowns, search.state.values
    is_free = unknowns.of("thick", "rho", "sz", *PROFILE) & (search.doubt > HELD)
    search.differentiate(unknowns.of("vp", "vs") | is_free)
    # Slopes by 1/Q hardly change with Q.
    allowed = unknowns.reach * np.where(unknowns.of("qp", "qs"), 1, freshness)
    for count in range(_STEPS):
        search.listen()
        search.settle(3)
        system = search.system()
        if search.promise(system) < 1:
            errors = search.doubt * np.sqrt(np.diagonal(system.covariance(search.doubt)))
            return bool((np.abs(search.state.values - before) < np.maximum(allowed, errors)).all())
        if not search.step(system):
            return count == 0
    return False


def _admit_profile(search: Search) -> bool:
    """Slices make every run dearer, so a layer gets them only if its data show a trend."""
    unknowns = search.unknowns
    is_open = unknowns.of(*TRENDS) & (search.doubt < unknowns.doubt)
    if not is_open.any():
        return False
    search.differentiate(is_open)
    system, scores = search.system(), np.zeros(len(is_open))
    for at in np.flatnonzero(is_open):
        doubt = np.where(np.arange(len(is_open)) == at, unknowns.doubt, search.doubt)
        rise = system.solve(search.state.values, doubt)[at] / doubt[at]
        scores[at] = rise**2 / system.covariance(doubt)[at, at]
    best = scores.argmax()
    if not Misfit(scores[best], 1).is_significant:
        return False
    is_admitted = unknowns.of(*PROFILE) & (unknowns.layers == unknowns.layers[best])
    search.doubt[is_admitted] = unknowns.doubt[is_admitted]
    return True


def _invert(search: Search, has_settled: bool) -> Fit:
    """Linear in 1/Q, so that neither the search's hold on Q nor its bounds count as knowledge."""
    unknowns, earth, values = search.unknowns, search.state.earth, search.state.values.copy()
    is_q, doubt = unknowns.of("qp", "qs"), unknowns.doubt.copy()
    prediction = search.prediction
    is_explained = 2 * prediction.signal > search.weighting.total(prediction)
    if (is_explained & search.cells.is_used).sum() < (~unknowns.is_field).sum():
        raise Unmeasurable(Flag.NO_EVENT)
    values[is_q], doubt[is_q] = 1 / np.append(earth.layers.qp, earth.layers.qs), INVQ_DOUBT
    scale = np.append(1, doubt * np.where(is_q, -1 / np.where(is_q, values, 1), 1))
    rows = condensed(search.system().gram * np.outer(scale, scale))
    slopes = rows[:, 1:]
    is_untried = unknowns.of(*PROFILE) & (search.doubt == HELD)
    is_fitted = ~unknowns.is_field & ~is_untried
    sizes = np.r_[0, search.doubt[-1] * np.geomspace(0.4, 2.5, 5)]
    # Each is absent at even odds.
    terms = [
        Term.along(slopes[:, unknowns.of("discrepancy")], sizes, [5, 1, 1, 1, 1, 1]),
        Term.along(slopes[:, unknowns.of("trend")], [0, 1]),
        Term.along(slopes[:, is_untried], [0, 1]),
    ]
    data = rows[:, 0] + slopes @ (values / doubt)
    fit = fit_linear(data, slopes[:, is_fitted], np.ones(len(data)), terms, priors=1.0)
    count = is_q.sum()
    given = fit.values[count:]
    return Fit(
        INVQ_DOUBT * fit.values[:count],
        INVQ_DOUBT**2 * fit.covariance[:count, :count],
        earth,
        search.state.of_shots[:, search.recording.delay] / search.matching.band.centre,
        Misfit(float(given @ given), float((doubt[is_fitted][count:] > HELD).sum())),
        search.weighting.spread.scatter,
        float(fit.chances[0] @ sizes),
        search.air_speed,
        has_settled,
        search.cells,
        search.traces(search.state),
        prediction.noise + search.weighting.air + prediction.signal / search.smooth(search.state),
    )
