"""1/Q from the dispersion and from the amplitudes, and whether one constant Q explains both.

Loss and lag grow with distance, and what the source adds does not, so several distances tell
them apart. Each path is reduced to its few smoothest shapes, and neighbours in distance are summed.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array
from anelastic.methods.dispersion import coupling
from anelastic.methods.dispersion.cycles import Constants, settle
from anelastic.methods.dispersion.laws import LAWS, ConstantQ, LinearLaw
from anelastic.methods.dispersion.options import DispersionOptions
from anelastic.methods.dispersion.response import Response
from anelastic.stats.fields import matern, same_group
from anelastic.stats.linear import Term, fit_linear
from anelastic.stats.misfit import SIGNIFICANCE

_SHAPES, _MOST_GROUPS = 4, 10
# The priors; docs/dispersion.md gives the reasons.
_OTHER_LAW = 0.05  # odds of each other law against Kjartansson's
_LAYERING = (0.03, 0.15, 0.6)  # how far the paths' 1/Q differ, as a share of it
_EXCESS = (0, 1, 3, 10, 100), (12, 1, 1, 1, 1)  # misfit of no known cause over the noise, and odds
_DERIVATIVE_ODDS = (6, 3, 1)  # of a record that is the pilot, its first derivative and its second
_FREE = 1e4  # cycles², the variance of a constant that is not known


@dataclass(frozen=True)
class QFit:
    """`paths` has a value a path in each column, and `row` the columns for all together.

    has_source: the paths all but certainly share a spectrum that the pilot lacks.
    is_filtered: that spectrum is of no simple kind, so the curves are not the rock's.
    is_bent: the phase may bend unlike constant Q below the band, as it does within it.
    derivative: how often the record has all but certainly been differentiated in time.
    """

    law: ConstantQ
    paths: dict[str, Array]
    row: dict[str, float]
    has_source: bool
    is_filtered: bool
    is_bent: bool
    derivative: int


def fit_constant_q(
    responses: list[Response], distances: Array, options: DispersionOptions, fref: float
) -> QFit:
    laws = LAWS if options.law == "auto" else (options.law,)
    linear = [LinearLaw.fitted(responses, law, fref, one_q=True) for law in laws]
    best = 0
    # The cycles are counted with a law, and the law is chosen with the cycles counted.
    for _ in laws:
        law = laws[best]
        paths, constants = _each_path(responses, law, fref, options.constant)
        sums = _Sums(responses, distances, linear[best], constants, options)
        others = np.array([sums.of(linear[best].departure(each)) for each in linear])
        odds = np.where(np.arange(len(laws)), _OTHER_LAW, 1)
        choice = Term(np.zeros((len(laws), *sums.noise.shape)), odds, others)
        terms = [*sums.nuisances(), choice]
        together = fit_linear(sums.data, sums.design.sum(axis=1), sums.noise, terms)
        if law == laws[best := int(together.chances[-1].argmax())]:
            break
    # That rock has one Q for both is evidence of a nuisance, though it binds neither estimate.
    likely = [_reweighed(*each) for each in zip(terms, together.chances, strict=True)]
    apart = fit_linear(sums.data, sums.design, sums.noise, likely)
    row = {"pvalue": sums.test(terms[:-1])}
    shifts = sums.shifts(apart.predicted[0] + apart.predicted[2])
    for index, name in enumerate(("invq_amp", "invq")):
        row[name], row[f"{name}_err"] = apart.values[index], apart.errors[index]
        paths[f"{name}_err"] = np.hypot(paths[f"{name}_err"], shifts[:, index])
    source = together.chances[0]
    with_phase = source[1 + len(coupling.SOURCE_SIZES) :].sum()
    is_bent = with_phase > 1 - SIGNIFICANCE or row["pvalue"] < SIGNIFICANCE**2
    is_filtered = source[1 + 3 * len(coupling.SOURCE_SIZES) :].sum() > 1 - SIGNIFICANCE
    derivative = 0 if options.pair else sums.derivative(terms[:-1])
    return QFit(law, paths, row, source[0] < SIGNIFICANCE, is_filtered, is_bent, derivative)


def _each_path(
    responses: list[Response], law: ConstantQ, fref: float, stated: float | None
) -> tuple[dict[str, Array], Constants]:
    """The time and both values of 1/Q of each path alone, and the constants that go with them."""
    linear = LinearLaw.fitted(responses, law, fref, one_q=False)
    losses, lags = [], []
    for path, each in enumerate(responses):
        size, constant = each.series.size, each.triangle[:, 0]
        wave, change, scores = (
            part[path, :size] for part in (linear.wave, linear.change, linear.scores)
        )
        noise = np.eye(size), [Term.sized(np.eye(size), *_EXCESS)]
        losses.append(fit_linear(scores.real, np.c_[constant, change.real], *noise))
        lags.append(
            fit_linear(scores.imag, np.c_[2 * np.pi * constant, wave.imag, change.imag], *noise)
        )
    values, covariance = np.array([e.values for e in lags]), np.array([e.covariance for e in lags])
    constants = settle(values[:, 0], np.sqrt(covariance[:, 0, 0]), stated)
    follows = covariance[:, 0] / covariance[:, :1, 0] * ~constants.in_doubt[:, None]
    _, later, invq = (values + follows * (constants.values - values[:, 0])[:, None]).T
    gained = covariance[:, 0, 0] - constants.variances - constants.shared**2
    paths = {
        "time": linear.time + later + linear.time_change * (invq - linear.invq),
        "invq": invq,
        "invq_err": np.sqrt(covariance[:, 2, 2] - follows[:, 2] ** 2 * gained),
        "invq_amp": np.array([each.values[1] for each in losses]),
        "invq_amp_err": np.array([each.errors[1] for each in losses]),
    }
    return paths, constants


def _reweighed(term: Term, chances: Array) -> Term:
    kept = chances > 1e-4
    means = None if term.means is None else term.means[kept]
    return Term(term.covariances[kept], chances[kept], means)


class _Sums:
    """Sums of scores with unit noise, blind to each path's own gain and traveltime.

    They run over (group of paths, loss or lag, shape). The first shape is that of 1/Q.
    """

    def __init__(
        self,
        responses: list[Response],
        distances: Array,
        linear: LinearLaw,
        constants: Constants,
        options: DispersionOptions,
    ) -> None:
        self._responses, self._linear = responses, linear
        self._has_lever = not options.pair and np.ptp(distances) > 0
        self._band = min(e.series.low for e in responses), max(e.series.high for e in responses)
        cycle = np.zeros_like(linear.scores)
        cycle[:, 0] = [2j * np.pi * each.triangle[0, 0] for each in responses]
        variances = np.where(constants.in_doubt, _FREE, constants.spread)
        trust = 1 / np.sqrt(1 + variances * cycle[:, 0].imag ** 2)
        self._probes = np.zeros((len(responses), 2, _SHAPES, len(cycle[0])), complex)
        for path, each in enumerate(responses):
            size, triangle = each.series.size, each.triangle
            wave, change = linear.wave[path, :size], linear.change[path, :size]
            scale = np.r_[trust[path], np.ones(size - 1)]
            loss = np.c_[triangle[:, 0], change.real, triangle[:, 2:]]
            lag = np.c_[wave.imag, change.imag, triangle[:, 0], triangle[:, 3:]] * scale[:, None]
            self._probes[path, :, :, :size] = _smoothest(loss), -1j * _smoothest(lag) * scale
        self._strengths = self._by_path(linear.change[..., None])[:, [0, _SHAPES], 0]
        count = min(len(responses), _MOST_GROUPS)
        self._groups = distances.argsort().argsort() * count // len(responses)
        members = (self._groups == np.arange(count)[:, None])[..., None] * self._strengths
        self._weights = np.repeat(members / np.linalg.norm(members, axis=1)[:, None], _SHAPES, 2)
        self._places = np.bincount(self._groups, distances) / np.bincount(self._groups)

        self.data = self.of(linear.scores - cycle * constants.nominal[:, None])
        self.design = self.of(np.stack([linear.change.real, 1j * linear.change.imag], axis=2))
        # A rotation that was found from these data is not known beforehand.
        turn = 1.0 if constants.is_odd_rotation else constants.shared[:, None]
        tilt = self._coupling("tilt") * options.tilt * np.log(10) / 20 * (not options.pair)
        known = np.c_[self.of(cycle * turn), self.of(tilt)]
        self.noise = np.eye(len(self.data)) + known @ known.T

    def of(self, scores: Array) -> Array:
        """From shape (path, score) to (sum,), with any columns kept as a last axis."""
        by_path = self._by_path(scores.reshape(*scores.shape[:2], -1))
        return np.einsum("gpk,pkc->gkc", self._weights, by_path).reshape(-1, *scores.shape[2:])

    def nuisances(self) -> list[Term]:
        """What the paths share, what each has of its own, and what the wavefield adds."""
        unit = np.eye(len(self.data))
        shared, own = [], []
        for kind in coupling.SOURCE_KINDS if self._has_lever else ():
            shared.append(Term.along(self.of(self._coupling(kind)), coupling.SOURCE_SIZES))
        if len(self._responses) > 1:
            each = self._by_path(self._coupling("resonance"))
            blocks = np.einsum("gpk,pkc,gpl,plc->gkl", *[self._weights, each] * 2, optimize=True)
            apart = np.einsum("gh,gkl->gkhl", np.eye(len(blocks)), blocks).reshape(unit.shape)
            own.append(Term.sized(apart, coupling.RECEIVER_SIZES))
            signal = self.design.sum(axis=1) * self._linear.invq[0]
            near = matern(self._places, np.ptp(self._places) / 3 or 1) + np.eye(len(blocks))
            layers = np.kron(near / 2, np.ones(blocks.shape[1:])) * np.outer(signal, signal)
            own.append(Term.sized(layers, _LAYERING))
        own.append(Term.sized(unit, _EXCESS[0][1:]))
        terms = [_one_of(shared, unit, 1), _one_of(own, unit, 3)]
        return [*terms, Term(self._wavefield(terms)[None], np.ones(1))]

    def _wavefield(self, others: list[Term]) -> Array:
        """The covariance that the data ask for from a near field, and from a reflector close to
        one group of receivers or to all.

        All combinations with the `others` would be too many to fit, so those are weighed first.
        """
        unit = np.eye(len(self.data))
        if not self._has_lever:
            return 0 * unit

        def expected(terms: list[Term], noise: Array) -> Array:
            chances = fit_linear(self.data, self.design.sum(axis=1), noise, terms).chances
            pairs = zip(chances, terms, strict=True)
            return np.sum([np.tensordot(each, term.covariances, 1) for each, term in pairs], axis=0)

        powers = self._linear.time[:, None, None] ** coupling.NEAR_FIELD_POWERS
        near_field = Term.along(self.of(self._coupling("near field") / powers), 1)
        ripples = self.of(self._coupling("echo"))
        groups = np.repeat(np.arange(len(self._places)), 2 * _SHAPES)
        echoes = [
            Term.along(ripples * (groups == each)[:, None], coupling.ECHO_SIZES)
            for each in range(len(self._places))
        ]
        echoes.append(Term.sized(same_group(groups) * (ripples @ ripples.T), coupling.ECHO_SIZES))
        terms = [_one_of([near_field], unit, 1), _one_of(echoes, unit, 3)]
        return expected(terms, self.noise + expected(others, self.noise))

    def derivative(self, nuisances: list[Term]) -> int:
        """Far from a vibrator, displacement follows the force. Geophones record its rate."""
        gain = self.of(self._scores(lambda frequencies: -np.log(frequencies)[:, None]))
        count = len(_DERIVATIVE_ODDS)
        means = np.outer(np.arange(count), gain)
        orders = Term(np.zeros((count, *self.noise.shape)), np.array(_DERIVATIVE_ODDS), means)
        fit = fit_linear(self.data, self.design.sum(axis=1), self.noise, [*nuisances, orders])
        return int(np.argmax(fit.chances[-1] > 1 - SIGNIFICANCE))

    def test(self, nuisances: list[Term]) -> float:
        """The p-value of one 1/Q for loss and lag, with no slope or curvature in ln f.

        The test is Wald's, against F rather than χ², since the noise is estimated too.
        """
        from scipy.special import fdtrc

        def drifts(frequencies: Array) -> Array:
            logs = np.log(frequencies / np.sqrt(np.prod(self._band)))[:, None]
            return frequencies[:, None] * np.hstack(
                [np.pi * logs, np.pi * logs**2, -1j * logs**2, -2j / 3 * logs**3]
            )

        bends = self.of(self._scores(drifts) * self._linear.time[:, None, None])
        terms = nuisances if len(self._responses) > 1 else []
        fit = fit_linear(self.data, np.c_[self.design, bends], self.noise, terms, priors=10)
        contrasts = np.eye(6)[1:] - np.outer([1, 0, 0, 0, 0], np.eye(6)[0])
        # The constant-Q laws differ among themselves by about this much, which is no evidence.
        invq = abs(self._linear.invq[0])
        leeway = invq * (0.02 + 2 * invq / np.pi)
        departures = contrasts @ fit.values
        covariance = contrasts @ fit.covariance @ contrasts.T + leeway**2 * np.eye(5)
        squares = departures @ np.linalg.solve(covariance, departures)
        return float(fdtrc(5, sum(each.freedom for each in self._responses), squares / 5))

    def shifts(self, sums: Array) -> Array:
        """What these sums would add to each path's 1/Q, from the loss and from the lag."""
        first = slice(None, None, _SHAPES)
        return (sums[first] / self.design.sum(axis=1)[first]).reshape(-1, 2)[self._groups]

    def _by_path(self, scores: Array) -> Array:
        return (self._probes.reshape(len(scores), 2 * _SHAPES, -1) @ scores).real

    def _coupling(self, kind: str) -> Array:
        return self._scores(lambda frequencies: coupling.shapes(kind, frequencies, *self._band))

    def _scores(self, columns: Callable[[Array], Array]) -> Array:
        """Of functions of frequency, in shape (path, score, column)."""
        scores = [each.projector @ columns(each.frequencies) for each in self._responses]
        size = self._probes.shape[-1]
        return np.array([np.pad(each, ((0, size - len(each)), (0, 0))) for each in scores])


def _smoothest(columns: Array) -> Array:
    """Orthonormal rows for the columns after the first, each free of those before it."""
    basis, triangle = np.linalg.qr(columns)
    return (basis * np.sign(np.diagonal(triangle))).T[1 : 1 + _SHAPES]


def _one_of(terms: list[Term], unit: Array, absent: float) -> Term:
    covariances = np.concatenate([[0 * unit], *(each.covariances for each in terms)])
    count = len(covariances) - 1
    return Term(covariances, np.r_[absent * max(count, 1), np.ones(count)])
