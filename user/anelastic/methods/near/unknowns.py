"""What all shots share, as one vector: the earth, the source's depth, and two smooth fields."""

from dataclasses import replace

import numpy as np

from anelastic.gather import Array
from anelastic.methods.near.cells import Cells
from anelastic.methods.near.forward import HIGHEST_VS, PROFILE, Earth
from anelastic.methods.near.options import NearOptions
from anelastic.physics.layers import LayeredModel
from anelastic.stats.fields import matern

HELD = 1e-6
_LOWEST_Q, _HIGHEST_Q = 2.0, 1e4
_COLUMNS = ("qp", "qs", "vp", "vs", "thick", "rho")
# The largest step that one set of derivatives is trusted with.
_REACH = {"qp": 0.8, "qs": 0.8, "vp": 0.06, "vs": 0.06, "thick": 0.1, "rho": 0.1}
_REACH |= dict.fromkeys(PROFILE, 0.15) | {"warp": 0.6, "sz": 0.03}


class Unknowns:
    """`names` and `layers` say what each element is; all are zero at the start.

    The layers' columns are ln(value / starting value). `fields` holds the shapes, as (trace, cell,
    element), of two smooth errors in ln energy. `trend` is a gain that changes with offset.
    `discrepancy` moves energy between the windows of a trace, as wrong velocities do, and leaves
    their sum, which is what loss changes.
    """

    def __init__(self, start: LayeredModel, cells: Cells, options: NearOptions) -> None:
        wavelength = start.vs / cells.matching.band.centre
        uniform = np.zeros((len(PROFILE), len(start)))
        self.start = Earth(start, options.sz, uniform, 2 * wavelength[-1])
        shapes = _smooth_fields(cells)
        self.fields = np.concatenate(list(shapes.values()), axis=-1, dtype=np.float32)
        counts = dict.fromkeys((*_COLUMNS, *PROFILE), len(start)) | {"sz": 1}
        counts |= {name: each.shape[-1] for name, each in shapes.items()}
        self.names = np.repeat(list(counts), list(counts.values()))
        self.layers = np.concatenate([np.arange(count) for count in counts.values()])
        self.reach = np.array([_REACH.get(name, np.inf) for name in self.names])
        self.is_field = np.isinf(self.reach)
        szerr = wavelength[0] / 10 if options.szerr is None else options.szerr
        doubts = {"vp": options.verr, "vs": options.verr, "thick": options.herr}
        doubts |= {"rho": options.rhoerr} | dict.fromkeys(PROFILE[:-1], options.graderr)
        doubts |= {"sz": szerr / self.start.skin, "trend": 2 * options.gainerr}
        self.doubt = np.maximum([doubts.get(name, 1.0) for name in self.names], HELD)
        self.doubt[self.index("thick", len(start) - 1)] = HELD

    def of(self, *names: str) -> Array:
        return np.isin(self.names, names)

    def index(self, name: str, layer: int) -> int:
        return int(np.argmax(self.names == name)) + layer

    def earth(self, values: Array) -> Earth:
        start = self.start.layers
        new = {name: getattr(start, name) * np.exp(values[self.of(name)]) for name in _COLUMNS}
        new["vs"] = np.minimum(new["vs"], np.maximum(HIGHEST_VS, start.vs / start.vp) * new["vp"])
        sz = max(self.start.sz + self.start.skin * values[self.index("sz", 0)], 0)
        profile = values[self.of(*PROFILE)].reshape(len(PROFILE), -1)
        return Earth(replace(start, **new), sz, profile, self.start.skin)

    def bounded(self, values: Array) -> Array:
        """With the source in the ground, and Q within what can be modelled."""
        values, start = values.copy(), self.start
        q, is_q = np.append(start.layers.qp, start.layers.qs), self.of("qp", "qs")
        values[is_q] = np.clip(values[is_q], np.log(_LOWEST_Q / q), np.log(_HIGHEST_Q / q))
        values[self.of("sz")] = np.maximum(values[self.of("sz")], -start.sz / start.skin)
        return values


def _smooth_fields(cells: Cells) -> dict[str, Array]:
    offsets, model = cells.matching.recorded.positions, cells.matching.model
    slowness = np.clip(cells.centres / offsets[:, None], 1 / model.vp.max(), 1.5 / model.vs.min())
    along, across = _field(offsets, 3, 1), _field(slowness, 13, 0.15)
    moved = np.einsum("xi,xwj,pk->xpwijk", along, across, np.eye(cells.parts))
    energy = cells.by_part(cells.recorded * cells.is_used) + 1e-300
    shares = energy / energy.sum(axis=2, keepdims=True)
    moved -= np.einsum("xpw,xpwijk->xpijk", shares, moved)[:, :, None]
    shape = cells.recorded.shape
    trend = np.repeat(_field(offsets, 6, 1)[:, None], shape[1], axis=1)
    return {"trend": trend, "discrepancy": moved.reshape(*shape, -1)}


def _field(places: Array, count: int, length: float) -> Array:
    """Shapes whose sum, with unit random weights, is smooth over this share of the places' range."""
    knots = np.linspace(0, 1, count)
    apart = (places[..., None] - places.min()) / (np.ptp(places) or 1) - knots
    return np.maximum(1 - np.abs(apart) * (count - 1), 0) @ np.linalg.cholesky(
        matern(knots, length)
    )
