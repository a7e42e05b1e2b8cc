"""Defaults that follow from the model and the wavelet, and surveys that cannot be meant."""

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import check_below_nyquist
from anelastic.modeling.rays import MAX_GATHER_SAMPLES
from anelastic.modeling.reflectivity.record import Record
from anelastic.modeling.reflectivity.survey import ModelOptions, Receivers
from anelastic.modeling.wavelets import Wavelet
from anelastic.physics.layers import LayeredModel

_LONGEST_TRACE = 2**19


def highest_frequency(wavelet: Wavelet, fmax: float | None, dt: float) -> float:
    check_below_nyquist("fmax", fmax, dt)
    if fmax is None and wavelet.highest_frequency(0.1) > 0.5 / dt * (1 + 1e-6):
        raise InputError(
            f"the wavelet reaches {wavelet.highest_frequency(0.1):.0f} Hz, above the Nyquist "
            f"frequency, {0.5 / dt:g} Hz; lower dt, or cut it with fmax="
        )
    return min(fmax or 0.5 / dt, wavelet.highest_frequency(1e-4))


def last_arrival(
    model: LayeredModel, receivers: Receivers, options: ModelOptions, wavelet: Wavelet
) -> float:
    """A bound on the time of the last PP reflection, with the wavelet's length to spare."""
    deepest = max(options.sz, receivers.depths.max(), model.tops[-1])
    vertical = 2 * (model.thick / model.vp).sum() + (deepest - model.tops[-1]) / model.vp[-1]
    across = 0 if options.wave == "plane" else np.abs(receivers.offsets).max() / model.vp.min()
    end = wavelet.start + wavelet.dt * len(wavelet.samples)
    return float(np.hypot(vertical, across)) + max(end, 0) + 6 / wavelet.peak_frequency


def check_scales(model: LayeredModel, receivers: Receivers, options: ModelOptions) -> None:
    largest, lowest = np.abs(receivers.offsets).max(), model.vp.min()
    if options.wave == "plane" and largest * model.vs[model.vs > 0].min(initial=lowest) > 10:
        raise InputError(
            f"slownesses reach {largest:g}, far beyond any wave of the model; "
            "they are in seconds a unit of length"
        )
    distance = max(options.sz, receivers.depths.max(), largest * (options.wave != "plane"))
    if distance > 20 * model.vp.max() and lowest < 20:
        raise InputError(
            f"offsets and depths reach {distance:g} at vp={model.vp.max():g}; "
            "use one length unit, not km/s with metres"
        )
    if options.free and model.vs[0] == 0:
        if options.sz == 0 and options.source != "force":
            raise InputError("a source on the free surface of a fluid sends nothing; give sz=")
        if options.comp != "z" and not receivers.depths.any():
            raise InputError(
                f"comp={options.comp} is zero on the free surface of a fluid; give rz="
            )


def check_record(record: Record, wavelet: Wavelet, traces: int) -> None:
    if wavelet.start >= record.nt * record.dt:
        raise InputError(
            f"the wavelet starts at {wavelet.start:g} s, after the record ends at "
            f"{record.nt * record.dt:g} s"
        )
    if record.length * traces > MAX_GATHER_SAMPLES or record.length > _LONGEST_TRACE:
        raise InputError(
            f"{traces} traces of {record.length} samples, with padding, are above the limit of "
            f"{MAX_GATHER_SAMPLES} samples a gather or {_LONGEST_TRACE} a trace"
        )
