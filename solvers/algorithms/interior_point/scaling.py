"""Units for the rows and columns in which the matrix has entries near 1."""

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Array, Mask, Matrix
from solvers.linalg.least_squares import column_scales


def scaled(A: Matrix, rows: Array, columns: Array) -> Matrix:
    if sp.issparse(A):
        data = A.data * np.repeat(rows, np.diff(A.indptr)) * columns[A.indices]
        return sp.csr_array((data, A.indices, A.indptr), shape=A.shape)
    product = A * columns
    product *= rows[:, None]
    return product


def largest_in_columns(A: Matrix) -> Array:
    """The largest magnitude in each column, and 1 for a zero column."""
    if not sp.issparse(A):
        return column_scales(A)
    A = A.tocoo(copy=False)
    largest = np.zeros(A.shape[1])
    np.maximum.at(largest, A.col, np.abs(A.data))
    return np.where(largest > 0, largest, 1.0)


def equilibrate(A: Matrix, may_scale: Mask) -> tuple[Array, Array]:
    """Factors for the rows that may be scaled, and for all the columns.

    Geometric means undo any change of units. Largest entries then finish the work, because a
    few negligible entries can pull a mean far off.
    """
    m, n = A.shape
    rows, columns = np.ones(m), np.ones(n)
    if not may_scale.any():
        return rows, 1 / largest_in_columns(A)
    if sp.issparse(A):
        pattern = sp.csr_array((np.ones(A.nnz), A.indices, A.indptr), shape=A.shape)
        logs = sp.csr_array((np.log(np.abs(A.data)), A.indices, A.indptr), shape=A.shape)
    else:
        pattern = (A != 0).astype(float)
        logs = np.log(np.abs(A) + (1 - pattern))
    transposed = pattern.T
    row_sums, column_sums = logs @ columns, rows @ logs
    in_rows, in_columns = np.maximum(pattern @ columns, 1), np.maximum(transposed @ rows, 1)
    right = np.zeros(n)
    for _ in range(8 if sp.issparse(A) or A.size < 10_000 else 2):
        left = -(row_sums + pattern @ right) / in_rows * may_scale
        right = -(column_sums + transposed @ left) / in_columns
    rows, columns = np.exp(left), np.exp(right)
    A = scaled(A, rows, columns)
    shrink = np.where(may_scale, largest_in_columns(A.T) ** -0.5, 1.0)
    return rows * shrink, columns / largest_in_columns(scaled(A, shrink, np.ones(n)))


def power_of_two(factors: Array) -> Array:
    """The nearest factors that scale without rounding."""
    return np.exp2(np.round(np.log2(factors)))
