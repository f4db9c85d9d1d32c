"""Han's iteration for the least-squares solution of Mx ≤ b, some of whose rows are equations.

It minimises f(x) = ½‖(Mx − b)₊‖². With I the rows that are active or violated at x,

    d = −M_I⁺(M_I x − b_I),    λ = the smallest minimiser of f(x + λd),    x ← x + λd.

This is Newton's method wherever f has a Hessian, and it ends after finitely many steps
(S.-P. Han, "Least-Squares Solution of Linear Inequalities", 1980, Theorem 4.10).

In floating point, a row whose excess is only rounding is on neither side. It counts as tight
and stays in I, until the sign of its multiplier shows that it is holding x back.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import EPS, Array, Mask, Matrix
from solvers.deadline import check_deadline
from solvers.linalg.piecewise_quadratic import PiecewiseQuadratic, violations
from solvers.linalg.row_subsets import RowSubsets, row_subsets
from solvers.norms import norm

# The share of its terms under which a sum may be nothing but rounding.
_ROUNDING = 16 * EPS
# The cosine between the residual and the columns under which the gradient counts as 0.
_ORTHOGONAL = 1e-10
# Steps from a solution still refine it, but only the first few do.
_MOST_REFINEMENTS = 4
# Steps that only bring a row into I may leave f as it is, but not for this long.
_MOST_IDLE = 30
_MOST_RELEASES = 30


@dataclass(frozen=True, eq=False)
class Point:
    x: Array
    excess: Array
    """Mx − b."""
    residual: Array
    violation: float
    """The 2-norm of the residual."""
    gradient: Array
    active: Mask
    """The equations, and the inequalities that are violated or tight."""
    tight: Mask
    """The inequalities whose excess is only rounding."""
    noise: float
    """The rounding in the violation."""
    stationary: bool
    """Whether the gradient is 0 as far as rounding lets one tell."""

    @property
    def satisfies(self) -> bool:
        """Whether every row holds, up to rounding."""
        return self.violation <= self.noise


@dataclass(frozen=True, eq=False)
class Move:
    """One iteration."""

    origin: Point
    rows: Mask
    """The set I."""
    direction: Array
    line: PiecewiseQuadratic
    length: float
    point: Point

    @property
    def multipliers(self) -> Array:
        """The residual y of the least-squares step. M'y = 0, so y ≥ 0 makes it a proof."""
        return np.where(self.rows, self.origin.residual + self.line.rate, 0.0)

    @property
    def is_refinement(self) -> bool:
        """Whether the origin was a solution already, so that the step only removes rounding."""
        return _gains_nothing(self.origin, self.line.rate[self.rows])


@dataclass(frozen=True, eq=False)
class System:
    """Mx ≤ b in the first `one_sided` rows, and Mx = b in the others."""

    M: Matrix
    b: Array
    one_sided: int

    @cached_property
    def subsets(self) -> RowSubsets:
        return row_subsets(self.M)

    def at(self, x: Array) -> Point:
        return self._point(x, self.M @ x - self.b if x.any() else -self.b, x)

    def moves(self, point: Point) -> Iterator[Move]:
        """The iterations from a point, for as long as they achieve anything."""
        least, idle, refinements = point.violation, 0, 0
        while idle < _MOST_IDLE and refinements < _MOST_REFINEMENTS:
            move = self.move(point)
            yield move
            if (move.point.x == point.x).all() and (move.point.active == point.active).all():
                return
            point = move.point
            idle = 0 if point.violation < least * (1 - _ROUNDING) else idle + 1
            refinements = refinements + 1 if move.is_refinement else 0
            least = min(least, point.violation)

    def move(self, origin: Point) -> Move:
        rows, direction, rate = self._direction(origin)
        line = PiecewiseQuadratic(origin.excess, rate, self.one_sided)
        length = line.smallest_minimiser()
        x, excess = origin.x + length * direction, origin.excess + length * rate
        # Updating saves a pass over M, but keeps the rounding of the larger numbers before.
        if origin.stationary or norm(line.residual(length)) < origin.violation / 2:
            excess = self.M @ x - self.b
        point = self._point(x, excess, np.abs(x) + np.abs(length * direction))
        return Move(origin, rows, direction, line, length, point)

    def _direction(self, origin: Point) -> tuple[Mask, Array, Array]:
        """I, d and Md."""
        rows, residual, gradient = origin.active, origin.residual, origin.gradient
        for _ in range(_MOST_RELEASES):
            check_deadline()
            direction = self.subsets.step(rows, residual, gradient)
            found = rows, direction, (rate := self.M @ direction)
            holding = np.flatnonzero(rows & origin.tight & (residual + rate < 0))
            if origin.satisfies or not len(holding) or not _gains_nothing(origin, rate[rows]):
                break
            pull = (residual + rate)[holding] * abs(self.M[holding]).sum(axis=1)
            rows = rows & (np.arange(len(rows)) != holding[pull.argmin()])
            residual = np.where(rows, residual, 0.0)
            gradient = self.M.T @ residual
        return found

    def _point(self, x: Array, excess: Array, summed: Array) -> Point:
        """`summed` is the size of the numbers that x was computed from."""
        columns, summed = self.subsets.column_norms, np.abs(summed)
        # No row's terms exceed this bound, so only the few rows under it need measuring.
        near = np.flatnonzero(np.abs(excess[: self.one_sided]) <= 2 * _ROUNDING * columns @ summed)
        tight = np.zeros(len(excess), dtype=bool)
        tight[near] = np.abs(excess[near]) <= _ROUNDING * (abs(self.M[near]) @ summed)
        active = tight | (excess >= 0)
        active[self.one_sided :] = True

        residual = violations(excess, self.one_sided)
        violation, gradient = norm(residual), self.M.T @ residual
        noise = float(_ROUNDING * (columns @ np.abs(x) + norm(self.b[active])))
        flat = bool((np.abs(gradient) <= columns * (_ORTHOGONAL * violation + noise)).all())
        return Point(x, excess, residual, violation, gradient, active, tight, noise, flat)


def _gains_nothing(origin: Point, change: Array) -> bool:
    """Whether a step that changes the rows of I by so much promises no more than rounding."""
    return norm(change) <= _ORTHOGONAL * origin.violation + origin.noise
