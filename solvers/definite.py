"""Positive definite matrices: the test, dense or sparse, and the sparse factorisation."""

import numpy as np
import scipy.sparse as sp
from scipy.linalg import lapack
from scipy.sparse.linalg import SuperLU, splu

from solvers.arrays import Matrix

# A singular Gram matrix that was computed, or written to a file, has eigenvalues a little below 0.
_SLACK = 1e-10


def symmetric_factor(H: Matrix) -> SuperLU:
    """LU with pivots from the diagonal, as sparse as Cholesky's. Raises RuntimeError at a 0."""
    return splu(H, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})


def is_semidefinite(P: Matrix) -> bool:
    """Tested on the unit-diagonal form of P, so that the variables' units do not matter."""
    diagonal = P.diagonal()
    if (diagonal < 0).any() or (abs(P) @ (diagonal == 0)).any():
        return False
    scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
    n = len(diagonal)
    if not sp.issparse(P):
        return bool(lapack.dpotrf(scale[:, None] * P * scale + _SLACK * np.eye(n))[1] == 0)
    D = sp.diags_array(scale)
    shifted = sp.csc_array(D @ P @ D + _SLACK * sp.eye_array(n))
    try:
        factor = symmetric_factor(shifted)
    except RuntimeError:  # a zero pivot
        return False
    return bool((factor.perm_r == factor.perm_c).all() and (factor.U.diagonal() > 0).all())
