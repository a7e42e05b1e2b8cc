"""Step 3: 1/Q in each sector of azimuth, and the curve through them, for one range of offsets."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from anelastic.errors import InputError
from anelastic.flags import Flag, judge, quality_factor
from anelastic.gather import Array
from anelastic.methods.azimuth.direction import Curve, azimuth_spread, curve_through
from anelastic.methods.azimuth.event import FEWEST_TRACES
from anelastic.methods.azimuth.inversion import JointFit
from anelastic.methods.azimuth.losses import Losses
from anelastic.methods.azimuth.pairs import PairFit, PairOptions, fit_pairs
from anelastic.options import Options, option
from anelastic.physics.directions import folded

Row = dict[str, float]
# A range of squared offset over squared depth that changes the traveltime by 0.1%.
_LEAST_RANGE = 0.008


@dataclass(frozen=True, kw_only=True)
class SectorOptions(Options):
    topic = "sectors"

    sector: float = option(20.0, "width of a sector", "degrees", at_least=0.5, at_most=180)
    step: float | None = option(
        None, "step from one sector to the next; default: a sector's width", "degrees", at_least=0.5
    )
    azimuth0: float = option(0.0, "middle of the first sector", "degrees")

    @property
    def centres(self) -> Array:
        return (self.azimuth0 + np.arange(0, 180 - 1e-3, self.step or self.sector)) % 180

    def holds(self, centre: float, azimuths: Array) -> Array:
        """Reciprocal azimuths are folded; one on an edge, but for rounding, goes to the later sector."""
        return folded(azimuths - centre + 1e-3 + self.sector / 2 - 90) + 90 < self.sector


@dataclass(frozen=True, kw_only=True)
class InversionOptions(SectorOptions, PairOptions):
    ranges: tuple[float, ...] | None = option(
        None, "edges of offset ranges to measure apart, for the polar angle", "length", at_least=0
    )

    weathering: float | None = option(
        None,
        "standard deviation of a smooth t* under the stations; default: from the data",
        "s",
        at_least=0,
        at_most=0.02,
    )

    def check(self) -> None:
        if self.ranges is not None and (len(self.ranges) < 2 or np.diff(self.ranges).min() <= 0):
            raise InputError("ranges= needs two or more offsets in rising order")

    @property
    def offset_ranges(self) -> list[tuple[float, float]]:
        return list(pairwise(self.ranges or (0, np.inf)))


@dataclass(frozen=True)
class Sectors:
    """rows: one a sector. fit: the row of the curve. Columns that were not measured are missing."""

    rows: list[Row]
    fit: Row
    losses: Losses | None = None
    joint: JointFit | None = None
    curve: Curve | None = None
    pairs: list[PairFit] = field(default_factory=list)

    @classmethod
    def failed(cls, flag: Flag, options: SectorOptions) -> "Sectors":
        return cls([{"azimuth": each, "flag": flag} for each in options.centres], {"flag": flag})


def invert_sectors(losses: Losses, options: InversionOptions, keep_pairs: bool = False) -> Sectors:
    if flag := _shortage(losses.offsets, losses.ellipse.depth):
        return Sectors.failed(flag, options)
    if losses.reference and options.method != "joint":
        raise InputError("the paper's methods compare traces of one reflection: omit tref=")
    joint, rows, pairs = JointFit(losses, options.weathering), [], []
    for centre in options.centres:
        inside = options.holds(centre, losses.azimuths)
        flag = _shortage(losses.offsets[inside], losses.ellipse.depth)
        rows.append(row := {"azimuth": centre, "traces": inside.sum(), "flag": flag})
        if flag:
            continue
        if options.method == "joint":
            invq, error = joint.sector(inside, centre)
        else:
            found = fit_pairs(losses.published or losses, inside, centre, options)
            invq, error = found.invq, found.invq_err
            row |= {"pair_err": found.pair_err, "lambda": found.lambda_}
            pairs += [found] * keep_pairs
        shared = max(joint.at(centre) @ joint.shared @ joint.at(centre), 0)
        row["own_err"], error = error, float(np.sqrt(error**2 + shared))
        row |= {"invq": invq, "invq_err": error, "q": quality_factor(invq)}
        row |= {
            "removed": joint.at(centre) @ joint.removed,
            "flag": joint.flag | judge(invq, error),
        }
        row |= _geometry(losses, inside)

    curve = _curve(joint, rows, options)
    if curve and losses.published:
        curve = _admitting_bias(curve, joint, rows)
    mean, error = joint.curve.terms[0], np.sqrt(joint.curve.covariance[0, 0])
    unturned = {"invq": mean, "invq_err": error, "flag": joint.flag | Flag.NARROW_RANGE}
    spectra = losses.published or losses
    band = spectra.frequencies[spectra.band > 0]
    fit = (curve.row if curve else unturned) | losses.ellipse.axes | _geometry(losses, slice(None))
    fit |= {
        "traces": len(losses.tstar),
        "fmin": band[0],
        "fmax": band[-1],
        "clutter": losses.flanks,
    }
    fit |= {"removed": joint.removed[0], "weathered": joint.weathered}
    return Sectors(rows, fit, losses, joint, curve, pairs)


def _shortage(offsets: Array, depth: float) -> Flag:
    if len(offsets) < FEWEST_TRACES:
        return Flag.NO_DATA
    return Flag.GOOD if np.ptp(offsets**2) > _LEAST_RANGE * depth**2 else Flag.NARROW_RANGE


def _geometry(losses: Losses, inside: Array | slice) -> Row:
    offsets, depth = losses.offsets[inside], losses.ellipse.depth
    angle = np.degrees(np.arctan(np.sqrt((offsets[0] ** 2 + offsets[-1] ** 2) / 2) / (2 * depth)))
    return {"offset_min": offsets[0], "offset_max": offsets[-1], "angle": float(angle)}


def _curve(joint: JointFit, rows: list[Row], options: InversionOptions) -> Curve | None:
    if not joint.spread or options.method == "joint":
        return joint.curve if joint.spread else None
    measured = [
        [row[name] for name in ("azimuth", "invq", "own_err")] for row in rows if "invq" in row
    ]
    azimuths, values, errors = np.reshape(measured, (-1, 3)).T
    if len(values) < 3 or not azimuth_spread(azimuths, errors**-2):
        return None
    overlap = max(options.sector / (options.step or options.sector), 1)
    return curve_through(azimuths, values, errors * overlap**0.5, joint.shared, joint.curve.flag)


def _admitting_bias(curve: Curve, joint: JointFit, rows: list[Row]) -> Curve:
    """A plain spectrum's window lowers all sectors alike, which their scatter does not show.

    The distance from the default's curve is therefore added to the errors, those of `rows` too.
    """
    bias = curve.terms - joint.curve.terms
    for row in (each for each in rows if "invq" in each):
        row["invq_err"] = float(np.hypot(row["invq_err"], joint.at(row["azimuth"]) @ bias))
    return replace(curve, covariance=curve.covariance + np.outer(bias, bias))
