"""The loss of each of many noisy traces against one pilot pulse.

The score is that of `ratio`, z = (|Y|² − N − S)/2S, but S is the pilot after the trace's trial
loss and the window. The trial is smooth from trace to trace, and each t* is linear about it, so
a trace's own noise cannot bias it and the cost is linear in the number of traces.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array
from anelastic.loss.lossy import LossyPilots
from anelastic.loss.pairs import FEWEST_FREQUENCIES, row_influence, row_means
from anelastic.physics.qlaw import loss_rate
from anelastic.spectra.fourier import delays
from anelastic.spectra.windows import Window, apply_kernel, noise_correlation

# The odds that a loss comes with dispersion, and that processing has taken it out.
DISPERSION_ODDS = (0.95, 0.05)
_MOST_STEPS = 12
# The iteration ends with a step that tilts the band by this many nepers, or that noise could give.
_SETTLED = 0.01
# No log amplitude is trusted to better than 1%, nor one 40 dB below the peak to better than 10%.
_LEAST_VARIANCE, _WEAK_SHARE = 1e-4, 0.01
# The band ends where a frequency has this share of the best one's weight.
_LEAST_WEIGHT = 1e-3


@dataclass(frozen=True)
class PilotLosses:
    """tstar: of each trace, s, but for a constant; variances: of that, from noise. rest: the
    complex log ratio that this loss, a gain and a delay leave; shape (trace, frequency).
    weights: of those cells, 0 outside the band. signal, noise: a typical trace's power.
    """

    tstar: Array
    variances: Array
    rest: Array
    weights: Array
    signal: Array
    noise: Array


def measure_against_pilot(
    traces: Array,
    pilots: Array,
    noise: Array,
    dt: float,
    window: Window,
    frequencies: Array,
    trend: Array,
    debias: bool = True,
) -> PilotLosses:
    """traces: shape (trace, time), of about unit energy, with the arrival at the middle sample.
    pilots: one such row, or one a trace. noise: power through the window; shape (trace, frequency).
    trend: columns whose sums can be the trial loss. Without `debias` the window is ignored.
    """
    kernel = window.kernel(frequencies, dt)
    across = noise_correlation(frequencies, window.durations(frequencies, dt))
    recorded = apply_kernel(traces, kernel).astype(complex)
    power = np.abs(recorded) ** 2
    noise = noise + 1e-12 * power.max()
    trust = 1 / np.maximum(noise.sum(axis=1), np.median(noise.sum(axis=1)))
    signal = np.maximum(np.average(power - noise, 0, trust), 1e-12 * power.max())
    usual = np.average(noise, 0, trust)
    floor = _LEAST_VARIANCE * (1 + _WEAK_SHARE * signal.max() / signal)
    weights = 1 / (_variance(usual / signal) + floor)
    # Where the signal is not three standard errors above none, it may be the noise's own error.
    is_used = (weights > _LEAST_WEIGHT * weights.max()) & (signal > 3 * usual / np.sqrt(len(power)))
    if is_used.sum() < FEWEST_FREQUENCIES or (signal / usual).max() < 1:
        raise Unmeasurable(Flag.NO_BAND)
    weights, texture, colour = is_used * weights, floor, np.ones(len(signal))
    pivot = weights @ frequencies / weights.sum()
    lossy = LossyPilots(pilots, dt, kernel, frequencies[-1], pivot)

    def after(tstar: Array, lags: Array) -> tuple[Array, Array]:
        """The pilots' spectra, and the frequency that each cell sees."""
        if not debias:
            loss = np.exp(-np.pi * np.outer(tstar, frequencies))
            return apply_kernel(pilots, kernel) * loss, frequencies[None]
        spectra, slopes = lossy.after(tstar, lags)
        return spectra, np.clip((slopes / (spectra + 1e-30)).real, 0, 2 * frequencies[-1])

    width = np.sqrt(weights @ (frequencies - pivot) ** 2 / weights.sum())

    trial, lags = np.zeros((2, len(traces)))
    dispersion, is_dispersed = loss_rate(frequencies, pivot).imag, True
    cells = np.broadcast_to(weights, power.shape)
    for step in range(_MOST_STEPS):
        spectra, seen = after(trial, lags)
        model = np.abs(spectra) ** 2 + 1e-30
        for _ in range(2):
            shares, unseen = (power - noise) / (model * colour), noise / (model * colour)
            level = np.maximum(row_means(shares, cells), 0.1 * row_means(unseen, cells))
            # What all traces have beyond the pilot belongs to the pilot.
            common = np.average(shares / level, 0, trust[:, None] * cells + 1e-300)
            colour = colour * np.where(is_used & (step > 0), np.clip(common, 0.5, 2), 1)
        expected = model * colour
        # A trace's own noise must not shape its weights, so they take it to be of typical size.
        typical = np.median(noise / level, axis=0) / expected
        cells = is_used / (_variance(typical) + texture)
        level = np.maximum(
            row_means((power - noise) / expected, cells), 0.1 * row_means(noise / expected, cells)
        )
        from_noise = _variance(noise / (level * expected))
        score = ((power - noise) / (level * expected) - 1) / 2
        if not step:
            score = np.log((power + noise) / (level * expected + 2 * noise)) / 2
        # What a cell sees leans toward the pilot's peaks, which close reflections shift with
        # offset. A fit against it would read that shift as loss, so it only sets the scale.
        influence = row_influence(frequencies, cells)[0]
        influence /= -np.pi * (influence * seen).sum(axis=1, keepdims=True)
        change = (influence * score).sum(axis=1)
        gains = influence * np.sqrt(from_noise + _WEAK_SHARE * floor)
        variances = (gains @ across * gains).sum(axis=1) + 1e-300
        trust = 1 / np.maximum(variances, np.median(variances))
        rest = score + np.pi * change[:, None] * seen
        rest -= row_means(rest, cells)
        excess = np.average(rest**2 - from_noise, 0, trust[:, None] / (from_noise + texture) ** 2)
        texture = floor + np.maximum(excess, 0) * (step > 0)

        cross = recorded * spectra.conj() / np.sqrt(level * expected * model)
        cross *= np.exp(-1j * np.angle(row_means(cross, cells)))
        later = (influence * cross.imag).sum(axis=1) / 2
        root = np.sqrt(trust)
        smooth = trend @ np.linalg.lstsq(trend * root[:, None], change * root)[0]
        smooth -= np.average(smooth, weights=trust)
        size = np.sqrt(np.average(smooth**2, weights=trust))
        if step > 1 and size < max(_SETTLED / (np.pi * width), np.sqrt(1 / trust.sum())):
            break
        if debias and step == 1:
            # Among close reflections the window turns a wrong phase into a wrong amplitude.
            of_phase, precision = _loss_in_phase(cross.imag, dispersion, seen, cells)
            is_dispersed = _is_dispersed(trial + of_phase, trial + smooth, trust * precision)
            if not is_dispersed:
                lossy = LossyPilots(pilots, dt, kernel, frequencies[-1], None)
        stride = 1 / (np.pi * width)
        trial = trial + np.clip(smooth, -stride, stride) * (1 if step < _MOST_STEPS / 2 else 0.5)
        lags = np.clip(lags + later, -0.25 / pivot, 0.25 / pivot)
    else:
        raise Unmeasurable(Flag.NOT_CONVERGED)

    phase = (cross * delays(-later, frequencies)).imag
    phase += np.pi * debias * np.outer(change + (not is_dispersed) * trial, dispersion)
    return PilotLosses(trial + change, variances, rest + 1j * phase * debias, cells, signal, usual)


def _loss_in_phase(
    phase: Array, dispersion: Array, seen: Array, weights: Array
) -> tuple[Array, Array]:
    """The t* whose dispersion bends each row's phase, and its precision over the amplitude's."""
    tilt, of_amplitude = row_influence(seen, weights)
    bent = dispersion + np.pi * seen * (tilt @ dispersion)[:, None]
    influence, leverage = row_influence(bent, weights)
    return (influence * phase).sum(axis=1), leverage / (of_amplitude + 1e-300)


def _is_dispersed(of_phase: Array, tstar: Array, precision: Array) -> bool:
    """Whether the phase more probably shows this loss than none."""
    evidence = precision @ (of_phase**2 - (of_phase - tstar) ** 2) / 2
    return bool(evidence > np.log(DISPERSION_ODDS[1] / DISPERSION_ODDS[0]))


def _variance(noise_over_signal: Array) -> Array:
    return noise_over_signal / 2 + noise_over_signal**2 / 4
