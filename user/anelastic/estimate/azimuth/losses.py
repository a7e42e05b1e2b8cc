"""Step 2: each trace's loss t*, from its spectrum over the one that all traces share.

The ratio of any pair (equation 3) is the difference of two of these, so nothing is lost, and the
cost is linear in the number of traces.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from anelastic.estimate.azimuth.cells import Cells
from anelastic.estimate.azimuth.ellipse import Ellipse
from anelastic.estimate.azimuth.imprints import Imprint
from anelastic.estimate.azimuth.noise import scatter_noise
from anelastic.estimate.azimuth.regression import influence, robust_weights
from anelastic.estimate.azimuth.spectra import PilotSpectra, TextbookSpectra
from anelastic.estimate.azimuth.trend import Trend
from anelastic.estimate.azimuth.windows import Windows
from anelastic.estimate.ratio.measure import BandOptions
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.options import option
from anelastic.physics.arrays import ArrayOptions
from anelastic.spectra.noise import windowed_noise
from anelastic.spectra.tukey import Tukey
from anelastic.spectra.windows import apply_kernel

FREQUENCY_COUNT = 32
_OF_TRACES = ("offsets", "azimuths", "tstar", "variances", "removed", "bends", "log_ratios")
_HIGHEST = 3.2  # times the dominant frequency
_MOST_STEPS = 15
# In periods of t*: a last step that tilts the band by about 1%, and the most that traces can differ.
_SETTLED, _MOST_LOSS = 0.008, 3.0
# Below this ratio of signal to noise at the best frequency, picks start to follow the noise.
_WEAK = 4.0


@dataclass(frozen=True, kw_only=True)
class LossOptions(BandOptions, ArrayOptions):
    taper: float = option(
        0.5, "share of the window that is tapered; 1 is a Hann window", at_least=0.1, at_most=1
    )
    debias: bool = option(True, "remove the window's bias; n gives the textbook ratio")

    def check(self) -> None:
        BandOptions.check(self)
        ArrayOptions.check(self)


@dataclass(frozen=True)
class Losses:
    """A value a trace, in order of offset. t* is in seconds, and only its differences count.

    variances: of tstar, from noise. removed: the t* that arrays and thin layers had added.
    bends: shape (trace, 2), the quadratic and cubic parts of the log spectrum, which loss cannot
    cause, on the scale of tstar. log_ratios: shape (trace, frequency), ln amplitude over the shared
    spectrum. signal, noise: typical power at each frequency. band: 1 at those in use.
    clutter: that of `Windows`, or 0 where a modelled gather accounts for it.
    """

    offsets: Array
    azimuths: Array
    tstar: Array
    variances: Array
    removed: Array
    bends: Array
    log_ratios: Array
    frequencies: Array
    durations: Array
    signal: Array
    noise: Array
    band: Array
    ellipse: Ellipse
    period: float
    clutter: float

    @property
    def times(self) -> Array:
        return self.ellipse.times(self.offsets, self.azimuths)

    @property
    def flag(self) -> Flag:
        return Flag.WEAK_EVENT if (self.signal / self.noise).max() < _WEAK else Flag.GOOD

    def between(self, nearest: float, farthest: float) -> Self:
        """The traces in a range of offsets, both ends included."""
        inside = (self.offsets >= nearest) & (self.offsets <= farthest)
        return replace(self, **{name: getattr(self, name)[inside] for name in _OF_TRACES})


def measure_losses(windows: Windows, options: LossOptions, elastic: Gather | None) -> Losses:
    options.check_sampling(windows.dt)
    imprint = Imprint(windows, options, elastic)
    losses = _measure(windows, options, imprint)
    if not imprint.is_known:
        return losses
    try:
        uncorrected = _measure(windows, options, Imprint(windows, ArrayOptions(), None)).tstar
    except Unmeasurable:
        uncorrected = np.nan * losses.tstar
    clutter = losses.clutter if elastic is None else 0.0
    return replace(losses, removed=uncorrected - losses.tstar, clutter=clutter)


def _measure(windows: Windows, options: LossOptions, imprint: Imprint) -> Losses:
    window = Tukey("fourier", windows.half_length, options.taper)
    frequencies = _frequencies(windows, options)
    kernel, tapers = window.kernel(frequencies, windows.dt), window.tapers(frequencies, windows.dt)
    durations = window.durations(frequencies, windows.dt)
    scales = np.abs(windows.segments).max(axis=1, keepdims=True).astype(float) + 1e-300
    segments = (windows.segments / scales).astype(np.float32)
    count = len(segments)
    design = Trend.over(windows.times, windows.offsets, windows.azimuths, np.ones(count)).design
    power = (np.abs(apply_kernel(segments, kernel)) * scales) ** 2 + 1e-200
    pilot = PilotSpectra(windows, kernel, imprint)
    spectra = pilot if options.debias else TextbookSpectra(frequencies, imprint)
    if windows.quiet.size:
        noise = windowed_noise(windows.quiet, windows.dt, frequencies, tapers)
    else:
        if imprint.is_known:
            segments = _without_imprint(segments, pilot.wavelets(np.zeros(count), np.ones(count)))
        highest = max(frequencies[-1], _HIGHEST / windows.period) * windows.dt
        noise = scatter_noise(segments, scales, kernel, tapers[:, 0], design, highest)
    cells = Cells(power, noise, frequencies, durations, windows.period, options)

    trial, weights = np.zeros(count), cells.clearness
    for _ in range(_MOST_STEPS):
        tilts = cells.tilts(*spectra.after(trial, weights), weights)
        tstar = trial + tilts.scores[0]
        weights = robust_weights(design, tstar, tilts.variances)
        fitted = design @ (influence(design, weights) @ tstar)
        step = np.sqrt(np.cov(fitted - trial, aweights=weights, bias=True))
        if step < _SETTLED * windows.period:
            break
        trial = np.minimum(fitted - fitted.min(), _MOST_LOSS * windows.period)
    else:
        raise Unmeasurable(Flag.NOT_CONVERGED)

    return Losses(
        windows.offsets,
        windows.azimuths,
        tstar,
        _unlinked(tilts.variances, tstar - fitted, weights),
        np.zeros(count),
        tilts.scores[1:].T,
        0.5 * np.log(power / tilts.expected) - np.pi * np.outer(trial, frequencies),
        frequencies,
        durations,
        cells.signal,
        cells.noise,
        cells.band,
        windows.ellipse,
        windows.period,
        windows.clutter,
    )


def _frequencies(windows: Windows, options: LossOptions) -> Array:
    highest = options.fmax or min(_HIGHEST / windows.period, 0.45 / windows.dt)
    lowest = min(1 / windows.period, highest) / 8 if options.fmin is None else options.fmin
    if lowest >= highest:
        raise Unmeasurable(Flag.NO_BAND)
    return np.linspace(lowest, highest, FREQUENCY_COUNT)


def _without_imprint(segments: Array, wavelets: Array) -> Array:
    """What is known to differ from trace to trace is no noise."""
    sizes = (segments * wavelets).sum(axis=1, keepdims=True)
    return segments - sizes * (wavelets - wavelets.mean(axis=0))


def _unlinked(variances: Array, misses: Array, weights: Array) -> Array:
    """Variances without the part that follows each trace's own miss.

    Noise that tilts a spectrum also changes its level, and so its weight: a bias that grows with offset.
    """
    link = (weights * misses) @ np.log(variances) / (weights @ misses**2 + 1e-300)
    return variances * np.exp(-np.clip(link * misses, -1, 1))
