"""A window that leaves the middle of a pulse untouched."""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array
from anelastic.spectra.windows import Window


@dataclass(frozen=True)
class Tukey(Window):
    """Flat in the middle, with a Hann flank over the share `width` of its length."""

    def tapers(self, frequencies: Array, dt: float) -> Array:
        reach = np.abs(self._times(dt))[:, None] / (self.half_length + dt / 2)
        flank = np.maximum(reach - 1 + self.width, 0) / self.width
        return np.cos(np.pi / 2 * flank) ** 2 * np.ones_like(frequencies)
