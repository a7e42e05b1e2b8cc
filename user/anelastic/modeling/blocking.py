"""From a well log to a layered model."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.gather import Array
from anelastic.options import Options, option
from anelastic.physics.layers import LayeredModel
from anelastic.physics.logs import (
    FOOT,
    WellLog,
    backus_average,
    block_means,
    gardner_density,
    mudrock_shear,
)

_MAX_BLOCKS = 100_000
_LEAST_VPVS = 1.16


@dataclass(frozen=True, kw_only=True)
class BlockOptions(Options):
    block: float = option(5.0, "thickness of the blocks", "length", above=0)
    top: float | None = option(None, "depth of the first block; default: the sonic's top", "length")
    bottom: float | None = option(None, "last depth used; default: the sonic's end", "length")
    unit: Literal["m", "ft"] = option("m", "length unit of the model and of these parameters")
    average: Literal["backus", "vti", "time"] = option(
        "backus", "backus: for long waves; vti: with its anisotropy too; time: keeps ray times"
    )
    vpvs: float | None = option(
        None, "Vp/Vs if there is no shear log; default: the mudrock line", at_least=_LEAST_VPVS
    )
    overburden: bool = option(True, "one layer from depth 0 to the first block, to keep depths")
    vp0: float | None = option(
        None, "the overburden's P velocity; default: the first block's", "length/s", at_least=100
    )
    vs0: float | None = option(
        None,
        "the overburden's S velocity; default: by the first block's Vp/Vs",
        "length/s",
        at_least=0,
    )
    rho0: float | None = option(
        None, "the overburden's density; default: the first block's", "kg/m³", at_least=100
    )
    qp: tuple[float, ...] | None = option(
        None, "Qp, one value or one for each zone of zq=; default: no loss", above=0
    )
    qs: tuple[float, ...] | None = option(
        None, "Qs, one value or one for each zone of zq=; default: equal to Qp", above=0
    )
    zq: tuple[float, ...] | None = option(None, "rising depths at which Q changes", "length")

    def check(self) -> None:
        zones = len(self.zq or ()) + 1
        for name, values in (("qp", self.qp), ("qs", self.qs)):
            if values and len(values) not in (1, zones):
                raise InputError(f"{name}= has {len(values)} values, but zq= makes {zones} zones")
        if np.any(np.diff(self.zq or ()) <= 0):
            raise InputError("the depths of zq= must rise")
        if not self.overburden and (self.vp0, self.vs0, self.rho0) != (None, None, None):
            raise InputError("vp0=, vs0= and rho0= describe the overburden, but overburden=n")

    @property
    def metres(self) -> float:
        return FOOT if self.unit == "ft" else 1.0


@dataclass(frozen=True)
class BlockedLog:
    """`datum` is the depth in the well of the model's top, in the model's unit."""

    model: LayeredModel
    datum: float


def block_log(log: WellLog, options: BlockOptions) -> BlockedLog:
    sonic = log.depth[np.isfinite(log.vp)] / options.metres
    edges = _block_edges(sonic[0], sonic[-1], options)
    columns = _average(_complete(log, edges * options.metres, options), edges, options)
    if options.overburden and edges[0] > 0:
        # Q may change above the log, so the overburden is cut at those depths.
        above = [0, *(depth for depth in options.zq or () if 0 < depth < edges[0])]
        cover = _overburden(columns, options)
        columns = {
            name: np.append([cover.get(name, 0)] * len(above), values)
            for name, values in columns.items()
        }
        edges = np.append(above, edges)
    zone = np.searchsorted(options.zq or (), (edges[1:] + edges[:-1]) / 2)
    for name, values in (("qp", options.qp), ("qs", options.qs or options.qp)):
        if values:
            columns[name] = np.take(values, zone, mode="clip")
    return BlockedLog(LayeredModel(thick=np.diff(edges), **columns), float(edges[0]))


def _block_edges(first: float, last: float, options: BlockOptions) -> Array:
    top = first if options.top is None else options.top
    bottom = last if options.bottom is None else options.bottom
    extent = f"the sonic log covers {first:.7g} to {last:.7g} {options.unit}"
    slack = 1e-6 * (last - first)
    if not first - slack <= top < bottom <= last + slack:
        raise InputError(f"cannot block from top={top:g} to bottom={bottom:g}: {extent}")
    if (bottom - top) / options.block > _MAX_BLOCKS:
        raise InputError(f"block={options.block:g} makes more than {_MAX_BLOCKS} layers")
    for depth in options.zq or ():
        if not (min(0, top) if options.overburden else top) < depth < bottom:
            raise InputError(f"zq={depth:g} lies outside the model: {extent}")
    # Each zone is blocked from its own top, and its last block takes up what is left.
    zones = [top, *(depth for depth in options.zq or () if depth > top), bottom]
    counts = np.maximum(np.round(np.diff(zones) / options.block), 1)
    tops = [z + options.block * np.arange(n) for z, n in zip(zones, counts, strict=False)]
    return np.append(np.concatenate(tops), bottom)


def _complete(log: WellLog, edges: Array, options: BlockOptions) -> WellLog:
    """The log without gaps. Those between the first and last of `edges` are reported."""
    is_used = (log.depth >= edges[0]) & (log.depth <= edges[-1])

    def bridged(values: Array, name: str) -> Array:
        known = np.isfinite(values)
        if (gaps := log.depth[is_used & ~known] / options.metres).size:
            warn(
                f"{name}: {gaps.size} of {is_used.sum()} samples, between {gaps[0]:g} and "
                f"{gaps[-1]:g} {options.unit}, are filled in from their neighbours"
            )
        return np.interp(log.depth, log.depth[known], values[known])

    vp = 1 / bridged(1 / log.vp, "sonic")
    ratio = np.where(vp > _LEAST_VPVS * log.vs, vp / log.vs, np.nan)
    if np.isfinite(log.vs).sum() > 2 * np.isfinite(ratio).sum():
        raise InputError("the shear log is as fast as the sonic; check the curves and their units")
    if np.isfinite(ratio).any():
        vs = vp / bridged(ratio, "Vp/Vs")
    elif options.vpvs:
        vs = vp / options.vpvs
    else:
        warn("no shear log: Vs follows the mudrock line, (Vp - 1360 m/s)/1.16; or give vpvs=")
        vs = mudrock_shear(vp)
    if np.isfinite(log.rho).any():
        return WellLog(log.depth, vp, vs, bridged(log.rho, "density"))
    warn("no density log: density follows Gardner's rule, 310·Vp^0.25")
    return WellLog(log.depth, vp, vs, gardner_density(vp))


def _average(log: WellLog, edges: Array, options: BlockOptions) -> dict[str, Array]:
    middles = (log.depth[1:] + log.depth[:-1]) / 2
    cells = np.concatenate([log.depth[:1], middles, log.depth[-1:]]) / options.metres
    edges = np.clip(edges, cells[0], cells[-1])
    columns = backus_average(cells, log, edges)
    if options.average != "vti":
        columns = {name: columns[name] for name in ("vp", "vs", "rho")}
    for name in ("vp", "vs"):
        if options.average == "time":
            columns[name] = 1 / block_means(cells, 1 / getattr(log, name), edges)
        columns[name] /= options.metres
    return columns


def _overburden(blocks: dict[str, Array], options: BlockOptions) -> dict[str, float]:
    vp = options.vp0 or blocks["vp"][0]
    vs = vp * blocks["vs"][0] / blocks["vp"][0] if options.vs0 is None else options.vs0
    return {"vp": vp, "vs": vs, "rho": options.rho0 or blocks["rho"][0]}
