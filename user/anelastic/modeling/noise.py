"""Noise for modelled traces."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array
from anelastic.modeling.wavelets import add_noise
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
        while True:
            yield add_noise(traces, self.noise, generator)
