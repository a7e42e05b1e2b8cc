"""One VSP on its way through the steps, and the tables that are written for it."""

from dataclasses import dataclass, replace

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.methods.vsp import tables
from anelastic.methods.vsp.inversion import Solution, Well
from anelastic.methods.vsp.levels import Levels, prepare_levels
from anelastic.methods.vsp.losses import (
    METHODS,
    Losses,
    Spectra,
    frequencies_for,
    measure_spectra,
    window_length,
)
from anelastic.methods.vsp.options import VspOptions
from anelastic.methods.vsp.paths import trace_paths
from anelastic.methods.vsp.recording import FEWEST_LEVELS, Recording
from anelastic.methods.vsp.scattering import layering_alone
from anelastic.methods.vsp.wavefield import Wavefield, fit_wavefield
from anelastic.physics.layers import LayeredModel
from anelastic.spectra.segments import is_recorded

# A level that correlates less with its modelled pulse holds no direct wave.
_LEAST_LIKENESS = 0.5
# Periods of travel from the first level to the last, below which no wave is seen to go down.
_LEAST_MOVEOUT = 0.2


@dataclass(frozen=True)
class Measured:
    """What the figure shows. `losses` and `solution` are those of the chosen method."""

    gather: Gather
    field: Wavefield
    spectra: Spectra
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
        if (found := self.measured) is None:
            return tables.padded(tables.blank(tables.LEVEL_COLUMNS, 0), rows)
        return tables.padded(tables.of_levels(found.well, found.spectra, found.losses), rows)


def estimate(recording: Recording, options: VspOptions, model: LayeredModel | None) -> Estimate:
    first = recording.components[0]
    options.check_sampling(first.dt)
    if options.length and options.length > first.end - first.start:
        raise InputError(f"length={options.length:g} is longer than the record; it is in seconds")
    bounds = _bounds(first.positions, options)
    table = tables.blank(tables.interval_columns(model is not None), len(bounds) - 1)
    table |= {"top": bounds[:-1], "bottom": bounds[1:]}
    try:
        levels = prepare_levels(recording, options.fmax, options.separate)
        length = window_length(levels, options)
        levels, field = _usable_levels(levels, length, options)
        spectra = measure_spectra(field, length, frequencies_for(field, options), options.spectrum)
        _check_moveout(field)
    except Unmeasurable as problem:
        return Estimate(table | {"flag": np.full(len(bounds) - 1, float(problem.flag))})
    origin = None if options.t0 is None else options.t0 + levels.lead
    paths = trace_paths(
        field.depths, field.times, bounds, field.source, field.period, origin, options
    )
    # Times are stated from the source where it is known, and else on the record's own clock.
    clock = 0.0 if origin is not None or options.soffset else paths.origin - levels.lead
    breaks = field.times - levels.lead
    seen = spectra.surface.seen_frequencies
    well = Well(field.depths, breaks, clock, paths, levels.shots, seen, field.period, options)
    losses = {method: spectra.losses(method) for method in METHODS}
    solutions = {method: well.intervals(each, bounds) for method, each in losses.items()}
    chosen, apart = losses[options.method], None
    if model is not None:
        apart = well.intervals(_less_layering(model, field, well, spectra, options), bounds)
    table |= tables.of_intervals(well, spectra, bounds, solutions, options.method, apart)
    solution = solutions[options.method]
    return Estimate(table, Measured(levels.gather, field, spectra, well, chosen, solution))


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


def _usable_levels(levels: Levels, length: float, options: VspOptions) -> tuple[Levels, Wavefield]:
    # Below where the direct wave leaves the record, an earlier pick is of something else.
    is_late = levels.times + length / 2 > levels.gather.end
    # Before the pulse the window holds only noise, so the record may start within it.
    is_whole = ~is_late & is_recorded(
        levels.gather, levels.times, min(length / 2, 1.5 * levels.period)
    )
    if is_late.any() and not is_late[0]:
        left_at = np.maximum.accumulate(np.where(is_late, levels.times, -np.inf))
        is_whole &= levels.times > left_at - 2 * levels.period
    levels = _without(levels, ~is_whole, "whose window runs off the record", Flag.OFF_RECORD)
    # No first break comes two periods sooner one level down, so a few top levels show a later wave.
    drops = np.flatnonzero(np.diff(levels.times)[: len(levels.times) // 2] < -2 * levels.period)
    is_later = np.arange(len(levels.times)) <= drops.max(initial=-1)
    levels = _without(levels, is_later, "whose direct wave is too weak to pick", Flag.NO_EVENT)
    while True:
        field = fit_wavefield(levels.gather, levels.times, levels.period, options)
        if not (is_unlike := field.likeness < _LEAST_LIKENESS).any():
            return levels, field
        levels = _without(levels, is_unlike, "that show no direct wave", Flag.NO_EVENT)


def _without(levels: Levels, is_bad: Array, reason: str, flag: Flag) -> Levels:
    if np.count_nonzero(~is_bad) < FEWEST_LEVELS:
        raise Unmeasurable(flag)
    if is_bad.any():
        warn(f"left out {is_bad.sum()} of {len(is_bad)} levels {reason}")
    return levels.select(~is_bad)


def _less_layering(
    model: LayeredModel, field: Wavefield, well: Well, spectra: Spectra, options: VspOptions
) -> Losses:
    """The losses without what the lossless model gives, by the same steps and the same weights."""
    vertical = well.paths.edge_times[-1] - well.paths.edge_times[1]
    gather = layering_alone(model, options.datum, field, vertical)
    surface = spectra.surface
    alike = replace(options, sz=field.source)
    twin = fit_wavefield(gather, 0 * field.times, field.period, alike, field.times)
    layering = measure_spectra(
        twin, spectra.length, surface.frequencies, options.spectrum
    ).surface.log_ratio
    layering += np.pi * field.tstar[:, None] * surface.seen_frequencies
    surface = replace(surface, log_ratio=surface.log_ratio - layering)
    return replace(spectra, surface=surface).losses(options.method)
