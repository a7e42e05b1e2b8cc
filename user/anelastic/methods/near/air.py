"""The air wave: a pulse that leaves the source at one speed, spreads, and loses nothing.

Its speed is found from the data, since the unit of length may be any.
"""

import numpy as np

from anelastic.gather import Array
from anelastic.methods.near.cells import Cells

_TIMING = 1 / 6  # how well its arrival is known, in windows


class AirWave:
    """`slownesses` are those at which it would reach half of the traces within the record."""

    def __init__(self, cells: Cells) -> None:
        self._cells, matching = cells, cells.matching
        frequency, band, recorded = matching.frequency, matching.band, matching.recorded
        timing = _TIMING * matching.wt
        step = timing / recorded.positions.max()
        slowest = max(recorded.end, matching.wt) / np.median(recorded.positions)
        self.slownesses = np.arange(step, slowest, step)

        count = 2 * len(frequency) - 2
        spectra = band.parts(frequency) * band.low_cut(frequency) * band.high_cut(frequency)
        blur = np.exp(-2 * (np.pi * frequency * timing) ** 2)
        power = np.fft.irfft(blur * np.fft.rfft(np.abs(np.fft.ifft(spectra, count)) ** 2))
        self._lags = recorded.dt * (np.arange(count) - count // 2 + 0.5)
        self._arrived = np.fft.fftshift(np.abs(power), axes=1).cumsum(axis=1)

    def energy(self, slownesses: Array, traces: Array, reach: int) -> tuple[Array, Array]:
        """The cells within `reach` windows of it, counted over all traces, and its energy there.

        Both have shape (slowness, part, cell). It is so loud that it leaves no room for other waves
        on a quarter of the traces.
        """
        cells, wt, centres = self._cells, self._cells.matching.wt, self._cells.centres[0]
        offsets = cells.matching.recorded.positions[traces, None]
        arrivals = slownesses[:, None, None] * offsets - centres[0]
        windows = np.ceil(arrivals / wt).astype(int) + np.arange(-reach, reach)
        edges = (windows + np.reshape([-0.5, 0.5], (2, 1, 1, 1))) * wt - arrivals
        shares = [np.diff(np.interp(edges, self._lags, each), axis=0)[0] for each in self._arrived]
        nearest = windows.clip(0, len(centres) - 1)
        rows = traces[:, None] * cells.parts + np.arange(cells.parts)[:, None, None]
        where = rows * len(centres) + nearest[:, None]
        energy = np.stack(shares, axis=1) * ((windows == nearest) / offsets**2)[:, None]
        energy *= cells.exposure.ravel()[where]
        ratios = energy.sum(axis=3) / (cells.recorded.ravel()[where].sum(axis=3) + 1e-300)
        unit = np.quantile(ratios, 0.75, axis=2)[..., None, None]
        energy *= cells.is_used.ravel()[where] / np.where(unit > 0, unit, np.inf)
        shape = (len(slownesses), cells.parts, -1)
        return where.reshape(shape), energy.reshape(shape)
