"""The spectrum of the filter at each time, which every way of applying it shares.

A spike at time t becomes exp(−2πif·∫s dt), with s(f, t) the complex slowness relative to that at
fref. The inverse undoes this exponent and weights each frequency by the Jacobian d(f·s)/df.
Without that weight it would only be the adjoint with a gain, and miss by about 1/Q.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array
from anelastic.options import option
from anelastic.physics.qlaw import LawOptions, velocity_factor
from anelastic.spectra.fourier import fast_length

_MAX_LENGTH = 2**19


@dataclass(frozen=True, kw_only=True)
class FilterOptions(LawOptions):
    fref: float | None = option(
        None, "frequency whose traveltime is kept; default: an eighth of Nyquist", "Hz", above=0
    )
    inv: bool = option(False, "y: compensate for the loss; n: apply it")
    adj: bool = option(False, "y: the adjoint of the filter, or with inv=y that of the inverse")
    gain: float = option(30.0, "most that the inverse may amplify", "dB", at_least=0, at_most=120)
    mode: Literal["both", "phase", "amplitude"] = option("both", "the part of the filter to apply")
    mute: bool = option(False, "y: the zeros at either end of a trace stay zero")

    def reference(self, dt: float) -> float:
        """The default does not depend on the samples, so that the two directions agree."""
        return self.fref or 1 / (16 * dt)


def limited_gain(amplitude: Any, knee: Any) -> Any:
    """1/amplitude down to about 1/knee; below that the signal is lost, and the gain returns to 1."""
    scaled = amplitude * knee
    square = scaled * scaled
    fifth = square * square * scaled
    one = np.float32(1)  # a plain 1 would make Numba leave single precision
    return (one + knee * fifth) / (one + scaled * fifth)


@cache
def knee_of(gain: float) -> float:
    """The knee at which `limited_gain` peaks at `gain` decibels."""
    amplitudes = np.geomspace(1e-7, 1, 4000)
    limit = 10 ** (gain / 20)
    low, high = 0.0, 4 * limit
    for _ in range(30):
        middle = (low + high) / 2
        is_over = limited_gain(amplitudes, middle).max() > limit
        low, high = (low, middle) if is_over else (middle, high)
    return low


@dataclass(frozen=True)
class Response:
    """The filter on the frequencies of a transform of `length` samples."""

    options: FilterOptions
    dt: float
    length: int

    @classmethod
    def padded(cls, options: FilterOptions, dt: float, count: int, tstar: float) -> "Response":
        """For `count` samples, with room for the slow tail of a pulse whose t/Q is `tstar`."""
        length = 2 * count + int(48 * tstar / dt) + 128
        if length > _MAX_LENGTH:
            raise InputError(
                f"{count} samples with a loss t/Q of {tstar:.3g} s need a transform of {length} "
                f"samples, above the limit of {_MAX_LENGTH}"
            )
        return cls(options, dt, fast_length(length))

    @property
    def cycles(self) -> Array:
        """The frequencies, in cycles a sample."""
        return np.fft.rfftfreq(self.length)

    @property
    def taper(self) -> Array:
        """The share of each frequency that the inverse treats; the rest passes unchanged.

        A spectrum that is complex at Nyquist rings through the whole trace.
        """
        return 0.5 + 0.5 * np.tanh(np.sinh(np.clip((0.47 - self.cycles) / 0.013, -5, 5)))

    def exponent(self, invq: Array) -> Array:
        """The log of what one sample's travel does beyond its delay, a row for each 1/Q."""
        return -2j * np.pi * self.cycles * self._extra_slowness(invq)

    def jacobian(self, invq: Array) -> Array:
        up, down = 1 + 1e-4, 1 - 1e-4
        change = up * self._extra_slowness(invq, up) - down * self._extra_slowness(invq, down)
        return 1 + change / (up - down)

    def _extra_slowness(self, invq: Array, stretch: float = 1) -> Array:
        # The laws hold log f, whose sum over frequencies is right with this in place of zero.
        frequency = np.maximum(self.cycles, 1 / (2 * np.pi * self.length)) * stretch / self.dt
        law, fref = self.options.law, self.options.reference(self.dt)
        extra = 1 / velocity_factor(frequency, invq[:, None], law, fref) - 1
        mode = self.options.mode
        return extra.real * (mode != "amplitude") + 1j * extra.imag * (mode != "phase")
