"""A constant-Q law for the responses of a gather, made linear in 1/Q about its best value."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from anelastic.gather import Array
from anelastic.methods.dispersion.response import Response
from anelastic.physics.qlaw import velocity_factor

ConstantQ = Literal["kjartansson", "futterman", "aki"]
LAWS: tuple[ConstantQ, ...] = ("kjartansson", "futterman", "aki")
_MOST_STEPS, _STEP = 20, 1e-6


@dataclass(frozen=True)
class LinearLaw:
    """scores = wave·δtime + change·(1/Q) + a constant + noise, in arrays of shape (path, score).

    The scores are those of `Response`, less what the law gives beyond that line. Each path has a
    traveltime of its own, so layering cannot pass for dispersion. At the reference frequency it is
    time + time_change·(1/Q − invq) + δtime.
    """

    invq: Array
    time: Array
    time_change: Array
    wave: Array
    change: Array
    scores: Array

    @classmethod
    def fitted(cls, responses: list[Response], law: ConstantQ, fref: float, one_q: bool) -> Self:
        """Gauss-Newton steps on phase and loss together, for all paths as one or each alone."""
        size = max(each.series.size for each in responses)
        scores = np.zeros((len(responses), size), complex)
        nodes = np.array([each.series.nodes for each in responses])
        per_slowness = np.zeros((len(responses), size, nodes.shape[1]), complex)
        for path, each in enumerate(responses):
            scores[path, : each.series.size] = each.scores
            rows = each.triangle[:, 1:] @ each.series.coefficients(np.eye(nodes.shape[1]))
            per_slowness[path, : each.series.size] = 2j * np.pi * rows
        step = invq = np.zeros((len(responses), 1))
        for _ in range(_MOST_STEPS):
            invq = np.clip(invq + step, -1, 1)
            slowness = 1 / velocity_factor(nodes, np.array([invq, invq + _STEP]), law, fref)
            wave, next_to = np.einsum("psn,kpn->kps", per_slowness, slowness)
            per_time = wave.imag / _dot(wave.imag, wave.imag)
            time = _dot(per_time, scores.imag)
            change = time * (next_to - wave) / _STEP
            time_change = -_dot(per_time, change.imag)
            change, left = change + time_change * wave, scores - time * wave
            pull, weight = _dot(change, left), _dot(change, change)
            step = pull.sum() / weight.sum() if one_q else pull / weight
            if np.abs(step).max() < _STEP:
                break
        return cls(invq[:, 0], time[:, 0], time_change[:, 0], wave, change, left + change * invq)

    def departure(self, other: Self) -> Array:
        """What another law adds to the scores, at the same 1/Q."""
        return self.scores - other.scores + (other.change - self.change) * other.invq[:, None]


def _dot(first: Array, second: Array) -> Array:
    """Of each path, as a column. Leaving out the first score frees the constant."""
    return (first.conj() * second).real[:, 1:].sum(axis=1, keepdims=True)
