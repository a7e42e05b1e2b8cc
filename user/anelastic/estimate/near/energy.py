"""Energy in windows, and the paper's measure of how two sets of energies differ."""

import numpy as np

from anelastic.gather import Array


def window_sums(values: Array, centres: Array, width: float) -> Array:
    """Sums of `values` (…, trace, time) in windows at `centres` (trace, window), in samples."""
    total = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    np.cumsum(values, axis=-1, dtype=float, out=total[..., 1:])
    rows = np.arange(len(centres))[:, None]

    def until(edges: Array) -> Array:
        edges = np.clip(edges + 0.5, 0, values.shape[-1] - 1e-9)
        whole = edges.astype(int)
        return total[..., rows, whole] + (edges - whole) * values[..., rows, whole]

    return until(centres + width / 2) - until(centres - width / 2)


def normalised(energies: Array, shots: Array) -> Array:
    """Curves of shape (trace, wave, interface, path) over the largest of their shot, wave and layer."""
    result = np.empty_like(energies)
    for shot in np.unique(shots):
        own = energies[shots == shot]
        result[shots == shot] = own / np.fmax.reduce(own, axis=(0, 3), keepdims=True)
    return result


def log_ratio_error(recorded: Array, modelled: Array, alpha: Array) -> Array:
    """The paper's E for the P curves and for the S curves; E for both is their sum."""
    by_layer = np.nansum(np.abs(np.log(recorded / modelled)), axis=(0, 3))
    return by_layer @ alpha / len(alpha)
