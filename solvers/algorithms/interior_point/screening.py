"""Fits at p = 1 and p = ∞ with far more rows than variables, of which only a few matter.

At p = ∞ only the largest residuals matter. At p = 1 a residual whose sign is known enters
linearly, so all the positive ones can be added up into one row and all the negative ones into
another (Portnoy and Koenker, 1997). Either smaller fit has an optimum no higher than the whole
one's, and the same when the guess was right.
"""

import math

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Array, Indices, stack
from solvers.constraints import Dual
from solvers.norms import norm
from solvers.problems import Fit, Problem


def is_worth_screening(problem: Problem) -> bool:
    if not isinstance(problem, Fit) or problem.p not in (1, math.inf):
        return False
    # Where a variable is in few rows, the largest residuals take many rounds to find.
    is_slow = problem.p == math.inf and sp.issparse(problem.A)
    return len(problem.b) >= max((200 if is_slow else 50) * problem.n, 5000)


class Screen:
    """The rows that are kept, as guessed from a rough solution x."""

    def __init__(self, problem: Fit, x: Array) -> None:
        self.problem, self.x = problem, x
        r, n = problem.residual(x), problem.n
        self.signs = np.where(r > 0, 1.0, -1.0)
        self.kept = np.zeros(len(r), dtype=bool)
        if problem.p == 1:
            self.kept[_largest(-np.abs(r), int(2 * math.sqrt(n * len(r))) + 200)] = True
        else:
            self.kept[_largest(np.abs(r), 8 * n + 200)] = True

    def fit(self) -> Fit:
        whole, rows = self.problem, np.flatnonzero(self.kept)
        A, b = whole.A[rows], whole.b[rows]
        if whole.p == 1:
            groups = np.array([(self.signs == sign) & ~self.kept for sign in (1, -1)], dtype=float)
            sums = groups @ whole.A
            A = stack([A, sp.csr_array(sums) if sp.issparse(A) else sums])
            b = np.append(b, groups @ whole.b)
        return Fit(A, b, whole.p, whole.signed)

    def dual(self, of_fit: Dual) -> Dual:
        """The smaller fit's dual vector, as one of the whole fit."""
        y = of_fit.residual
        assert y is not None
        if self.problem.p == 1:
            spread, y = np.where(self.signs > 0, y[-2], y[-1]), y[:-2]
        else:
            spread = np.zeros(len(self.kept))
        spread[self.kept] = y
        return Dual(residual=spread)

    def widen(self, x: Array, tol: float) -> bool:
        """Keep also the rows about which x shows the guess to be wrong; False if there are none."""
        r = self.problem.residual(x)
        size, count = np.abs(r), int(self.kept.sum())
        if self.problem.p == 1:
            wrong = np.where(self.kept, -np.inf, -self.signs * r)
            if 2 * wrong[wrong > 0].sum() <= tol * norm(r, 1):
                return False
            more = count // 4
        else:
            wrong = np.where(self.kept, -np.inf, size)
            if wrong.max() <= (1 + tol) * size[self.kept].max():
                return False
            more = count // 2
        # The rows that are nearly wrong would be the next to fail.
        self.kept[_largest(wrong, more)] = True
        self.x = x
        return True


def _largest(values: Array, count: int) -> Indices:
    return np.argpartition(-values, count)[:count]
