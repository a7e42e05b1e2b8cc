"""Beams: smooth stacks over neighbouring rays, across which noise and crossing events cancel.

Every event gets the same weight on each ray, so the overburden still cancels.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array
from anelastic.loss.pairs import Pairs
from anelastic.methods.strip.events import Record
from anelastic.methods.strip.nodes import Nodes
from anelastic.methods.strip.rays import EVENTS, Rays
from anelastic.spectra.tapers import flat_top

# By default, beams widen between these shares of the rays until noise is this share of an event.
_SHARES, _WANTED_NOISE = (0.15, 0.48), 0.02
_FEWEST_RAYS = 8


@dataclass(frozen=True)
class Beams:
    """columns: those of `Rays`, a value a beam. The rest is for each mode.

    pairs: the beams of each of its pairs in turn. lags: how much further apart its pulses are than
    its picks, s. heights: of its weakest event, as a share of that one's largest. crossed: the
    amplitude of what crossed its events, as a share of theirs.
    """

    columns: dict[str, Array]
    pairs: dict[str, Pairs]
    lags: dict[str, float]
    heights: dict[str, Array]
    crossed: dict[str, Array]


def form_beams(
    rays: Rays,
    records: Mapping[str, Record],
    nodes: Mapping[str, Nodes],
    rows: int,
    share: float | None,
) -> Beams:
    legs = [
        (event, nodes[event].locate(pair.sources, offsets))
        for pair in rays.pairs
        if pair.mode in records
        for event, offsets in zip(EVENTS[pair.mode], (pair.top, pair.bottom), strict=True)
    ]
    spoilage = np.sum([path.sample(nodes[event].spoilage) for event, path in legs], axis=0)
    is_recorded = np.isfinite(spoilage) & rays.is_recorded
    if is_recorded.sum() < _FEWEST_RAYS:
        raise Unmeasurable(Flag.NO_DATA)
    quality = np.where(is_recorded, 1 / spoilage, 0)
    if share is None:
        whole = quality[None] / quality.sum()
        noise = max(
            path.spread(whole, len(nodes[event].noise))[0] ** 2 @ nodes[event].noise
            for event, path in legs
        )
        # A Hann taper is worth an even stack of 4/3 of its reach.
        share = float(np.clip(0.75 * noise / _WANTED_NOISE**2, *_SHARES))
    plain = _tapers(is_recorded, rows, share)
    weights = plain * quality / (plain @ quality)[:, None]
    beams = Beams(_central_rays(rays, weights, is_recorded), {}, {}, {}, {})
    for mode, record in records.items():
        own = [(nodes[event], path) for event, path in legs if event in EVENTS[mode]]
        top, bottom = (
            nodes[event].stack(
                np.concatenate(
                    [path.spread(weights, len(each.noise)) for each, path in own[end::2]]
                ),
                int(record.half_length / record.dt),
            )
            for end, event in enumerate(EVENTS[mode])
        )
        pure, shear, p = (np.tile(beams.columns[n], len(own) // 2) for n in ("time_p", "time", "p"))
        beams.lags[mode] = own[1][0].lag - own[0][0].lag
        delays = (pure if mode == "pp" else (shear + pure) / 2) + beams.lags[mode]
        beams.pairs[mode] = _pairs(record, top, bottom, delays, p)
        levels = [plain @ np.nan_to_num(path.sample(each.heights)) for each, path in own]
        beams.heights[mode] = np.min([each / each.max() for each in levels], axis=0)
        crossed = [weights @ np.nan_to_num(path.sample(each.crossed)) for each, path in own]
        beams.crossed[mode] = np.sqrt(np.max(crossed, axis=0))
    return beams


def _tapers(is_recorded: Array, rows: int, share: float) -> Array:
    """Hann tapers, shape (row, ray), that reach `share` of the recorded rays either way."""
    along = (np.cumsum(is_recorded) - 0.5) / is_recorded.sum()
    width = max(share, 0.5 / rows, 2 / is_recorded.sum())
    inset = min(0.6 * width, 0.2) if rows > 1 else 0.5
    weights = flat_top((along - np.linspace(inset, 1 - inset, rows)[:, None]) / width, 0)
    # The spread's ends are tapered too: what crosses the event there would not cancel.
    weights *= flat_top(2 * along - 1, 1 - inset) * is_recorded
    return weights / weights.sum(axis=1, keepdims=True)


def _central_rays(rays: Rays, weights: Array, is_recorded: Array) -> dict[str, Array]:
    """The columns of the ray that has each beam's mean time, and so its mean loss."""
    index = np.flatnonzero(is_recorded)
    times, centres = rays.columns["time"][index], weights[:, index] @ index
    # Where time turns round, as at the apex of a split spread, the middle ray must serve.
    if (np.diff(times) > 0).all():
        centres = np.interp(weights[:, index] @ times, times, index)
    return {name: np.interp(centres, index, each[index]) for name, each in rays.columns.items()}


def _pairs(
    record: Record, top: tuple[Array, ...], bottom: tuple[Array, ...], delays: Array, p: Array
) -> Pairs:
    stacks, spectra, covariances = (np.array(each) for each in zip(top, bottom, strict=True))
    gains = np.diagonal(covariances, axis1=1, axis2=2) + 1e-300
    correlation = (covariances / np.sqrt(gains[:, :, None] * gains[:, None] + 1e-300)).mean(axis=0)
    return Pairs(
        stacks[0], stacks[1], record.dt, delays, p, record.half_length, spectra, gains, correlation
    )
