"""Ray-theory gathers: the P-wave primaries of a layered model, with loss and dispersion."""

from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.gather import Array, Gather
from anelastic.modeling.wavelets import ricker_spectrum
from anelastic.options import option
from anelastic.physics.layers import LayeredModel
from anelastic.physics.moveout import Moveout
from anelastic.physics.qlaw import LawOptions, velocity_factor
from anelastic.physics.zoeppritz import pp_coefficients
from anelastic.spectra.fourier import fast_length, phasor

MAX_GATHER_SAMPLES = 2**27
_Q_ANISOTROPY = ("epsilonq", "deltaq")


@dataclass(frozen=True, kw_only=True)
class RayOptions(LawOptions):
    nt: int | None = option(
        None, "samples a trace; default: enough for the last arrival", at_least=2
    )
    dt: float = option(0.002, "sample interval", "s", above=0)
    freq: float = option(35.0, "peak frequency of the Ricker wavelet", "Hz", above=0)

    def check(self) -> None:
        if self.freq > 0.2 / self.dt:
            raise InputError(
                f"freq={self.freq:g} would be aliased at dt={self.dt:g} s, whose Nyquist frequency "
                f"is {0.5 / self.dt:g} Hz; the limit is {0.2 / self.dt:g} Hz"
            )


def synthesize(model: LayeredModel, offsets: Array, options: RayOptions) -> Gather:
    if len(model) < 2:
        raise InputError("the model is a half-space alone, which reflects nothing")
    if np.abs(offsets).max() > 100 * model.tops[-1]:
        raise InputError(
            f"offsets reach {np.abs(offsets).max():g} but the model is {model.tops[-1]:g} deep; "
            "use one length unit"
        )
    if any(model.in_plane(name, plane)[:-1].any() for name in _Q_ANISOTROPY for plane in (1, 2)):
        warn("rays take qp in every direction; sfqmodel honours epsilonq and deltaq")
    moveouts = [Moveout.from_model(model, interface) for interface in range(1, len(model))]
    arrivals = [moveout.time_at(offsets) for moveout in moveouts]
    tail = 8 / options.freq
    nt = options.nt or int((np.max(arrivals) + tail) / options.dt) + 1
    if (nt + 2 * tail / options.dt) * len(offsets) > MAX_GATHER_SAMPLES:
        raise InputError(
            f"{len(offsets)} traces of {nt} samples are above the limit of "
            f"{MAX_GATHER_SAMPLES} samples a gather"
        )
    length = fast_length(nt + int(4 * tail / options.dt))
    frequency = np.fft.rfftfreq(length, options.dt)[1:]
    fref = options.fref or options.freq
    extra_slowness = 1 / velocity_factor(frequency, 1 / model.qp[:, None], options.law, fref) - 1
    spectra = np.zeros((len(offsets), len(frequency) + 1), complex)
    for moveout, arrival in zip(moveouts, arrivals, strict=True):
        slowness = moveout.slowness_at(offsets)
        delay = (
            arrival[:, None]
            + moveout.interval_times(slowness) @ extra_slowness[: len(moveout.times)]
        )
        # An arrival past the end of the record would wrap around to its start.
        amplitude = _amplitude(model, moveout, slowness) * (arrival < nt * options.dt + tail)
        spectra[:, 1:] += (
            amplitude[:, None]
            * np.exp(2 * np.pi * frequency * delay.imag)
            * phasor(-frequency * delay.real)
        )
    spectra[:, 1:] *= ricker_spectrum(frequency, options.freq) / options.dt
    return Gather(np.fft.irfft(spectra, length)[:, :nt].astype(np.float32), options.dt, offsets)


def _amplitude(model: LayeredModel, moveout: Moveout, slowness: Array) -> Array:
    interface = len(moveout.times)
    media = np.array([model.vp, model.vs, model.rho])
    upper, lower = media[:, :interface], media[:, 1 : interface + 1]
    reflected, down = pp_coefficients(slowness[:, None], list(upper), list(lower))
    up = pp_coefficients(slowness[:, None], list(lower), list(upper))[1]
    amplitude = reflected[:, -1] * (down * up)[:, :-1].prod(axis=1)
    ray = np.maximum(slowness, 1e-6 * moveout.critical_slowness)
    cosine = np.sqrt(np.maximum(1 - (ray * model.vp[0]) ** 2, 1e-6))
    spreading = cosine * np.sqrt(moveout.offset(ray) / ray * moveout.widening(ray)) / model.vp[0]
    return amplitude / spreading
