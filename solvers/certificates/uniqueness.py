"""Whether a least-squares solution is the only one: Han's Theorem 2.4.

With I the rows that are violated or tight at x, it is unique when no d ≠ 0 has A_I d ≤ 0. At a
solution no violated row can improve unless another gets worse, so those rows act as equations.
On their null space, the tight rows T must have full column rank and a weighting u > 0 with
T'u = 0 (Stiemke's alternative).
"""

import numpy as np
from scipy.linalg import null_space

from solvers.arrays import Array, Matrix, dense, stack
from solvers.linalg.least_squares import column_scales, least_squares
from solvers.problems import Inequalities

_MOST_ENTRIES = 20_000_000
# The share of its terms under which a row's excess counts as 0, and likewise a singular value.
_TIGHT = 1e-10


def is_unique(problem: Inequalities, x: Array) -> bool | None:
    """Whether the minimiser x is the only point of least violation; None if too large to tell.

    Hard constraints count like the soft rows that are tight.
    """
    hard = problem.constraints
    rows = len(problem.b) + len(problem.c) + len(hard.b_ub) + len(hard.b_eq)
    if max(rows, problem.n) * problem.n > _MOST_ENTRIES:
        return None
    G, h = hard.inequalities()
    M = dense(stack([problem.A, G, problem.B, hard.A_eq]))
    b = np.concatenate([problem.b, h, problem.c, hard.b_eq])
    scales = column_scales(M)
    excess = M @ x - b
    M = M / scales
    noise = _TIGHT * (np.abs(M).sum(axis=1) * np.abs(x * scales).max() + np.abs(b))
    index = np.arange(len(b))
    fixed = (index >= len(problem.b) + len(h)) | ((index < len(problem.b)) & (excess > noise))
    free = _null_space(_unit_rows(M[fixed]))
    if not free.shape[1]:
        return True
    tight = _unit_rows(M[~fixed & (excess >= -noise)]) @ free
    tight = _unit_rows(tight[np.linalg.norm(tight, axis=1) > _TIGHT])
    if _null_space(tight).shape[1]:
        return False
    weights = 1 + least_squares(tight.T, -tight.sum(axis=0), np.ones(len(tight), dtype=bool))
    return bool(np.linalg.norm(tight.T @ weights) <= 1e-8)


def _unit_rows(M: Matrix) -> Array:
    lengths = np.linalg.norm(M, axis=1, keepdims=True)
    return M / np.where(lengths > 0, lengths, 1.0)


def _null_space(M: Array) -> Array:
    # The triangular factor has the same null space, and no more rows than columns.
    return null_space(np.linalg.qr(M, mode="r"), _TIGHT) if len(M) else np.eye(M.shape[1])
