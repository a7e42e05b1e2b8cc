"""One event on a grid of shots and offsets, along any path through which it can be stacked."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from anelastic.arrivals.beams import stack_noise
from anelastic.arrivals.flattening import Flattened
from anelastic.arrivals.waveform import quadrature, rotated
from anelastic.gather import Array

# The priors for other events: however clean the data, they reach this share of the event on each
# trace, and this share of its largest amplitude. Of the energy that was removed, this much is left.
_LEAST_INTERFERENCE, _FAINT, _LEFT = 0.1, 0.04, 0.1


class Nodes:
    """Traces of one shot and offset make one node. With `fold`, offsets count by their size alone.

    A value a node: `heights`, as a share of the largest; the `noise` and the energy that `crossed`
    it, as shares of the event's; and all that spoils it, as a variance.
    """

    def __init__(self, event: Mapping[int, Flattened], sources: Array, fold: bool) -> None:
        def joined(name: str) -> Array:
            return np.concatenate([getattr(each, name) for each in event.values()])

        shots = np.repeat(list(event), [len(each.offsets) for each in event.values()])
        offsets = np.abs(joined("offsets")) if fold else joined("offsets")
        largest = np.abs(joined("amplitudes")).max()
        self._segments, amplitudes = joined("segments") / largest, joined("amplitudes") / largest
        self.lag = next(iter(event.values())).lag
        self._sources, self._stride = np.asarray(sources), 4 * np.abs(offsets).max()
        keys, near = (
            shots * self._stride + offsets,
            0.25 * np.ptp(offsets) * len(event) / len(shots),
        )
        _, firsts, self._of_trace, counts = np.unique(
            np.rint(keys / near), return_index=True, return_inverse=True, return_counts=True
        )
        self._keys, self._shots = np.bincount(self._of_trace, keys) / counts, shots[firsts]
        power = np.bincount(self._of_trace, np.abs(amplitudes) ** 2) + 1e-6
        self._gains = np.abs(amplitudes) / power[self._of_trace]
        self._doubled_phases = amplitudes**2 / power[self._of_trace]
        self._evened = _evened(self._segments, np.abs(amplitudes))
        self.heights = np.sqrt(power / counts)
        self.noise = np.median(np.diff(self._evened, 2, axis=0).var(axis=1)) / 6 / power
        crossed = np.bincount(self._of_trace, joined("crossed")) / largest**2 / counts
        crossed = np.convolve(np.pad(crossed, 3, "edge"), np.hanning(9)[1:-1] / 4, "valid")
        self.crossed = crossed / self.heights**2
        self.spoilage = _LEAST_INTERFERENCE**2 + (_FAINT / self.heights) ** 2
        self.spoilage += self.noise + _LEFT * self.crossed

    def locate(self, sources: Array, offsets: Array) -> "Path":
        """The four nodes around each ray. One that lies outside the traces gets NaN shares."""
        last = len(self._sources) - 1
        shot = np.interp(sources, self._sources, np.arange(last + 1)) + 0 * offsets
        before = np.minimum(np.nan_to_num(shot).astype(int), max(last - 1, 0))
        nodes, shares = [], []
        for index, share in ((before, 1 + before - shot), (before + 1, shot - before)):
            keys = index * self._stride + np.nan_to_num(offsets)
            node = np.interp(keys, self._keys, np.arange(len(self._keys)))
            left = np.minimum(node.astype(int), len(self._keys) - 2)
            slack = 1e-6 * self._stride
            is_inside = (keys > self._keys[0] - slack) & (keys < self._keys[-1] + slack)
            is_inside &= (self._shots[left] == index) & (self._shots[left + 1] == index)
            share = np.where(is_inside | (share == 0), share, np.nan)
            nodes += [left, left + 1]
            shares += [share * (1 + left - node), share * (node - left)]
        return Path(np.array(nodes), np.array(shares))

    def stack(self, weights: Array, reach: int) -> tuple[Array, Array, Array]:
        """The beams of these weights (beam, node), each with its mean phase, and their noise within
        `reach` samples as `stack_noise` gives it.
        """
        mix = weights[:, self._of_trace]
        used = np.flatnonzero(np.convolve(mix.any(axis=0), np.ones(3), "same"))
        mix, segments, half = mix[:, used], self._segments[used], self._segments.shape[1] // 2
        phases = np.angle(mix @ self._doubled_phases[used]) / 2
        mix = mix * self._gains[used]
        noise = stack_noise(self._evened[used, half - reach : half + reach + 1], mix)
        return rotated(mix @ segments, phases), *noise


@dataclass(frozen=True)
class Path:
    """For each ray, the nodes around it and their shares; shape (4, ray)."""

    nodes: Array
    shares: Array

    def sample(self, values: Array) -> Array:
        """A value a node, at each ray."""
        return (values[self.nodes] * self.shares).sum(axis=0)

    def spread(self, beams: Array, count: int) -> Array:
        """From weights (beam, ray) to weights (beam, node)."""
        nodes, shares = self.nodes.ravel(), np.nan_to_num(self.shares)
        return np.array([np.bincount(nodes, (shares * beam).ravel(), count) for beam in beams])


def _evened(segments: Array, heights: Array) -> Array:
    """Without the changes of gain from trace to trace, which bend no spectrum and so are no noise.

    True noise has as much of the pulse's shape as of that turned by 90°, and that much is kept.
    """
    pulse = heights @ segments
    pulse /= np.linalg.norm(pulse)
    gains, others = (
        np.abs(np.diff(segments @ each, 2)).mean() for each in (pulse, quadrature(pulse))
    )
    return segments - max(1 - others / (gains + 1e-300), 0) * np.outer(segments @ pulse, pulse)
