"""Surface-consistent loss: the t* under each source and receiver, from many superbins.

    t* = what the superbin's own rock gives + t*(source) + t*(receiver) + noise

Sources and receivers share one smooth field, and each may add a part of its own.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from anelastic.errors import InputError
from anelastic.flags import Flag
from anelastic.gather import Array
from anelastic.methods.azimuth.basis import TRACES_A_FUNCTION, lateness
from anelastic.methods.azimuth.inversion import trace_weights
from anelastic.methods.azimuth.losses import Losses
from anelastic.physics.directions import harmonics
from anelastic.stats.fields import matern
from anelastic.stats.kriging import fit_field

# The work grows as the cube of the number of unknowns.
_USUAL_UNKNOWNS, _MOST_UNKNOWNS, _MOST_CELLS = 1200, 5000, 10**6
# The field's lengths to try, and the variances of a station's own part over the field's.
_LENGTHS, _OWN_SHARES = 4, (1e-3, 0.05, 2)
_ROCK_TERMS = 7
# The number of columns of `observations`.
OBSERVED = 9
_KINDS = ("source", "receiver")


@dataclass(frozen=True)
class Cells:
    """Squares of side `size`, the first centred on `origin`; shape: their numbers north and east.

    unknowns: the sorted codes of those that hold a source, then of those that hold a receiver.
    """

    origin: Array
    size: float
    shape: tuple[int, int]
    unknowns: Array

    @classmethod
    def around(cls, sources: Array, receivers: Array, size: float | None = None) -> Self:
        """Places have the shape (station, 2): east and north. By default a cell is as small as the
        receivers' spacing, unless that gives too many."""
        from scipy.spatial import KDTree

        places = [np.unique(each, axis=0) for each in (sources, receivers)]
        if min(map(len, places)) < 2:
            raise InputError("tfile= must hold the coordinates of several sources and receivers")
        low, extent = np.vstack(places).min(axis=0), np.ptp(np.vstack(places), axis=0)
        side = size or float(np.median(KDTree(places[1]).query(places[1], 2)[0][:, 1]))
        while True:
            east, north = (int(each) + 1 for each in extent / side + 0.5)
            cells = cls(low, side, (north, east), np.zeros(0))
            codes = np.unique(np.r_[cells.codes(places[0], 0), cells.codes(places[1], 1)])
            if len(codes) <= (_MOST_UNKNOWNS if size else _USUAL_UNKNOWNS) and (
                north * east <= _MOST_CELLS
            ):
                return cls(low, side, (north, east), codes)
            if size:
                raise InputError(f"cell={size:g} gives too many cells; enlarge it, or leave it out")
            side *= 2**0.25

    def codes(self, places: Array, kind: int) -> Array:
        east, north = np.floor((places - self.origin) / self.size + 0.5).T
        return (kind * self.shape[0] + north) * self.shape[1] + east

    def centres(self, cells: Array) -> Array:
        return self.origin + self.size * np.c_[cells % self.shape[1], cells // self.shape[1]]


def observations(losses: Losses, sources: Array, receivers: Array, share: float = 1) -> Array:
    """A row a measured trace. Places are those of the superbin's traces as they came in. `share`
    is how much a trace counts, which is less than 1 if other superbins hold it too."""
    weights = trace_weights(losses, losses.tstar, losses.variances)
    measured = losses.tstar, weights, np.full(len(weights), share), losses.times, losses.azimuths
    return np.column_stack([*measured, sources[losses.indices], receivers[losses.indices]])


def station_losses(superbins: Iterable[Array], cells: Cells) -> dict[str, Array]:
    """The columns of sfqstations, a row a cell with east running fastest, from `observations`."""
    normal, right, squares, freedom, counts = _normal_equations(superbins, cells)
    is_seen, total = counts > 0, cells.shape[0] * cells.shape[1]
    kinds, homes = np.divmod(cells.unknowns[is_seen].astype(int), total)
    places = cells.centres(homes)
    normal, right = normal[np.ix_(is_seen, is_seen)], right[is_seen]
    field = fit_field(normal, right, squares, freedom, _shapes(places, cells.size))

    # A plane adds the same to every trace of a midpoint, as does a constant for either kind.
    unseen = np.c_[kinds, 1 - kinds, (places - places.mean(axis=0)) / cells.size]
    solution = np.c_[field.values, field.root]
    solution -= unseen @ np.linalg.lstsq(unseen, solution)[0]
    table = dict(zip("xy", cells.centres(np.arange(total)).T, strict=True))
    for name, is_used in (("tstar", kinds >= 0), *((n, kinds == k) for k, n in enumerate(_KINDS))):
        held, rows, members = np.unique(homes[is_used], return_inverse=True, return_counts=True)
        means = np.zeros((len(held), solution.shape[1]))
        np.add.at(means, rows, solution[is_used] / members[rows, None])
        table[name], table[f"{name}_err"] = np.full((2, total), np.nan)
        table[name][held] = means[:, 0]
        table[f"{name}_err"][held] = np.linalg.norm(means[:, 1:], axis=1)
    traces = np.bincount(homes, counts[is_seen], total)
    return table | {"traces": traces, "flag": np.where(traces > 0, Flag.GOOD, Flag.NO_DATA)}


def _normal_equations(
    superbins: Iterable[Array], cells: Cells
) -> tuple[Array, Array, float, float, Array]:
    """With each superbin's own terms eliminated; last, the number of traces of each unknown."""
    from scipy.sparse import csr_array

    count, used, freedom = len(cells.unknowns), 0, 0.0
    # The data ride along as one more unknown.
    products, counts = np.zeros((count + 1, count + 1)), np.zeros(count)
    for rows in superbins:
        if len(rows) < TRACES_A_FUNCTION * _ROCK_TERMS:
            continue
        tstar, weights, shares, times, azimuths = rows[:, :5].T
        codes = np.r_[cells.codes(rows[:, 5:7], 0), cells.codes(rows[:, 7:9], 1)]
        stations = np.searchsorted(cells.unknowns, codes)
        felt, columns = np.unique(np.r_[stations, np.full(len(rows), count)], return_inverse=True)
        root, traces = np.sqrt(weights * shares), np.tile(np.arange(len(rows)), 3)
        design = csr_array((np.r_[root, root, root * tstar], (traces, columns)))
        late, turn = lateness(times)[:, None], harmonics(azimuths)
        rock = np.c_[late ** np.arange(3), turn, late * turn] * root[:, None]
        basis, strengths, _ = np.linalg.svd(rock, full_matrices=False)
        explained = design.T @ basis[:, strengths > 1e-6 * strengths[0]]
        products[np.ix_(felt, felt)] += (design.T @ design).toarray() - explained @ explained.T
        counts += np.bincount(stations, np.tile(shares, 2), count)
        used, freedom = used + 1, freedom + shares[0] * (len(rows) - explained.shape[1])
    if used < 2:
        raise InputError(
            f"{used} superbins of {TRACES_A_FUNCTION * _ROCK_TERMS} traces or more could be "
            "measured, but many are needed; check the picks, or widen supergather="
        )
    return products[:-1, :-1], products[-1, :-1], products[-1, -1], freedom, counts


def _shapes(places: Array, size: float) -> Iterator[Array]:
    for length in np.geomspace(2 * size, max(np.ptp(places, axis=0).max() / 2, size), _LENGTHS):
        smooth = matern(places, length)
        yield from (smooth + share * np.eye(len(places)) for share in _OWN_SHARES)
