"""The response of the stack of layers to one source, slowness by slowness.

From the source one path leads down and one up. Along each, the reflection matrix R of all that
lies beyond is built from the far end (Kennett's recursion), and then the outgoing waves are
carried to the receivers. Only decaying exponentials occur, so it is stable for any layers.
"""

import math
from typing import NamedTuple

from anelastic.gather import Array
from anelastic.modeling.reflectivity.lanes import (
    COLUMN,
    LANES,
    cached,
    clear,
    combine,
    compiled,
    decay,
    fixed,
    invert,
    merged,
    product,
    reciprocal,
    scaled,
    size,
    split,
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
    ALONG_X,
    ALONG_Y,
    ANISOTROPIC_DECAY,
    EXPLOSION,
    NEGLIGIBLE,
    UP,
    VACUUM,
    VERTICAL_FORCE,
    WATER_PRESSURE,
)
from anelastic.physics.stiffness import (
    C11,
    C12,
    C13,
    C22,
    C23,
    C33,
    FLUID,
    ISOTROPIC,
    ORTHORHOMBIC,
    VTI,
)

# What is kept for each slab up to the last receiver.
_ONWARD, _FIELD_A, _FIELD_B = range(3)
WORK_SHAPE, MODES_SHAPE, SLAB_SHAPE = (14, 3, 3, LANES), (3, 5, 3, 3, LANES), (3, 3, 3, LANES)


class Problem(NamedTuple):
    """Layers and paths. `turn` is each layer's azimuth from the axis x, in radians."""

    rho: Array
    symmetry: Array
    turn: Array
    # A value a slab: the path down, then the path up. `bounds` has the start of each, and the end.
    layer: Array
    thick: Array
    receiver: Array
    bounds: Array
    barrier: Array
    # The component to record, by receiver and channel.
    channels: Array
    source: int
    n: int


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
            ends = (
                _last_slab(problem, problem.bounds[0], problem.bounds[1], w, p[0], slowest[f]),
                _last_slab(problem, problem.bounds[1], problem.bounds[2], w, p[0], slowest[f]),
            )
            for side in range(2):
                _reflect(problem, side, ends[side], c, w, p, angle, work, modes, slabs)
            _jump(problem, c[origin], w, p, angle, work[0], work[1])
            _emit(modes[2], work, n)
            for side in range(2):
                waves, spare = work[8 + side], work[0]
                for slab in range(problem.bounds[side], min(ends[side][0], ends[side][1]) + 1):
                    if problem.receiver[slab] >= 0:
                        product(work[1], slabs[slab, _FIELD_A], waves, n, COLUMN)
                        product(work[2], slabs[slab, _FIELD_B], waves, n, COLUMN)
                        _record(problem, slab, side, c, w, p, angle, work, weights[f], out, f, g)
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
            _couple(here, modes[beyond], reflection, work, n)
            if problem.barrier[slab] == math.inf:
                _cross(reflection, transmission, work, n)
            else:
                _cross_once(reflection, transmission, work, n, side, problem.barrier[slab], p)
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
    for out, matrix, sign in ((a, modes[X], 1.0), (b, modes[Y], -1.0)):
        product(spare, matrix, reflection, n, n)
        combine(out, matrix, spare, sign, n, n)


@merged
def _couple(near: Array, far: Array, reflection: Array, work: Array, n: int) -> None:
    """Into work[0:4]: S, D, S·R and D·R, where d = S·d′ + D·u′ and u = D·d′ + S·u′ on the near side."""
    product(work[2], near[X_INVERSE], far[X], n, n)
    product(work[3], near[Y_INVERSE], far[Y], n, n)
    split(work[0], work[1], work[2], work[3], n, n)
    product(work[2], work[0], reflection, n, n)
    product(work[3], work[1], reflection, n, n)


@merged
def _cross(reflection: Array, transmission: Array, work: Array, n: int) -> None:
    """Carry R to the near side of an interface; `transmission` carries waves the other way."""
    combine(work[4], work[0], work[3], 1.0, n, n)
    invert(transmission, work[4], n)
    combine(work[4], work[1], work[2], 1.0, n, n)
    product(reflection, work[4], transmission, n, n)


@merged
def _cross_once(
    reflection: Array, transmission: Array, work: Array, n: int, side: int, barrier: float, p: Array
) -> None:
    """The same for an interface that does not reflect upgoing waves, up to the slowness 1/barrier."""
    own = work[5]
    invert(work[4], work[0], n)
    product(own, work[1], work[4], n, n)
    product(work[4], own, work[3], n, n)
    combine(work[6], work[2], work[4], -1.0, n, n)
    _fade(work[3] if side == 0 else own, barrier, p, n)
    combine(work[4], work[0], work[3], 1.0, n, n)
    invert(transmission, work[4], n)
    product(work[4], work[6], transmission, n, n)
    combine(reflection, own, work[4], 1.0, n, n)


@compiled
def _fade(matrix: Array, barrier: float, p: Array, n: int) -> None:
    """Scale by a smooth step from 0, where p·barrier is 0.85, to 1 where it is 1."""
    for i in range(n):
        for j in range(n):
            for k in range(LANES):
                x = min(max((math.sqrt(size(p[k])) * barrier - 0.85) / 0.15, 0.0), 1.0)
                matrix[i, j, k] = scaled(matrix[i, j, k], x * x * x * (10 + x * (6 * x - 15)))


@compiled
def _jump(
    problem: Problem, c: Array, omega: complex, p: Array, angle: float, a: Array, b: Array
) -> None:
    """By how much a and b step up across the source, going down."""
    layer, force, s33 = problem.layer[0], reciprocal(1j * omega), reciprocal(c[C33])
    # The step in b is `steady` plus p times `sloped`.
    steady = sloped = (0j, 0j, 0j)
    if problem.source == EXPLOSION:
        turn = angle - problem.turn[layer]
        cos, sin = math.cos(turn), math.sin(turn)
        lift_r = (c[C13] * (cos * cos) + c[C23] * (sin * sin)) * s33
        steady, sloped = (0j, s33, 0j), (1 - lift_r, 0j, (c[C13] - c[C23]) * s33 * (cos * sin))
    elif problem.source != VERTICAL_FORCE and problem.symmetry[layer] == FLUID:
        sloped = (0j, force * (math.cos(angle) / problem.rho[layer]), 0j)
    elif problem.source != VERTICAL_FORCE:
        steady = (force * math.cos(angle), 0j, -force * math.sin(angle))
    for i in range(problem.n):
        push = force if i == 1 and problem.source == VERTICAL_FORCE else 0j
        for k in range(LANES):
            a[i, 0, k], b[i, 0, k] = push, steady[i] + sloped[i] * p[k]


@merged
def _emit(modes: Array, work: Array, n: int) -> None:
    """From the steps in work[0] and work[1], the waves that leave: down in work[8], up in work[9]."""
    below, above, down, up = work[12], work[13], work[4], work[5]
    product(work[2], modes[X_INVERSE], work[0], n, COLUMN)
    product(work[3], modes[Y_INVERSE], work[1], n, COLUMN)
    product(work[0], above, below, n, n)
    split(down, up, work[3], work[2], n, COLUMN)
    _subtract_from_one(work[0], n)
    # d = (1 − R_above·R_below)⁻¹·(down + R_above·up), and u = up + R_below·d.
    invert(work[1], work[0], n)
    product(work[2], above, up, n, COLUMN)
    combine(work[3], down, work[2], 1.0, n, COLUMN)
    product(work[8], work[1], work[3], n, COLUMN)
    product(work[2], below, work[8], n, COLUMN)
    combine(work[9], up, work[2], 1.0, n, COLUMN)


@compiled
def _subtract_from_one(matrix: Array, n: int) -> None:
    for i in range(n):
        for j in range(n):
            for k in range(LANES):
                matrix[i, j, k] = (i == j) - matrix[i, j, k]


@compiled
def _record(
    problem: Problem,
    slab: int,
    side: int,
    moduli: Array,
    omega: complex,
    p: Array,
    angle: float,
    work: Array,
    weights: Array,
    out: Array,
    f: int,
    g: int,
) -> None:
    """Each channel, from a in work[1] and b in work[2]; b changes sign on the way up."""
    layer, receiver, a, b = problem.layer[slab], problem.receiver[slab], work[1], work[2]
    for channel in range(problem.channels.shape[1]):
        kind = problem.channels[receiver, channel]
        # The channel is (r + r_p·p)·u_r + (t + t_p·p)·u_t + (s + s_p·p)·τ_zz + z·u_z.
        r = r_p = t = t_p = s = s_p = z = 0j
        if kind == UP:
            z = complex(2 * side - 1)
        elif kind == ALONG_X or kind == ALONG_Y:  # noqa: SIM109
            bearing = angle if kind == ALONG_X else angle - math.pi / 2
            r, t = complex(math.cos(bearing)), complex(-math.sin(bearing))
            if problem.symmetry[layer] == FLUID:
                r, t, s_p = 0j, 0j, r * (1 / problem.rho[layer])
        elif kind == WATER_PRESSURE:
            s = 1j * omega
        else:
            r_p, t_p, s = _mean_stress(moduli[layer], angle - problem.turn[layer], omega)
        for k in range(LANES):
            value = (r + r_p * p[k]) * a[0, 0, k] + (s + s_p * p[k]) * a[1, 0, k] + z * b[1, 0, k]
            if problem.n == 3:
                value += (t + t_p * p[k]) * a[2, 0, k]
            out[channel, f, receiver, 0, g, k] = value.real * weights[k]
            out[channel, f, receiver, 1, g, k] = value.imag * weights[k]


@compiled
def _mean_stress(c: Array, turn: float, omega: complex) -> tuple[complex, complex, complex]:
    """The pressure in a solid that p·u_r, p·u_t and τ_zz each bring."""
    cos, sin, third = math.cos(turn), math.sin(turn), omega * (1j / 3)
    lift = (c[C13] + c[C23]) * reciprocal(c[C33])
    first, second = c[C11] + c[C12] - lift * c[C13], c[C22] + c[C12] - lift * c[C23]
    along = first * (cos * cos) + second * (sin * sin)
    return third * along, third * (second - first) * (cos * sin), third * (1 + lift)
