"""The VSP that a model's layering alone would give, to be measured as the real one was."""

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.gather import Array, Gather
from anelastic.methods.vsp.wavefield import Wavefield
from anelastic.modeling.vertical import vertical_response
from anelastic.physics.layers import LayeredModel
from anelastic.physics.qlaw import loss_rate
from anelastic.spectra.fourier import fast_length

_DAMPING = 3.0  # nepers over the transform's length
# A model's time across the levels, over the data's: beyond this its units or datum are wrong.
_MOST_DRIFT = 1.5


def layering_alone(model: LayeredModel, datum: float, field: Wavefield, vertical: float) -> Gather:
    """The pilot after the lossless model, each level centred on time 0; `datum` is the model's top.

    Each level is then given the data's own loss, `field.tstar`, so that both have the same band.
    `vertical` is the data's vertical time from the first level to the last.
    """
    depths, count = field.depths - datum, len(field.lags)
    length = fast_length(8 * count)
    frequencies = np.fft.rfftfreq(length, field.dt)
    damping = _DAMPING / (length * field.dt)
    damped = frequencies - 0.5j * damping / np.pi
    response, times = vertical_response(model, depths, damped)
    if not 1 / _MOST_DRIFT < times[-1] / vertical < _MOST_DRIFT:
        raise InputError(
            f"model= takes {times[-1]:.3g} s from the first level to the last, but the data take "
            f"{vertical:.3g} s; check its units and datum="
        )
    if depths[0] < -0.05 * np.ptp(depths) or depths[-1] > model.tops[-1] + 0.05 * np.ptp(depths):
        warn(
            f"the model's layers span depths {datum:g} to {datum + model.tops[-1]:g} only, and "
            "there is taken to be no scattering elsewhere"
        )
    growth = np.exp(damping * field.dt * np.arange(count))
    pilot = np.fft.rfft(field.lossless[0] / growth, length)
    arrived = np.fft.irfft(pilot * response * np.exp(2j * np.pi * np.outer(times, damped)), length)
    return Gather(
        _after_loss(arrived[:, :count] * growth, field), field.dt, field.depths, field.lags[0]
    )


def _after_loss(segments: Array, field: Wavefield) -> Array:
    length = fast_length(2 * segments.shape[1])
    rate = loss_rate(np.fft.rfftfreq(length, field.dt), 1 / field.period)
    spectra = np.fft.rfft(segments, length) * np.exp(-np.pi * np.outer(field.tstar, rate))
    return np.fft.irfft(spectra, length)[:, : segments.shape[1]]
