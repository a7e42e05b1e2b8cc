"""Summing the kernel into the response to a point, line or plane source.

Each function returns spectra of the shape (channel, frequency, depth, place).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from anelastic.gather import Array
from anelastic.modeling.reflectivity.harmonics import Places, line_table, point_table
from anelastic.modeling.reflectivity.kernel import Kernel
from anelastic.modeling.reflectivity.lanes import LANES
from anelastic.modeling.reflectivity.sampling import Band
from anelastic.modeling.reflectivity.series import projection
from anelastic.modeling.reflectivity.survey import Progress
from anelastic.threads import in_order

_BLOCK = 2**21  # numbers that one call of the kernel may return
_KEPT = 2**25  # numbers that may be kept for the next model
# Tiny, because the last arrivals are damped a hundred thousand times.
_HARMONIC_TOLERANCE = 1e-9
_PROBES = 7


@dataclass
class Shelf:
    """Windows and tables that the next model can use again."""

    items: dict[Any, Array] = field(default_factory=dict)
    room: int = _KEPT

    def fetch(self, key: Any, make: Callable[..., Array], *arguments: Any) -> Array:
        if key in self.items:
            return self.items[key]
        made = make(*arguments)
        if made.size < self.room:
            self.items[key], self.room = made, self.room - made.size
        return made


def sum_bands(
    kernel: Kernel,
    channels: Sequence[int],
    bands: Sequence[Band],
    places: Places,
    line: float | None,
    spectrum: Array,
    shelf: Shelf,
    progress: Progress,
) -> Array:
    """A point source, or a line source across the angle `line`. `spectrum` is the wavelet's."""
    evaluate = kernel.evaluator(channels)
    series = [kernel.series(channel) for channel in channels]
    loudness = np.abs(spectrum) / np.abs(spectrum).max()
    shape = len(kernel.depths), places.distances.shape[1]

    def share(index: int) -> Array:
        band = bands[index]
        window = shelf.fetch(index, band.window)
        if line is None:
            count = _angles_needed(kernel, channels, band, loudness, places.distances.max())
            angles = series[0].angles(count)
            tables = [
                shelf.fetch((index, each, count), point_table, band, each, count, places)
                for each in series
            ]
        else:
            angles = np.array([line])
            tables = [
                shelf.fetch((index, each), line_table, band, each.is_odd, places) for each in series
            ]
        out = np.empty((len(channels), len(window), *shape), complex)
        first = band.frequencies.start
        for rows in _blocks(len(window), kernel, len(channels) * len(angles)):
            own = slice(first + rows.start, first + rows.stop)
            slowness = np.outer(1 / kernel.omega[own], band.wavenumbers)
            samples = evaluate(own, slowness, window[rows], angles)
            for part, values, table in zip(out[:, rows], samples, tables, strict=True):
                flat = values.reshape(-1, len(angles) * LANES) @ table.reshape(-1, shape[1])
                part.real, part.imag = np.moveaxis(flat.reshape(-1, shape[0], 2, shape[1]), 2, 0)
        return out

    total = np.zeros((len(channels), len(kernel.omega), *shape), complex)
    shares = progress(in_order(share, range(len(bands))), len(bands), "bands")
    for band, part in zip(bands, shares, strict=True):
        total[:, band.frequencies] += part
    total[[each.is_odd for each in series]] *= -1j
    return total


def _angles_needed(
    kernel: Kernel, channels: Sequence[int], band: Band, loudness: Array, farthest: float
) -> int:
    """Angles a quadrant. All frequencies share the count, since a step in it would ring in time."""
    if not kernel.is_azimuthal:
        return 1 if kernel.is_axisymmetric else 2
    highest = _highest_order(kernel, channels, band, loudness)
    # Orders above k·r do not reach the receivers, and need only be kept from aliasing into the rest.
    argument = band.wavenumbers[-1] * min(farthest, band.radius)
    heard = min(highest, argument + 6 * argument ** (1 / 3) + 4)
    return int(highest + heard) // 4 + 2


def _highest_order(kernel: Kernel, channels: Sequence[int], band: Band, loudness: Array) -> int:
    """Found at a few frequencies, by doubling the angles until the last harmonics vanish."""
    window = band.window()
    picks = np.unique(np.linspace(0, len(window) - 1, _PROBES + 2).astype(int)[1:-1])
    rows = band.frequencies.start + picks
    slowness = np.outer(1 / kernel.omega[rows], band.wavenumbers)
    # Nearly static fields are differences of large numbers.
    staticness = np.abs(slowness[:, -1]) / kernel.slowest[rows].min(axis=1)
    rounding = 1e-14 * np.minimum(staticness, 100) ** 4
    floor = np.maximum(_HARMONIC_TOLERANCE / (loudness[rows] + 1e-30), rounding)
    evaluate, series = kernel.evaluator(channels), [kernel.series(each) for each in channels]
    count = 8
    while True:
        samples = evaluate(rows, slowness, window[picks], series[0].angles(count))
        highest = 0
        for values, each in zip(samples, series, strict=True):
            sizes = np.abs(projection(each, count) @ values).max(axis=(2, 4))
            is_heard = sizes > floor[:, None, None] * sizes.max(axis=2, keepdims=True)
            highest = int(each.terms(count)[0][is_heard.any(axis=(0, 1))].max(initial=highest))
        # No wave within the grid's period has a higher order than k times that period.
        if highest < 2 * count - 4 or count > np.pi * band.wavenumbers[-1] / band.step:
            return highest
        count *= 2


def plane_waves(
    kernel: Kernel, channels: Sequence[int], slownesses: Array, angles: Array, progress: Progress
) -> Array:
    """A place is a slowness, not negative, and the angle in which the wave travels."""
    evaluate, count = kernel.evaluator(channels), len(kernel.omega)
    tasks = []
    for angle in np.unique(angles):
        members = np.flatnonzero(angles == angle)
        members = members[np.argsort(slownesses[members])]
        for group in np.split(members, range(LANES, len(members), LANES)):
            tasks += [(rows, group) for rows in _blocks(count, kernel, len(channels))]

    def share(task: tuple[slice, Array]) -> Array:
        rows, group = task
        lanes = np.resize(slownesses[group], LANES) + np.zeros((rows.stop - rows.start, 1), complex)
        samples = evaluate(rows, lanes, np.ones(lanes.shape), angles[group[:1]])[
            ..., 0, : len(group)
        ]
        return samples[..., 0, :] + 1j * samples[..., 1, :]

    total = np.empty((len(channels), count, len(kernel.depths), len(slownesses)), complex)
    shares = progress(in_order(share, tasks), len(tasks), "bands")
    for (rows, group), part in zip(tasks, shares, strict=True):
        total[:, rows][..., group] = part
    return total


def _blocks(count: int, kernel: Kernel, outputs: int) -> list[slice]:
    """Runs of frequencies small enough for one call, which has so many outputs a receiver."""
    numbers = max(2 * LANES * outputs * len(kernel.depths), 18 * len(kernel.model))
    step = min(max(_BLOCK // numbers, 1), 1024)
    return [slice(start, min(start + step, count)) for start in range(0, count, step)]
