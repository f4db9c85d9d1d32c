"""Factorisations of the saddle-point systems of an interior-point method.

    ⎡ P + diag(top)        A'      ⎤ ⎡x⎤   ⎡f⎤
    ⎣       A       −diag(bottom)  ⎦ ⎣y⎦ = ⎣g⎦

P and A stay the same from one factorisation to the next, and both diagonals are positive. The
quick factorisations do not pivot, so the caller refines their answers and moves on to a stable
one when that fails.
"""

from abc import ABC, abstractmethod

import numpy as np
import qdldl
import scipy.sparse as sp
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import splu

from solvers.arrays import Array, Matrix, dense

# Up to this order, pivoting on the whole matrix costs less than the calls that would avoid it.
_SMALL = 100
# Up to this order it is affordable when nothing else works.
_MEDIUM = 700
# Beyond this order the whole matrix is too large to hold dense.
_LARGE = 3000
# A block of this many entries stays in the cache between its scaling and its product.
_BLOCK = 100_000


class Factor(ABC):
    regularisation = 1e-9
    """The least diagonal entry with which it works, for data of size 1."""
    effort = 1.0
    """Roughly how many solves one factorisation costs."""

    @abstractmethod
    def factor(self, top: Array, bottom: Array) -> None:
        """Raises LinAlgError if the matrix is singular to working precision."""

    @abstractmethod
    def solve(self, f: Array, g: Array) -> tuple[Array, Array]: ...

    def condition(self) -> float:
        """An estimate for the matrix that was last factored; NaN where none comes cheaply."""
        return np.nan


def quick_factor(P: Matrix | None, A: Matrix) -> Factor:
    m, n = A.shape
    if n + m <= _SMALL:
        return _DenseLU(P, A)
    if sp.issparse(A) and (P is None or sp.issparse(P)):
        # Many rows fill A'A in, and then dense arithmetic is the faster by far.
        filled = float(np.square(np.diff(A.indptr), dtype=float).sum()) >= 0.2 * n * n
        return _ByColumns(P, A) if m >= 4 * n and filled and n <= 2 * _LARGE else _SparseLDL(P, A)
    if 0 < m < n and (P is None or _is_diagonal(P)):
        return _ByRows(P, A)
    return _ByColumns(P, A)


def stable_factor(P: Matrix | None, A: Matrix) -> Factor:
    m, n = A.shape
    is_sparse = sp.issparse(A) and (P is None or sp.issparse(P))
    if P is None and m >= 4 * n and n + m > _MEDIUM and (not is_sparse or m * n * n <= 1e11):
        return _ByQR(A)
    if n + m <= (_MEDIUM if is_sparse else _LARGE):
        return _DenseLU(P, A)
    return _SparseLU(P, A) if is_sparse else quick_factor(P, A)


def _is_diagonal(P: Matrix) -> bool:
    count = P.count_nonzero() if sp.issparse(P) else np.count_nonzero(P)
    return bool(count == np.count_nonzero(P.diagonal()))


def _weighted_gram(A: Matrix, weights: Array) -> Array:
    """A' diag(weights) A, of which only the lower triangle is to be read."""
    m, n = A.shape
    if sp.issparse(A):
        data = A.data * np.repeat(weights, np.diff(A.indptr))
        weighted = sp.csr_array((data, A.indices, A.indptr), shape=A.shape)
        return (A.T @ weighted).toarray(order="F")
    gram, roots = np.zeros((n, n), order="F"), np.sqrt(weights)
    height = max(_BLOCK // n, 256)
    for start in range(0, m, height):
        block = A[start : start + height] * roots[start : start + height, None]
        gram = blas.dsyrk(1.0, block.T, 1.0, gram, lower=1, overwrite_c=1)
    return gram


def _cholesky(matrix: Array, diagonal: Array) -> Array:
    """The factor of matrix + diag(diagonal), with the diagonal raised as far as rounding needs."""
    diagonal = diagonal + matrix.diagonal()
    for lift in (1e-15, 1e-13, 1e-11, 1e-8):
        lifted = matrix.copy(order="F")
        np.fill_diagonal(lifted, diagonal * (1 + lift))
        lower, failed = lapack.dpotrf(lifted, lower=1, clean=0, overwrite_a=1)
        if not failed:
            return lower
    raise np.linalg.LinAlgError("the normal equations are singular")


def _substitute(lower: Array, right: Array) -> Array:
    return blas.dtrsv(lower, blas.dtrsv(lower, right, lower=1), lower=1, trans=1, overwrite_x=1)


class _ByColumns(Factor):
    """Eliminates y, which leaves P + top + A' bottom⁻¹ A."""

    regularisation = 1e-11

    def __init__(self, P: Matrix | None, A: Matrix) -> None:
        self.P = None if P is None else np.asfortranarray(dense(P))
        self.A, self.At = A, A.T
        self.weights = np.zeros(0)
        self.gram: Array | None = None
        self.effort = 10.0 if sp.issparse(A) else A.shape[1] / 20

    def factor(self, top: Array, bottom: Array) -> None:
        weights = 1 / bottom
        if self.gram is None or not np.array_equal(weights, self.weights):
            self.weights, self.gram = weights, _weighted_gram(self.A, weights)
            if self.P is not None:
                self.gram += self.P
        self.lower = _cholesky(self.gram, top)

    def solve(self, f: Array, g: Array) -> tuple[Array, Array]:
        x = _substitute(self.lower, f + self.At @ (self.weights * g))
        return x, self.weights * (self.A @ x - g)

    def condition(self) -> float:
        return float(np.float64(lapack.dtrcon(self.lower, uplo="L")[0]) ** -2)


class _ByQR(_ByColumns):
    """The same triangle from an orthogonal factorisation, which does not square the condition."""

    regularisation = 1e-15

    def __init__(self, A: Matrix) -> None:
        super().__init__(None, A)

    def factor(self, top: Array, bottom: Array) -> None:
        self.weights = 1 / bottom
        m, n = self.A.shape
        upper, roots = np.asfortranarray(np.diag(np.sqrt(top))), np.sqrt(self.weights)
        height = max(_BLOCK // n, 256)
        for start in range(0, m, height):
            block = dense(self.A[start : start + height]) * roots[start : start + height, None]
            upper = lapack.dtpqrt(0, min(n, 32), upper, block, overwrite_a=1)[0]
        # Dependent columns leave pivots that are rounding, and must not be divided by.
        least = np.diag(1e-12 * np.linalg.norm(upper, axis=0))
        self.lower = np.asfortranarray(lapack.dtpqrt(n, min(n, 32), upper, least)[0].T)


class _ByRows(Factor):
    """Eliminates x, which leaves bottom + A (P + top)⁻¹ A'. P must be diagonal."""

    regularisation = 1e-11

    def __init__(self, P: Matrix | None, A: Matrix) -> None:
        self.curvature = 0.0 if P is None else P.diagonal()
        self.transposed = _ByColumns(None, np.ascontiguousarray(dense(A).T))
        self.effort = self.transposed.effort

    def factor(self, top: Array, bottom: Array) -> None:
        self.transposed.factor(bottom, top + self.curvature)

    def solve(self, f: Array, g: Array) -> tuple[Array, Array]:
        y, x = self.transposed.solve(-g, f)
        return -x, y

    def condition(self) -> float:
        return self.transposed.condition()


class _DenseLU(Factor):
    regularisation = 1e-14

    def __init__(self, P: Matrix | None, A: Matrix) -> None:
        m, self.n = A.shape
        A = dense(A)
        corner = np.zeros((self.n, self.n)) if P is None else dense(P)
        self.matrix = np.block([[corner, A.T], [A, np.zeros((m, m))]])
        self.diagonal = self.matrix.diagonal().copy()

    def factor(self, top: Array, bottom: Array) -> None:
        diagonal = self.diagonal + np.concatenate([top, -bottom])
        np.fill_diagonal(self.matrix, diagonal)
        self.scale = 1 / np.sqrt(np.maximum(np.abs(diagonal), 1.0))
        scaled = self.matrix * self.scale * self.scale[:, None]
        self.lu, self.pivots, singular = lapack.dgetrf(scaled.T, overwrite_a=1)
        if singular:
            raise np.linalg.LinAlgError("the Newton system is singular")

    def solve(self, f: Array, g: Array) -> tuple[Array, Array]:
        right = np.concatenate([f, g]) * self.scale
        both = lapack.dgetrs(self.lu, self.pivots, right)[0] * self.scale
        return both[: self.n], both[self.n :]

    def condition(self) -> float:
        size = (np.abs(self.matrix) @ self.scale * self.scale).max()
        return float(1 / np.float64(lapack.dgecon(self.lu, size)[0]))


def _upper_triangle(P: Matrix | None, A: Matrix) -> Matrix:
    """The upper triangle by columns, each of which ends with a place for its diagonal entry."""
    m, n = A.shape
    corner = sp.csr_array((n, n)) if P is None else sp.tril(P, -1, format="csr")
    A = A.sorted_indices()
    corner.sort_indices()
    ends = np.concatenate([corner.indptr[1:], corner.nnz + A.indptr[1:]])
    data = np.insert(np.concatenate([corner.data, A.data]), ends, 1.0)
    rows = np.insert(np.concatenate([corner.indices, A.indices]), ends, np.arange(n + m))
    starts = np.concatenate([[0], ends + np.arange(1, n + m + 1)])
    return sp.csc_matrix((data, rows, starts), shape=(n + m, n + m))


class _Sparse(Factor):
    def __init__(self, P: Matrix | None, A: Matrix) -> None:
        self.n = A.shape[1]
        self.upper = _upper_triangle(P, A)
        self.places = self.upper.indptr[1:] - 1
        self.curvature = 0.0 if P is None else P.diagonal()


class _SparseLDL(_Sparse):
    """LDL' in one fill-reducing order, which a quasi-definite matrix has for any order."""

    solver: qdldl.Solver | None = None

    def factor(self, top: Array, bottom: Array) -> None:
        self.upper.data[self.places] = np.concatenate([top + self.curvature, -bottom])
        try:
            if self.solver is None:
                self.solver = qdldl.Solver(self.upper, upper=True)
                heights = np.diff(self.solver.factors()[0].indptr).astype(float)
                self.effort = float(heights @ heights) / (4 * heights.sum() + 200_000)
            else:
                self.solver.update(self.upper, upper=True)
        except (RuntimeError, ValueError) as error:
            raise np.linalg.LinAlgError("the Newton system is singular") from error

    def solve(self, f: Array, g: Array) -> tuple[Array, Array]:
        assert self.solver is not None
        both = self.solver.solve(np.concatenate([f, g]))
        return both[: self.n], both[self.n :]


class _SparseLU(_Sparse):
    regularisation = 1e-14
    effort = 20.0

    def factor(self, top: Array, bottom: Array) -> None:
        diagonal = np.concatenate([top + self.curvature, -bottom])
        self.upper.data[self.places] = diagonal / 2
        self.scale = 1 / np.sqrt(np.maximum(np.abs(diagonal), 1.0))
        whole = sp.csc_array(self.upper + self.upper.T)
        whole.data *= self.scale[whole.indices] * np.repeat(self.scale, np.diff(whole.indptr))
        try:
            self.lu = splu(whole, "COLAMD", diag_pivot_thresh=0.1)
        except RuntimeError as error:
            raise np.linalg.LinAlgError("the Newton system is singular") from error

    def solve(self, f: Array, g: Array) -> tuple[Array, Array]:
        both = self.lu.solve(np.concatenate([f, g]) * self.scale) * self.scale
        return both[: self.n], both[self.n :]
