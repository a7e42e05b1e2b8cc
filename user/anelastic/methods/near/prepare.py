"""From shots, a model and a wavelet to a `Matching`: checks, band, time axis and shot times."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array, Gather
from anelastic.methods.near.band import Band, choose_band
from anelastic.methods.near.forward import Forward
from anelastic.methods.near.matching import Matching, last_arrival
from anelastic.methods.near.options import MatchOptions
from anelastic.methods.near.traces import resample, usable_traces
from anelastic.methods.near.wavelet import WaveletOptions, estimate_wavelet
from anelastic.modeling.reflectivity.survey import ModelOptions
from anelastic.modeling.wavelets import Wavelet
from anelastic.physics.layers import LayeredModel
from anelastic.spectra.fourier import envelope, fast_length
from anelastic.vectors import peak_position

_MAX_LAYERS = 20


def prepare(
    shots: Sequence[Gather],
    model: LayeredModel,
    wavelet: Wavelet | None,
    options: MatchOptions,
    elevation: Array | None = None,
    *,
    trust_trigger: bool = True,
) -> Matching:
    """`shots` share one time axis. `elevation` has a value a receiver, for one shot or for all.

    With `trust_trigger`, a shot that is found within a quarter period of time zero is put there.
    """
    _check_model(model)
    usable = usable_traces(shots, options, elevation)
    data, index = usable.data, usable.shots
    if wavelet is None:
        wavelet = estimate_wavelet(data, WaveletOptions())
    band = choose_band(data, options, wavelet)
    wt = options.wt or 2 / band.centre
    _check_scales(data, model, band, wt, options.sz)

    dt = 0.42 / band.high
    pulse, middle = _centred_pulse(wavelet, band, dt, wt)
    latest = last_arrival(model, data.positions.max())
    # A record may be triggered by its nearest trace.
    recorded_for = data.end - data.start + data.positions.min() / model.vs.min()
    duration = min(latest + pulse.end, recorded_for) + wt
    count = int((duration - pulse.start) / dt) + 1
    survey = ModelOptions(
        source="force",
        free=True,
        sz=options.sz,
        nt=count,
        dt=dt,
        fmax=band.high,
        law=options.law,
        fref=options.fref or wavelet.peak_frequency,
    )
    forward = Forward(model, data.positions, Wavelet(pulse.traces, dt), survey)

    if options.tshot is None:
        typical = forward(replace(model, qp=np.array(45.0), qs=np.array(20.0)))
        modelled = Gather(typical, dt, data.positions, pulse.start)
        groups = [index == shot for shot in range(index.max() + 1)]
        zeros = np.array([_delay(data.select(g), modelled.select(g), band) for g in groups])
        zeros[trust_trigger & (np.abs(zeros - middle) < 0.25 / band.centre)] = middle
    else:
        zeros = np.full(index.max() + 1, options.tshot + middle)
        if not data.start - duration < zeros[0] < data.end:
            data.check_time("tshot", options.tshot)
    traces = resample(data, band, zeros[index] + pulse.start, dt, count)
    recorded = Gather(traces / np.abs(traces).max(), dt, data.positions, pulse.start)
    return Matching(
        model,
        forward,
        band,
        wt,
        recorded,
        index,
        usable.channels,
        usable.heights,
        usable.spans - zeros[index, None],
        zeros[index],
        zeros - middle,
    )


def _check_model(model: LayeredModel) -> None:
    if len(model) > _MAX_LAYERS:
        raise InputError(
            f"the model has {len(model)} layers; merge them into {_MAX_LAYERS} or fewer"
        )
    for layer in np.flatnonzero(model.vs == 0)[:1]:
        raise InputError(f"layer {layer + 1} is a fluid, but the method is for land records")


def _check_scales(data: Gather, model: LayeredModel, band: Band, wt: float, sz: float) -> None:
    duration, period = data.end - data.start, 1 / band.centre
    if not period / 2 <= wt <= duration / 2:
        raise InputError(
            f"wt={wt:.3g} must lie between half a period, {period / 2:.3g} s, "
            f"and half the record, {duration / 2:.3g} s"
        )
    near, far = data.positions.min(), data.positions.max()
    reach = model.vp.max() * (data.end - min(data.start, 0))
    if near > reach or far / model.vs.min() < period / 2:
        raise InputError(
            f"offsets of {near:g} to {far:g} do not suit velocities of {model.vs.min():g} to "
            f"{model.vp.max():g} and a record of {duration:g} s; use one length unit for both"
        )
    if np.hypot(near, sz) > reach:
        raise InputError(f"sz={sz:g} is too deep for any wave to arrive within the record")


def _centred_pulse(wavelet: Wavelet, band: Band, dt: float, wt: float) -> tuple[Gather, float]:
    """The wavelet within the band and about its middle, and the time of that middle."""
    trace = Gather(wavelet.samples, wavelet.dt, np.zeros(1), wavelet.start)
    power = wavelet.samples**2
    shares = np.cumsum(power) / power.sum()
    first, last = trace.times[np.searchsorted(shares, [1e-6, 1 - 1e-6])]
    middle = float(power @ trace.times / power.sum())
    margin = 4 / band.high
    lead = max(middle - first + margin, wt)
    count = int((lead + last - middle + margin) / dt) + 1
    samples = resample(trace, band, np.array([middle - lead]), dt, count)
    return Gather(samples / np.abs(samples).max(), dt, np.zeros(1), -lead), middle


def _delay(shot: Gather, modelled: Gather, band: Band) -> float:
    """The lag at which the envelopes agree best. Near traces count most, as velocity matters least."""
    count = int((shot.end - shot.start) / modelled.dt) + 1
    starts = np.full(len(shot.traces), shot.start)
    length = fast_length(count + modelled.traces.shape[1])
    spectra = []
    for traces in (resample(shot, band, starts, modelled.dt, count), modelled.traces):
        power = envelope(traces).astype(float) ** 2
        spectra.append(np.fft.rfft(power / np.linalg.norm(power, axis=1, keepdims=True), length))
    weights = 1 / (shot.positions + np.quantile(shot.positions, 0.1)) ** 2
    early = modelled.traces.shape[1]
    agreement = np.roll(np.fft.irfft(weights @ (spectra[0] * spectra[1].conj())), early)
    return float((peak_position(agreement) - early) * modelled.dt + shot.start - modelled.start)
