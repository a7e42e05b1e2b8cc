"""The τ-p transform of a gather from a flat-layered earth, which is symmetric in offset.

Mirroring about zero offset turns the slant stack's kernel into cos(ωpx); for a point source
the same symmetry gives J0(ωpx). Both are summed frequency by frequency, with no interpolation
in time, and scaled so that an event keeps the spectrum that it has in t-x.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.gather import Array, Gather
from anelastic.options import Options, option
from anelastic.spectra.fourier import fast_length, rfft

# Cycles of the kernel from one trace to the next, between which the output fades to nothing.
ALIAS_FADE = (0.5, 0.75)
_MAX_KERNEL_VALUES = 2**22
_STEPS_A_RADIAN = 512


@dataclass(frozen=True, kw_only=True)
class TaupOptions(Options):
    topic = "slant stack"

    source: Literal["point", "line"] = option(
        "point", "point: true plane-wave amplitudes of 3-D data; line: the 2-D slant stack"
    )
    taper: float = option(
        0.3,
        "share of the spread over which far offsets fade",
        at_least=0,
        at_most=1,
        shown_as="fade",
    )


def trace_spacing(offsets: Array) -> float:
    """The spacing that limits aliasing. A gap counts by its square, as its error does."""
    gaps = np.diff(np.unique(np.abs(offsets)))
    return float(np.sqrt((gaps**3).sum() / gaps.sum())) if len(gaps) else np.inf


class SlantStack:
    """The transform for one geometry, on spectra of `length` samples at `frequencies`.

    Frequencies above `fmax` fade out. Unless `padded`, what the slant moves out of the record
    wraps around, which only matters for energy that lies along it.
    """

    def __init__(
        self,
        gather: Gather,
        slownesses: Array,
        options: TaupOptions,
        fmax: float = np.inf,
        padded: bool = True,
    ) -> None:
        self._offsets, self._slownesses = np.abs(gather.positions), slownesses.astype(float)
        count, slope, reach = gather.traces.shape[1], np.abs(slownesses).max(), self._offsets.max()
        if slope * reach > 20 * count * gather.dt:
            raise InputError(
                f"a slowness of {slope:g} delays the offset {reach:g} by {slope * reach:g} s, far "
                "past the record; it is in seconds per unit of offset"
            )
        self.length = fast_length(count + padded * int(slope * reach / gather.dt + 1))
        frequencies = np.fft.rfftfreq(self.length, gather.dt)
        self.frequencies = frequencies[frequencies < 1.2 * fmax]
        self._options = options
        self.shaping = (1j * self.frequencies) ** (1 if options.source == "point" else 0.5)
        self.passband = 1 - _fade(self.frequencies / fmax, 1, 1.2)

    def spectra(self, traces: Array) -> Array:
        return rfft(traces.astype(np.float32, copy=False), self.length)[:, : len(self.frequencies)]

    def apply(self, *sets: Array) -> Array:
        """From sets of shape (offset, frequency) to an array of (frequency, slowness, set)."""
        spectra = np.empty((len(self.frequencies), len(self._offsets), len(sets)), np.complex64)
        for index, each in enumerate(sets):
            spectra[..., index] = each.T
        parts = spectra.view(np.float32)
        step = max(1, _MAX_KERNEL_VALUES // (len(self.frequencies) * len(self._offsets)))
        geometry = (self.frequencies.tobytes(), self._offsets.tobytes(), self._options)
        stacks = [
            _kernel(self._slownesses[first : first + step].tobytes(), *geometry) @ parts
            for first in range(0, len(self._slownesses), step)
        ]
        return np.concatenate(stacks, axis=1).view(np.complex64)


def tau_p(gather: Gather, slownesses: Array, options: TaupOptions) -> Gather:
    """A trace a slowness, on the gather's own time axis."""
    if len(np.unique(np.abs(gather.positions))) < 3:
        warn("a gather with fewer than three live offsets has no τ-p transform, and is left empty")
        return Gather(
            np.zeros((len(slownesses), gather.traces.shape[1])), gather.dt, slownesses, gather.start
        )
    stack = SlantStack(gather, slownesses, options)
    planes = stack.apply(stack.spectra(gather.traces))[..., 0].T * stack.shaping
    traces = np.fft.irfft(planes, stack.length)[:, : gather.traces.shape[1]]
    return Gather(traces, gather.dt, slownesses, gather.start)


def event_gain(slownesses: Array, offsets: Array, widening: Array, options: TaupOptions) -> Array:
    """An event's height in τ-p over its height in t-x, from its ray's offset x(p) and dx/dp."""
    return np.sqrt(widening * (offsets / slownesses if options.source == "point" else 1))


@lru_cache(maxsize=8)
def _kernel(slownesses: bytes, frequencies: bytes, offsets: bytes, options: TaupOptions) -> Array:
    """Shape (frequency, slowness, offset). Arrays come as bytes so that surveys can reuse it."""
    p, f, x = np.abs(np.frombuffer(slownesses)), np.frombuffer(frequencies), np.frombuffer(offsets)
    cycles = np.outer(f, p)
    if options.source == "point":
        steps = (2 * np.pi * _STEPS_A_RADIAN * cycles).astype(np.float32)[..., None] * x.astype(
            np.float32
        )
        kernel = _bessel_table(int(steps[-1].max() + 1).bit_length()).take(steps.astype(np.int32))
    else:
        kernel = np.cos((2 * np.pi * cycles).astype(np.float32)[..., None] * x.astype(np.float32))
    kernel *= _quadrature(x, options).astype(np.float32)
    kernel *= (1 - _fade(cycles * trace_spacing(x), *ALIAS_FADE)).astype(np.float32)[..., None]
    return kernel


@lru_cache(maxsize=2)
def _bessel_table(bits: int) -> Array:
    """J0 in the middle of 2^bits steps. Where geometry varies, every gather needs a new kernel."""
    from scipy.special import j0

    return j0((np.arange(2**bits) + 0.5) / _STEPS_A_RADIAN).astype(np.float32)


def _quadrature(offsets: Array, options: TaupOptions) -> Array:
    """The length, or area, that each trace stands for; traces at one offset share it."""
    distinct, which, repeats = np.unique(offsets, return_inverse=True, return_counts=True)
    end = 1.5 * distinct[-1] - 0.5 * distinct[-2]
    edges = np.concatenate([[0], (distinct[1:] + distinct[:-1]) / 2, [end]])
    sizes = 2 * np.pi * np.diff(edges**2 / 2) if options.source == "point" else 2 * np.diff(edges)
    if options.taper:
        sizes *= 1 - _fade(distinct / end, 1 - options.taper, 1)
    return (sizes / repeats)[which]


def _fade(values: Array, start: float, end: float) -> Array:
    """Rises smoothly from 0 at `start` to 1 at `end`."""
    return np.sin(np.pi / 2 * np.clip((values - start) / (end - start), 0, 1)) ** 2
