"""One event cut out of its gathers, and stacked along any path through them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anelastic.estimate.picking.waveform import Waveform, flat_taper, shared_waveform, sides_of
from anelastic.estimate.strip.crossings import crossing_events
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array
from anelastic.spectra.noise import unshared_noise

# However clean the data, other events are taken to reach this share of the event on each trace,
# and this share of its largest amplitude. Of the energy of those that are seen, a beam keeps this.
_LEAST_CLUTTER, _FAINT, _UNCANCELLED = 0.1, 0.04, 0.1


@dataclass(frozen=True)
class Cut:
    """Aligned segments, a row a trace, with each one's offset, shot and lag behind its pick (s)."""

    segments: Array
    offsets: Array
    shots: Array
    lags: Array


class Arrivals:
    """Traces of one shot and offset make one node, scaled so that the event has height 1.

    sources: the position of each shot, rising. With `fold`, offsets count by their size alone.
    """

    def __init__(
        self, cut: Cut, sources: Sequence[float] | Array, width: float, fold: bool
    ) -> None:
        crossing, shared = _cleaned(cut, width)
        if not shared.is_coherent:
            raise Unmeasurable(Flag.NO_EVENT)
        largest = np.abs(shared.amplitudes.real).max()
        heights, segments = shared.amplitudes.real / largest, (cut.segments - crossing) / largest
        order = np.lexsort((cut.offsets, cut.shots))
        self.noise = unshared_noise(_evened(segments[order], shared.pulse))
        self.scatter = shared.noise / largest

        offsets = np.abs(cut.offsets) if fold else cut.offsets
        self._sources, self._stride = np.asarray(sources), 4 * np.abs(offsets).max()
        near = 0.25 * np.ptp(offsets) * len(sources) / len(offsets)
        keys = cut.shots * self._stride + offsets
        order = np.argsort(keys)
        firsts = np.flatnonzero(np.diff(np.rint(keys[order] / near), prepend=-np.inf))

        def summed(values: Array) -> Array:
            return np.add.reduceat(values[order], firsts)

        counts = summed(np.ones(len(keys)))
        self._keys, self.lags = summed(keys) / counts, summed(cut.lags) / counts
        self._shots = cut.shots[order][firsts]
        power = summed(heights**2) + 1e-6
        self.segments = summed(heights[:, None] * segments) / power[:, None]
        self.noise_gains = 1 / power
        self.heights = np.sqrt(power / counts)
        inside = crossing * flat_taper(segments.shape[1], 1.2 * width) / largest
        clutter = np.pad(summed((inside**2).sum(axis=1)) / counts, 3, "edge")
        self.clutter = np.convolve(clutter, np.hanning(9)[1:-1] / 4, "valid") / self.heights**2
        self.spoilage = _LEAST_CLUTTER**2 + (_FAINT / self.heights) ** 2
        self.spoilage += self.scatter**2 / power + _UNCANCELLED * self.clutter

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


def _evened(segments: Array, pulse: Array) -> Array:
    """Without the changes of gain from trace to trace, which bend no spectrum and so are no noise.

    True noise has as much of the pulse's shape as of that turned by 90°, and that much is kept.
    """
    pilot, turned = pulse.real, pulse.imag
    gains, others = (np.abs(np.diff(segments @ each, 2)).mean() for each in (pilot, turned))
    return segments - max(1 - others / (gains + 1e-300), 0) * np.outer(segments @ pilot, pilot)


def _cleaned(cut: Cut, width: float) -> tuple[Array, Waveform]:
    """The events that cross this one, and its waveform. Each helps to find the other."""
    crossing = np.zeros_like(cut.segments)
    shared = shared_waveform(cut.segments, cut.offsets, width, cut.shots)
    for _ in range(2):
        for side in sides_of(cut.offsets, cut.shots):
            heights = shared.amplitudes.real[side] / (np.abs(shared.amplitudes).max() + 1e-300)
            crossing[side] = crossing_events(cut.segments[side], cut.offsets[side], heights)
        shared = shared_waveform(cut.segments - crossing, cut.offsets, width, cut.shots)
    return crossing, shared
