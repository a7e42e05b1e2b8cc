"""One VSP on its way through the steps, and the tables that are written for it."""

from dataclasses import dataclass, replace

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.estimate.vsp import tables
from anelastic.estimate.vsp.intervals import Well
from anelastic.estimate.vsp.inversion import Solution
from anelastic.estimate.vsp.levels import FEWEST_LEVELS, Levels, Recording, prepare_levels
from anelastic.estimate.vsp.methods import METHODS, Losses, level_losses
from anelastic.estimate.vsp.options import VspOptions
from anelastic.estimate.vsp.paths import trace_paths
from anelastic.estimate.vsp.scattering import layering_alone
from anelastic.estimate.vsp.spectra import LIKENESS, LevelSpectra, measure_spectra, window_length
from anelastic.estimate.vsp.wavefield import Wavefield, fit_wavefield
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.physics.layers import LayeredModel
from anelastic.spectra.segments import is_recorded

# Periods of travel from the first level to the last, below which no wave is seen to go down.
_LEAST_MOVEOUT = 0.2


@dataclass(frozen=True)
class Measured:
    """What the figure shows. `losses` and `solution` are those of the chosen method."""

    gather: Gather
    field: Wavefield
    well: Well
    losses: Losses
    solution: Solution


@dataclass(frozen=True)
class Estimate:
    """intervals: the result table. measured: None if the VSP gave no estimate."""

    intervals: tables.Table
    measured: Measured | None = None

    def profile(self, rows: int = 0) -> tables.Table:
        """1/Q from each level to the next; rows without an estimate fill up to `rows`."""
        if self.measured is None:
            return tables.padded(tables.blank(tables.PROFILE_COLUMNS, 0), rows)
        return tables.padded(tables.of_profile(self.measured.well, self.measured.losses), rows)

    def levels(self, rows: int = 0) -> tables.Table:
        if self.measured is None:
            return tables.padded(tables.blank(tables.LEVEL_COLUMNS, 0), rows)
        return tables.padded(tables.of_levels(self.measured.well, self.measured.losses), rows)


def estimate(recording: Recording, options: VspOptions, model: LayeredModel | None) -> Estimate:
    first = recording.components[0]
    options.check_sampling(first.dt)
    if options.length and options.length > first.end - first.start:
        raise InputError(f"length={options.length:g} is longer than the record; it is in seconds")
    bounds = _bounds(first.positions, options)
    table = tables.blank(tables.interval_columns(model is not None), len(bounds) - 1)
    table |= {"top": bounds[:-1], "bottom": bounds[1:]}
    try:
        levels, field, spectra = _usable_levels(prepare_levels(recording, options.fmax), options)
        _check_moveout(field)
    except Unmeasurable as problem:
        return Estimate(table | {"flag": np.full(len(bounds) - 1, float(problem.flag))})
    origin = None if options.t0 is None else options.t0 + levels.lead
    paths = trace_paths(field.depths, field.times, bounds, field.period, origin, options)
    # Times are stated from the source where it is known, and else on the record's own clock.
    clock = 0.0 if origin is not None or options.soffset else paths.origin - levels.lead
    breaks = field.times - levels.lead
    well = Well(field.depths, breaks, clock, paths, spectra, field.period, options.dispersion)
    losses = {method: level_losses(spectra, method) for method in METHODS}
    solutions = {method: well.intervals(each, bounds) for method, each in losses.items()}
    chosen, apart = losses[options.method], None
    if model is not None:
        scattered = _scattered_loss(model, field, well, options)
        apart = well.intervals(replace(chosen, tstar=chosen.tstar - scattered), bounds)
    table |= tables.of_intervals(well, bounds, solutions, options.method, apart)
    if field.is_cluttered:
        table["flag"] = np.where(
            np.isfinite(table["invq"]), table["flag"].astype(int) | Flag.INTERFERENCE, table["flag"]
        )
    table["length"][:] = spectra.length
    return Estimate(table, Measured(levels.gather, field, well, chosen, solutions[options.method]))


def _bounds(depths: Array, options: VspOptions) -> Array:
    bounds = np.array(options.zint or (depths.min(), depths.max()), float)
    if bounds[-1] <= depths.min() or bounds[0] >= depths.max():
        raise InputError(
            f"zint= runs from {bounds[0]:g} to {bounds[-1]:g}, but the levels from "
            f"{depths.min():g} to {depths.max():g}; use the depths' own unit"
        )
    return bounds


def _check_moveout(field: Wavefield) -> None:
    periods = np.polyfit(field.depths, field.times, 1)[0] * np.ptp(field.depths) / field.period
    if periods < -0.5:
        raise InputError("the first breaks come earlier with depth; depths must increase downward")
    if periods < _LEAST_MOVEOUT:
        raise Unmeasurable(Flag.NARROW_RANGE)


def _usable_levels(levels: Levels, options: VspOptions) -> tuple[Levels, Wavefield, LevelSpectra]:
    length = window_length(levels.gather, levels.times, levels.period, options)
    is_whole = is_recorded(levels.gather, levels.times, length / 2)
    # Below where the direct wave leaves the record, an earlier pick is of something else.
    is_late = levels.times + length / 2 > levels.gather.end
    if is_late.any() and not is_late[0]:
        left_at = np.maximum.accumulate(np.where(is_late, levels.times, -np.inf))
        is_whole &= levels.times > left_at - 2 * levels.period
    levels = _without(levels, ~is_whole, "whose window runs off the record", Flag.OFF_RECORD)
    while True:
        field = fit_wavefield(levels.gather, levels.times, levels.period, options.separate)
        spectra = measure_spectra(field, levels.gather, length, options)
        if (is_unlike := field.likeness < LIKENESS[0]).any():
            levels = _without(levels, is_unlike, "that show no direct wave", Flag.NO_EVENT)
        elif not spectra.is_usable.all():
            levels = _without(levels, ~spectra.is_usable, "that are too noisy", Flag.NO_BAND)
        else:
            return levels, field, spectra


def _without(levels: Levels, is_bad: Array, reason: str, flag: Flag) -> Levels:
    if np.count_nonzero(~is_bad) < FEWEST_LEVELS:
        raise Unmeasurable(flag)
    if is_bad.any():
        warn(f"left out {is_bad.sum()} of {len(is_bad)} levels {reason}")
    return replace(levels, gather=levels.gather.select(~is_bad), times=levels.times[~is_bad])


def _scattered_loss(
    model: LayeredModel, field: Wavefield, well: Well, options: VspOptions
) -> Array:
    """t* of each level in the lossless model, by the same steps and with the data's weights."""
    vertical = well.paths.edge_times[-1] - well.paths.edge_times[1]
    gather = layering_alone(model, options.datum, field, vertical)
    twin = fit_wavefield(gather, 0 * field.times, field.period, options.separate, field.times)
    spectra = measure_spectra(twin, gather, well.spectra.length, options, like=well.spectra)
    return level_losses(spectra, options.method).tstar - field.tstar
