"""Beams: smooth stacks over neighbouring rays, across which noise and crossing events cancel.

Every event gets the same weight on each ray, so the overburden still cancels.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from anelastic.estimate.ratio.surface import Pairs
from anelastic.estimate.strip.arrivals import Arrivals, Path
from anelastic.estimate.strip.rays import Rays
from anelastic.estimate.strip.records import Record
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array

# Beams widen from the first share of the range to the last until noise is this share of an event.
_SHARES = (0.15, 0.2, 0.27, 0.36, 0.48)
_WANTED_NOISE = 0.02
_FEWEST_RAYS = 8


@dataclass(frozen=True)
class Beams:
    """columns: those of `Rays`, a value a beam. The rest is for each mode.

    pairs: the beams of each of its pairs in turn. lags: for those, how much further apart the
    windows are than the picks, s. heights: of its weakest event, as a share of that one's largest.
    clutter: the amplitude of what crossed its events, as a share of theirs.
    """

    columns: dict[str, Array]
    pairs: dict[str, Pairs]
    lags: dict[str, Array]
    heights: dict[str, Array]
    clutter: dict[str, Array]


def tapers(is_recorded: Array, rows: int, share: float) -> Array:
    """Hann tapers, shape (row, ray), that reach `share` of the recorded rays either way."""
    if is_recorded.sum() < _FEWEST_RAYS:
        raise Unmeasurable(Flag.NO_DATA)
    along = np.cumsum(is_recorded) / is_recorded.sum()
    width = max(share, 0.5 / rows, 2 / is_recorded.sum())
    inset = min(0.6 * width, 0.2) if rows > 1 else 0.5
    distances = (along - np.linspace(inset, 1 - inset, rows)[:, None]) / width
    weights = np.cos(np.pi / 2 * np.clip(distances, -1, 1)) ** 2 * is_recorded
    # The spread's ends are tapered too: what crosses the event there would not cancel.
    from_end = np.minimum(along, 1 - along) / (0.5 * inset)
    weights *= np.sin(np.pi / 2 * np.minimum(from_end, 1)) ** 2
    return weights / weights.sum(axis=1, keepdims=True)


def form_beams(rays: Rays, records: Mapping[str, Record], rows: int, share: float | None) -> Beams:
    pairs = [pair for pair in rays.pairs if pair.mode in records]
    legs = [
        (arrivals, arrivals.locate(pair.sources, offsets))
        for pair in pairs
        for arrivals, offsets in (
            (records[pair.mode].top, pair.top),
            (records[pair.mode].bottom, pair.bottom),
        )
    ]
    spoilage = np.sum([path.sample(arrivals.spoilage) for arrivals, path in legs], axis=0)
    is_recorded = np.isfinite(spoilage) & rays.is_recorded
    quality = np.where(is_recorded, 1 / spoilage, 0)
    for trial in _SHARES if share is None else (share,):
        plain = tapers(is_recorded, rows, trial)
        weights = plain * quality / (plain @ quality)[:, None]
        if max(_noise_share(*leg, weights) for leg in legs) < _WANTED_NOISE:
            break
    columns = _central_rays(rays, weights, is_recorded)
    stacked, lags, heights, clutter = {}, {}, {}, {}
    for mode, record in records.items():
        own = [index for index, pair in enumerate(pairs) if pair.mode == mode]
        top, bottom = (
            np.concatenate([legs[2 * i + end][1].spread(weights, len(arrivals.lags)) for i in own])
            for end, arrivals in enumerate((record.top, record.bottom))
        )
        time = columns["time_p"] if mode == "pp" else (columns["time"] + columns["time_p"]) / 2
        delays, slownesses = np.tile(time, len(own)), np.tile(columns["p"], len(own))
        stacked[mode] = _stack(record, top, bottom, delays, slownesses)
        lags[mode] = bottom @ record.bottom.lags - top @ record.top.lags
        seen = [legs[2 * i + end] for i in own for end in (0, 1)]
        levels = [plain @ np.nan_to_num(path.sample(each.heights)) for each, path in seen]
        heights[mode] = np.min([each / each.max() for each in levels], axis=0)
        crossed = [weights @ np.nan_to_num(path.sample(each.clutter)) for each, path in seen]
        clutter[mode] = np.sqrt(np.max(crossed, axis=0))
    return Beams(columns, stacked, lags, heights, clutter)


def _central_rays(rays: Rays, weights: Array, is_recorded: Array) -> dict[str, Array]:
    """The columns of the ray that has each beam's mean time, and so its mean loss."""
    index = np.flatnonzero(is_recorded)
    times, centres = rays.columns["time"][index], weights[:, index] @ index
    # Where time turns round, as at the apex of a split spread, the middle ray must serve.
    if (np.diff(times) > 0).all():
        centres = np.interp(weights[:, index] @ times, times, index)
    return {name: np.interp(centres, index, each[index]) for name, each in rays.columns.items()}


def _noise_share(arrivals: Arrivals, path: Path, weights: Array) -> float:
    middle = path.spread(weights[[len(weights) // 2]], len(arrivals.lags))[0]
    return float(arrivals.scatter * np.sqrt(middle**2 @ arrivals.noise_gains))


def _stack(record: Record, top: Array, bottom: Array, delays: Array, slownesses: Array) -> Pairs:
    stacks, gains, covariance = [], [], np.zeros((len(top), len(top)))
    for weights, arrivals in ((top, record.top), (bottom, record.bottom)):
        used = weights.any(axis=0)
        stacks.append(weights[:, used] @ arrivals.segments[used])
        shared = weights[:, used] * arrivals.noise_gains[used] @ weights[:, used].T
        gains.append(np.diag(shared))
        covariance += shared * (arrivals.scatter**2 + 1e-12)
    deviations = np.sqrt(np.diag(covariance))
    return Pairs(
        stacks[0],
        stacks[1],
        record.dt,
        delays,
        slownesses,
        record.half_length,
        np.array([record.top.noise, record.bottom.noise]),
        np.array(gains),
        covariance / np.outer(deviations, deviations),
    )
