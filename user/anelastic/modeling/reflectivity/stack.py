"""The response of the stack of layers to one source, slowness by slowness.

From the source one path leads down and one up. Along each, the reflection matrix R of all that
lies beyond is built from the far end (Kennett's recursion), and then the outgoing waves are
carried to the receivers. Only decaying exponentials occur, so it is stable for any layers.
"""

import math

from anelastic.gather import Array
from anelastic.modeling.reflectivity.ends import emit, jump, record
from anelastic.modeling.reflectivity.interface import couple, cross, cross_once
from anelastic.modeling.reflectivity.lanes import (
    COLUMN,
    LANES,
    add_product,
    cached,
    clear,
    combine,
    compiled,
    decay,
    fixed,
    invert,
    merged,
    product,
    size,
)
from anelastic.modeling.reflectivity.modes import (
    RATE,
    X_INVERSE,
    Y_INVERSE,
    X,
    Y,
    anisotropic_modes,
    fluid_modes,
    isotropic_modes,
    sh_mode,
    vacuum_modes,
)
from anelastic.modeling.reflectivity.paths import (
    ANISOTROPIC_DECAY,
    NEGLIGIBLE,
    VACUUM,
    Problem,
)
from anelastic.physics.stiffness import (
    FLUID,
    ISOTROPIC,
    ORTHORHOMBIC,
    VTI,
)

# What is kept for each slab up to the last receiver.
_ONWARD, _FIELD_A, _FIELD_B = range(3)
WORK_SHAPE, MODES_SHAPE, SLAB_SHAPE = (14, 3, 3, LANES), (3, 5, 3, 3, LANES), (3, 3, 3, LANES)


@cached
def respond(
    problem: Problem,
    omega: Array,
    moduli: Array,
    slowest: Array,
    slowness: Array,
    weights: Array,
    angles: Array,
    out: Array,
    work: Array,
    modes: Array,
    slabs: Array,
) -> None:
    """Fill out[channel, frequency, receiver, real or imaginary, angle, lane], which holds zeros.

    omega: (frequency,). moduli: (frequency, layer, 9). slowest: the largest slowness of a body
    wave, (frequency, layer). slowness and weights: (frequency, lane), the smallest slowness first.
    """
    n, origin = problem.n, problem.layer[0]
    for f in range(len(omega)):
        w, c, p = omega[f], moduli[f], slowness[f]
        for g in range(len(angles)):
            angle = angles[g]
            _load(modes[2], problem, origin, c, w, p, angle, work)
            _invert_modes(modes[2], n)
            ends = (
                _last_slab(problem, problem.bounds[0], problem.bounds[1], w, p[0], slowest[f]),
                _last_slab(problem, problem.bounds[1], problem.bounds[2], w, p[0], slowest[f]),
            )
            for side in range(2):
                _reflect(problem, side, ends[side], c, w, p, angle, work, modes, slabs)
            jump(problem, c[origin], w, p, angle, work[0], work[1])
            emit(modes[2], work, n)
            for side in range(2):
                waves, spare = work[8 + side], work[0]
                for slab in range(problem.bounds[side], min(ends[side][0], ends[side][1]) + 1):
                    if problem.receiver[slab] >= 0:
                        product(work[1], slabs[slab, _FIELD_A], waves, n, COLUMN)
                        product(work[2], slabs[slab, _FIELD_B], waves, n, COLUMN)
                        record(problem, slab, side, c, w, p, angle, work, weights[f], out, f, g)
                    if slab < ends[side][1]:
                        product(spare, slabs[slab, _ONWARD], waves, n, COLUMN)
                        waves, spare = spare, waves


@compiled
def _last_slab(
    problem: Problem, start: int, stop: int, omega: complex, p: complex, slowest: Array
) -> tuple[int, int]:
    """The slab past which nothing comes back to a receiver, and the last that holds a receiver."""
    listening = start - 1
    for slab in range(start, stop):
        if problem.receiver[slab] >= 0:
            listening = slab
    exponent, frequency = 0.0, math.sqrt(size(omega))
    for slab in range(start, stop - 1):
        layer = problem.layer[slab]
        rate = frequency * math.sqrt(max(size(p) - slowest[layer] * slowest[layer], 0.0))
        rate *= ANISOTROPIC_DECAY if problem.symmetry[layer] >= VTI else 1.0
        exponent += rate * problem.thick[slab] * (1 if slab < listening else 2)
        if exponent > NEGLIGIBLE:
            return slab, listening
    return stop - 1, listening


@merged
def _load(
    modes: Array,
    problem: Problem,
    layer: int,
    moduli: Array,
    omega: complex,
    p: Array,
    angle: float,
    work: Array,
) -> None:
    n, c, rho, symmetry = problem.n, moduli[layer], problem.rho[layer], problem.symmetry[layer]
    if n == 3 or layer == VACUUM or symmetry == FLUID:
        clear(modes[X], n)
        clear(modes[Y], n)
    if layer == VACUUM:
        vacuum_modes(modes)
        return
    if symmetry == FLUID:
        fluid_modes(modes, c, rho, omega, p)
    elif symmetry == ISOTROPIC:
        isotropic_modes(modes, c, rho, omega, p)
    else:
        turn = angle - problem.turn[layer]
        anisotropic_modes(modes, c, rho, omega, p, turn, n if symmetry == ORTHORHOMBIC else 2, work)
    if n == 3 and ISOTROPIC <= symmetry <= VTI:
        sh_mode(modes, c, rho, omega, p)


@merged
def _invert_modes(modes: Array, n: int) -> None:
    invert(modes[X_INVERSE], modes[X], n)
    invert(modes[Y_INVERSE], modes[Y], n)


@merged
def _reflect(
    problem: Problem,
    side: int,
    ends: tuple[int, int],
    moduli: Array,
    omega: complex,
    p: Array,
    angle: float,
    work: Array,
    modes: Array,
    slabs: Array,
) -> None:
    """Leave R at the source in work[12 + side], and in `slabs` what leads to the receivers."""
    n, (last, listening) = problem.n, ends
    reflection, transmission, phase = work[12 + side], work[11], work[10, 0]
    clear(reflection, n)
    slot = 0
    for slab in range(last, problem.bounds[side] - 1, -1):
        layer, beyond = problem.layer[slab], slot
        is_interface = slab < last and layer != problem.layer[slab + 1]
        if is_interface or slab == last:
            slot = 2 if layer == problem.layer[0] else int(slot == 0)
            if slot != 2:
                _load(modes[slot], problem, layer, moduli, omega, p, angle, work)
        here, kept = modes[slot], slabs[slab]
        if is_interface:
            if slot != 2:
                _invert_modes(here, n)
            couple(here, modes[beyond], work, n)
            if problem.barrier[slab] == math.inf:
                cross(reflection, transmission, work, n, slab == last - 1)
            else:
                cross_once(reflection, transmission, work, n, side, problem.barrier[slab], p)
        if slab < last:
            for j in range(n):
                decay(phase[j], here[RATE, 0, j], problem.thick[slab])
            _delay(reflection, phase, n)
        if slab < min(last, listening):
            _onward(kept[_ONWARD], transmission, phase, is_interface, n)
        if problem.receiver[slab] >= 0:
            _fields(here, reflection, kept[_FIELD_A], kept[_FIELD_B], work[0], n)


@compiled
def _delay(reflection: Array, phase: Array, n: int) -> None:
    """Carry R across a slab."""
    reflection, phase = fixed(reflection), fixed(phase)
    for i in range(n):
        for j in range(n):
            for k in range(LANES):
                reflection[i, j, k] *= phase[i, k] * phase[j, k]


@compiled
def _onward(out: Array, transmission: Array, phase: Array, is_interface: bool, n: int) -> None:
    """What takes outgoing waves from the near face of a slab to that of the next."""
    for i in range(n):
        for j in range(n):
            for k in range(LANES):
                passed = transmission[i, j, k] if is_interface else (i == j) + 0j
                out[i, j, k] = passed * phase[j, k]


@merged
def _fields(modes: Array, reflection: Array, a: Array, b: Array, spare: Array, n: int) -> None:
    """X·(1 + R) and Y·(1 − R): the fields of outgoing waves with their reflections."""
    add_product(a, modes[X], modes[X], reflection, n)
    product(spare, modes[Y], reflection, n, n)
    combine(b, modes[Y], spare, -1.0, n, n)
