"""What else makes t* vary smoothly over a superbin: close reflections, and the weathering."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise, product

import numpy as np

from anelastic.gather import Array
from anelastic.loss.pilot import DISPERSION_ODDS
from anelastic.methods.azimuth.losses import Losses
from anelastic.physics.arrays import heading
from anelastic.physics.directions import harmonics
from anelastic.physics.qlaw import loss_rate
from anelastic.stats.fields import gaussian, matern
from anelastic.stats.linear import LinearFit, Term, fit_linear
from anelastic.stats.misfit import SIGNIFICANCE

# The priors; docs/azimuth.md gives the reasons. The chances of one close reflection, and of a train.
_BED_CHANCE, _TRAIN_CHANCE = 0.05, 0.05
# One bed: edges of the ranges of its lag, in periods, and of its size over the event's.
_BED_LAGS = (0.04, 0.08, 0.14, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1)
_BED_SIZES = (0.1, 0.4, 0.8)
# A train: its reach in periods, and its rms over the event's size.
_TRAIN_REACHES, _TRAIN_SIZES = (1, 2), (0.1, 0.3, 1, 3)
# Each kind as equally likely lags and sizes: shape (lag or size, kind, case).
_BEDS = np.stack(
    [
        np.reshape(
            np.meshgrid(side * np.linspace(*lags, 3), sign * np.linspace(*sizes, 3)), (2, -1)
        )
        for sign, side, lags, sizes in product(
            (-1, 1), (-1, 1), pairwise(_BED_LAGS), pairwise(_BED_SIZES)
        )
    ],
    axis=1,
)
_TRAINS = np.stack(
    [
        (np.linspace(-reach, reach, 32), np.full(32, size))
        for reach, size in product(_TRAIN_REACHES, _TRAIN_SIZES)
    ],
    axis=1,
)
# The share of their AVO gradient that turns with azimuth. A lone bed is taken at its worst.
_BED_TURNING, _TRAIN_TURNING = (1,), (0.0, 0.1, 1)
# A constant Q describes a change of spectrum to this share.
LAW_ERROR = 0.01
# The angle at a bed is known to this share.
_LINEAR_ERROR = 0.3
# A station's t*: by how much it may vary, in s, and over what share of the spread.
_STATION_SIZES = 1e-4 * 2.0 ** np.arange(5)
_STATION_LENGTHS = (0.15, 0.3, 0.6)
_NODES = 17
# Covariances of the parts of the slope and of the level that turn with azimuth, and their odds. There
# are none; or fractures leave a vertical ray alone; or, seldom, the whole path turns, or anything does.
_TURNING = np.diag([1, LAW_ERROR**2]), np.ones((2, 2)), np.eye(2)
_ANISOTROPY = np.kron(
    [0 * np.eye(2), *(size**2 * each for each in _TURNING for size in (0.003, 0.012))], np.eye(2)
)
_ANISOTROPY_ODDS = np.array([8, 4, 4, 1, 1, 1, 1])


@dataclass(frozen=True)
class Interference:
    """The t* that close reflections add is patterns·values, with this covariance of the values.

    patterns: shape (trace, 3); sin²θ, and that times cos 2φ and sin 2φ.
    """

    patterns: Array
    values: Array
    covariance: Array
    is_evident: bool


def interference(losses: Losses, weights: Array, bend_noise: Array) -> Interference:
    """From the bends of the spectra, which a loss does not cause.

    To first order in sin²θ, a neighbour's size changes by AVO and its lag shrinks by cos θ. Both
    tilt the spectrum and bend it. `bend_noise` is the bends' covariance on a trace of weight 1.
    """
    sines = 1 - (losses.ellipse.t0 / losses.times) ** 2
    turn = harmonics(losses.azimuths)
    patterns = sines[:, None] * np.c_[np.ones(len(sines)), turn - np.average(turn, 0, weights)]
    centred = patterns - np.average(patterns, 0, weights)
    # A pattern that the geometry lacks is left to the prior.
    spread = np.linalg.inv(
        (normal := centred.T * weights @ centred) + 1e-9 * normal[0, 0] * np.eye(3)
    )
    found = spread @ (centred.T * weights) @ np.c_[losses.tstar, losses.bends]
    tilts, bends = found[:, 0], found[:, 1:].ravel()
    noise = np.kron(spread, bend_noise)
    noise += np.kron(np.diag((LAW_ERROR * tilts) ** 2), np.eye(len(bend_noise)))

    probes = losses.probes
    # The dispersion of each trace's t* was taken out of its phase, whatever caused that t*.
    dispersion = (probes[1:] @ (1j * np.pi * loss_rate(losses.frequencies, 1).imag)).real
    probes[1:] += np.outer(dispersion, probes[0])
    beds = _close_reflections(probes, losses.frequencies * losses.period)
    is_tilt = np.arange(found.size) % len(probes) == 0
    undispersed = np.outer(tilts, dispersion).ravel()
    data, covariance = np.zeros(found.size), np.zeros((found.size, found.size))
    data[~is_tilt], covariance[np.ix_(~is_tilt, ~is_tilt)] = bends, noise
    covariance[np.ix_(is_tilt, is_tilt)] = spread
    means = np.zeros((2, found.size))
    means[1, ~is_tilt] = undispersed
    terms = [beds, Term(0 * beds.covariances[:2], np.array(DISPERSION_ODDS), means)]
    fit = fit_linear(data, np.eye(found.size)[:, is_tilt], covariance, terms)
    is_evident = fit.chances[0][0] < SIGNIFICANCE
    return Interference(patterns, -fit.values, fit.covariance - spread, bool(is_evident))


def _close_reflections(probes: Array, cycles: Array) -> Term:
    """What they add to the probes of each pattern. `cycles` are the frequencies times a period."""

    def kinds(avo: Array, turns: Array, turning: tuple[float, ...], is_bed: bool) -> list[Array]:
        """Means and covariances, from equally likely changes of the log spectrum on the second axis."""
        avo, stretch = ((each @ probes.T).real for each in (avo, avo * turns / 2))
        mean = stretch.mean(axis=1, keepdims=True) * is_bed
        avo, apart, linear = (
            each.swapaxes(1, 2) @ each / each.shape[1] for each in (avo, stretch - mean, mean)
        )
        apart = np.kron(np.diag([1, 0, 0]), apart + _LINEAR_ERROR**2 * linear)
        covariances = [np.kron(np.diag([1, share**2, share**2]), avo) + apart for share in turning]
        return [np.tile(np.kron([1, 0, 0], mean[:, 0]), (len(turning), 1)), np.vstack(covariances)]

    turns = 2j * np.pi * _BEDS[0][..., None] * cycles
    echo = _BEDS[1][..., None] * np.exp(-turns)
    beds = kinds(echo / (1 + echo), turns, _BED_TURNING, True)
    turns = 2j * np.pi * _TRAINS[0][..., None] * cycles
    trains = kinds(_TRAINS[1][..., None] * np.exp(-turns), turns, _TRAIN_TURNING, False)
    means, covariances = (np.vstack([0 * a[:1], a, b]) for a, b in zip(beds, trains, strict=True))
    odds = [
        np.full(len(each[0]), chance / len(each[0]))
        for each, chance in ((beds, _BED_CHANCE), (trains, _TRAIN_CHANCE))
    ]
    return Term(covariances, np.r_[1 - _BED_CHANCE - _TRAIN_CHANCE, *odds], means)


def weathering(losses: Losses, sums: Array, size: float | None, data: Array) -> Term:
    """What a smooth t* under the stations adds to sums·t*. `size` is its deviation, if known.

    Else it is absent at even odds. The first two choices then have none, and in the second a
    constant Q describes the `data` only to `LAW_ERROR`.
    """
    # Source and receiver lie either side of the midpoint; the field is interpolated from a grid.
    places = losses.offsets[:, None] / losses.offsets.max() * heading(losses.azimuths)
    nodes = np.linspace(-1, 1, _NODES)
    east, north = np.maximum(1 - np.abs(places.T[..., None] - nodes) * (_NODES - 1) / 2, 0)
    at_nodes = ((sums[..., None] * east).swapaxes(1, 2) @ north).reshape(len(sums), -1)
    at_nodes = at_nodes + at_nodes[:, ::-1]
    shapes = at_nodes @ _fields() @ at_nodes.T
    if size is not None:
        return Term(size**2 * shapes, np.ones(len(shapes)))
    choices = np.multiply.outer(_STATION_SIZES**2, shapes).reshape(-1, *shapes.shape[1:])
    inexact = LAW_ERROR**2 * np.mean(data**2) * np.eye(len(data))
    odds = np.r_[np.full(2, len(choices) / 2), np.ones(len(choices))]
    return Term(np.r_[[0 * inexact, inexact], choices], odds)


def odds_given_isotropy(fit: LinearFit, turns: slice) -> Array:
    """Factors on the odds of a fit's choices, since the rock itself may not turn with azimuth.

    `turns` are the cos 2φ and sin 2φ parts of the slope and of the level, which the fit left free.
    Weathering nearly always gives some, so that their absence speaks against it.
    """
    values = fit.values[turns] + fit.posterior.apart[:, turns]
    covariances = fit.posterior.covariances[:, turns, turns] + _ANISOTROPY[:, None]
    squares = (values * np.linalg.solve(covariances, values[..., None])[..., 0]).sum(axis=-1)
    deviances = squares + np.linalg.slogdet(covariances)[1]
    return _ANISOTROPY_ODDS @ np.exp((deviances.min() - deviances) / 2)


@cache
def _fields() -> Array:
    nodes = np.linspace(-0.5, 0.5, _NODES)
    grid = np.stack(np.meshgrid(nodes, nodes), axis=-1).reshape(-1, 2)
    # Rough fields and very smooth ones, which have the same curvature.
    rough = [matern(grid, np.sqrt(3) * length) for length in _STATION_LENGTHS]
    return np.array([*rough, *(gaussian(grid, length) for length in _STATION_LENGTHS)])
