"""Step 2: each trace's loss t*, from its spectrum over the pilot's.

The ratio of any pair (equation 3) is the difference of two of these, so nothing is lost, and the
cost is linear in the number of traces.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.loss.options import BandOptions
from anelastic.loss.pairs import row_means
from anelastic.loss.pilot import measure_against_pilot
from anelastic.loss.ratio import HIGHEST
from anelastic.methods.azimuth.ellipse import Ellipse
from anelastic.methods.azimuth.filters import KnownFilters
from anelastic.methods.azimuth.pilot import find_pilot
from anelastic.methods.azimuth.windows import Windows
from anelastic.options import option
from anelastic.physics.arrays import ArrayOptions
from anelastic.spectra.windows import Tukey

OF_TRACES = (
    "offsets",
    "azimuths",
    "indices",
    "tstar",
    "variances",
    "removed",
    "bends",
    "log_ratios",
)
FREQUENCY_COUNT = 40
_HIGHEST_POWER = 3
# Smooth functions that the trial loss is made of.
_TREND = 12
# Below this ratio of signal to noise at the best frequency, picks start to follow the noise.
_WEAK = 4.0


@dataclass(frozen=True, kw_only=True)
class LossOptions(BandOptions, ArrayOptions):
    taper: float = option(
        0.5, "share of the window that is tapered; 1 is a Hann window", at_least=0.1, at_most=1
    )
    debias: bool = option(
        True, "put the window and the noise into the model; n gives the plain log ratio"
    )

    def check(self) -> None:
        BandOptions.check(self)
        ArrayOptions.check(self)


@dataclass(frozen=True)
class Losses:
    """A value a trace, in order of offset. t* is in seconds, and only its differences count.

    variances: of tstar, from noise. removed: the t* that arrays and thin layers had added.
    bends: what `probes` find in the log spectrum beyond a loss. log_ratios: shape (trace,
    frequency), ln amplitude over the pilot's. signal, noise: typical power at each frequency.
    band: each frequency's weight over signal/noise. published: the same traces with the paper's
    plain spectra. The rest is as in `Windows`.
    """

    offsets: Array
    azimuths: Array
    indices: Array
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
    flanks: float
    reference: "Losses | None" = None
    published: "Losses | None" = None

    @property
    def times(self) -> Array:
        return self.ellipse.times(self.offsets, self.azimuths)

    @property
    def flag(self) -> Flag:
        own = Flag.WEAK_EVENT if (self.signal / self.noise).max() < _WEAK else Flag.GOOD
        return own | (self.reference.flag if self.reference else Flag.GOOD)

    @property
    def probes(self) -> Array:
        """Re(probes·ln spectrum) is t*, followed by the bends."""
        weights = self.band * self.signal / self.noise
        return _probes(self.frequencies, weights[None])[0, : 1 + self.bends.shape[1]]

    def between(self, nearest: float, farthest: float) -> Self:
        """The traces in a range of offsets, both ends included."""
        inside = (self.offsets >= nearest) & (self.offsets <= farthest)
        return replace(
            self,
            **{name: getattr(self, name)[inside] for name in OF_TRACES},
            reference=self.reference and self.reference.between(nearest, farthest),
            published=self.published and self.published.between(nearest, farthest),
        )


def measure_losses(windows: Windows, options: LossOptions, elastic: Gather | None) -> Losses:
    options.check_sampling(windows.dt)
    filters = KnownFilters(windows, options, elastic)
    losses = _measure(windows, options, filters)
    if windows.reference:
        losses = replace(losses, reference=measure_losses(windows.reference, options, elastic))
    if not filters.is_known:
        return losses
    try:
        uncorrected = _measure(windows, options, KnownFilters(windows, ArrayOptions(), None)).tstar
    except Unmeasurable:
        uncorrected = np.nan * losses.tstar
    return replace(losses, removed=uncorrected - losses.tstar)


def _measure(windows: Windows, options: LossOptions, filters: KnownFilters) -> Losses:
    highest = options.fmax or min(HIGHEST / windows.period, 0.45 / windows.dt)
    lowest = min(1 / windows.period, highest) / 8 if options.fmin is None else options.fmin
    if lowest >= highest:
        raise Unmeasurable(Flag.NO_BAND)
    frequencies, dt = np.linspace(lowest, highest, FREQUENCY_COUNT), windows.dt
    window = Tukey("fourier", windows.half_length, options.taper)
    pilot = find_pilot(windows, filters, window, frequencies)
    trend = pilot.basis[:, :_TREND]
    found = measure_against_pilot(
        pilot.traces, pilot.pilots, pilot.noise, dt, window, frequencies, trend, options.debias
    )
    # The plain ratio is not straight even for a pure loss, so its bends say nothing.
    bends = (_probes(frequencies, found.weights)[:, 1:] @ found.rest[..., None])[..., 0].real
    return Losses(
        windows.offsets,
        windows.azimuths,
        windows.indices,
        found.tstar,
        found.variances,
        np.zeros(len(trend)),
        bends * options.debias,
        found.rest.real - np.pi * np.outer(found.tstar, frequencies),
        frequencies,
        window.durations(frequencies, dt),
        found.signal,
        found.noise,
        np.median(found.weights, axis=0) * found.noise / found.signal,
        windows.ellipse,
        windows.period,
        windows.flanks,
    )


def _probes(frequencies: Array, weights: Array) -> Array:
    """Orthogonal polynomials on the scale of t*: of ln amplitude from the first degree on, then
    of phase from the second. So a gain, a rotation and a delay give nothing."""
    root = np.sqrt(weights / weights.sum(axis=1, keepdims=True))
    centred = frequencies - (root**2 @ frequencies)[:, None]
    width = np.linalg.norm(root * centred, axis=1, keepdims=True)
    shapes = [np.ones_like(root), centred / width]
    for _ in range(_HIGHEST_POWER - 1):
        shape = shapes[-1] * shapes[1]
        shape -= sum(each * row_means(shape * each, weights) for each in shapes[-2:])
        shapes.append(shape / np.sqrt(row_means(shape**2, weights)))
    probes = np.array(shapes) * (-(root**2) / (np.pi * width))
    return np.r_[probes[1:], -1j * probes[2:]].swapaxes(0, 1)
