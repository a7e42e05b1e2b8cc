"""Reading both reflections at one slowness through the τ-p transform."""

from dataclasses import replace

import numpy as np

from anelastic.estimate.psqi.beams import Beams, cell_widths, normalised
from anelastic.estimate.psqi.domains import Rows, fresnel_radius
from anelastic.estimate.psqi.events import Arrival, Events
from anelastic.gather import Array, Gather
from anelastic.physics.moveout import Moveout
from anelastic.spectra.fourier import delays, fast_length
from anelastic.spectra.taup import SlantStack, TaupOptions, event_gain, trace_spacing

SLOWNESS_COUNT = 32
_HIGHEST_OVER_DOMINANT = 3.3
# Traces enter out to this many Fresnel radii past the last ray that is used.
_FRESNEL_MARGIN = 2.0
# Half-width of an event's corridor, near and far, in half-segments; the outer half is its fade.
_CORRIDOR = (1.3, 0.6)


def rows_in_taup(
    events: Events, arrivals: list[Arrival], beams: Beams, options: TaupOptions
) -> Rows:
    # Limits on a ladder of values let gathers of one geometry share the transform's kernel.
    reach = events.gather.positions[-1]
    end = 2 ** (np.ceil(4 * np.log2(beams.highest * reach)) / 4) / reach
    fmax = 2 ** (np.ceil(4 * np.log2(_HIGHEST_OVER_DOMINANT / events.period)) / 4)
    grid = end * (np.arange(SLOWNESS_COUNT) + 0.5) / SLOWNESS_COUNT
    p = np.minimum(grid, 0.99 * min(each.moveout.critical_slowness for each in arrivals))
    least_width = max(2 * grid[0], 1.5 * np.diff(arrivals[0].slownesses).max())
    # The edges of the spread ring most at zero slowness, where a point source's kernel focuses.
    mix = normalised(beams.weights(grid, least_width) * grid)
    segments, noise_weights = [], []
    for arrival in arrivals:
        moveout, half = arrival.moveout, arrival.segments.shape[1] // 2
        needed = moveout.offset(np.array(beams.highest)) + _FRESNEL_MARGIN * fresnel_radius(
            moveout, events.period
        )
        count = 16 * (np.searchsorted(events.gather.positions, needed) // 16 + 1)
        corridor = _corridor(events.gather.select(slice(count)), moveout, half, beams.highest)
        stack = SlantStack(corridor, grid, options, fmax, padded=False)
        gained = mix * event_gain(p, moveout.offset(p), moveout.widening(p), options)
        segments.append(_stack_beams(corridor, stack, arrival, p, mix, gained))
        # By stationary phase, a beam is a stack of the traces at which its rays emerge.
        at_traces = [np.interp(arrival.slownesses, grid, row, right=0) for row in gained]
        noise_weights.append(np.array(at_traces) * cell_widths(arrival.slownesses) / (2 * grid[0]))
    differences = events.bottom.traveltime(p) - events.top.traveltime(p)
    return Rows(segments, noise_weights, mix @ p, mix @ differences)


def _stack_beams(
    corridor: Gather, stack: SlantStack, arrival: Arrival, p: Array, mix: Array, gained: Array
) -> Array:
    """The event's beams, less what the spread's end and its gaps do to their spectra.

    That is found by sending a spherical wave with the event's moveout the same way. It would come
    out flat from an endless spread; its ringing is scaled to the event's own strength at the end.
    """
    moveout, half, frequencies = arrival.moveout, arrival.segments.shape[1] // 2, stack.frequencies
    arrives = moveout.time_at(corridor.positions)
    spikes = delays(arrives - corridor.start, frequencies) / arrives[:, None].astype(np.float32)
    planes = stack.apply(stack.spectra(corridor.traces), spikes).T
    planes = planes * delays(corridor.start - moveout.intercept_time(p), frequencies)
    recorded, response = (mix.astype(np.complex64) @ planes) * stack.shaping
    response /= (gained @ (1 / moveout.traveltime(p)))[:, None]
    strengths = arrival.strengths(
        np.r_[mix @ p, moveout.slowness_at(0.85 * corridor.positions[-1])]
    )
    response = 1 + (response - 1) * (strengths[-1] / strengths[:-1, None])
    power = np.abs(response) ** 2
    correction = response.conj() / np.maximum(power, 0.1) * stack.passband
    centred = recorded * correction * delays(np.array(half * corridor.dt), frequencies)
    return np.fft.irfft(centred.astype(np.complex64), stack.length).take(
        np.arange(2 * half + 1), axis=1, mode="wrap"
    )


def _corridor(gather: Gather, moveout: Moveout, half: int, highest: float) -> Gather:
    """The gather with all but one event faded out, cut to the times that the transform needs.

    Strong events elsewhere would otherwise leave the ringing of the spread's end on this one.
    The corridor narrows past the last ray that is used, where only the event's flank matters.
    """
    gather = _with_near_offsets(gather, moveout)
    times, reach = moveout.time_at(gather.positions), _CORRIDOR[0] * half * gather.dt
    first = max(
        int((moveout.intercept_time(np.array(highest)) - reach - gather.start) / gather.dt), 0
    )
    count = 32 * int(((times[-1] + reach - gather.start) / gather.dt - first) / 32 + 1)
    traces = gather.traces[:, first : first + count]
    start = gather.start + first * gather.dt
    widths = half * np.interp(
        gather.positions / moveout.offset(np.array(highest)), (0.6, 1.1), _CORRIDOR
    )
    centres = ((times - start) / gather.dt).astype(np.float32)
    lags = np.abs(np.arange(traces.shape[1], dtype=np.float32) - centres[:, None])
    lags *= (-2 / widths).astype(np.float32)[:, None]
    kept = np.clip(lags + 2, 0, 1, out=lags)
    return Gather(traces * (kept * kept * (3 - 2 * kept)), gather.dt, gather.positions, start)


def _with_near_offsets(gather: Gather, moveout: Moveout) -> Gather:
    """The nearest trace, moved along the event's moveout, closes a gap whose edge would ring."""
    if gather.positions[0] <= 1.5 * (gather.positions[-1] - gather.positions[0]) / len(
        gather.positions
    ):
        return gather
    nearest, spacing = gather.positions[0], trace_spacing(gather.positions)
    missing = nearest - spacing * np.arange(int(nearest / spacing - 0.51), 0, -1)
    if not missing.size:
        return gather
    count = gather.traces.shape[1]
    length = fast_length(2 * count)
    advance = moveout.time_at(gather.positions[:1]) - moveout.time_at(missing)
    shifts = delays(-advance, np.fft.rfftfreq(length, gather.dt))
    traces = np.fft.irfft(np.fft.rfft(gather.traces[0], length) * shifts, length)[:, :count]
    return replace(
        gather,
        traces=np.vstack([traces, gather.traces]),
        positions=np.r_[missing, gather.positions],
    )
