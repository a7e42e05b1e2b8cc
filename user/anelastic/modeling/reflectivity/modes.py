"""The plane waves of one layer that share a horizontal slowness p.

Fields go as exp(iω(t − p·r − q·z)), with z down, r along the slowness and t across it. With
τ = stress/(−iω), they split into a = (u_r, τ_zz, u_t) and b = (τ_rz, u_z, τ_tz), for which
q·a = A·b and q·b = B·a. Waves of amplitudes d going down and u going up give a = X·(d + u) and
b = Y·(d − u). P-SV motion alone is the leading 2 × 2 block.

`modes` holds the matrices X, Y, X⁻¹ and Y⁻¹, and in modes[RATE, 0] each wave's iωq.
"""

import math

from anelastic.gather import Array
from anelastic.modeling.reflectivity.lanes import (
    COLUMN,
    LANES,
    THREE,
    TWO,
    clear,
    compiled,
    fixed,
    inlined,
    merged,
    product,
    reciprocal,
    root,
    scaled,
    size,
)
from anelastic.physics.stiffness import C11, C12, C13, C22, C23, C33, C44, C55, C66

X, Y, X_INVERSE, Y_INVERSE, RATE = range(5)


@inlined
def _density(rho: float, shear: complex, p: complex) -> float:
    """Far past the S-wave's slowness the field is static, and P and SV too alike to tell apart.

    More density keeps them apart, and changes the static field by about a part in 10⁴.
    """
    added = 1e-4 * shear.real * size(p)
    return math.sqrt(rho * rho + added * added)


@inlined
def _vertical(squared: complex, omega: complex) -> tuple[complex, complex]:
    """iωq and q from q², for the wave that dies away downwards."""
    rate = root(-omega * omega * squared)
    return rate, rate * reciprocal(1j * omega)


@compiled
def vacuum_modes(modes: Array) -> None:
    """Any displacement and no stress."""
    for k in range(LANES):
        modes[X, 0, 0, k] = modes[Y, 1, 1, k] = modes[X, 2, 2, k] = 1


@compiled
def fluid_modes(modes: Array, c: Array, rho: float, omega: complex, p: Array) -> None:
    """The P-wave, and for slip two S-waves that have almost no impedance and die at once."""
    modes = fixed(modes)
    slip = 1e-12 * math.sqrt(rho * c[C33].real)
    squared = rho * reciprocal(c[C33])
    for k in range(LANES):
        modes[RATE, 0, 1, k], modes[Y, 1, 1, k] = _vertical(squared - p[k] * p[k], omega)
        modes[X, 1, 1, k] = rho
        modes[X, 0, 0, k] = modes[X, 2, 2, k] = 1
        modes[Y, 0, 0, k] = modes[Y, 2, 2, k] = slip
        modes[RATE, 0, 0, k] = modes[RATE, 0, 2, k] = 1e30


@compiled
def isotropic_modes(modes: Array, c: Array, rho: float, omega: complex, p: Array) -> None:
    modes = fixed(modes)
    shear, soft_p, soft_s = c[C55], reciprocal(c[C33]), reciprocal(c[C55])
    for k in range(LANES):
        slowness = p[k]
        density, squared = _density(rho, shear, slowness), slowness * slowness
        modes[RATE, 0, 0, k], qp = _vertical(scaled(soft_p, density) - squared, omega)
        modes[RATE, 0, 1, k], qs = _vertical(scaled(soft_s, density) - squared, omega)
        twice = 2 * shear * slowness
        modes[X, 0, 0, k], modes[X, 0, 1, k] = slowness, qs
        modes[X, 1, 0, k] = modes[Y, 0, 1, k] = density - twice * slowness
        modes[X, 1, 1, k], modes[Y, 0, 0, k] = -twice * qs, twice * qp
        modes[Y, 1, 0, k], modes[Y, 1, 1, k] = qp, -slowness


@compiled
def sh_mode(modes: Array, c: Array, rho: float, omega: complex, p: Array) -> None:
    modes = fixed(modes)
    c44, c66 = c[C44], c[C66]
    for k in range(LANES):
        squared = (_density(rho, c44, p[k]) - c66 * p[k] * p[k]) * reciprocal(c44)
        modes[RATE, 0, 2, k], q = _vertical(squared, omega)
        modes[X, 2, 2, k], modes[Y, 2, 2, k] = 1, c44 * q


@merged
def anisotropic_modes(
    modes: Array, c: Array, rho: float, omega: complex, p: Array, turn: float, n: int, work: Array
) -> None:
    """X holds the eigenvectors of A·B, and Y = B·X/q. `turn` is the angle from x1 to r."""
    a, b, system, scratch = work[0], work[1], work[2], work[3]
    impedance = math.sqrt(rho * c[C33].real)
    _fill_system(a, b, c, rho, impedance, p, turn)
    product(system, a, b, n, n)
    vectors, values = modes[X], modes[RATE, 0]
    if n == 2:
        _eigen2(system, vectors, values)
    else:
        _eigen3(system, b, vectors, values, scratch, a)
    product(modes[Y], b, vectors, n, n)
    for j in range(n):
        for k in range(LANES):
            values[j, k], q = _vertical(values[j, k], omega)
            scratch[0, 0, k] = reciprocal(q)
            vectors[1, j, k] = scaled(vectors[1, j, k], impedance)
        for i in range(n):
            unit = 1.0 if i == 1 else impedance
            for k in range(LANES):
                modes[Y, i, j, k] *= scaled(scratch[0, 0, k], unit)


@compiled
def _fill_system(
    a: Array, b: Array, c: Array, rho: float, impedance: float, p: Array, turn: float
) -> None:
    """A and B in the axes r and t, with τ over the impedance so that sizes can be compared."""
    a, b = fixed(a), fixed(b)
    cos, sin = math.cos(turn), math.sin(turn)
    cc, ss, cs = cos * cos, sin * sin, cos * sin
    s33, s44, s55 = reciprocal(c[C33]), reciprocal(c[C44]), reciprocal(c[C55])
    # Plane-stress moduli
    e11, e22 = c[C11] - c[C13] * c[C13] * s33, c[C22] - c[C23] * c[C23] * s33
    mixed = c[C12] - c[C13] * c[C23] * s33 + 2 * c[C66]
    unit = 1 / impedance
    along = (e11 * (cc * cc) + mixed * (2 * cc * ss) + e22 * (ss * ss)) * unit
    across = (c[C66] + (e11 + e22 - 2 * mixed) * (cc * ss)) * unit
    between = ((e22 - mixed) * ss - (e11 - mixed) * cc) * (cs * unit)
    lift_r, lift_t = (c[C13] * cc + c[C23] * ss) * s33, (c[C23] - c[C13]) * s33 * cs
    a00, a22 = (s55 * cc + s44 * ss) * impedance, (s55 * ss + s44 * cc) * impedance
    a02, b11, shear = (s44 - s55) * (cs * impedance), s33 * impedance, c[C55]
    for k in range(LANES):
        slowness = p[k]
        a[0, 0, k], a[2, 2, k], a[1, 1, k] = a00, a22, _density(rho, shear, slowness) * unit
        a[0, 1, k] = a[1, 0, k] = -slowness
        a[0, 2, k] = a[2, 0, k] = a02
        a[1, 2, k] = a[2, 1, k] = 0
    for k in range(LANES):
        slowness = p[k]
        density, squared = _density(rho, shear, slowness) * unit, slowness * slowness
        b[0, 0, k], b[2, 2, k] = density - squared * along, density - squared * across
        b[1, 1, k] = b11
        b[0, 1, k] = b[1, 0, k] = -slowness * lift_r
        b[1, 2, k] = b[2, 1, k] = -slowness * lift_t
        b[0, 2, k] = b[2, 0, k] = -squared * between


@compiled
def _eigen2(m: Array, vectors: Array, values: Array) -> None:
    """Eigenvectors and eigenvalues of the leading 2 × 2 block, exact also where they coincide."""
    m, vectors, values = fixed(m), fixed(vectors), fixed(values)
    for k in range(LANES):
        m00, m01, m10, m11 = m[0, 0, k], m[0, 1, k], m[1, 0, k], m[1, 1, k]
        half, mean = scaled(m00 - m11, 0.5), scaled(m00 + m11, 0.5)
        gap = root(half * half + m01 * m10)
        gap = scaled(gap, math.copysign(1.0, gap.real * half.real + gap.imag * half.imag))
        values[0, k], values[1, k] = mean + gap, mean - gap
        scale = reciprocal(half + gap + 1e-100)
        vectors[0, 0, k] = vectors[1, 1, k] = 1
        vectors[1, 0, k], vectors[0, 1, k] = m10 * scale, -m01 * scale


@merged
def _eigen3(m: Array, b: Array, vectors: Array, values: Array, basis: Array, work: Array) -> None:
    """Split off the most isolated wave, then solve for the other two, which may be degenerate."""
    _isolated_eigenvalue(m, values)
    for i in range(3):
        for k in range(LANES):
            m[i, i, k] -= values[2, k]
    _null_vector(m, basis)
    # B times an eigenvector is orthogonal to the other eigenvectors.
    product(work, b, basis, THREE, COLUMN)
    _span_complement(work, basis, vectors)
    product(work, m, basis, THREE, TWO)
    product(m, vectors, work, THREE, TWO)
    clear(work, THREE)
    _eigen2(m, work, values)
    for k in range(LANES):
        work[2, 2, k] = 1
        values[0, k] += values[2, k]
        values[1, k] += values[2, k]
    product(vectors, basis, work, THREE, THREE)


@compiled
def _isolated_eigenvalue(m: Array, values: Array) -> None:
    """Into values[2]: the root of the characteristic cubic that is farthest from the mean."""
    m, values = fixed(m), fixed(values)
    for k in range(LANES):
        mean = scaled(m[0, 0, k] + m[1, 1, k] + m[2, 2, k], 1 / 3)
        d0, d1, d2 = m[0, 0, k] - mean, m[1, 1, k] - mean, m[2, 2, k] - mean
        x01, x02, x12 = m[0, 1, k] * m[1, 0, k], m[0, 2, k] * m[2, 0, k], m[1, 2, k] * m[2, 1, k]
        cycles = m[0, 1, k] * m[1, 2, k] * m[2, 0, k] + m[0, 2, k] * m[2, 1, k] * m[1, 0, k]
        determinant = d0 * (d1 * d2 - x12) - d1 * x02 - d2 * x01 + cycles
        radius = root(scaled(x01 + x02 + x12 - d0 * d1 - d0 * d2 - d1 * d2, 1 / 3))
        # The roots are mean + radius·t, where t³ − 3t = 2w.
        w = scaled(determinant, 0.5) * reciprocal(radius * radius * radius)
        sign = math.copysign(1.0, w.real)
        values[0, k], values[1, k], values[2, k] = scaled(w, sign), scaled(radius, sign), mean
    for k in range(LANES):
        w = values[0, k]
        # t = 2·cos(φ/3) for w = cos φ. Halving φ twice gives a start for Halley's method.
        half = root(scaled(1 + w, 0.5))
        t = scaled(half + scaled(root(scaled(1 + half, 0.5)), 3.0), 0.5)
        t = _halley(_halley(_halley(_halley(_halley(t, w), w), w), w), w)
        values[2, k] += values[1, k] * t


@inlined
def _halley(t: complex, w: complex) -> complex:
    square = t * t
    excess, slope = t * (square - 3) - (w + w), square - 1
    return t - excess * slope * reciprocal(scaled(slope * slope, 3.0) - excess * t)


@compiled
def _null_vector(m: Array, out: Array) -> None:
    """Into column 0: the largest cross product of two rows."""
    m, out = fixed(m), fixed(out)
    clear(out, THREE)
    for i in range(3):
        j = (i + 1) % 3
        for k in range(LANES):
            v0 = m[i, 1, k] * m[j, 2, k] - m[i, 2, k] * m[j, 1, k]
            v1 = m[i, 2, k] * m[j, 0, k] - m[i, 0, k] * m[j, 2, k]
            v2 = m[i, 0, k] * m[j, 1, k] - m[i, 1, k] * m[j, 0, k]
            b0, b1, b2 = out[0, 0, k], out[1, 0, k], out[2, 0, k]
            is_larger = size(v0) + size(v1) + size(v2) > size(b0) + size(b1) + size(b2)
            out[0, 0, k] = v0 if is_larger else b0
            out[1, 0, k] = v1 if is_larger else b1
            out[2, 0, k] = v2 if is_larger else b2


@compiled
def _span_complement(normal: Array, basis: Array, coordinates: Array) -> None:
    """Move column 0 of `basis` to column 2, at unit length, and fill in two orthogonal to `normal`.

    The first two rows of `coordinates` take a vector in their plane to its coordinates. Both come
    from the Householder reflection that takes the conjugate of `normal` to the last axis.
    """
    normal, basis, coordinates = fixed(normal), fixed(basis), fixed(coordinates)
    for k in range(LANES):
        v0, v1, v2 = basis[0, 0, k], basis[1, 0, k], basis[2, 0, k]
        unit = 1 / math.sqrt(size(v0) + size(v1) + size(v2))
        basis[0, 2, k], basis[1, 2, k] = scaled(v0, unit), scaled(v1, unit)
        basis[2, 2, k] = scaled(v2, unit)
    for k in range(LANES):
        n0, n1, n2 = normal[0, 0, k], normal[1, 0, k], normal[2, 0, k] + 1e-140
        length, last = math.sqrt(size(n0) + size(n1) + size(n2)), math.sqrt(size(n2))
        normal[2, 0, k] = n2 + scaled(n2, length / last)
        weight = -1 / (length * (length + last))
        normal[0, 1, k], normal[1, 1, k] = scaled(n0, weight), scaled(n1, weight)
    for i in range(3):
        for j in range(2):
            diagonal = 1.0 if i == j else 0.0
            for k in range(LANES):
                basis[i, j, k] = diagonal + normal[i, 0, k].conjugate() * normal[j, 1, k]
                coordinates[j, i, k] = basis[i, j, k].conjugate()
