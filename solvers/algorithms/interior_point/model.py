"""Every kind of problem in the one form that the iteration works on.

    minimise    ½x'Px + q'x + ½ Σ softness·y² + ‖w[normed]‖_p
    subject to  Ax − r − softness·y = b,    bounds on w = (x, r).

An equation has r = 0 and an inequality r ≤ 0. A soft row may be missed by y, which is also its
multiplier. The norm covers r in a fit and x in a least norm problem, through an envelope
−e ≤ w ≤ e. Each bound, and each side of the envelope, is a pair of a slack and a multiplier.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from solvers.algorithms.interior_point.scaling import (
    equilibrate,
    power_of_two,
    scaled,
)
from solvers.arrays import Array, Indices, Mask, Matrix, stack
from solvers.certificates.feasibility import typical_size
from solvers.constraints import Dual
from solvers.problems import Fit, Inequalities, LinearProgram, MinNorm, Problem, QuadraticProgram

# A bound this many times further off than is usual may stand for infinity, and sets no scale.
_FAR = 1e6


@dataclass(frozen=True, eq=False)
class Point:
    """An iterate, or a direction from one."""

    w: Array
    y: Array
    s: Array
    """The slacks: of the bounds, then of the envelope's upper side, then of its lower side."""
    z: Array
    t: float = 0.0
    """The scale of the envelope, which for p > 2 tends to the norm."""

    def moved(self, direction: "Point", primal: float, dual: float) -> "Point":
        d = direction
        return Point(
            self.w + primal * d.w,
            self.y + dual * d.y,
            self.s + primal * d.s,
            self.z + dual * d.z,
            self.t + primal * d.t,
        )

    @property
    def mu(self) -> float:
        return float(self.s @ self.z) / max(len(self.s), 1)


class Model:
    """A problem in scaled units, without its fixed variables."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        c = problem.constraints
        self.p = problem.p if isinstance(problem, Fit | MinNorm) else 2.0
        A, b, one_sided = _rows(problem)
        self.hard = len(c.b_ub) + len(c.b_eq)
        is_hard = np.arange(len(b)) < self.hard
        P, q = _quadratic(problem)

        # A fixed variable counts in a norm, so there it stays, between its two equal bounds.
        fixed = ((c.lower == c.upper) | _unused(A, P, q)) & (not isinstance(problem, MinNorm))
        self.kept = np.flatnonzero(~fixed) if not fixed.all() else np.arange(problem.n)
        self.is_settled = bool(fixed.all())
        """Whether no variable is left to choose. They are all kept then, for want of others."""
        self.base = np.zeros(problem.n)
        if len(self.kept) < problem.n:
            self.base[fixed] = np.clip(0.0, c.lower, c.upper)[fixed]
            A, b = A[:, self.kept], b - A @ self.base
            q = (q if P is None else q + P @ self.base)[self.kept]
            P = None if P is None else P[self.kept][:, self.kept]
        self.m, self.n = m, n = A.shape
        self.has_loss = m > self.hard
        """Whether the objective is the size of a residual."""
        # A few dense rows, or none, must not make the whole system dense.
        if 50 * m < n and (sp.issparse(P) or (P is None and not m)):
            A = sp.csr_array(A)

        rows, columns = equilibrate(A, is_hard)
        if P is not None:
            columns = _tempered(columns, P)
        self.rows, self.columns = power_of_two(rows), power_of_two(columns)
        self.A: Matrix = scaled(A, self.rows, self.columns)
        self.At: Matrix = self.A.T
        self.b, self.q = b * self.rows, q * self.columns
        self.P: Matrix | None = None if P is None else scaled(P, self.columns, self.columns)
        self.cost_unit = 1.0
        if self.P is not None and (diagonal := self.P.diagonal()).any():
            self.cost_unit = float(power_of_two(diagonal[diagonal > 0].mean()))
            self.P, self.q = self.P / self.cost_unit, self.q / self.cost_unit

        self.weight = self.columns if isinstance(problem, MinNorm) else 1.0
        """The norm is that of weight·w[normed], which undoes the scaling."""
        self.normed: slice | None = None
        if self.p != 2:
            self.normed = slice(n, n + m) if isinstance(problem, Fit) else slice(0, n)
        is_normed = np.full(m, isinstance(problem, Fit) and self.p != 2)
        self.softness = (~is_hard & ~is_normed).astype(float)
        self.is_soft = bool(self.softness.any())
        self.moves = (one_sided | is_normed).astype(float)
        """1 for the rows whose r is a variable."""
        self.is_flat = isinstance(problem, LinearProgram) and not self.q.any()
        """Whether every feasible point is optimal."""
        self.is_linear = self.P is None and not self.is_soft and self.p in (1, 2, np.inf)

        self.lower, self.upper = (side[self.kept] / self.columns for side in (c.lower, c.upper))
        low, up = np.flatnonzero(self.lower > -np.inf), np.flatnonzero(self.upper < np.inf)
        self.index: Indices = np.concatenate([low, up, n + np.flatnonzero(one_sided)])
        """Bound k reads sign[k]·(w[index[k]] − bound[k]) ≥ 0."""
        self.bounds = len(self.index)
        self.sign = np.where(np.arange(self.bounds) < len(low), 1.0, -1.0)
        self.bound = np.concatenate([self.lower[low], self.upper[up], np.zeros(one_sided.sum())])

        self.nearest = np.clip(0.0, self.lower, self.upper)
        self.usual = (
            typical_size(np.append(self.b, self.nearest)) or typical_size(self.bound) or 1.0
        )
        """The size that the data suggests for a slack."""
        origin = np.concatenate([self.nearest, self.A @ self.nearest - self.b])
        self.near = self.sign * (origin[self.index] - self.bound) <= _FAR * self.usual

    def mu_unit(self, point: Point) -> float:
        """What turns μ into the units of the objective, which below p = 2 is Σ|w|^p / p."""
        return self.cost_unit * (point.t ** (self.p - 1) if self.p < 2 else 1.0)

    def gathered(self, values: Array) -> Array:
        """For each entry of w, the sum of the values at its bounds."""
        return np.bincount(self.index, values, self.n + self.m).astype(float, copy=False)

    def sides(self, pairs: Array) -> tuple[Array, Array]:
        """The entries for the envelope's upper and lower side."""
        middle = (len(pairs) + self.bounds) // 2
        return pairs[self.bounds : middle], pairs[middle:]

    def x(self, w: Array) -> Array:
        """The point in the user's variables."""
        x = self.base.copy()
        x[self.kept] = w[: self.n] * self.columns
        return x

    def dual(self, point: Point) -> Dual:
        y = point.y * self.rows * self.cost_unit
        ub = len(self.problem.constraints.b_ub)
        bounds = None
        if isinstance(self.problem, MinNorm):
            bounds = -self.gathered(self.sign * point.z[: self.bounds])[: self.n]
            bounds *= self.cost_unit / self.columns
        residual = y[self.hard :] if self.m > self.hard else None
        return Dual(ub=y[:ub], eq=y[ub : self.hard], bounds=bounds, residual=residual)


def _rows(problem: Problem) -> tuple[Matrix, Array, Array]:
    """The hard rows over the soft ones, their right sides, and which are inequalities."""
    c = problem.constraints
    blocks = [(c.A_ub, c.b_ub, True), (c.A_eq, c.b_eq, False)]
    if isinstance(problem, Fit):
        blocks.append((problem.A, problem.b, False))
    if isinstance(problem, Inequalities):
        blocks += [(problem.A, problem.b, True), (problem.B, problem.c, False)]
    matrices, sides, kinds = zip(*blocks, strict=True)
    return stack(matrices), np.concatenate(sides), np.repeat(kinds, [len(b) for b in sides])


def _quadratic(problem: Problem) -> tuple[Matrix | None, Array]:
    if isinstance(problem, QuadraticProgram):
        return problem.curvature, problem.cost
    if isinstance(problem, LinearProgram):
        return None, problem.cost
    is_square = isinstance(problem, MinNorm) and problem.p == 2
    return sp.eye_array(problem.n, format="csr") if is_square else None, np.zeros(problem.n)


def _unused(A: Matrix, P: Matrix | None, q: Array) -> Mask:
    """The variables that nothing depends on, which a single bound would push off to infinity."""
    unused = (q == 0) if P is None else (q == 0) & (P.diagonal() == 0)
    if sp.issparse(A):
        unused[A.indices] = False
    elif len(A):
        unused &= A[0] == 0
        unused[unused] = [not A[:, j].any() for j in np.flatnonzero(unused)]
    return unused


def _tempered(columns: Array, P: Matrix) -> Array:
    """The factors, lowered for the variables whose curvature would dwarf the others'."""
    curvature = P.diagonal() * columns**2
    if not curvature.any():
        return columns
    usual = np.median(curvature[curvature > 0])
    return columns / np.sqrt(np.maximum(curvature / (1e4 * usual), 1.0))
