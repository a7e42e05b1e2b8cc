"""Stacked lines with a known Q, made with none of the package's code.

Every reflector sends its own Ricker pulse through Futterman's loss. A stack is either that
zero-offset trace, or a CMP gather that is NMO-corrected by interpolation, muted and summed.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import lfilter

DT, SAMPLES, _PADDED = 0.004, 600, 1024
TIMES = DT * np.arange(SAMPLES)
_F = np.fft.rfftfreq(_PADDED, DT)[1:]
OFFSETS = np.linspace(100, 2400, 24)
VELOCITY = np.sqrt(np.cumsum((1800 + 700 * TIMES) ** 2) / np.arange(1, SAMPLES + 1))


@dataclass(frozen=True)
class Earth:
    """1/Q is `invq` between the times `edges`, and goes on unchanged above and below."""

    edges: np.ndarray
    invq: np.ndarray
    peak: float

    @classmethod
    def drawn(cls, generator):
        edges = np.array([0.3, 0.9, 1.5, 2.1]) + generator.uniform(-0.08, 0.08, 4)
        invq = 1 / np.exp(generator.uniform(np.log(35), np.log(200), 3))
        return cls(edges, invq, generator.uniform(25, 40))

    def at(self, times):
        return self.invq[np.searchsorted(self.edges[1:-1], times)]

    @property
    def tstar(self):
        return np.cumsum(self.at(TIMES - DT / 2)) * DT

    @property
    def wavelet(self):
        return (_F / self.peak) ** 2 * np.exp(-((_F / self.peak) ** 2))

    def pulses(self, arrivals=TIMES, tstar=None):
        """A trace for each reflector."""
        tstar = (self.tstar if tstar is None else tstar)[:, None]
        phase = 2 * _F * (tstar * np.log(_F / self.peak) - np.pi * arrivals[:, None])
        size = (self.wavelet * np.exp(-np.pi * _F * tstar)).astype(np.float32)
        phase = phase.astype(np.float32)
        spectra = size * (np.cos(phase) + 1j * np.sin(phase))
        return np.fft.irfft(np.pad(spectra, ((0, 0), (1, 0))))

    def recoloured_pulses(self, generator):
        """As `pulses`, where the spectrum also drifts down the record in a way that is not loss: by a
        power of frequency, and by the corner of a high cut, each up or down."""
        share = np.linspace(-0.5, 0.5, SAMPLES)[:, None]
        corner = self.peak * generator.uniform(1.5, 2.5) * np.exp(generator.normal(0, 0.3) * share)
        colour = _F ** (generator.normal(0, 0.3) * share) / np.sqrt(1 + (_F / corner) ** 8)
        return np.fft.irfft(np.fft.rfft(self.pulses()) * np.pad(colour, ((0, 0), (1, 0))))

    def stacked_pulses(self, limit):
        """As `pulses`, after NMO, a mute of stretch beyond `limit`, and the mean over offsets."""
        total, fold = np.zeros((SAMPLES, SAMPLES)), np.zeros(SAMPLES)
        for offset in OFFSETS:
            arrivals = np.hypot(TIMES, offset / VELOCITY)
            is_kept = np.gradient(arrivals, DT) > 1 / limit
            is_kept &= np.minimum.accumulate(is_kept[::-1])[::-1]
            gather = self.pulses(arrivals, self.tstar * arrivals / np.maximum(TIMES, 0.1))
            total += gather @ _interpolator(offset) * is_kept
            fold += is_kept
        return total / np.maximum(fold, 1)


def _interpolator(offset, kept={}):  # noqa: B006 (a cache)
    if offset not in kept:
        spline = make_interp_spline(DT * np.arange(_PADDED), np.eye(_PADDED), 7)
        kept[offset] = spline(np.hypot(TIMES, offset / VELOCITY)).T.astype(np.float32)
    return kept[offset]


def reflectivity(generator, count, length, dip=0.0):
    """Blue, heavy-tailed, and alike over `length` traces. Folds dip by up to `dip` s a trace."""
    keep = np.exp(-1 / length)
    fresh = generator.laplace(size=(count, 2 * SAMPLES))
    fresh[1:] *= np.sqrt(1 - keep**2)
    series = lfilter([1, -0.5], [1], lfilter([1], [1, -keep], fresh, axis=0))
    phase = 2 * np.pi * (np.arange(count) / generator.uniform(100, 600) + generator.random())
    shifts = np.cumsum(dip * np.cos(phase))
    turn = np.exp(-2j * np.pi * np.outer(shifts, np.fft.rfftfreq(2 * SAMPLES, DT)))
    return np.fft.irfft(np.fft.rfft(series) * turn)[:, :SAMPLES]


def with_noise(generator, traces, share, kind, earth):
    """`share` of the signal's rms in the middle of the record, and the same at all times."""
    colours = {"white": 1 + 0 * _F, "inband": earth.wavelet, "red": 1 / (5 + _F)}
    colours |= dict.fromkeys(("migrated", "wormy", "mixed"), earth.wavelet)
    white = np.fft.rfft(generator.standard_normal((len(traces), _PADDED)))
    noise = np.fft.irfft(white * np.r_[0, colours[kind]])[:, :SAMPLES]
    if widths := {"migrated": (1, 2.5), "wormy": (2.5, 5)}.get(kind):
        noise = gaussian_filter1d(noise, generator.uniform(*widths), axis=0, mode="wrap")
    if kind == "mixed":
        # A running mean over a few traces, and noise that came in after it.
        fresh = np.roll(noise, len(noise) // 2, axis=0) * generator.uniform(0, 0.3)
        noise = uniform_filter1d(noise, generator.integers(3, 8), axis=0, mode="wrap") + fresh
    return traces + share * traces[:, 250:350].std() / noise.std() * noise


def with_gain(generator, traces):
    """A power of time, a slow swell, and a factor for each trace."""
    swell = 0.5 * np.sin(2 * np.pi * (TIMES / generator.uniform(1.5, 3) + generator.random()))
    gain = (TIMES + 0.1) ** generator.uniform(0, 2) * np.exp(swell)
    return traces * gain * np.exp(0.3 * generator.standard_normal((len(traces), 1)))


def with_body(earth, series, strengths, top, bottom):
    """The line, with each trace's strength added to 1/Q between two times."""
    traces = np.empty_like(series)
    for strength in np.unique(strengths):
        tstar = earth.tstar + strength * (np.clip(TIMES, top, bottom) - top)
        which = strengths == strength
        traces[which] = series[which] @ earth.pulses(tstar=tstar)[:, :SAMPLES]
    return traces
