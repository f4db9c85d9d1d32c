"""Dense least squares that does not depend on the columns' units or on full rank."""

import numpy as np
import scipy.linalg
from scipy.optimize import nnls

from solvers.arrays import EPS, Array, Mask


def column_scales(A: Array) -> Array:
    """The largest magnitude in each column, and 1 for a zero column."""
    largest = np.maximum(A.max(axis=0, initial=0.0), -A.min(axis=0, initial=0.0))
    return np.where(largest > 0, largest, 1.0)


def shortest_solution(A: Array, b: Array) -> Array:
    """The x of least 2-norm among those that minimise ‖Ax − b‖₂."""
    if A.size == 0:
        return np.zeros(A.shape[1:] + b.shape[1:])
    cutoff = max(A.shape) * EPS
    return scipy.linalg.lstsq(A, b, cutoff, lapack_driver="gelsy", check_finite=False)[0]


def least_squares(A: Array, b: Array, signed: Mask | None = None) -> Array:
    """An x that minimises ‖Ax − b‖₂, with x ≥ 0 where `signed` is true."""
    scales = column_scales(A)
    size = np.abs(b).max(initial=0.0)
    if size == 0:
        return np.zeros(A.shape[1])
    A, b = A / scales, b / size
    if signed is None or not signed.any():
        return shortest_solution(A, b) * size / scales
    x = np.zeros(A.shape[1])
    free, bounded = A[:, ~signed], A[:, signed]
    # The free columns can take away any part of the residual in their span.
    rest = np.column_stack([bounded, b])
    rest -= free @ shortest_solution(free, rest)
    # What is left of a column inside that span is rounding, which must not be fitted.
    rest[:, np.abs(rest).max(axis=0) < 1e3 * EPS] = 0
    try:
        x[signed] = nnls(rest[:, :-1], rest[:, -1], maxiter=30 * rest.shape[1])[0]
    except RuntimeError as error:
        raise np.linalg.LinAlgError("non-negative least squares did not converge") from error
    x[~signed] = shortest_solution(free, b - bounded @ x[signed])
    return x * size / scales
