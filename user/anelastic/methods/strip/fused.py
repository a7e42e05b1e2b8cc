"""All steps of layer stripping, on one gather or on a line of shots."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from anelastic.errors import InputError
from anelastic.flags import Flag, Unmeasurable, judge, quality_factor
from anelastic.gather import Array
from anelastic.loss.options import RatioOptions
from anelastic.methods.strip import published
from anelastic.methods.strip.anisotropy import AngleOptions
from anelastic.methods.strip.beams import Beams, form_beams
from anelastic.methods.strip.events import (
    Record,
    Shot,
    cut_record,
    precritical,
    screened,
    source_delay,
)
from anelastic.methods.strip.interval import Interval, combine, instantaneous, shared_frequencies
from anelastic.methods.strip.kinematics import KinematicOptions, picked, trace_fans
from anelastic.methods.strip.loss import Loss, measure_loss
from anelastic.methods.strip.nodes import Nodes
from anelastic.methods.strip.rays import EVENTS, Rays
from anelastic.options import Recipe, option

_OF_A_WAVE = ("time#", "invq#", "invq#_err", "q#", "flag#", "offset#", "common#", "overlap#")
COLUMNS = (
    "p",
    *(name.replace("#", end) for end in ("", "_p") for name in _OF_A_WAVE),
    "fmin",
    "fmax",
)
SPECTRUM_COLUMNS = ("freq", "invq", "invq_err", "flag", "invq_p", "invq_p_err", "flag_p")
SPECTRUM_ROWS = 9


@dataclass(frozen=True, kw_only=True)
class StripOptions(AngleOptions, RatioOptions, KinematicOptions):
    recipe: Recipe = option(
        "default",
        "paper gives Shekar and Tsvankin's window of 128 samples, plain ratio and robust slope",
    )
    vector: bool = option(
        False, "take the vector sum of the two inputs, as components of one record"
    )
    length: float | None = option(
        None, "length of the window; default: four periods of each mode's lower event", "s", above=0
    )
    beam: float | None = option(
        None,
        "share of the slownesses stacked on either side of a row; default: from the noise",
        at_least=0,
        at_most=1,
    )
    contrast: bool = option(
        True, "correct for the reflectivity of Q contrasts, by the ratio's phase"
    )
    bed: float = option(
        0.0,
        "PP time within which a second interface lies beside the top or base, as a log shows; "
        "it widens the error",
        "s",
        at_least=0,
        at_most=0.2,
    )

    def check(self) -> None:
        KinematicOptions.check(self)
        RatioOptions.check(self)


@dataclass(frozen=True)
class Stripped:
    """One shot. `waves` holds the S wave under "" and the P wave under "_p", if they were measured;
    else `flag` says why not.
    """

    shot: Shot
    rays: dict[str, Array]
    flag: Flag
    beams: Beams | None = None
    losses: Mapping[str, Loss] = field(default_factory=dict)
    waves: Mapping[str, Interval] = field(default_factory=dict)

    @property
    def table(self) -> dict[str, Array]:
        rows = len(self.rays["p"])
        table = {name: np.full(rows, self.flag if "flag" in name else np.nan) for name in COLUMNS}
        for end, wave in self.waves.items():
            table |= {
                f"invq{end}": wave.invq,
                f"invq{end}_err": np.hypot(wave.own, wave.common),
                f"q{end}": np.array([quality_factor(each) for each in wave.invq]),
                f"flag{end}": wave.flags,
                f"common{end}": wave.common,
                f"overlap{end}": wave.overlap,
            }
        if loss := self.losses.get("ps", self.losses.get("pp")):
            table["fmin"], table["fmax"] = (np.full(rows, each) for each in loss.surface.band)
        return table | self.rays

    @property
    def spectrum(self) -> dict[str, Array]:
        """1/Q from the instantaneous slope."""
        table = {name: np.full(SPECTRUM_ROWS, np.nan) for name in SPECTRUM_COLUMNS}
        table["flag"] = table["flag_p"] = np.full(SPECTRUM_ROWS, self.flag or Flag.NO_BAND)
        if self.losses:
            table["freq"] = shared_frequencies(self.losses, SPECTRUM_ROWS)
        for end, wave in self.waves.items() if np.isfinite(table["freq"]).all() else ():
            invq, error = instantaneous(wave, self.losses, table["freq"])
            flags = np.array([judge(*row) for row in zip(invq, error, strict=True)])
            table |= {f"invq{end}": invq, f"invq{end}_err": error, f"flag{end}": flags}
        return table


def strip(shots: Sequence[Shot], options: StripOptions) -> Iterator[Stripped]:
    """A result a shot, in their order. One shot alone stands for flat layers."""
    for shot in shots:
        _check(shot, options)
    if options.recipe == "paper":
        length = options.length or published.window_length(shots)
        options = replace(options, length=length, beam=options.beam or 0)
    sources = np.array([shot.source for shot in shots])
    picks, order = [shot.picks for shot in shots], np.argsort(sources)
    fans = trace_fans(picks, sources, options)
    sound = [screened(shots[index], options.vector) for index in order]
    records, delay, flag = _cut_records(sound, fans, options)
    # The paper keeps all offsets, those past a critical angle too.
    is_cut = len(shots) == 1 and options.recipe != "paper"
    while is_cut and (nearer := precritical(sound[0], records)) is not sound[0]:
        sound, picks = [nearer], [nearer.picks]
        fans = trace_fans(picks, sources, options)
        records, delay, flag = _cut_records(sound, fans, options)
    events = {name: each for record in records.values() for name, each in record.events.items()}
    mended = [
        (name, order[index], each)
        for name, event in events.items()
        for index, each in event.items()
        if each.is_mended
    ]
    for name, index, each in mended:
        picks[index][name] = picked(each.offsets, each.times - delay, sources[index])
    try:
        fans = trace_fans(picks, sources, options) if mended else fans
    except InputError:
        # The user's picks gave rays, so it is the mending that followed noise.
        records, flag = {}, flag | Flag.NO_EVENT
    nodes = {
        name: Nodes(each, sources[order], fold=len(shots) == 1 or "top" in name)
        for name, each in events.items()
    }
    for shot, fan in zip(shots, fans, strict=True):
        result = Stripped(shot, fan.sampled(options.rows), flag)
        try:
            yield _measured(result, fan, records, nodes, options)
        except Unmeasurable as problem:
            yield replace(result, flag=flag or problem.flag)


def _cut_records(
    shots: Sequence[Shot], fans: Sequence[Rays], options: StripOptions
) -> tuple[dict[str, Record], float, Flag]:
    """With the wavelet's delay. PP comes first, since it gives Qp even where PS gives nothing."""
    records, delay, reaches = {}, 0.0, dict.fromkeys(shots[0].times, 0.0)
    for pair in (pair for fan in fans for pair in fan.pairs):
        for event, offsets in zip(EVENTS[pair.mode], (pair.top, pair.bottom), strict=True):
            reaches[event] = max(reaches[event], np.abs(np.nan_to_num(offsets)).max())
    if not all(reaches.values()):
        return {}, delay, Flag.NO_DATA
    try:
        delay = source_delay(shots)
        for mode in shots[0].gathers:
            records[mode] = cut_record(shots, mode, reaches, delay, options.length, options.vector)
    except Unmeasurable as problem:
        return records, delay, problem.flag
    return records, delay, Flag.GOOD


def _measured(
    result: Stripped,
    fan: Rays,
    records: Mapping[str, Record],
    nodes: Mapping[str, Nodes],
    options: StripOptions,
) -> Stripped:
    if not records:
        raise Unmeasurable(Flag.NO_DATA)
    beams = form_beams(fan, records, nodes, options.rows, options.beam)
    losses, flag = {}, result.flag
    try:
        for mode, pairs in beams.pairs.items():
            slower = pairs.delays.mean() / beams.pairs["pp"].delays.mean()
            losses[mode] = measure_loss(pairs, options, options.contrast, slower * options.bed)
    except Unmeasurable as problem:
        flag |= problem.flag
    waves = {}
    for end, kind in (("", "shear"), ("_p", "pure")):
        shares = {
            mode: [getattr(pair, kind) for pair in fan.pairs if pair.mode == mode]
            for mode in EVENTS
        }
        if all(mode in losses for mode, each in shares.items() if any(each)):
            time = beams.columns[f"time{end}"]
            waves[end] = combine(beams, losses, shares, time)
            if options.recipe == "paper":
                waves[end] = published.equation_18(waves[end], beams, time, options)
    return Stripped(result.shot, beams.columns, flag, beams, losses, waves)


def _check(shot: Shot, options: StripOptions) -> None:
    for mode, gather in shot.gathers.items():
        options.check_sampling(gather.dt)
        for name in EVENTS[mode]:
            if len(times := shot.times[name]) != len(gather.traces):
                raise InputError(f"{name} has {len(times)} times for {len(gather.traces)} traces")
            if np.isfinite(times).any():
                gather.check_time(name, float(np.nanmin(times)))
    if options.vector:
        first, second = shot.gathers["pp"], shot.gathers.get("ps")
        if (
            second is None
            or (first.dt, first.start) != (second.dt, second.start)
            or not np.array_equal(first.positions, second.positions)
        ):
            raise InputError(
                "vector=y needs two components, PP and ps=, with the same sampling and offsets"
            )
