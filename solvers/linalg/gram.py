"""The Gram matrix H = M'WM with a unit diagonal, and solves with its principal blocks.

A ridge at the level of rounding is added to each block, so dependent columns need no case of
their own. The solves are therefore a little short, and callers refine them against M.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import cg, splu

from solvers.arrays import Array, Indices, Mask, Matrix

RIDGE = 1e-13
# Rows are weighted in blocks of about this many entries, so that M is never copied whole.
_BLOCK = 400_000
# Up to this order the Gram matrix of a sparse M is stored dense.
_SMALL_ORDER = 1500
# Below this order a new factorisation is quicker than any use of the old one.
_WORTH_REUSING = 100
_MOST_CG_STEPS = 300


def gram_of(M: Matrix, weights: Array | None) -> "Gram":
    """No weights count as 1."""
    if sp.issparse(M) and M.shape[1] > _SMALL_ORDER:
        root = _weighted(M, weights)
        return _SparseGram(sp.csr_array(root.T @ root))
    if weights is None and not sp.issparse(M):
        return _DenseGram(M.T @ M)
    rows, columns = M.shape
    entries = M.nnz if sp.issparse(M) else M.size
    height = max(_BLOCK * rows // max(entries, 1), 2 * columns)
    H = np.zeros((columns, columns))
    for first in range(0, rows, height):
        part = slice(first, first + height)
        root = _weighted(M[part], None if weights is None else weights[part])
        H += (root.T @ root).toarray() if sp.issparse(M) else root.T @ root
    return _DenseGram(H)


def gram_entries(M: Matrix) -> float:
    """An upper bound on the entries that the Gram matrix stores."""
    full = float(M.shape[1]) ** 2
    if not sp.issparse(M):
        return full
    counts = np.diff(sp.csr_array(M).indptr).astype(float)
    return min(full, float(counts @ counts))


def _weighted(M: Matrix, weights: Array | None) -> Matrix:
    if weights is None:
        return M
    root = np.sqrt(weights)
    if not sp.issparse(M):
        return M * root[:, None]
    return sp.csr_array((M.data * np.repeat(root, np.diff(M.indptr)), M.indices, M.indptr), M.shape)


class Gram(ABC):
    H: Matrix

    def __init__(self, diagonal: Array) -> None:
        self.lengths: Array = np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
        """Of the weighted columns. H belongs to the variables x·lengths."""

    @abstractmethod
    def product(self, v: Array) -> Array: ...

    @abstractmethod
    def block(self, chosen: Indices) -> Matrix: ...

    @abstractmethod
    def solve(self, free: Mask, right: Array) -> Array:
        """The z that is 0 outside `free`, and has Hz = right inside."""

    def condition(self, free: Mask) -> float:
        """The condition number of a block; nan where that would be costly."""
        return math.nan


class _DenseGram(Gram):
    """By Cholesky, H_FF = LL'.

    When F only loses a few variables, L stays. Holding z_j at 0 makes L'z orthogonal to L⁻¹e_j,
    so the solve gains a projection between its two triangular halves.
    """

    def __init__(self, H: Array) -> None:
        super().__init__(H.diagonal())
        H /= self.lengths
        H /= self.lengths[:, None]
        self.H = H
        self._factor_for(np.zeros(len(H), dtype=bool))

    def product(self, v: Array) -> Array:
        used = np.flatnonzero(v)
        if 8 * len(used) < len(v):
            return v[used] @ self.H[used]
        return blas.dsymv(1.0, self.H.T, v)

    def block(self, chosen: Indices) -> Array:
        if 8 * len(chosen) < len(self.H):
            return self.H[np.ix_(chosen, chosen)]
        return self.H.take(chosen, axis=0).take(chosen, axis=1)

    def solve(self, free: Mask, right: Array) -> Array:
        z = np.zeros(len(free))
        if not free.any():
            return z
        self._follow(free)
        half = blas.dtrsv(self._L, right[self._order] * free[self._order], lower=True)
        z[self._order] = blas.dtrsv(self._L, self._outside(half), lower=True, trans=1)
        return z * free

    def condition(self, free: Mask) -> float:
        if not 0 < free.sum() <= 3 * _WORTH_REUSING:
            return math.nan
        values = np.linalg.eigvalsh(self.block(np.flatnonzero(free)))
        return max(values[-1], RIDGE) / max(values[0], RIDGE)

    def _follow(self, free: Mask) -> None:
        lost, order = np.flatnonzero((self._free & ~free)[self._order]), len(self._order)
        few = order >= _WORTH_REUSING and 6 * len(lost) + 2 * self._held.shape[0] < order
        if (free & ~self._free).any() or (len(lost) and not few):
            self._factor_for(free)
        elif len(lost):
            units = np.zeros((order, len(lost)), order="F")
            units[lost, np.arange(len(lost))] = 1
            new = self._outside(blas.dtrsm(1.0, self._L, units, lower=True, overwrite_b=True))
            basis = scipy.linalg.qr(new, mode="economic", check_finite=False)[0]
            self._held, self._free = np.vstack([self._held, basis.T]), free.copy()

    def _outside(self, v: Array) -> Array:
        for _ in range(2 if len(self._held) else 0):  # the second pass removes the rounding
            v = v - self._held.T @ (self._held @ v)
        return v

    def _factor_for(self, free: Mask) -> None:
        self._free, self._order = free.copy(), np.flatnonzero(free)
        self._held: Array = np.zeros((0, len(self._order)))
        for ridge in RIDGE * 100.0 ** np.arange(4):
            block = self.block(self._order)
            block.flat[:: len(block) + 1] = 1 + ridge
            self._L, failed = lapack.dpotrf(block.T, lower=True, clean=False, overwrite_a=True)
            if not failed:
                return
        raise np.linalg.LinAlgError("the Gram matrix cannot be factorised")


class _SparseGram(Gram):
    """By conjugate gradients while they converge, and by a factorisation once they do not.

    A scattered pattern fills its factor in but is well conditioned; a banded one is the reverse.
    """

    def __init__(self, H: Matrix) -> None:
        super().__init__(H.diagonal())
        H.data /= self.lengths[H.indices] * np.repeat(self.lengths, np.diff(H.indptr))
        self.H = H
        self._free = np.zeros(H.shape[0], dtype=bool)
        self._block: Matrix = None
        self._iterative = True
        self._factor: Callable[[Array], Array] | None = None

    def product(self, v: Array) -> Array:
        return self.H @ v

    def block(self, chosen: Indices) -> Matrix:
        return self.H[chosen][:, chosen]

    def solve(self, free: Mask, right: Array) -> Array:
        z = np.zeros(len(free))
        if not right[free].any():
            return z
        if (free != self._free).any():
            block = self.block(np.flatnonzero(free))
            self._block = block + sp.diags_array(1 + RIDGE - block.diagonal())
            self._free, self._factor = free.copy(), None
        if self._iterative:
            z[free], failed = cg(self._block, right[free], rtol=1e-10, maxiter=_MOST_CG_STEPS)
            self._iterative = not failed
        if not self._iterative:
            self._factor = self._factor or _factorised(self._block)
            z[free] = self._factor(right[free])
        return z


def _factorised(H: Matrix) -> Callable[[Array], Array]:
    if 100 * H.nnz > H.shape[0] ** 2:  # the factor would be full
        full, everything = _DenseGram(H.toarray()), np.full(H.shape[0], True)
        return lambda right: full.solve(everything, right)
    try:
        return splu(H.T, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}).solve
    except RuntimeError as error:
        raise np.linalg.LinAlgError("the Gram matrix cannot be factorised") from error
