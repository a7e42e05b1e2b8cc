"""How long the ray to each level spends in each cell of depth."""

from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array
from anelastic.methods.vsp.options import VspOptions
from anelastic.methods.vsp.trend import local_slowness, without_jitter

_WIDEST = 20  # source offset over the depth of the last level below the source


@dataclass(frozen=True)
class Paths:
    """Cells lie between `edges`; the first runs from the source to the first level.

    edge_times: vertical times from the source. durations: shape (level, cell). origin: the time
    at which the pulse left the source.
    """

    edges: Array
    edge_times: Array
    durations: Array
    origin: float

    @property
    def cell_times(self) -> Array:
        return np.diff(self.edge_times)

    def dispersion_weights(self) -> Array:
        """Amplitude goes as f^(−Σ weight·(1/Q)/π), with a weight a level and cell.

        Velocity rises as f^(1/πQ). A level's amplitude falls with the root of its impedance,
        and with the spreading Σ v²·t, so both take on a little of that rise.
        """
        thick, times = np.diff(self.edges), self.cell_times
        slowest = 0.2 * np.abs(times).sum() / thick.sum()
        is_crossed = self.durations != 0
        spreading = is_crossed * thick / np.maximum(times / thick, slowest)
        is_local = is_crossed & (np.cumsum(is_crossed[:, ::-1], axis=1)[:, ::-1] == 1)
        return spreading / (spreading.sum(axis=1, keepdims=True) + 1e-300) + 0.5 * is_local


def trace_paths(
    depths: Array,
    times: Array,
    bounds: Array,
    source: float,
    period: float,
    origin: float | None,
    options: VspOptions,
) -> Paths:
    """`bounds` become edges too. Without `origin`, the top levels' velocity reaches to the source."""
    if options.soffset and source >= depths[0]:
        raise InputError(f"sz={source:g} must be above the first level, at {depths[0]:g}")
    source = min(source, depths[0] - 1e-3 * np.ptp(depths))
    if abs(options.soffset) > _WIDEST * (depths[-1] - source):
        raise InputError(
            f"soffset={options.soffset:g} is too far for levels down to {depths[-1]:g}; "
            "use the depths' own unit"
        )
    distances = np.hypot(depths - source, options.soffset)
    if origin is None:
        origin = times[0] - distances[0] * local_slowness(distances, times, period)[0]
    elif origin >= times.min():
        raise InputError("t0= must be earlier than the first breaks; it is in seconds")
    travel = without_jitter(depths, times, 0.3 * period) - origin
    vertical = travel * (depths - source) / distances
    is_new = np.abs(bounds[:, None] - depths).min(axis=1) > 1e-6 * np.ptp(depths)
    inner = bounds[is_new & (bounds > depths[0]) & (bounds < depths[-1])]
    edges = np.r_[source, np.union1d(depths, inner)]
    is_crossed = edges[1:] <= depths[:, None]
    if options.soffset:
        for _ in range(4):
            slowness = local_slowness(depths, vertical, 0.1 * period)
            cells = np.r_[
                vertical[0] / (depths[0] - source), np.interp(edges[2:], depths, slowness)
            ]
            thick = is_crossed * np.diff(edges)
            secants = _secants(thick, cells, abs(options.soffset))
            vertical = travel * (thick @ cells) / ((thick * secants) @ cells)
    edge_times = np.r_[0, [_time_at(edge, depths, vertical) for edge in edges[1:]]]
    durations = is_crossed * np.diff(edge_times)
    if options.soffset:
        durations *= secants
        durations *= (travel / durations.sum(axis=1))[:, None]
    return Paths(edges, edge_times, durations, float(origin))


def _secants(thick: Array, slowness: Array, offset: float) -> Array:
    """1/cos of each ray's angle in each cell, by Snell's law; `thick` is 0 below a ray's level."""
    low, high = np.zeros(len(thick)), np.where(thick > 0, slowness, np.inf).min(axis=1)
    for _ in range(40):
        middle = (low + high) / 2
        sines = np.where(thick > 0, middle[:, None] / slowness, 0)
        secants = 1 / np.sqrt(1 - sines**2)
        is_short = (thick * sines * secants).sum(axis=1) < offset
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return secants


def _time_at(depth: float, depths: Array, times: Array) -> float:
    """Velocity may jump at an interval's end, so its time is reached from either side."""
    below = int(np.searchsorted(depths, depth))
    if depths[below] == depth or not 2 <= below < len(depths) - 1:
        return float(np.interp(depth, depths, times))
    sides = (slice(below - 2, below), slice(below, below + 2))
    reached = [np.polyval(np.polyfit(depths[side] - depth, times[side], 1), 0) for side in sides]
    return float(np.clip(np.mean(reached), *np.sort(times[below - 1 : below + 1])))
