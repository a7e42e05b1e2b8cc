"""The earth and the nuisances that best explain the energies, by damped Gauss-Newton steps.

A step in the earth costs a run of the modeller, and its derivatives about four runs a layer.
Every other nuisance is fitted between runs.
"""

from dataclasses import dataclass, replace

import numpy as np

from anelastic.gather import Array
from anelastic.methods.near.air import AirWave
from anelastic.methods.near.cells import Cells
from anelastic.methods.near.forward import PROFILE, Earth
from anelastic.methods.near.options import NearOptions
from anelastic.methods.near.recording import Prediction, Recording
from anelastic.methods.near.unknowns import HELD, Unknowns
from anelastic.methods.near.weighting import Spread, Weighting
from anelastic.physics.layers import LayeredModel
from anelastic.stats.nested import Absorbed, absorb, group_deviations

_COARSE_QS = (6.0, 15.0, 40.0, 100.0)
# The search's hold on ln Q: firm while the velocities are still wrong, and then loose.
_FIRST_Q_DOUBT, _Q_DOUBT = 0.5, 1.5
_SIZES = (1e-3, 3.0)  # the range of an estimated deviation
_LARGEST_STEP = 1.0  # of a nuisance


@dataclass(frozen=True)
class State:
    """The values of `Unknowns`, and the nuisances of each shot and each trace.

    `modelled` are the traces over `earth`, before any filter.
    """

    values: Array
    of_shots: Array
    of_traces: Array
    earth: Earth
    modelled: Array


@dataclass(frozen=True)
class System:
    """`gram` holds the products of the residual and its slopes by the values, nuisances apart."""

    gram: Array
    shots: list[tuple[Array, Absorbed, Absorbed]]
    leverage: Array

    def solve(self, values: Array, doubt: Array, damping: Array | float = 0.0) -> Array:
        normal = self.gram[1:, 1:] + np.diag(doubt**-2 + damping)
        return np.linalg.solve(normal, self.gram[0, 1:] - values / doubt**2)

    def covariance(self, doubt: Array) -> Array:
        """In units of `doubt`."""
        return np.linalg.inv(self.gram[1:, 1:] * np.outer(doubt, doubt) + np.eye(len(doubt)))


class Search:
    """`doubt` is the deviation of each value that the search allows.

    It starts from the earth that an `earlier` search found, or else from the best uniform Q.
    """

    unknowns: Unknowns
    state: State
    air_speed: float

    def __init__(self, cells: Cells, options: NearOptions, earlier: "Search | None" = None) -> None:
        self.cells, self.matching = cells, cells.matching
        self.recording = Recording(cells, options)
        start = earlier.unknowns.start.layers if earlier else self._uniform_q(options.ratio)
        unknowns = self.unknowns = Unknowns(start, cells, options)
        values = earlier.state.values * ~unknowns.is_field if earlier else 0 * unknowns.doubt
        earth = unknowns.earth(values)
        traces = self.matching.forward.over(earth)
        self._scale = _match_scales(cells, traces)[0]
        self._trace_doubt = self.recording.first_trace_doubt
        self._shot_doubt = self.recording.shot_doubt * np.where(self.recording.is_rough, 0.1, 1)
        of_shots = np.zeros((len(self.matching.shot_times), len(self.recording.shot_doubt)))
        of_traces = np.zeros((len(traces), len(self._trace_doubt)))
        self.state = State(values, of_shots, of_traces, earth, traces)
        self.doubt = np.where(unknowns.of(*PROFILE), HELD, unknowns.doubt)
        self.doubt[unknowns.of("qp", "qs")] = _Q_DOUBT if earlier else _FIRST_Q_DOUBT
        self._by_earth = np.zeros((*cells.recorded.shape, (~unknowns.is_field).sum()), "f4")
        self.prediction = self._predict(self.state)
        self._air_wave, self._air = AirWave(cells), np.zeros_like(cells.recorded)
        self.weighting = Weighting.of(cells, self.prediction, Spread(), np.zeros(1), self._air)
        self._differentiate_filter()
        self.settle(3)

    def _uniform_q(self, ratio: float) -> LayeredModel:
        cells, given = self.cells, self.matching.model
        models = (replace(given, qp=np.array(ratio * qs), qs=np.array(qs)) for qs in _COARSE_QS)
        return min(models, key=lambda model: _match_scales(cells, self.matching.forward(model))[1])

    def differentiate(self, which: Array) -> None:
        """Renew the slopes by these values, and by the filter."""
        unknowns, nuisances = self.unknowns, self._nuisances(self.state)
        parts, energy = self._differentiate_filter()
        wanted = zip(unknowns.names[which], unknowns.layers[which], strict=True)
        for name, layer, change in self.matching.forward.derivatives(self.state.earth, wanted):
            change = self.recording.filtered(self._scale * change, nuisances)
            self._by_earth[..., unknowns.index(name, layer)] = (
                self.cells.slope(parts, change) / energy
            )

    def listen(self) -> None:
        """Renew the air wave."""
        self.air_speed, self._air = self.weighting.likeliest_air(self._air_wave)

    def settle(self, rounds: int) -> None:
        """Fit all but the earth, and estimate the weights and the sizes of the nuisances."""
        unknowns = self.unknowns
        for _ in range(rounds):
            system = self.system()
            values = self.state.values + system.solve(self.state.values, self.doubt)
            resolution = 1 - np.diagonal(system.covariance(self.doubt))
            self.state, self.prediction = self._refit(self.state, system)
            groups = np.unique(unknowns.names, return_inverse=True)[1]
            sizes = np.clip(group_deviations(values, resolution, groups), *_SIZES)
            sizes = np.where(unknowns.of("trend"), np.minimum(sizes, unknowns.doubt), sizes)
            self.doubt = np.where(unknowns.is_field, sizes, self.doubt)
            resolved = np.concatenate([traces.resolution for _, traces, _ in system.shots])
            sizes = group_deviations(self.state.of_traces, resolved, self.recording.trace_groups)
            self._trace_doubt = np.clip(sizes, *_SIZES)
            is_rough, bound = self.recording.is_rough, self.recording.shot_doubt
            resolved = np.array([whole.resolution for _, _, whole in system.shots])
            sizes = group_deviations(self.state.of_shots, resolved, is_rough.astype(int))
            self._shot_doubt = np.where(is_rough, np.clip(sizes, _SIZES[0], bound), bound)
            shares = (self.prediction.signal / self.weighting.total(self.prediction)) ** 2
            shares *= self.cells.is_used
            leverage = system.leverage + resolution.sum() * shares / (shares.sum() + 1e-9)
            spread = self.weighting.spread
            self.weighting = Weighting.of(self.cells, self.prediction, spread, leverage, self._air)

    def promise(self, system: System) -> float:
        """What a step in the earth would take off χ², if all were linear."""
        values, gains = self.state.values, []
        for held in (0, ~self.unknowns.is_field / HELD**2):
            step = self._bounded_step(system, held)
            gains.append(step @ (system.gram[0, 1:] - values / self.doubt**2))
        return float(gains[0] - gains[1])

    def step(self, system: System) -> bool:
        """Move the earth downhill, within a trust region that shrinks once. False if it fails."""
        unknowns, radius = self.unknowns, 1.0
        before = self._cost(*self._refit(self.state, system))
        for _ in range(2):
            for damping in (0, *np.geomspace(0.1, 1e9, 21)):
                step = self._bounded_step(system, damping / unknowns.reach**2)
                if (size := np.abs(step / unknowns.reach).max()) <= radius:
                    break
            step = unknowns.bounded(self.state.values + step) - self.state.values
            step[unknowns.of(*PROFILE) & (self.doubt == HELD)] = 0
            state = self._moved(self.state, system, step)
            earth = unknowns.earth(state.values)
            state = replace(state, earth=earth, modelled=self.matching.forward.over(earth))
            state, prediction = self._refit(state, self.system(state))
            if self._cost(state, prediction) < before:
                self.state, self.prediction = state, prediction
                return True
            radius = size / 4
        return False

    def system(self, state: State | None = None) -> System:
        prediction = self._predict(state) if state else self.prediction
        state, recording = state or self.state, self.recording
        residual = self.weighting.residual(prediction)
        scale = (np.sqrt(self.weighting.weights) / self.weighting.total(prediction))[..., None]
        background = recording.background_slopes(prediction) * scale
        signal = prediction.signal[..., None] * scale
        gram, shots, leverage = np.zeros(()), [], np.zeros_like(residual)
        count, own = len(recording.shot_doubt), len(self._trace_doubt)
        for shot, nuisances in enumerate(state.of_shots):
            at = np.flatnonzero(self.matching.shots == shot)
            slopes = (
                each[at] * signal[at]
                for each in (self._by_filter, self._by_earth, self.unknowns.fields)
            )
            rows = np.dstack([residual[at], background[at], *slopes])
            by_trace, by_shot = rows[..., 1 : 1 + own], rows[..., 1 : 1 + count]
            traces = absorb(by_trace.swapaxes(1, 2) @ rows, state.of_traces[at], self._trace_doubt)
            rows = rows.reshape(-1, rows.shape[-1])
            products = rows.T @ rows - traces.taken
            whole = absorb(products[1 : 1 + count], nuisances, self._shot_doubt)
            left = np.r_[0, 1 + count : len(products)]
            gram = gram + (products - whole.taken)[np.ix_(left, left)]
            by_shot = by_shot - by_trace @ traces.response[..., 1 : 1 + count]
            leverage[at] = traces.leverage(by_trace) + whole.leverage(by_shot)
            shots.append((at, traces, whole))
        return System(gram, shots, leverage)

    def _bounded_step(self, system: System, damping: Array | float) -> Array:
        """Values at a bound that the step would pass stay there, and the others make up for it."""
        values = self.state.values
        step = system.solve(values, self.doubt, damping)
        allowed = self.unknowns.bounded(values + step) - values
        is_held = ~np.isclose(allowed, step) & (np.abs(allowed) < HELD)
        if is_held.any():
            step = system.solve(values, self.doubt, damping + is_held / HELD**2)
        return step

    def _refit(self, state: State, system: System) -> tuple[State, Prediction]:
        is_field = self.unknowns.is_field
        step = system.solve(state.values, self.doubt, ~is_field / HELD**2) * is_field
        state = self._moved(state, system, step)
        return state, self._predict(state)

    def _moved(self, state: State, system: System, step: Array) -> State:
        of_shots, of_traces = state.of_shots.copy(), state.of_traces.copy()
        for shot, (at, traces, whole) in enumerate(system.shots):
            own = whole.step(step)
            of_shots[shot] += np.clip(own, -_LARGEST_STEP, _LARGEST_STEP)
            of_traces[at] += np.clip(traces.step(np.r_[own, step]), -_LARGEST_STEP, _LARGEST_STEP)
        return replace(state, values=state.values + step, of_shots=of_shots, of_traces=of_traces)

    def _nuisances(self, state: State) -> Array:
        nuisances = state.of_shots[self.matching.shots]
        nuisances[:, : state.of_traces.shape[1]] += state.of_traces
        return nuisances

    def traces(self, state: State) -> Array:
        """The modelled traces, through their filters."""
        return self.recording.filtered(self._scale * state.modelled, self._nuisances(state))

    def smooth(self, state: State) -> Array:
        """The factor by which the smooth fields change each cell's energy."""
        return np.exp(self.unknowns.fields @ state.values[self.unknowns.is_field].astype("f4"))

    def _predict(self, state: State) -> Prediction:
        signal = self.cells.energy(self.cells.split(self.traces(state))) * self.smooth(state)
        return self.recording.predict(signal, self._nuisances(state))

    def _cost(self, state: State, prediction: Prediction) -> float:
        terms = (
            self.weighting.residual(prediction),
            state.values / self.doubt,
            state.of_shots / self._shot_doubt,
            state.of_traces / self._trace_doubt,
        )
        return float(sum(np.square(each).sum() for each in terms))

    def _differentiate_filter(self) -> tuple[Array, Array]:
        """Returns the filtered traces in their parts, and their energy."""
        cells, recording = self.cells, self.recording
        traces, nuisances = self._scale * self.state.modelled, self._nuisances(self.state)
        parts = cells.split(recording.filtered(traces, nuisances))
        energy = cells.energy(parts)
        energy = energy + 1e-12 * energy.max(axis=1, keepdims=True) + 1e-300
        changes = (
            recording.filtered(traces, nuisances, by)
            for by in range(recording.gain, nuisances.shape[1])
        )
        self._by_filter = np.dstack([cells.slope(parts, each) / energy for each in changes])
        return parts, energy


def _match_scales(cells: Cells, traces: Array) -> tuple[Array, float]:
    """The factor, one a shot, that brings traces to the recorded energy, and the misfit left."""
    shots, peak = cells.matching.shots, np.abs(traces).max()
    is_loud = cells.is_used & (cells.recorded > 0.01 * cells.recorded.max(axis=1)[:, None])
    ratio = np.log((cells.recorded + 1e-30) / (cells.energy(cells.split(traces / peak)) + 1e-30))
    own = (ratio[is_loud & (shots == shot)[:, None]] for shot in range(shots.max() + 1))
    scales = np.array([np.median(each) if each.size else 0 for each in own])[shots, None]
    return np.exp(scales / 2) / peak, float(np.abs(ratio - scales)[is_loud].sum())
