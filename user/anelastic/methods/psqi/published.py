"""recipe=paper: the method as Reine, Clark and van der Baan (2012) give it, with their equations.

The picks are trusted, the log ratio is the plain one, and the error is that of least squares
with independent cells.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from anelastic.arrivals.neighbours import neighbours
from anelastic.errors import InputError
from anelastic.flags import Flag, Unmeasurable, judge
from anelastic.gather import Array, Gather
from anelastic.loss.nuisances import PulseLoss
from anelastic.loss.options import RatioOptions
from anelastic.loss.pairs import FEWEST_FREQUENCIES, Pairs, Surface, row_influence, row_means, solve
from anelastic.loss.ratio import FREQUENCY_COUNT
from anelastic.methods.psqi.events import FEWEST_TRACES
from anelastic.methods.psqi.horizons import Horizons, slowness_limit
from anelastic.methods.psqi.inversion import Fit, FitOptions, PairFit
from anelastic.methods.psqi.match import NOTE_NAMES, MatchOptions, longest_half_segment
from anelastic.modeling.wavelets import Wavelet
from anelastic.options import option
from anelastic.spectra.segments import cut_segments, is_recorded
from anelastic.spectra.taup import tau_p
from anelastic.spectra.windows import Window, apply_kernel
from anelastic.stats.misfit import Misfit
from anelastic.stats.robust import robust_weights

# The Fourier window of the paper's examples, s.
LENGTH = 0.101
# The paper leaves the band to the user. Without one, it ends at this share of a spectrum's peak.
BAND_LEVEL = 0.1
# Coherence is a mean over the rows within this share of the gather.
_NEIGHBOURHOOD = 0.2


@dataclass(frozen=True, kw_only=True)
class SurfaceOptions(RatioOptions):
    weight: Literal["noise", "uniform", "coherence"] = option(  # type: ignore[assignment]
        "noise",
        "weigh cells by signal, noise and interference, or all alike; "
        "recipe=paper weighs them alike, or by the coherence of the two events",
    )


def check(options: MatchOptions, is_taup: bool, source: Wavelet | None) -> None:
    is_fixed = options.reference == "fixed"
    if options.recipe != "paper" and (is_fixed or source):
        raise InputError(f"{'reference=fixed' if is_fixed else 'wavelet='} needs recipe=paper")
    if is_fixed and source:
        raise InputError("reference=fixed and wavelet= each name the reference; give one")
    if is_fixed and is_taup:
        raise InputError("reference=fixed needs a gather in t-x, but this one is in τ-p")
    if options.recipe == "paper" and options.domain == "tx" and not is_fixed:
        raise InputError("recipe=paper works in τ-p; with domain=tx it needs reference=fixed")


def match(
    gather: Gather, picks: Horizons, options: MatchOptions, is_taup: bool, source: Wavelet | None
) -> tuple[Pairs, dict[str, float]]:
    """The lower event, and as its reference the upper one or the `source`; and the result's notes."""
    gather, (top, bottom) = gather.without_dead(), picks
    gather = replace(gather, positions=np.abs(gather.positions))
    traces, is_fixed = len(gather.traces), options.reference == "fixed"
    if traces < FEWEST_TRACES:
        raise Unmeasurable(Flag.NO_DATA)
    # The slownesses stop short of refraction, and of the ray that reaches the end of the spread.
    largest = bottom.critical_slowness * (
        np.sin(np.radians(options.angle)) if options.angle else 0.9
    )
    if not (is_taup or is_fixed):
        largest = min(largest, slowness_limit(bottom, gather.positions, options.taper))
        gather = tau_p(gather, np.linspace(0, largest, options.row_count), options)  # equation 7
    p = bottom.slowness_at(gather.positions) if is_fixed else gather.positions
    inside = np.argsort(p, kind="stable")[: np.count_nonzero(p <= largest)]
    if len(inside) < FEWEST_TRACES:
        raise Unmeasurable(Flag.NO_DATA)
    rows = inside[np.unique(np.linspace(0, len(inside) - 1, options.row_count).round().astype(int))]
    upper = lower = gather.select(rows)
    p = p[rows]
    if is_fixed:
        upper = gather.select(rows[:1].repeat(len(rows)))
        times = top.time_at(upper.positions), bottom.time_at(lower.positions)
        delays = times[1] - times[0]
    else:
        times = top.intercept_time(p), bottom.intercept_time(p)  # equations 8 and 9
        delays = bottom.traveltime(p) - (0 if source else top.traveltime(p))  # equation 12

    t0 = np.array([each.zero_offset_time for each in picks])
    half = longest_half_segment(t0[None], options, gather.dt, gather.traces.shape[1])
    length = options.length or min(LENGTH, 2 * half * gather.dt)
    keep = is_recorded(lower, times[1], length / 2)
    keep &= bool(source) | is_recorded(upper, times[0], length / 2)
    if keep.sum() < FEWEST_TRACES:
        raise Unmeasurable(Flag.OFF_RECORD)
    target = cut_segments(lower, times[1], half)
    if source:
        reference = np.broadcast_to(_centred(source, gather.dt, half), target.shape)
    else:
        reference = cut_segments(upper, times[0], half)
    keep &= reference.any(axis=1) & target.any(axis=1)
    count = int(keep.sum())
    if count < FEWEST_TRACES:
        raise Unmeasurable(Flag.NO_DATA)
    no_noise = np.zeros((2, 1)), np.zeros((2, count)), np.eye(count)
    pairs = Pairs(
        reference[keep], target[keep], gather.dt, delays[keep], p[keep], length / 2, *no_noise
    )
    velocities = [each.stacking_velocity for each in picks]
    notes = (0, not is_fixed, traces, t0[0], velocities[0], t0[1], velocities[1], length)
    return pairs, dict(zip(NOTE_NAMES, map(float, notes), strict=True))


def _centred(source: Wavelet, dt: float, half: int) -> Array:
    """The wavelet on the data's samples, with the centre of its energy in the middle."""
    centre = np.average(np.arange(len(source.samples)), weights=source.samples**2) * source.dt
    count = 2 * (half + int(len(source.samples) * source.dt / dt) + 1)
    frequencies = np.fft.rfftfreq(count, dt)
    spectrum = replace(source, start=half * dt - centre).spectrum(frequencies)
    return np.fft.irfft(spectrum * (frequencies < 0.5 / source.dt) / dt, count)[: 2 * half + 1]


def measure(pairs: Pairs, options: RatioOptions) -> Surface:
    """The surface of equation 4, by Stockwell's S-transform unless another is asked for."""
    options.check_sampling(pairs.dt)
    window = options.window(pairs.half_length)
    if options.transform in (None, "stransform"):
        window = Window("stransform", pairs.target.shape[1] // 2 * pairs.dt, options.width or 1.0)
    segments = np.array([pairs.reference, pairs.target], float)
    scales = np.linalg.norm(segments, axis=2, keepdims=True)

    def spectra_at(frequencies: Array) -> Array:
        return apply_kernel(segments / scales, window.kernel(frequencies, pairs.dt)).astype(complex)

    every = np.linspace(0, 0.5 / pairs.dt, 8 * FREQUENCY_COUNT)
    means = np.abs(spectra_at(every)).mean(axis=1)
    strong = every[(means > BAND_LEVEL * means.max(axis=1, keepdims=True)).all(axis=0)]
    fmin = strong.min(initial=np.inf) if options.fmin is None else options.fmin
    fmax = options.fmax or strong.max(initial=0)
    if fmin >= fmax:
        raise Unmeasurable(Flag.NO_BAND)
    frequencies = np.linspace(fmin, fmax, FREQUENCY_COUNT)
    spectra = spectra_at(frequencies)
    reference, target = np.log(np.abs(spectra) + 1e-30) + np.log(scales)
    surface = plain_surface(target - reference, frequencies, pairs.delays, pairs.positions)
    if options.weight == "coherence":
        return replace(surface, weights=coherence_weights(spectra))
    return surface


def coherence_weights(spectra: Array) -> Array:
    """A choice of W for equation 20. With squared coherence C, a cell's variance goes as (1 − C)/C."""
    rows = spectra.shape[1]
    mix = neighbours(rows, max(_NEIGHBOURHOOD * rows, 2)) + np.eye(rows)
    cross = np.abs(mix @ (spectra[1] * spectra[0].conj())) ** 2
    coherence = cross / ((mix @ np.abs(spectra) ** 2).prod(axis=0) + 1e-300)
    chance = (mix**2).sum(axis=1, keepdims=True) / mix.sum(axis=1, keepdims=True) ** 2
    # Single precision cannot tell a smaller incoherence from none.
    return np.maximum(coherence - chance, 0) / np.maximum(1 - coherence, 1e-6)


def plain_surface(log_ratio: Array, frequencies: Array, delays: Array, positions: Array) -> Surface:
    """A surface that has no phase, and no model of its noise."""
    zeros = np.zeros_like(log_ratio)
    return Surface(
        log_ratio=log_ratio,
        exposure=np.pi * np.outer(delays, frequencies),
        phase=zeros,
        dispersion=zeros,
        weights=zeros + 1,
        noise=zeros,
        texture=zeros[0],
        frequencies=frequencies,
        durations=zeros[0] + 1,
        delays=delays,
        positions=positions,
        row_correlation=np.eye(len(delays)),
        is_plain=True,
    )


def invert(surface: Surface, options: FitOptions) -> Fit:
    if options.powerlaw:
        raise InputError("recipe=paper fits a constant Q, so it takes no powerlaw=y")
    ratio, exposure, weights = surface.log_ratio, surface.exposure, surface.weights
    if np.count_nonzero(weights.any(axis=0)) < FEWEST_FREQUENCIES:
        raise Unmeasurable(Flag.NO_BAND)
    if options.method == "robust":  # the reweighting that the Discussion proposes
        weights = robust_weights(lambda each: solve(ratio, exposure, each)[1], weights)
    if options.method == "qvo":
        influence, leverage = row_influence(surface.frequencies, weights)
        tstar = (influence * ratio).sum(axis=1)  # equation 13, as −A/π
        invq, error = _least_squares(-tstar[None], surface.delays[None], leverage[None])  # 14, 15
    else:
        invq, error = _least_squares(ratio, exposure, weights)  # equations 16, 17 and 20
    intercepts = row_means(ratio + invq * exposure, weights)[:, 0]  # equation 18
    intercepts[~weights.any(axis=1)] = np.nan
    loss = PulseLoss(invq, error, error, 0.0, False, Misfit(), error, np.inf)
    pair = PairFit(loss, invq, 0.0, 0.0, np.nan, intercepts, weights, is_final=True)
    columns = {"invq": invq, "invq_err": error, "invq_slope": invq}
    columns |= dict(zip(("fmin", "fmax"), surface.band, strict=True))
    return Fit(columns, judge(invq, error), pair, None)


def _least_squares(data: Array, exposure: Array, weights: Array) -> tuple[float, float]:
    """1/Q with an intercept a row, and its error from the model covariance and the residuals."""
    invq, residuals = solve(data, exposure, weights)
    freedom = np.count_nonzero(weights) - np.count_nonzero(weights.any(axis=1)) - 1
    if freedom < 1 or not np.isfinite(invq):
        raise Unmeasurable(Flag.NO_DATA)
    leverage = (weights * (exposure - row_means(exposure, weights)) ** 2).sum()
    return invq, float(np.sqrt((weights * residuals**2).sum() / freedom / leverage))
