"""The two ends of a wave's path: what the source emits, and what a receiver records."""

import math

from anelastic.gather import Array
from anelastic.modeling.reflectivity.lanes import (
    COLUMN,
    LANES,
    combine,
    compiled,
    invert,
    merged,
    product,
    reciprocal,
    split,
)
from anelastic.modeling.reflectivity.modes import (
    X_INVERSE,
    Y_INVERSE,
)
from anelastic.modeling.reflectivity.paths import (
    ALONG_X,
    ALONG_Y,
    EXPLOSION,
    UP,
    VERTICAL_FORCE,
    WATER_PRESSURE,
    Problem,
)
from anelastic.physics.stiffness import (
    C11,
    C12,
    C13,
    C22,
    C23,
    C33,
    FLUID,
)


@compiled
def jump(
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
def emit(modes: Array, work: Array, n: int) -> None:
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
def record(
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
