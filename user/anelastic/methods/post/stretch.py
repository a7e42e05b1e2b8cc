"""The NMO stretch in a stack, from hyperbolic moveout."""

import numpy as np

from anelastic.gather import Array
from anelastic.methods.post.options import PostOptions

# Offsets that stand for a spread, and the equal shares into which the unmuted ones are put.
_OFFSETS, _SHARES = 96, 6
# Of a stack of which only the nearest and the farthest offset are known.
_USUAL_FOLD = 48


def stack_offsets(options: PostOptions) -> Array:
    given = np.sort(np.abs(options.offsets or (0, *(options.xmute or ())[-1:])))
    if options.offsets and len(given) == 2 and np.prod(options.offsets) < 0:
        given[0] = 0
    if len(given) == 2:
        given = np.linspace(given[0], given[1], _USUAL_FOLD)
    # Each offset stands for the half spacing to either side.
    places = np.linspace(-0.5, len(given) - 0.5, _OFFSETS)
    wider = np.pad(given, 1, "reflect", reflect_type="odd")
    return np.abs(np.interp(places, np.arange(-1, len(given) + 1), wider))


def stretches(
    times: Array, velocity: Array, gradient: Array, options: PostOptions
) -> tuple[Array, Array]:
    """For each share of the offsets, dt₀/dt and t/t₀, on a new last axis."""
    offsets = stack_offsets(options)
    t0, v = np.maximum(times, 1e-9)[..., None], np.where(velocity > 0, velocity, np.inf)[..., None]
    delay = (offsets / v) ** 2
    arrival = np.sqrt(t0**2 + delay)
    squeeze = (t0 - delay * gradient[..., None] / v) / arrival
    is_live = squeeze >= 1 / options.smute
    if options.xmute and options.tmute:
        is_live &= t0 >= np.interp(offsets, options.xmute, options.tmute)
    fold = np.logical_and.accumulate(is_live, axis=-1).sum(axis=-1, keepdims=True)
    chosen = (fold * (np.arange(_SHARES) + 0.5) / _SHARES).astype(int)
    stretch = 1 / np.maximum(np.take_along_axis(squeeze, chosen, -1), 1 / options.smute)
    return stretch, np.minimum(np.take_along_axis(arrival / t0, chosen, -1), options.smute)
