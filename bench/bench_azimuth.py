"""Azimuthal Q: the default against the paper's estimator, and that against a general sparse solver."""

import resource
import runpy
import time
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from anelastic.methods.azimuth.tikhonov import Differences

Scene = runpy.run_path(str(Path(__file__).resolve().parents[1] / "book/vasconcelos/scene.py"))[
    "Scene"
]
TRACES, FREQUENCIES = 500, np.linspace(30, 80, 24)


def seconds(work, *arguments, **keywords) -> float:
    start = time.process_time()
    work(*arguments, **keywords)
    return time.process_time() - start


def solve_sparsely(delays: np.ndarray, data: np.ndarray) -> np.ndarray:
    """Equation 9 as the paper writes it, intercepts and all, for one λ."""
    rates, unit = -np.pi * FREQUENCIES[:, None], sparse.eye_array(len(delays), format="csr")
    forward = sparse.hstack(
        [sparse.kron(sparse.diags_array(delays), rates), sparse.kron(unit, np.ones_like(rates))]
    )
    first = unit[1:] - unit[:-1]
    rough = sparse.vstack([first, first[1:] - first[:-1]])
    penalty = sparse.block_diag([rough.T @ rough, 0 * unit])
    return spsolve((forward.T @ forward + penalty).tocsc(), forward.T @ data.ravel())


def main() -> None:
    offsets = np.linspace(20, 1000, TRACES)
    sector = Scene().shoot(offsets, 0 * offsets).noisy(0.01)
    sector.measure()
    joint, paper = (
        seconds(sector.measure, sector=180, method=each) for each in ("joint", "tikhonov")
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    print(f"a sector of {TRACES} traces, CPU time")
    print(f"  tikhonov: {paper:.2f} s, with {peak:.0f} MB for the whole process")
    print(f"  joint: {joint:.3f} s, {paper / joint:.0f}× as fast")

    random = np.random.default_rng(0)
    delays = random.uniform(0.001, 0.1, TRACES * (TRACES - 1) // 2)
    data = random.standard_normal((len(delays), len(FREQUENCIES)))
    ours, peer = (
        seconds(Differences(delays**2).solve, data[:, 0], 1.0),
        seconds(solve_sparsely, delays, data),
    )
    print(f"  one λ: {ours:.3f} s, {peer / ours:.0f}× as fast as equation 9 by scipy.sparse")

    small, large = (seconds(Scene(count=n).shoot().noisy(0.01).measure) for n in (1000, 10000))
    print(
        f"joint: {small:.3f} s for 1000 traces, and {large / small:.1f}× that for ten times as many"
    )


if __name__ == "__main__":
    main()
