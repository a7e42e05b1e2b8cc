"""From a gather of uncorrelated traces to velocities, Q and the test of constant Q."""

from contextlib import suppress

import numpy as np

from anelastic.arrivals.hum import without_hum
from anelastic.arrivals.screening import screened
from anelastic.errors import InputError, warn
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.methods.dispersion.columns import add_curves, add_q
from anelastic.methods.dispersion.cycles import settle_without_law
from anelastic.methods.dispersion.follow import direct_arrival
from anelastic.methods.dispersion.inversion import fit_constant_q
from anelastic.methods.dispersion.options import DispersionOptions
from anelastic.methods.dispersion.pilot import Correlator
from anelastic.methods.dispersion.published import check_distances, measure_ridges
from anelastic.methods.dispersion.response import Response, between, respond, rough_law
from anelastic.methods.dispersion.result import Dispersion

_SAMPLED = 16


def measure(
    record: Gather,
    pilot: Gather,
    options: DispersionOptions,
    strict: bool,
    frequencies: Array | None = None,
) -> Dispersion:
    """The positions of `record` are distances from the source.

    A record in which no trace matches the pilot is refused if `strict`, and else flagged.
    `frequencies` are those of the result, where an earlier gather has set them.
    """
    check_distances(record.positions)
    if frequencies is not None and not pilot.is_live().all():
        warn("a pilot is dead, so its gather is not measured")
        return _blank(record.positions, frequencies, options.pair)
    correlate = Correlator(record, pilot, options.fmin, options.fmax)
    if frequencies is None:
        frequencies = options.frequencies(*correlate.band)
    result = _blank(record.positions, frequencies, options.pair)
    traces = _usable(record)
    invq = _rough_invq(correlate, traces, record.positions)
    found = {each: _to_trace(correlate, trace, invq) for each, trace in traces.items()}
    if reason := _why_none(correlate, traces, found):
        if strict:
            raise InputError(reason)
        warn(reason)
    fref = options.fref or correlate.swept[1]
    if options.picks_ridge:
        return measure_ridges(result, record, pilot, options, fref)
    if options.pair:
        ends = zip(result.paths["near"], result.paths["trace"], result.paths["dist"], strict=True)
        found = {
            path: _between(correlate, traces, found, invq, near, far)
            if apart
            else Flag.NARROW_RANGE
            for path, (near, far, apart) in enumerate(ends)
        }
    responses = {path: each for path, each in found.items() if isinstance(each, Response)}
    for path, each in found.items():
        result.curves["flag"][path] = result.paths["flag"][path] = (
            each if isinstance(each, Flag) else 0
        )
    result.fit["flag"] = int(np.bitwise_or.reduce(result.paths["flag"]))
    if responses:
        _add_fit(result, responses, options, fref)
    return result


def _add_fit(
    result: Dispersion, responses: dict[int, Response], options: DispersionOptions, fref: float
) -> None:
    distances = result.paths["dist"][list(responses)]
    fit = fit_constant_q(list(responses.values()), distances, options, fref)
    if order := fit.derivative:
        name = ("first", "second")[order - 1]
        warn(f"the record follows the pilot's {name} derivative in time; this is allowed for")
        responses = {path: each.integrated(order) for path, each in responses.items()}
        fit = fit_constant_q(list(responses.values()), distances, options, fref)
    add_q(result, responses, fit, fref)
    constants = settle_without_law(list(responses.values()), options.constant, fit.is_bent)
    add_curves(result, responses, constants)


def _blank(distances: Array, frequencies: Array, apart: int) -> Dispersion:
    if not apart:
        return Dispersion.blank(np.arange(len(distances)), distances, frequencies)
    if apart >= len(distances):
        raise InputError(f"pair={apart} needs more than {apart} traces, not {len(distances)}")
    order = np.argsort(distances, kind="stable")
    near, far = order[:-apart], order[apart:]
    result = Dispersion.blank(far, distances[far] - distances[near], frequencies)
    result.paths["near"] = near
    return result


def _usable(record: Gather) -> dict[int, Array]:
    """The traces that are neither dead nor clipped, by their number, and free of hum."""
    kept, is_kept = screened(record)
    for each in range(len(kept.traces)):
        kept.traces[each] = without_hum(kept.select(slice(each, each + 1))).traces[0]
    return dict(zip(np.flatnonzero(is_kept), kept.traces, strict=True))


def _rough_invq(correlate: Correlator, traces: dict[int, Array], distances: Array) -> float:
    """The median over some traces, evenly spread in distance."""
    values = []
    for each in sorted(traces, key=distances.item)[:: len(traces) // _SAMPLED + 1]:
        with suppress(Unmeasurable):
            values.append(rough_law(*direct_arrival(correlate, traces[each])[:2])[1])
    return float(np.clip(np.median(values), 0, 1)) if values else 0.0


def _to_trace(correlate: Correlator, trace: Array, invq: float) -> Response | Flag:
    try:
        return respond(direct_arrival(correlate, trace), invq)
    except Unmeasurable as reason:
        return reason.flag


def _between(
    correlate: Correlator,
    traces: dict[int, Array],
    found: dict[int, Response | Flag],
    invq: float,
    near: int,
    far: int,
) -> Response | Flag:
    to_near, to_far = found.get(near, Flag.NO_DATA), found.get(far, Flag.NO_DATA)
    if isinstance(to_near, Flag):
        return to_near
    if isinstance(to_far, Flag):
        return to_far
    try:
        return between(correlate(traces[near]), correlate(traces[far]), to_near, to_far, invq)
    except Unmeasurable as reason:
        return reason.flag


def _why_none(
    correlate: Correlator, traces: dict[int, Array], found: dict[int, Response | Flag]
) -> str:
    """Why no usable trace was measured. If any was, there is no reason, but there may be warnings."""
    count = sum(isinstance(each, Response) for each in found.values())
    if 0 < count < len(traces) / 4:
        warn(f"only {count} of {len(traces)} traces hold the sweep: the pilot may not match")
    for remark in sorted(correlate.remarks) if count else ():
        warn(remark)
    if count or not traces:
        return ""
    some = list(traces.values())[:: len(traces) // _SAMPLED + 1]
    if correlate.is_pulse or np.mean([correlate.looks_correlated(each) for each in some]) > 0.5:
        return "the record is already correlated, or its source was no sweep; give the raw traces"
    if all(each == Flag.OFF_RECORD for each in found.values()):
        return "the sweep arrives outside the record; check o1 and n1 of the record and the pilot"
    low, high = correlate.swept
    return (
        f"the pilot ({low:.4g} to {high:.4g} Hz) does not match the record: no trace holds a "
        "delayed copy of it above the noise; check its band, length, direction and start time"
    )
