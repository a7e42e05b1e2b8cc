"""What besides loss changes t* from level to level, as terms of the fit."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from anelastic.gather import Array
from anelastic.methods.vsp.jumps import gap_misfit, jump_covariance, tool_settings
from anelastic.methods.vsp.losses import Losses
from anelastic.stats.fields import gaussian, matern
from anelastic.stats.linear import Term, fit_linear

_SIZES = 8
_LARGEST = 0.3  # periods of t*
_SPANS = (0.4, 1.2)  # periods of travel over which a wandering error is alike
_ROUGH = 1e-4  # no field is quite smooth
# A resonance's t*, over what its bends give for one far above the band: how much may follow them, and
# how much may not.
_WITH_BENDS, _BEYOND_BENDS = 2, (0.5, 1, 2)


class _Coupling(NamedTuple):
    """The t* of a resonance that would give a well's bends; the covariances of its smooth part and of
    its one step, as at the end of the casing; and the chance that it has no smooth part."""

    tstar: Array
    wander: Array
    casing: Array
    steady: float


def nuisance_terms(
    losses: Losses, design: Array, places: Array, shots: Array, period: float
) -> tuple[list[list[Term]], list[Term]]:
    """Groups for `fit_in_turn`, and the terms that are smooth along the well.

    The first term is what follows the cubic bends. `places` are seconds of travel
    along the well, and `shots` is as in `Levels`.
    """
    of_shots = losses.bends
    if np.ptp(shots):
        losses = _within_shots(losses, shots)
    noise, interference, each = losses.noise, losses.interference, np.eye(len(places))
    smooth = [matern(places / period, span) for span in _SPANS]
    smooth.append(gaussian(places / period, _SPANS[-1]) + _ROUGH * each)
    rough = np.exp(-np.abs(places[:, None] - places) / (_SPANS[-1] * period))
    # Other waves reach neighbouring levels alike, and most where they bend the spectra most.
    strength = np.sqrt(rough @ (interference + noise) / rough.sum(axis=1))
    other_waves = rough * np.outer(strength, strength) / (np.mean(strength**2) + 1e-300)
    # A resonance far above the band shows as a parabola, and one at its edge as a cubic.
    parabola, cubic = (_coupling(losses, order, smooth, period) for order in (0, 1))
    steady = parabola.steady * cubic.steady
    odds = np.r_[steady, np.full(len(_BEYOND_BENDS), (1 - steady) / len(_BEYOND_BENDS))]
    misfit, errors = gap_misfit(losses.tstar, design, noise + interference, period)
    if np.ptp(shots):
        by_shot, uneven = _of_any_size([shots], noise, period), 0.0
    else:
        by_shot, uneven = tool_settings(misfit, errors, places, period)
    jumps = Term.sized(jump_covariance(misfit, errors, period, uneven) + parabola.casing, (0, 1))
    groups = [
        [
            Term.along(cubic.tstar, _WITH_BENDS),
            Term.along(np.column_stack([of_shots, _WITH_BENDS * parabola.tstar]), 1),
            jumps,
            by_shot,
        ],
        [Term.sized(np.diag(interference), (0, 0.5, 1, 2)), _of_any_size([each], noise, period)],
    ]
    return groups, [
        Term.sized(parabola.wander + cubic.wander, (0, *_BEYOND_BENDS), odds),
        _of_any_size([*smooth, rough, other_waves], noise, period),
    ]


def _within_shots(losses: Losses, shots: Array) -> Losses:
    """Without the bend that a shot's levels share: that is its wavelet, and no other wave."""
    counts = shots.sum(axis=1, keepdims=True)
    shared = shots @ losses.bends / counts
    apart = (losses.bends - shared) * np.sqrt(counts / np.maximum(counts - 1, 1))
    return replace(losses, bends=np.where(counts >= 2, apart, losses.bends))


def _coupling(losses: Losses, order: int, smooth: list[Array], period: float) -> _Coupling:
    bends, noise = losses.bends[:, order], losses.bend_noise[:, order] + (1e-5 * period) ** 2
    # Other waves bend a spectrum in every order alike, and change from one level to the next.
    steps = np.pad(np.diff(losses.bends, axis=0) ** 2 / 2, ((1, 1), (0, 0)), mode="edge")
    rough = (steps[1:] + steps[:-1]) / 2 - losses.bend_noise
    noise += np.maximum(rough[:, 1:].mean(axis=1), 0)
    above = np.cumsum(1 / noise)
    pull = np.cumsum((bends - np.average(bends, weights=1 / noise)) / noise)[:-1]
    information = above[:-1] * (1 - above[:-1] / above[-1]) + 1e-300
    gap = np.argmax(pull**2 / information)
    step = (np.arange(len(bends)) > gap) * pull[gap] / information[gap]
    # The step is the best of all gaps, so it has the odds of one of them.
    terms = [_of_any_size(smooth, noise, period), Term.along(step, (0, 1), (len(pull), 1))]
    fit = fit_linear(bends, np.ones(len(noise)), noise, terms)
    wander, casing = (
        np.tensordot(chance, term.covariances, 1) * np.outer(losses.per_bend, losses.per_bend)
        for chance, term in zip(fit.chances, terms, strict=True)
    )
    return _Coupling(losses.per_bend * fit.predicted[0], wander, casing, fit.chances[0][0])


def near_field(losses: Losses, seen: Array, travel: Array) -> Array:
    """A deviation of t*. An explosion adds 1/(2k²r²) to ln(amplitude), and a force nothing."""
    phases = np.maximum(2 * np.pi * seen * travel[:, None], 1)
    return (losses.influence * 0.5 / phases**2).sum(axis=1) / np.sqrt(2)


def _of_any_size(shapes: list[Array], noise: Array, period: float) -> Term:
    """Absent at even odds, or else of one of the shapes, with no scale preferred."""
    least = np.clip(np.sqrt(np.median(noise)) / 2, 1e-4 * period, _LARGEST * period / 10)
    sizes = np.geomspace(least, _LARGEST * period, _SIZES)
    covariances = [size**2 * shape for shape in shapes for size in sizes]
    odds = np.r_[len(covariances), np.ones(len(covariances))]
    return Term(np.array([0 * shapes[0], *covariances]), odds)
