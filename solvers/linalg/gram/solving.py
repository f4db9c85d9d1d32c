"""Solves with the principal blocks of a Gram matrix: dense, banded, wide or sparse."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.linalg import blas, lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import cg

from solvers.arrays import Array, Indices, Mask, Matrix, column_squares
from solvers.definite import symmetric_factor

RIDGE = 1e-13
NEGLIGIBLE = 1e-17
"""An entry under this share of its column's length does not show in H."""
LARGE_ORDER = 100
"""Below this order a new factorisation is quicker than any use of structure or of the old one."""
# A block is gathered this many rows at a time.
_STRIP = 128
# With fewer right sides than this, BLAS spends longer packing L than solving.
_FEW_COLUMNS = 5
_CG_TOLERANCE = 1e-9
_FIRST_CG_STEPS, _MOST_CG_STEPS = 200, 5000
_MOST_WORK = 1e12


def dense_gram(H: Array) -> "Gram":
    lengths = _lengths(H.diagonal())
    H /= lengths
    H /= lengths[:, None]
    if len(H) >= LARGE_ORDER and not abs(H[0, -1]) > NEGLIGIBLE:
        matters = np.abs(H) > NEGLIGIBLE
        np.fill_diagonal(matters, True)
        width = int((np.arange(len(H)) - matters.argmax(axis=1)).max())
        if 4 * width < len(H):
            return _BandedGram(H, lengths, width)
    return _DenseGram(H, lengths)


def _lengths(diagonal: Array) -> Array:
    return np.sqrt(np.where(diagonal > 0, diagonal, 1.0))


class Gram(ABC):
    most_pivots = math.inf
    """The length of a descent beyond which another method would do better."""

    def __init__(self, H: Matrix, lengths: Array) -> None:
        self.H = H
        self.lengths = lengths
        """Of the weighted columns. H belongs to the variables x·lengths."""
        self._free = np.zeros(len(lengths), dtype=bool)
        """The block that was last solved with."""
        self._ridge = RIDGE

    def set_ridge(self, ridge: float) -> None:
        """What the solves from now on add to the diagonal."""
        self._ridge, self._free = ridge, np.zeros(len(self.lengths), dtype=bool)

    @abstractmethod
    def product(self, v: Array) -> Array: ...

    def free_product(self, v: Array) -> Array:
        """H·v within the block that was last solved with, for a v that is 0 outside it."""
        return self.product(v)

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

    def __init__(self, H: Array, lengths: Array) -> None:
        super().__init__(H, lengths)
        self._order: Indices = np.zeros(0, dtype=np.intp)
        self._held: Array = np.zeros((0, 0))
        """An orthonormal basis of the L⁻¹e_j, as the first rows of `_room`."""
        self._room = self._held

    def product(self, v: Array) -> Array:
        used = np.flatnonzero(v)
        if 8 * len(used) < len(v):
            return v[used] @ self.H[used]
        return blas.dsymv(1.0, self.H.T, v)

    def block(self, chosen: Indices) -> Array:
        places = self._places(chosen)
        return self.H.take(places[:, None] * len(self.H) + places)

    def solve(self, free: Mask, right: Array) -> Array:
        z = np.zeros(len(free))
        if not free.any():
            return z
        self._follow(free)
        half = blas.dtrsv(self._L, right[self._order] * free[self._order], lower=True)
        z[self._order] = blas.dtrsv(self._L, self._outside(half), lower=True, trans=1)
        return z * free

    def condition(self, free: Mask) -> float:
        if not 0 < free.sum() <= 3 * LARGE_ORDER:
            return math.nan
        values = np.linalg.eigvalsh(self.block(np.flatnonzero(free)))
        return max(values[-1], RIDGE) / max(values[0], RIDGE)

    def _places(self, chosen: Indices) -> Indices:
        """Where these variables stand in H."""
        return chosen

    def _follow(self, free: Mask) -> None:
        lost, order = np.flatnonzero((self._free & ~free)[self._order]), len(self._order)
        few = order >= LARGE_ORDER and 6 * len(lost) + 2 * len(self._held) < order
        if (free & ~self._free).any() or (len(lost) and not few):
            self._factor_for(free)
        elif len(lost):
            units = np.zeros((order, len(lost)), order="F")
            units[lost, np.arange(len(lost))] = 1
            if len(lost) < _FEW_COLUMNS:
                new = np.column_stack([blas.dtrsv(self._L, unit, lower=True) for unit in units.T])
            else:
                new = blas.dtrsm(1.0, self._L, units, lower=True, overwrite_b=True)
            new = self._outside(self._outside(new))  # the second pass removes the rounding
            self._held, self._free = self._room[: len(self._held) + len(lost)], free.copy()
            self._held[-len(lost) :] = lapack.dorgqr(*lapack.dgeqrf(new)[:2])[0].T

    def _outside(self, v: Array) -> Array:
        return v - self._held.T @ (self._held @ v) if len(self._held) else v

    def _factor_for(self, free: Mask) -> None:
        self._free, self._order = free.copy(), np.flatnonzero(free)
        self._room = np.empty((len(self._order) // 2, len(self._order)))
        self._held = self._room[:0]
        for ridge in self._ridge * 100.0 ** np.arange(4):
            self._L, failed = self._cholesky(1 + ridge)
            if not failed:
                return
        raise np.linalg.LinAlgError("the Gram matrix cannot be factorised")

    def _cholesky(self, diagonal: float) -> tuple[Array, int]:
        order = self._places(self._order)
        block = np.empty((len(order), len(order)))
        for first in range(0, len(order), _STRIP):  # one triangle is all that is read
            rows = order[first : first + _STRIP, None] * len(self.H)
            block[first : first + _STRIP, first:] = self.H.take(rows + order[first:])
        np.fill_diagonal(block, diagonal)
        return lapack.dpotrf(block.T, lower=True, clean=False, overwrite_a=True)


class _BandedGram(_DenseGram):
    """Every principal block of a band is as narrow, so it is cheap to factorise afresh."""

    def __init__(self, H: Array, lengths: Array, width: int) -> None:
        super().__init__(H, lengths)
        self._offsets = np.arange(width + 1)

    def solve(self, free: Mask, right: Array) -> Array:
        z = np.zeros(len(free))
        if free.any():
            if (free != self._free).any():
                self._factor_for(free)
            z[free] = lapack.dpbtrs(self._L, right[free], lower=True)[0]
        return z

    def _cholesky(self, diagonal: float) -> tuple[Array, int]:
        order = self._order
        columns = order.take(np.arange(len(order))[:, None] + self._offsets, mode="clip")
        band = self.H.take(order[:, None] * len(self.H) + columns)
        band[:, 0] = diagonal
        return lapack.dpbtrf(band.T, lower=True, overwrite_ab=True)


class WideGram(_DenseGram):
    """Most columns of a wide M are never free, so H is kept only for a pool of those asked for."""

    def __init__(self, M: Array) -> None:
        super().__init__(np.zeros((0, 0)), _lengths(column_squares(M)))
        self._M = M
        self._pool: Indices = np.zeros(0, dtype=np.intp)
        self._columns: Array = np.zeros((0, len(M)))
        """Those of the pool, as rows of length 1."""
        self._place: Indices = np.full(M.shape[1], -1)

    def product(self, v: Array) -> Array:
        used = np.flatnonzero(v)
        if (self._place[used] < 0).any():
            return (self._M @ (v / self.lengths)) @ self._M / self.lengths
        return (v[self._pool] @ self._columns[: len(self._pool)]) @ self._M / self.lengths

    def free_product(self, v: Array) -> Array:
        used, result = np.flatnonzero(v), np.zeros(len(v))
        result[self._pool] = v[used] @ self.H[self._place[used], : len(self._pool)]
        return result

    def _places(self, chosen: Indices) -> Indices:
        new = chosen[self._place[chosen] < 0]
        if len(self._pool) + len(new) > len(self.H):
            self._empty_pool(min(len(chosen) + 2 * len(self._M), len(self.lengths)))
            new = chosen
        if len(new):
            first, end = len(self._pool), len(self._pool) + len(new)
            self._pool, self._place[new] = np.append(self._pool, new), np.arange(first, end)
            self._columns[first:end] = self._M.T[new] / self.lengths[new, None]
            self.H[first:end, :end] = self._columns[first:end] @ self._columns[:end].T
            self.H[:first, first:end] = self.H[first:end, :first].T
        return self._place[chosen]

    def _empty_pool(self, capacity: int) -> None:
        self.H, self._columns = np.empty((capacity, capacity)), np.empty((capacity, len(self._M)))
        self._pool, self._place[:] = self._pool[:0], -1


class SparseGram(Gram):
    """By conjugate gradients while they converge, and by a factorisation once they do not.

    A scattered pattern fills its factor in but is well conditioned; a banded one is the reverse.
    """

    # No factor is updated, so each pivot costs as much as an interior-point iteration.
    most_pivots = 150

    def __init__(self, H: Matrix) -> None:
        lengths = _lengths(H.diagonal())
        H.data /= lengths[H.indices] * np.repeat(lengths, np.diff(H.indptr))
        super().__init__(H, lengths)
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
            self._block = block + sp.diags_array(1 + self._ridge - block.diagonal())
            self._free, self._factor = free.copy(), None
        if self._iterative:
            z[free] = self._by_gradients(right[free])
        if not self._iterative:
            self._factor = self._factor or _factorised(self._block)
            z[free] = self._factor(right[free])
        return z

    def _by_gradients(self, right: Array) -> Array:
        """Given up once it has cost about as much as a factorisation, if one can be afforded."""
        z, failed = cg(self._block, right, rtol=_CG_TOLERANCE, maxiter=_FIRST_CG_STEPS)
        if failed:
            work = _factor_work(self._block)
            steps = int(np.clip(work / (20 * self._block.nnz), 1, _MOST_CG_STEPS))
            z, failed = cg(self._block, right, z, rtol=_CG_TOLERANCE, maxiter=steps)
            self._iterative = not failed or work > _MOST_WORK
        return z


def _factor_work(H: Matrix) -> float:
    """The multiplications of a factorisation within the envelope of a good ordering."""
    order = reverse_cuthill_mckee(H, symmetric_mode=True)
    place = np.argsort(order)
    widths = place - np.minimum.reduceat(place[H.indices], H.indptr[:-1])
    return float(np.square(widths, dtype=float).sum())


def _factorised(H: Matrix) -> Callable[[Array], Array]:
    if 100 * H.nnz > H.shape[0] ** 2:  # the factor would be full
        full, everything = dense_gram(H.toarray()), np.full(H.shape[0], True)
        return lambda right: full.solve(everything, right)
    try:
        return symmetric_factor(H.T).solve
    except RuntimeError as error:
        raise np.linalg.LinAlgError("the Gram matrix cannot be factorised") from error
