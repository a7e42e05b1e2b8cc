"""The direct wave at each level, with the upgoing waves taken out.

All levels share one pilot waveform, which reaches each with an amplitude, a delay, a loss and a
near-field phase of its own. What that leaves is searched for upgoing waves, and the two fits
take turns.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array, Gather
from anelastic.loss.pairs import row_means
from anelastic.methods.vsp.options import VspOptions
from anelastic.methods.vsp.shear import ShearSearch
from anelastic.methods.vsp.trend import local_lines, local_slowness
from anelastic.methods.vsp.upgoing import Reflectors
from anelastic.physics.qlaw import loss_rate
from anelastic.spectra.fourier import fast_length
from anelastic.spectra.segments import cut_segments
from anelastic.spectra.tapers import flat_top
from anelastic.stats.robust import robust_fit

_REACH = 5.5  # periods on either side of the pulse
LONGEST_WINDOW = 8.0  # periods
_PLAIN_STEPS, _SEPARATING_STEPS = 5, 5
# The largest change in one step: of ln(amplitude), of delay and t* in periods, and of phase.
_LARGEST_STEP = np.array([0.5, 0.1, 0.2, 0.2])


@dataclass(frozen=True)
class Wavefield:
    """Segments of shape (level, time), centred on the direct wave at `times`.

    start: of the record. source: its depth. recorded: the data. removed: the waves that were
    separated from it. direct: the modelled direct wave, and lossless the same before its loss.
    tstar: that loss, smooth over the levels and not negative. likeness: the correlation of each
    level with its modelled pulse.
    """

    depths: Array
    times: Array
    dt: float
    start: float
    period: float
    source: float
    recorded: Array
    removed: Array
    direct: Array
    lossless: Array
    tstar: Array
    likeness: Array

    @property
    def downgoing(self) -> Array:
        return self.recorded - self.removed

    @property
    def misfit(self) -> Array:
        """What the model leaves, in units of each level's direct wave."""
        return (self.downgoing - self.direct) / np.linalg.norm(self.direct, axis=1, keepdims=True)

    @property
    def lags(self) -> Array:
        return self.dt * (np.arange(self.recorded.shape[1]) - self.recorded.shape[1] // 2)


def fit_wavefield(
    levels: Gather, times: Array, period: float, options: VspOptions, advances: Array | float = 0.0
) -> Wavefield:
    """`levels` are sorted and of one polarity, and `times` within a fraction of a period.

    `advances` is how much earlier than its true time each trace has been moved.
    """
    times = times + advances
    depths, half = levels.positions, int(_REACH * period / levels.dt)
    cycles = levels.dt * np.arange(-half, half + 1) / period
    count, length = len(cycles), fast_length(3 * half)
    frequencies = np.fft.rfftfreq(length, levels.dt)
    changes = _changes(frequencies * period)
    whole, pulse = flat_top(cycles / _REACH, 0.75), flat_top(cycles / 1.6, 0.5)

    def in_time(spectra: Array) -> Array:
        return np.fft.irfft(spectra, length)[..., :count]

    recorded = cut_segments(levels, times - advances, half)
    gains = np.linalg.norm(recorded * pulse, axis=1) + 1e-30
    tstar, phase, trust = np.zeros_like(gains), np.zeros_like(gains), np.ones_like(gains)
    removed = upgoing = np.zeros(recorded.shape)
    steps = _PLAIN_STEPS + options.separate * _SEPARATING_STEPS
    for step in range(steps):
        turn = gains[:, None] * np.exp(phase[:, None] * changes[3])
        transfer = turn * np.exp(tstar[:, None] / period * changes[2])
        # Scaled data are stacked, since the gains would hand the pilot to the shallowest level.
        votes = (trust / (gains * np.exp(-np.pi * tstar / period)) ** 2)[:, None] * transfer.conj()
        spectra = np.fft.rfft((recorded - removed) * whole, length)
        pilot = (votes * spectra).sum(axis=0) / ((votes * transfer).real.sum(axis=0) + 1e-300)
        free = (transfer * pilot)[:, None] * changes
        shapes = in_time(free)
        misfit = recorded - shapes[:, 0]
        if step == _PLAIN_STEPS - 1:
            source = _source_depth(depths, times, period, gains, tstar, options)
            distances = np.abs(depths[0] - source) + depths - depths[0]
            reflectors = Reflectors(distances, times, period, frequencies, length)
        if step >= _PLAIN_STEPS:
            origin = times[0] - distances[0] * local_slowness(distances, times, period)[0]
            unexplained = np.fft.rfft((misfit - upgoing) * whole, length)
            search = ShearSearch(unexplained, free, frequencies, times, period)
            shear = in_time(search.waves(origin, reflectors.strongest()))
            upgoing = reflectors.fit(
                misfit - shear, upgoing, shapes, free[:, 0], times, tstar, whole
            )
            # Waves that are found among stronger ones, which the model lacks, are mostly chance.
            removed, sizes = upgoing + shear, np.linalg.norm(shapes[:, 0], axis=1, keepdims=True)
            found = np.square(removed * whole / sizes).sum(axis=1).mean() + 1e-30
            missed = np.median(shared_energy((misfit - removed) * whole / sizes))
            removed = removed * found**2 / (found**2 + missed**2)
        data, model = (recorded - removed) * pulse, shapes[:, 0] * pulse
        more_loss = _missed_loss(data, model, levels.dt) / period
        rest = data - model - more_loss[:, None] * shapes[:, 2] * pulse
        change, left = _fit_shapes(shapes[:, [0, 1, 3]] * pulse, rest)
        change = np.insert(change, 2, more_loss, axis=1)
        if step == steps - 1:
            break
        trust = 1 / (left + np.median(left) + 1e-12)
        change /= np.maximum(np.abs(change / _LARGEST_STEP).max(axis=1, keepdims=True), 1)
        loss, rotation = tstar + period * change[:, 2], phase + change[:, 3]
        smooth = local_lines(depths, times, 0.3 * period, trust)[0]
        smooth_loss, smooth_rotation = smooth @ loss, smooth @ rotation
        # Amplitude and delay make up, at the dominant frequency, for what smoothing took away.
        gains = gains * np.exp(change[:, 0] + np.pi * (smooth_loss - loss) / period)
        lost_phase = rotation - smooth_rotation - 2 * (loss - smooth_loss) / period
        times = times + period * (change[:, 1] - lost_phase / (2 * np.pi))
        tstar, phase = smooth_loss - smooth_loss.min(), smooth_rotation - smooth_rotation.mean()
        recorded = cut_segments(levels, times - advances, half)
    norms = np.linalg.norm(data, axis=1) * np.linalg.norm(model, axis=1)
    likeness = (data * model).sum(axis=1) / (norms + 1e-300)
    lossless = in_time(turn * pilot)
    return Wavefield(
        depths,
        times,
        levels.dt,
        levels.start,
        period,
        source,
        recorded,
        removed,
        shapes[:, 0],
        lossless,
        tstar,
        likeness,
    )


def _source_depth(
    depths: Array, times: Array, period: float, gains: Array, tstar: Array, options: VspOptions
) -> float:
    """Unless given, where the top levels' 1/amplitude, which grows as distance, would be zero."""
    if options.sz is not None or options.soffset:
        return options.sz or 0.0
    top = slice(max(np.count_nonzero(times < times[0] + 2 * period), 4))
    way = (depths[top] - depths[0]) / np.ptp(depths)
    # Gain and loss trade off, so a level keeps its amplitude at the dominant frequency.
    uneven = tstar - np.polyval(np.polyfit(times - times[0], tstar, 1), times - times[0])
    amplitudes = gains * np.exp(-np.pi * uneven / period)
    spreading = amplitudes[0] / amplitudes[top]
    first, growth = robust_fit(np.column_stack([np.ones_like(way), way]), spreading, spreading)[0]
    # Amplitudes that do not fall put it far away, ten times the length of the well.
    return float(depths[0] - np.ptp(depths) * np.clip(first / max(growth, 1e-9), 1e-2, 10))


def _changes(cycles: Array) -> Array:
    """What a level may do to ln(spectrum): gain, a period's delay and t*, and near-field phase.

    Two more, a constant phase and the near field's amplitude, are not fitted; they only keep
    reflectors from being made up to explain them. `cycles` is frequency over the dominant one.
    """
    near_field = cycles / (cycles**2 + 0.01)  # as 1/f, but finite at 0 Hz
    flat, loss = np.ones_like(cycles), -np.pi * loss_rate(cycles, 1.0)
    return np.array([flat, -2j * np.pi * cycles, loss, 1j * near_field, 1j * flat, near_field])


def shared_energy(segments: Array) -> Array:
    """What each level has in common with the next, to which noise adds nothing."""
    return (segments[1:] * segments[:-1]).sum(axis=1)


def _missed_loss(data: Array, model: Array, dt: float) -> Array:
    """From amplitudes alone, since a waveform that merely differs would pass for a lossy one."""
    found, expected = (np.abs(np.fft.rfft(each)) + 1e-30 for each in (data, model))
    exposure = np.pi * np.fft.rfftfreq(data.shape[1], dt)
    weights = expected**2
    spread = exposure - row_means(exposure, weights)
    return -(row_means(spread * np.log(found / expected), weights) / row_means(spread**2, weights))[
        :, 0
    ]


def _fit_shapes(shapes: Array, misfit: Array) -> tuple[Array, Array]:
    """Each level's coefficients of its `shapes`, and the energy left as a share of the first's."""
    gram = shapes @ shapes.swapaxes(1, 2)
    energy = gram[:, 0, 0] + 1e-300
    damped = gram + 1e-4 * energy[:, None, None] * np.eye(gram.shape[1])
    change = np.linalg.solve(damped, shapes @ misfit[..., None])[..., 0]
    left = misfit - np.einsum("ls,lst->lt", change, shapes)
    return change, (left**2).sum(axis=1) / energy
