"""One 1/Q from a surface of log ratios, allowing for what else bends a reflection's spectrum.

Only the smooth part of a surface says anything of the loss, so its amplitude and phase are
reduced to a few polynomials over the band, whose covariance follows from the window and the rows.
"""

import math
from dataclasses import dataclass

import numpy as np

from anelastic.compiled import kernel
from anelastic.gather import Array
from anelastic.loss.beds import close_reflections, is_evident
from anelastic.loss.pairs import Surface, solve
from anelastic.spectra.fourier import turn
from anelastic.spectra.windows import noise_correlation
from anelastic.stats.linear import Term, fit_linear
from anelastic.stats.misfit import Misfit
from anelastic.vectors import total

_MOST_SHAPES = 5
# The priors: sizes, and their odds. docs/model.md gives the reasons.
# Of the interference that the rows show, the share that does not average out between them.
_SHARED = np.array([1, 0.3, 0.05])
# A contrast of Q gives a reflection coefficient R the exponent γ = Δ(1/Q)/(2πR). The rock on either
# side of the interval is expected to have this 1/Q and deviation, and R to be of this size.
_AROUND, _AROUND_DEVIATION, _REFLECTION = 0.015, 0.015, 0.1
# The odds of true waves; of rays, which lack the phase that AVO gives a curved front; and of data
# whose dispersion has been taken out.
_WAVES = (0.8, 0.15, 0.05)
_FRONT_DOUBT = 0.25
# True waves also hold the next terms of the ray series, at about this share of that phase.
_HIGHER_ORDERS = 0.1


@dataclass(frozen=True)
class PulseLoss:
    """from_noise: the part of the error that another recording would not repeat.

    gamma: the exponent of the contrasts of Q. has_thin_bed: the data favour a close reflection of
    15% of the arrival or more. plain_error: from noise and interference alone. incoherent_error:
    the same if the two windows shared no pulse, which is what a train makes of them.
    """

    invq: float
    error: float
    from_noise: float
    gamma: float
    has_thin_bed: bool
    misfit: Misfit
    plain_error: float
    incoherent_error: float


def fit_surface(
    surface: Surface, weights: Array, use_phase: bool = True, bed: float = 0.0
) -> PulseLoss:
    """`use_phase` also corrects for contrasts of Q, which only the phase gives away. `bed` is the
    time in s within which the user expects another reflection beside either arrival, or 0."""
    use_phase = use_phase and bool(surface.dispersion.any())
    seen = surface.seen_frequencies
    slope, residuals = solve(surface.log_ratio, surface.exposure, weights)
    shapes = _Shapes(surface, weights, use_phase)
    texture = surface.texture
    if not texture.any():
        texture = texture + max(
            (weights * (residuals**2 - surface.noise)).sum() / weights.sum(), 1e-8
        )
    noise = shapes.from_noise()
    interference = shapes.from_interference(texture, surface.coherence)
    # A train's own reflections are the same on all rows, and include the close ones.
    pulse = surface.coherence**2
    shared = Term.sized(interference, 1 - (1 - _SHARED) * pulse)
    centre = np.vdot(shapes.weights, seen)
    beds = close_reflections(shapes.summed, seen.sum(axis=0) / (len(seen) * centre), bed * centre)
    terms = [shared, beds]
    turned, none = slope * surface.dispersion, np.zeros(seen.shape)
    left = np.add(surface.phase, turned, dtype=float, order="C")
    phase = _residual_phase(left, shapes.weights, shapes.coherence) if use_phase else none
    periods = centre / seen
    logs = -np.log(periods)
    # Kjartansson's law to second order in 1/(πQ), for a delay that is the group's in mid-band.
    second = surface.exposure * (slope / np.pi) ** 2
    data, design, contrast, front, dispersion, law, *higher = shapes.of(
        (residuals, phase),
        (-surface.exposure, -surface.dispersion),
        (logs, none + np.pi / 2),
        (none, 1 / seen),
        (none, turned),
        (np.pi * second * (logs - 1), second * logs * (2 - logs)),
        (periods, none),
        (periods**2, none),
        (none, periods**2),
    )
    if use_phase:
        doubt = front[:, None] * front * (_FRONT_DOUBT * (abs(surface.avo_phase) + 1 / np.pi)) ** 2
        doubt += (_HIGHER_ORDERS * surface.avo_phase / centre) ** 2 * np.transpose(higher) @ higher
        waves = Term(
            np.array([doubt, 0 * doubt, doubt + 0.01 * dispersion[:, None] * dispersion]),
            np.array(_WAVES),
            np.array([surface.avo_phase * front + law, 0 * front, dispersion]),
        )
        contrasts = np.hypot(2 * (slope - _AROUND), 2**0.5 * _AROUND_DEVIATION)
        terms += [waves, Term.along(contrast, contrasts / (2 * np.pi * _REFLECTION))]
    fit = fit_linear(data, design, noise, terms)
    gamma = fit.predicted[-1] @ contrast / (contrast @ contrast) if use_phase else 0.0
    unlike = shapes.from_interference(0.5 + 0 * texture, 0)
    median, error = fit.posterior.covering()
    return PulseLoss(
        slope + float(fit.values[0]) + median,
        # Laws of constant Q differ among themselves by a share 1/(πQ).
        float(np.hypot(error, slope**2 / np.pi)),
        float(fit.errors_from(noise)[0]),
        float(gamma),
        is_evident(beds, fit.chances[1]),
        fit.misfit,
        *(
            float(np.sqrt(noise[0, 0] + each[0, 0]) / abs(design[0]))
            for each in (interference, unlike)
        ),
    )


class _Shapes:
    """Weighted sums over all cells that are blind to each row's own gain and delay: those of the
    amplitude, then those of the phase."""

    def __init__(self, surface: Surface, weights: Array, use_phase: bool) -> None:
        self._surface, self.coherence = surface, max(surface.coherence, 0.1)
        self.weights = np.ascontiguousarray(weights / weights.sum(), float)
        frequencies, column = np.array(surface.frequencies, float), self.weights.sum(axis=0)
        self._across = noise_correlation(frequencies, surface.durations)
        is_used = column > 0
        values = (is_used / np.maximum(is_used @ self._across, 1)).sum()
        count = int(min(max(values, 2), _MOST_SHAPES, np.count_nonzero(is_used) - 1))
        self._probes = _probes(self.weights, column, frequencies, count)[: 1 + use_phase]
        # For what is the same on every row.
        self.summed = self._probes.sum(axis=2)

    def of(self, *ratios: tuple[Array, Array]) -> Array:
        """The sums of several log ratios, each an amplitude and a phase, a row each."""
        parts, count = self._probes.shape[:2]
        cells: Array = np.array(ratios).reshape(len(ratios), 2, -1).swapaxes(0, 1)[:parts]
        return np.concatenate(cells @ self._probes.reshape(parts, count, -1).swapaxes(1, 2), axis=1)

    def from_noise(self) -> Array:
        gains = self._probes * np.sqrt(self._surface.noise)
        spread = (self._surface.row_correlation @ gains).reshape(
            -1, len(self._across)
        ) @ self._across
        gains = gains.reshape(*gains.shape[:2], -1)
        return self._joined(spread.reshape(gains.shape) @ gains.swapaxes(1, 2))

    def from_interference(self, texture: Array, pulse: float) -> Array:
        # Two spectra that share no pulse are tied across frequency only through their power.
        across = self._across * (2 * pulse + (1 - pulse) * self._across)
        gains = self.summed * np.sqrt(texture / (1 + pulse))
        return self._joined(gains @ across @ gains.swapaxes(1, 2))

    def _joined(self, blocks: Array) -> Array:
        count = len(blocks[0])
        joined = np.zeros((len(blocks) * count,) * 2)
        joined[:count, :count] = blocks[0]
        if len(blocks) > 1:
            joined[count:, count:] = blocks[1] / self.coherence**2
        return joined


@kernel
def _polynomials(points: Array, weights: Array, count: int) -> Array:
    """A row a degree, orthonormal under the weights, whose sum is 1, by Stieltjes's recurrence."""
    basis, norm = np.zeros((count, len(points))), 0.0
    for f in range(len(points)):
        basis[0, f] = 1
    for n in range(count - 1):
        centre, square = 0.0, 0.0
        for f in range(len(points)):
            centre += weights[f] * points[f] * basis[n, f] ** 2
        for f in range(len(points)):
            basis[n + 1, f] = (points[f] - centre) * basis[n, f] - norm * basis[max(n - 1, 0), f]
            square += weights[f] * basis[n + 1, f] ** 2
        norm = np.sqrt(square)
        for f in range(len(points)):
            basis[n + 1, f] /= norm
    return basis


@kernel
def _probes(weights: Array, column: Array, frequencies: Array, count: int) -> Array:
    """Shape (amplitude or phase, shape, row, frequency). A gain is an amplitude that is constant,
    and a delay a phase in proportion to frequency; each takes the place of one polynomial."""
    basis = _polynomials(frequencies, column, count + 1)
    probes, constant = np.empty((2, len(basis) - 1, *weights.shape)), basis[0]
    for part in range(2):
        blind = frequencies if part else constant
        for n in range(len(basis) - 1):
            shape = constant if part and not n else basis[n + 1]
            for row in range(len(weights)):
                along, norm = 0.0, 1e-300
                for f in range(len(blind)):
                    along += weights[row, f] * blind[f] * shape[f]
                    norm += weights[row, f] * blind[f] ** 2
                for f in range(len(blind)):
                    probes[part, n, row, f] = weights[row, f] * (shape[f] - along / norm * blind[f])
    return probes


@kernel
def _residual_phase(phase: Array, weights: Array, coherence: float) -> Array:
    """The phase that 1/Q leaves unexplained, with the polarity taken out."""
    means, squares, left = np.empty(len(phase)), 0j, np.empty(phase.shape)
    for row in range(len(phase)):
        summed = 0j
        for f in range(phase.shape[1]):
            cosine, sine = turn(phase[row, f] / math.tau)
            summed += weights[row, f] * complex(cosine, sine)
        means[row] = math.atan2(summed.imag, summed.real)
        squares += summed * summed / (total(weights[row]) + 1e-300)
    common = math.atan2(squares.imag, squares.real) / 2
    for row in range(len(phase)):
        rotation = means[row] - np.pi * np.rint((means[row] - common) / np.pi)
        for f in range(phase.shape[1]):
            apart = phase[row, f] - means[row]
            left[row, f] = (apart - math.tau * np.rint(apart / math.tau)) / coherence + rotation
    return left
