"""The shortest least-squares step d = −M_I⁺ r_I, for a set I of rows that changes a little.

A small matrix is factorised afresh each time. A large one keeps the Gram matrix M_I'M_I, and
pays only for the rows that joined or left. Its Cholesky factor squares the condition number,
but each step is aimed by the true gradient M_I'r_I, so the next step refines the one before.
Where the factor cannot be trusted that far, the rows themselves are factorised.
"""

import math
from functools import cached_property

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.linalg import blas, lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import lsmr

from solvers.arrays import Array, Indices, Mask, Matrix, column_squares, dense
from solvers.definite import symmetric_factor
from solvers.norms import norm

# Up to this many entries, an orthogonal factorisation costs next to nothing.
_SMALL = 20_000
# Singular values under this share of the largest are rounding.
_RANK_CUTOFF = 1e-14
# The reciprocal condition number of a Gram matrix above which refinement converges at once.
_TRUSTED = 1e-10
# Columns further apart in size than this are in different units, and are put on one scale.
_MOST_SPREAD = 1e5
# Rows are gathered in blocks of about this many entries, which stay in the cache.
_BLOCK = 200_000
_MOST_LSMR_STEPS = 200
# An LSMR step takes as long as this many of a factorisation's operations for each entry of the
# matrix and of its vectors, and its fixed cost is that of so many entries.
_LSMR_WORK = 10
_LSMR_OVERHEAD = 10_000
_RIDGE = 1e-13


def row_subsets(M: Matrix) -> "RowSubsets":
    if M.shape[0] * M.shape[1] <= _SMALL:
        return RowSubsets(dense(M))
    return _Sparse(M) if sp.issparse(M) else _Gram(M)


class RowSubsets:
    """By a complete orthogonal factorisation of M_I."""

    def __init__(self, M: Matrix) -> None:
        self.M = M
        self.column_norms: Array = np.sqrt(column_squares(M))
        self._sizes = np.where(self.column_norms > 0, self.column_norms, 1.0)

    @cached_property
    def _units(self) -> Array:
        """The step is shortest in the variables x·units."""
        used = self.column_norms[self.column_norms > 0]
        alike = not len(used) or used.max() <= _MOST_SPREAD * used.min()
        return np.ones(len(self._sizes)) if alike else self._sizes

    def step(self, rows: Mask, residual: Array, gradient: Array) -> Array:
        """−M_I⁺ r_I. The residual is 0 outside I, and the gradient is M'r."""
        if not rows.any():
            return np.zeros(len(gradient))
        cutoff = _RANK_CUTOFF * math.sqrt(len(gradient))
        block, target = self.M[rows] / self._units, -residual[rows]
        # With the largest rows first, pivoted QR keeps the small ones (Cox and Higham, 1998).
        order = np.argsort(-np.einsum("ij,ij->i", block, block))
        found = scipy.linalg.lstsq(
            block[order], target[order], cutoff, lapack_driver="gelsy", check_finite=False
        )
        return found[0] / self._units

    def condition(self, rows: Mask) -> float:
        """The condition number of M_I within its rank; nan where that would be costly."""
        if self.M.shape[0] * self.M.shape[1] > 10 * _SMALL or not rows.any():
            return math.nan
        values = scipy.linalg.svdvals(dense(self.M[rows]), check_finite=False)
        values = values[values > _RANK_CUTOFF * math.sqrt(self.M.shape[1]) * values[0]]
        return float(values[0] / values[-1]) if len(values) else math.nan


class _Gram(RowSubsets):
    """By Cholesky on a Gram matrix, of which only the upper triangle is kept."""

    def __init__(self, M: Array) -> None:
        super().__init__(M)
        self._rows = np.zeros(len(M), dtype=bool)
        self._gram = np.zeros((0, 0))
        self._peak = np.zeros(M.shape[1])

    def step(self, rows: Mask, residual: Array, gradient: Array) -> Array:
        found = None
        if rows.sum() >= len(gradient):
            found = self._tall_step(rows, gradient)
        elif rows.any():
            block = self.M[rows] / self._units
            weights = _cholesky_solve(block @ block.T, -residual[rows])
            found = None if weights is None else block.T @ weights / self._units
        return super().step(rows, residual, gradient) if found is None else found

    def _tall_step(self, rows: Mask, gradient: Array) -> Array | None:
        self._follow(rows)
        found = _cholesky_solve(self._gram, -gradient)
        return self._deficient_step(rows, gradient) if found is None else found

    def _follow(self, rows: Mask) -> None:
        if len(self._gram) and (rows != self._rows).sum() < rows.sum():
            self._add(rows & ~self._rows, 1.0)
            self._peak = np.maximum(self._peak, self._gram.diagonal())
            self._add(self._rows & ~rows, -1.0)
            self._rows = rows
            # Taking large rows away leaves their rounding behind.
            if (self._gram.diagonal() >= 1e-3 * self._peak).all():
                return
        self._gram = np.zeros((len(self._peak),) * 2, order="F")
        self._add(rows, 1.0)
        self._rows, self._peak = rows, self._gram.diagonal().copy()

    def _add(self, rows: Mask, sign: float) -> None:
        chosen, height = np.flatnonzero(rows), max(_BLOCK // len(self._peak), 256)
        for first in range(0, len(chosen), height):
            block = self.M[chosen[first : first + height]]
            self._gram = blas.dsyrk(sign, block.T, 1.0, self._gram, overwrite_c=True)

    def _deficient_step(self, rows: Mask, gradient: Array) -> Array | None:
        """The step if the Gram matrix's small eigenvalues all come from dependent columns."""
        sizes = self._sizes
        values, vectors = scipy.linalg.eigh(self._gram / sizes / sizes[:, None], lower=False)
        kept = values > _TRUSTED * values[-1]
        vectors = vectors / sizes[:, None]
        null, vectors = vectors[:, ~kept], vectors[:, kept]
        if np.abs((self.M @ null)[rows]).max(initial=0.0) > _RANK_CUTOFF * math.sqrt(values[-1]):
            return None
        step = -(vectors @ (vectors.T @ gradient / values[kept])) * self._units
        null = np.linalg.qr(null * self._units[:, None])[0]
        return (step - null @ (null.T @ step)) / self._units


class _Sparse(RowSubsets):
    """By LSMR or by a sparse factorisation, whichever is cheaper.

    The two suit opposite matrices: a scattered pattern fills its factor in but is well
    conditioned, and a banded or a network one is the reverse. An unfinished LSMR run still points
    downhill, so a factor is made only once such runs have cost as much as it will. The step is
    shortest in the variables that give the columns equal length.
    """

    def __init__(self, M: Matrix) -> None:
        super().__init__(M)
        self._balanced = sp.csr_array(M @ sp.diags_array(1 / self._sizes))
        self._wasted = 0.0
        self._factor_work: float | None = None

    def step(self, rows: Mask, residual: Array, gradient: Array) -> Array:
        block, slope = self._balanced[rows], gradient / self._sizes
        run_work = _MOST_LSMR_STEPS * _LSMR_WORK * (block.nnz + sum(block.shape) + _LSMR_OVERHEAD)
        if self._factor_work is None or self._factor_work > run_work:
            found = lsmr(block, -residual[rows], 0, 1e-15, 1e-15, 1e8, _MOST_LSMR_STEPS)[0]
            left = block.T @ (block @ found) + slope
            if norm(left) <= 1e-6 * norm(slope) + 1e-14 * norm(residual):
                return found / self._sizes
            if self._factor_work is None:
                self._factor_work = _envelope_work(self._balanced)
            self._wasted += run_work
            if self._wasted < self._factor_work:
                return found / self._sizes
        gram = sp.csc_array(block.T @ block + _RIDGE * sp.eye_array(len(slope)))
        factor = symmetric_factor(gram)
        self._wasted, self._factor_work = 0.0, _squares(np.diff(factor.L.indptr))
        step = factor.solve(-slope)
        return (step + factor.solve(-slope - block.T @ (block @ step))) / self._sizes


def _envelope_work(M: Matrix) -> float:
    """The operations to factorise M'M within its envelope, in reverse Cuthill-McKee order."""
    # A few full columns can go last at little cost, but would spoil the order of the others.
    heights = np.bincount(M.indices, minlength=M.shape[1])
    kept = heights <= 10 * math.sqrt(M.shape[0])
    M = M[:, kept]
    m, n = M.shape
    graph = sp.block_array([[None, M.T], [M, None]], format="csr")
    order = reverse_cuthill_mckee(graph, symmetric_mode=True)
    rows, columns = M[:, order[order < n]].nonzero()
    leftmost, reach = np.full(m, n), np.arange(n)
    np.minimum.at(leftmost, rows, columns)
    np.minimum.at(reach, columns, leftmost[rows])
    full = len(kept) - n
    return _squares(np.arange(n) - reach + full) + full**3 / 3


def _squares(counts: Indices) -> float:
    return float(np.square(counts, dtype=float).sum())


def _cholesky_solve(gram: Array, right: Array) -> Array | None:
    """The solution from the upper triangle, or None if the matrix is too near singular."""
    diagonal = gram.diagonal()
    if not (diagonal > 0).all():
        return None
    scale = 1 / np.sqrt(diagonal)
    factor, failed = lapack.dpotrf(gram * scale * scale[:, None], overwrite_a=True, clean=False)
    if failed or not lapack.dpocon(factor, 1.0)[0] > _TRUSTED:
        return None
    return scale * lapack.dpotrs(factor, scale * right)[0]
