"""Forming a Gram matrix in the way that suits the shape of M."""

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Array, Matrix, column_squares, dense
from solvers.linalg.gram.solving import (
    LARGE_ORDER,
    NEGLIGIBLE,
    Gram,
    SparseGram,
    WideGram,
    dense_gram,
)

# Rows are weighted in tiles of about this many entries, so that M is never copied whole.
_TILE = 400_000
# The height of the tiles that follow a band down a dense M.
_STRIP = 128
# Up to this order the Gram matrix of a sparse M is stored dense.
_SMALL_ORDER = 1500


class Grams:
    """Makes the Gram matrices of one M under any weights."""

    def __init__(self, M: Matrix) -> None:
        self.M = M
        rows, columns = M.shape
        entries = M.nnz if sp.issparse(M) else M.size
        height = max(_TILE * rows // max(entries, 1), 2 * columns)
        self._band = [] if sp.issparse(M) or _is_wide(M) else _band_tiles(M)
        self._tiles = self._band or [
            (slice(first, first + height), slice(None)) for first in range(0, rows, height)
        ]

    def weighted(self, weights: Array | None) -> Gram:
        """No weights count as 1."""
        M, order = self.M, self.M.shape[1]
        if sp.issparse(M) and order > _SMALL_ORDER:
            root = _weighted(M, weights)
            return SparseGram(sp.csr_array(root.T @ root))
        if _is_wide(M):
            return WideGram(_weighted(M, weights))
        if weights is None and not (sp.issparse(M) or self._band):
            return dense_gram(M.T @ M)
        H = np.zeros((order, order))
        for rows, columns in self._tiles:
            tile = M[rows] if sp.issparse(M) else M[rows, columns]
            root = _weighted(tile, None if weights is None else weights[rows])
            H[columns, columns] += dense(root.T @ root)
        return dense_gram(H)


def _is_wide(M: Matrix) -> bool:
    return not sp.issparse(M) and M.shape[1] > 2 * max(M.shape[0], LARGE_ORDER)


def _band_tiles(M: Array) -> list[tuple[slice, slice]]:
    """Tiles that cover all that matters of M, if they save most of the work.

    Peaks, splines and blurs give such matrices. Their tails would also be slow subnormal numbers.
    """
    if (order := M.shape[1]) < LARGE_ORDER:
        return []
    corners = np.abs(M[[0, 0, -1, -1], [0, -1, 0, -1]])
    if corners.min() > NEGLIGIBLE * corners.max():
        return []
    strips = [slice(first, first + _STRIP) for first in range(0, len(M), _STRIP)]
    squares = np.array([column_squares(M[strip]) for strip in strips])
    matters = squares > NEGLIGIBLE**2 * squares.sum(axis=0)
    starts, ends = matters.argmax(axis=1), order - matters[:, ::-1].argmax(axis=1)
    used = np.flatnonzero(matters.any(axis=1))
    if 2 * ((ends - starts)[used] ** 2).sum() > len(strips) * order**2:
        return []
    return [(strips[i], slice(starts[i], ends[i])) for i in used]


def gram_entries(M: Matrix, unsigned: int) -> float:
    """A bound on the entries that are stored, when `unsigned` columns are in every block."""
    if _is_wide(M):
        return float(min(M.shape[1], 2 * M.shape[0] + unsigned)) ** 2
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
