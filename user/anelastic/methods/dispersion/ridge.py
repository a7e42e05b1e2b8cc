"""The time of each frequency of a sweep, picked on its Gabor spectrum."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.gather import Array
from anelastic.options import Options, option
from anelastic.vectors import peak_position

Pick = Literal["maxima", "first"]
_ABOVE_NOISE = 4.0  # amplitude of a pick over the lower quartile at its frequency
_RANGE = 1e-4  # the weakest pick, as a share of the strongest; below it the window leaks
_LONGEST_GAP = 8  # frequencies without a pick, after which the ridge is lost


@dataclass(frozen=True, kw_only=True)
class GaborOptions(Options):
    sigma: float = option(0.1, "standard deviation of the Gabor window", "s", above=0)


def pick_ridge(amplitudes: Array, times: Array, pick: Pick) -> dict[str, Array]:
    """The time and amplitude at each frequency, NaN off the ridge; shape in is (frequency, time).

    The ridge is followed both ways from its strongest point, and each pick is sought only where
    those before it point. So it cannot jump to a harmonic, even where that is the stronger.
    """
    peaks = np.full(len(amplitudes), np.nan)
    picks, heights = peaks.copy(), peaks.copy()
    if not (np.isfinite(amplitudes).all() and amplitudes.max() > 0):
        return {"time": picks, "amplitude": heights}
    logs = np.log(np.maximum(amplitudes, 1e-9 * amplitudes.max()))
    floors = np.maximum(
        _ABOVE_NOISE * np.quantile(amplitudes, 0.25, axis=1), _RANGE * amplitudes.max()
    )
    strongest, top = np.unravel_index(amplitudes.argmax(), amplitudes.shape)
    reach = max(int(top - _first_break(logs[strongest], int(top), default=0)), 2)
    for rows in (range(strongest, len(logs)), range(strongest, -1, -1)):
        last, position, step = int(strongest), float(top), 0.0
        for row in rows:
            if abs(row - last) > _LONGEST_GAP:
                break
            expected = round(position + step * abs(row - last))
            first = max(expected - reach, 0)
            near = logs[row, first : max(expected + reach + 1, 0)]
            if len(near) < 3 or near.argmax() in (0, len(near) - 1):
                continue
            index = first + int(near.argmax())
            if amplitudes[row, index] < floors[row]:
                continue
            peaks[row], heights[row] = first + peak_position(near), amplitudes[row, index]
            picks[row] = peaks[row] if pick == "maxima" else _first_break(logs[row], index)
            if row != last:
                step += 0.5 * ((peaks[row] - position) / abs(row - last) - step)
            last, position = row, peaks[row]
    return {"time": times[0] + picks * (times[1] - times[0]), "amplitude": heights}


def _first_break(logs: Array, peak: int, default: float = np.nan) -> float:
    """Where the flank before a peak passes half its height, between samples."""
    level = logs[peak] - np.log(2)
    below = np.flatnonzero(logs[:peak] < level)
    if not len(below):
        return default
    return float(below[-1] + (level - logs[below[-1]]) / (logs[below[-1] + 1] - logs[below[-1]]))


def resample(picks: dict[str, Array], frequencies: Array, wanted: Array) -> dict[str, Array]:
    return {name: np.interp(wanted, frequencies, picks[name], np.nan, np.nan) for name in picks}
