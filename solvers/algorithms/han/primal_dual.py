"""A linear program as one system of inequalities: Han's section 5, for any typed form.

For min c'x with Gx ≤ h, Ex = e and some x_j ≥ 0, the unknowns are (x, u, v) and the rows are

    gap       c'x + h'u + e'v ≤ 0
    primal    Gx ≤ h,   Ex = e,   x_j ≥ 0
    dual      u ≥ 0,    (c + G'u + E'v)_j ≥ 0 where x_j ≥ 0, and = 0 where x_j is free.

By duality its solutions are the optimal pairs. If it has none, the least-squares residual z
still has M'z = 0. Its gap entry is then 0, or dividing by it would give a feasible pair. So the
part of z in the primal rows is a Farkas vector if it is not 0, and otherwise x is feasible and
the part in the dual rows is a ray.
"""

import numpy as np

from solvers.arrays import Array, Indices, Mask, dense
from solvers.constraints import Dual
from solvers.linalg.least_violation import System
from solvers.norms import norm
from solvers.problems import LinearProgram
from solvers.step import Farkas, Ray

# The share of the residual under which its part in the primal rows is rounding.
_NEGLIGIBLE = 1e-9


class PrimalDual:
    """The system, in units in which the rows, the columns, h and c are all of size 1."""

    def __init__(self, problem: LinearProgram) -> None:
        self._constraints = hard = problem.constraints
        G, h = hard.inequalities()
        # A bound x_j ≥ 0 needs no multiplier of its own; every other bound is a row of G.
        self._kept = np.ones(len(h), dtype=bool)
        self._kept[len(hard.b_ub) + np.flatnonzero(hard.lower[hard.with_lower] == 0)] = False
        R, r = np.vstack([G[self._kept], dense(hard.A_eq)]), np.r_[h[self._kept], hard.b_eq]
        self._row_scales, columns = _balance(R)
        R, r, c = (
            R * self._row_scales[:, None] * columns,
            r * self._row_scales,
            problem.cost * columns,
        )
        reach, price = _middle(r), _middle(c)
        self._units, self._price = columns * reach, price
        self._signed = hard.lower == 0
        self.system, self._order = _system(
            R, r / reach, c / price, int(self._kept.sum()), self._signed
        )

    def start(self, x0: Array | None) -> Array:
        x = np.zeros(len(self._units)) if x0 is None else x0 / self._units
        return np.r_[x, np.zeros(len(self._row_scales))]

    def primal(self, unknowns: Array) -> Array:
        return unknowns[: len(self._units)] * self._units

    def dual(self, unknowns: Array) -> Dual:
        return self._weights(unknowns[len(self._units) :] * self._price)

    def evidence(self, unknowns: Array, residual: Array) -> Farkas | Ray:
        """What the residual at a least-squares solution says about the program."""
        blocks = np.empty(len(residual))
        blocks[self._order] = residual
        primal, dual, _ = np.split(blocks, np.cumsum([len(self._row_scales), len(self._units)]))
        if norm(primal) > _NEGLIGIBLE * norm(residual):
            weights = self._weights(primal)
            return Farkas(weights.ub, weights.eq)
        return Ray(self.primal(unknowns), self.primal(dual))

    def _weights(self, scaled: Array) -> Dual:
        u, v = np.split(scaled * self._row_scales, [self._kept.sum()])
        of_inequalities = np.zeros(len(self._kept))
        of_inequalities[self._kept] = u
        return self._constraints.dual(of_inequalities, v)


def _system(
    R: Array, r: Array, c: Array, inequalities: int, signed: Mask
) -> tuple[System, Indices]:
    """The system for Rx ≤ r, of which only the first rows are inequalities, and its row order."""
    m, n = R.shape
    has_sign = np.r_[signed, np.arange(m) < inequalities]
    gap = np.r_[c, r]
    M = np.vstack(
        [
            np.hstack([R, np.zeros((m, m))]),
            np.hstack([np.zeros((n, n)), -R.T]),
            -np.eye(n + m)[has_sign],
            gap / (norm(gap) or 1.0),
        ]
    )
    b = np.r_[r, c, np.zeros(has_sign.sum() + 1)]
    is_equation = np.zeros(len(b), dtype=bool)
    is_equation[: m + n] = ~np.r_[has_sign[n:], signed]
    order = np.argsort(is_equation, kind="stable")
    return System(M[order], b[order], int((~is_equation).sum())), order


def _balance(R: Array) -> tuple[Array, Array]:
    """Scales of the rows and of the columns that bring their lengths near 1 (Ruiz, 2001)."""
    lengths = np.linalg.norm(R, axis=1)
    rows, columns = 1 / np.where(lengths > 0, lengths, 1.0), np.ones(R.shape[1])
    for _ in range(8):
        scaled = R * rows[:, None] * columns
        for scales, axis in ((rows, 1), (columns, 0)):
            lengths = np.linalg.norm(scaled, axis=axis)
            scales /= np.sqrt(np.where(lengths > 0, lengths, 1.0))
    return rows, columns


def _middle(values: Array) -> float:
    """The median magnitude of those that are not 0."""
    sizes = np.abs(values[values != 0])
    return float(np.median(sizes)) if len(sizes) else 1.0
