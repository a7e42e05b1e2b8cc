"""Noise for modelled traces."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array
from anelastic.options import Options, option


@dataclass(frozen=True, kw_only=True)
class NoiseOptions(Options):
    noise: float = option(
        0.0, "standard deviation of white noise, as a share of the largest sample", at_least=0
    )
    seed: int = option(1, "seed of the noise", at_least=0)

    def copies(self, traces: Array) -> Iterator[Array]:
        """The traces again and again, each time with new noise."""
        generator = np.random.default_rng(self.seed)
        deviation = self.noise * np.abs(traces).max()
        while True:
            noise = generator.standard_normal(traces.shape, np.float32) if deviation else 0
            yield traces + deviation * noise
