"""Seeded problems of any size, for the Solve page and the benchmarks.

Each generator is called as make(rows, columns, seed=0). Those that are marked `any_p` make a
problem in the 2-norm, and `with_p` gives any other.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Array, Matrix
from solvers.problems import Fit, Inequalities, LinearProgram, MinNorm, Problem, QuadraticProgram

# Peaks this many spacings wide give a condition number of about 1e6.
_PEAK_WIDTH = 1.72
_ENTRIES_IN_A_SPARSE_ROW = 5


def gaussian_fit(rows: int, columns: int, seed: int = 0) -> Fit:
    """A well conditioned fit with x ≥ 0, in which half of the true coefficients are 0."""
    rng = np.random.default_rng(seed)
    return _noisy_fit(rng, rng.standard_normal((rows, columns)), noise=1.0)


def overlapping_peaks(rows: int, columns: int, seed: int = 0) -> Fit:
    """A noisy spectrum, to be explained by evenly spaced bell curves with heights x ≥ 0."""
    offsets = np.linspace(0, columns - 1, rows)[:, None] - np.arange(columns)
    # Further out the tails are below rounding, and would end in slow subnormal numbers.
    A = np.exp(-0.5 * (offsets / _PEAK_WIDTH) ** 2) * (np.abs(offsets) < 9 * _PEAK_WIDTH)
    return _noisy_fit(np.random.default_rng(seed), A, noise=0.01)


def ill_conditioned_fit(rows: int, columns: int, seed: int = 0, decades: float = 6) -> Fit:
    """A fit with x ≥ 0 and no structure, whose singular values fall evenly over some decades."""
    rng, rank = np.random.default_rng(seed), min(rows, columns)
    U, V = (np.linalg.qr(rng.standard_normal((size, rank)))[0] for size in (rows, columns))
    return _noisy_fit(rng, U * np.logspace(0, -decades, rank) @ V.T, noise=1e-4)


def sparse_fit(rows: int, columns: int, seed: int = 0) -> Fit:
    """A fit with x ≥ 0 and a few entries in each row, at random places."""
    rng = np.random.default_rng(seed)
    count = rows * _ENTRIES_IN_A_SPARSE_ROW
    places = rng.integers(0, columns, count, dtype=np.int32)
    starts = np.arange(0, count + 1, _ENTRIES_IN_A_SPARSE_ROW, dtype=np.int32)
    A = sp.csr_array((rng.standard_normal(count), places, starts), shape=(rows, columns))
    return _noisy_fit(rng, A, noise=1.0)


def least_norm(rows: int, columns: int, seed: int = 0) -> MinNorm:
    """The shortest x ≥ 0 with Ax = b."""
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((rows, columns))
    return MinNorm(A_eq=A, b_eq=A @ rng.random(columns), nonneg=True)


def least_distance(rows: int, columns: int, seed: int = 0) -> MinNorm:
    """The point nearest to the origin in a polyhedron that lies around a random point."""
    A, b = _polyhedron(np.random.default_rng(seed), rows, columns)
    return MinNorm(A_ub=A, b_ub=b)


def quadratic_program(rows: int, columns: int, seed: int = 0) -> QuadraticProgram:
    """A dense, strictly convex objective over such a polyhedron."""
    rng = np.random.default_rng(seed)
    A, b = _polyhedron(rng, rows, columns)
    root = rng.standard_normal((columns, columns))
    P = root.T @ root / columns + 0.1 * np.eye(columns)
    return QuadraticProgram(P, rng.standard_normal(columns), A_ub=A, b_ub=b)


def inconsistent_inequalities(rows: int, columns: int, seed: int = 0) -> Inequalities:
    """Gaussian inequalities, which conflict once there are over twice as many as variables."""
    rng = np.random.default_rng(seed)
    return Inequalities(rng.standard_normal((rows, columns)), rng.standard_normal(rows))


def linear_program(rows: int, columns: int, seed: int = 0) -> LinearProgram:
    """A dense program with Ax = b and x ≥ 0. It and its dual are feasible, so it has an optimum."""
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((rows, columns))
    cost = rng.standard_normal(rows) @ A + rng.random(columns)
    return LinearProgram(cost, A_eq=A, b_eq=A @ rng.random(columns), nonneg=True)


def _noisy_fit(rng: np.random.Generator, A: Matrix, noise: float) -> Fit:
    rows, columns = A.shape
    truth = np.maximum(rng.standard_normal(columns), 0.0)
    return Fit(A, A @ truth + noise * rng.standard_normal(rows), nonneg=True)


def _polyhedron(rng: np.random.Generator, rows: int, columns: int) -> tuple[Array, Array]:
    A = rng.standard_normal((rows, columns))
    return A, A @ rng.standard_normal(columns) + rng.random(rows)


@dataclass(frozen=True)
class Generator:
    make: Callable[..., Problem]
    rows: int
    columns: int
    """With `rows`, a size that is solved in about a second or less."""
    any_p: bool = False
    sparse: bool = False
    """Whether memory grows with rows + columns, and not with their product."""


GENERATORS = {
    "Gaussian fit, x ≥ 0": Generator(gaussian_fit, 2000, 200, any_p=True),
    "Overlapping peaks, x ≥ 0": Generator(overlapping_peaks, 2000, 200, any_p=True),
    "Ill conditioned fit, x ≥ 0": Generator(ill_conditioned_fit, 2000, 200, any_p=True),
    "Sparse fit, x ≥ 0": Generator(sparse_fit, 100_000, 500, any_p=True, sparse=True),
    "Least norm, Ax = b, x ≥ 0": Generator(least_norm, 200, 2000, any_p=True),
    "Least distance to a polyhedron": Generator(least_distance, 2000, 500, any_p=True),
    "Quadratic program": Generator(quadratic_program, 1000, 500),
    "Inconsistent inequalities": Generator(inconsistent_inequalities, 20_000, 500),
    "Linear program": Generator(linear_program, 300, 900),
}
