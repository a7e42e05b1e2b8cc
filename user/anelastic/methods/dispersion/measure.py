"""From a gather of uncorrelated traces to velocities, Q and the test of constant Q."""

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.methods.dispersion.columns import add_curves, add_q
from anelastic.methods.dispersion.inversion import fit_constant_q
from anelastic.methods.dispersion.cycles import settle_without_law
from anelastic.methods.dispersion.follow import direct_arrival
from anelastic.methods.dispersion.options import DispersionOptions
from anelastic.methods.dispersion.published import measure_ridges
from anelastic.methods.dispersion.pilot import Correlator
from anelastic.methods.dispersion.response import Response, between, respond
from anelastic.methods.dispersion.result import Dispersion
from anelastic.methods.dispersion.ridge import check_distances
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather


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
        result = _blank(record.positions, frequencies, options.pair)
        result.curves["flag"][:] = result.paths["flag"][:] = result.fit["flag"] = Flag.NO_DATA
        return result
    correlate = Correlator(record, pilot, options.fmin, options.fmax)
    if frequencies is None:
        frequencies = options.frequencies(*correlate.band)
    result = _blank(record.positions, frequencies, options.pair)
    found = _responses(correlate, record, strict)
    if options.method != "phase":
        return measure_ridges(result, record, pilot, options)
    if options.pair:
        pairs = zip(result.paths["near"], result.paths["trace"], strict=True)
        found = [_interval(correlate, record, found, *each) for each in pairs]
    responses = {path: each for path, each in enumerate(found) if isinstance(each, Response)}
    result.paths["flag"][:] = [each if isinstance(each, Flag) else 0 for each in found]
    result.curves["flag"][:] = result.paths["flag"][:, None]
    if responses:
        fref, measured = options.fref or correlate.swept[1], list(responses.values())
        fit = fit_constant_q(measured, result.paths["dist"][list(responses)], options, fref)
        add_q(result, responses, fit, fref)
        add_curves(result, responses, settle_without_law(measured, options.constant, fit.is_bent))
    else:
        result.fit["flag"] = int(np.bitwise_or.reduce(result.paths["flag"]))
    return result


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


def _responses(correlate: Correlator, record: Gather, strict: bool) -> list[Response | Flag]:
    live = record.without_dead().traces
    found = [
        _response(correlate, trace) if is_live else Flag.NO_DATA
        for trace, is_live in zip(record.traces, record.is_live(), strict=True)
    ]
    count = sum(isinstance(each, Response) for each in found)
    if len(live) and not count:
        reason = _why_none(correlate, live, found)
        if strict:
            raise InputError(reason)
        warn(reason)
    elif count < len(live) / 4:
        warn(f"only {count} of {len(live)} traces hold the sweep: the pilot may not match")
    for remark in sorted(correlate.remarks) if count else ():
        warn(remark)
    return found


def _response(correlate: Correlator, trace: Array) -> Response | Flag:
    try:
        response = respond(*direct_arrival(correlate, trace))
        response.check_is_a_wave()
    except Unmeasurable as reason:
        return reason.flag
    return response


def _why_none(correlate: Correlator, traces: Array, flags: list[Response | Flag]) -> str:
    if (
        np.mean([correlate.looks_correlated(each) for each in traces[:: len(traces) // 9 + 1]])
        > 0.5
    ):
        return "the record is already correlated, or its source was no sweep; give the raw traces"
    if all(each in (Flag.OFF_RECORD, Flag.NO_DATA) for each in flags):
        return "the sweep arrives outside the record; check o1 and n1 of the record and the pilot"
    low, high = correlate.swept
    return (
        f"the pilot ({low:.4g} to {high:.4g} Hz) does not match the record: no trace holds a "
        "delayed copy of it above the noise; check its band, length, direction and start time"
    )


def _interval(
    correlate: Correlator, record: Gather, found: list[Response | Flag], near: int, far: int
) -> Response | Flag:
    to_near, to_far = found[near], found[far]
    if isinstance(to_near, Flag):
        return to_near
    if isinstance(to_far, Flag):
        return to_far
    if record.positions[far] == record.positions[near]:
        return Flag.NARROW_RANGE
    try:
        response = between(
            correlate(record.traces[near]), correlate(record.traces[far]), to_near, to_far
        )
        response.check_is_a_wave()
    except Unmeasurable as reason:
        return reason.flag
    return response
