"""Han's iteration for the least-squares solution of Mx ≤ b, some of whose rows are equations.

It minimises f(x) = ½‖(Mx − b)₊‖². With I the rows that are active or violated at x,

    d = −M_I⁺(M_I x − b_I),    λ = the smallest minimiser of f(x + λd),    x ← x + λd.

This is Newton's method wherever f has a Hessian, and it ends after finitely many steps
(S.-P. Han, "Least-Squares Solution of Linear Inequalities", 1980, Theorem 4.10).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import Array, Mask, Matrix
from solvers.linalg.piecewise_quadratic import PiecewiseQuadratic, violations
from solvers.linalg.row_subsets import RowSubsets, row_subsets
from solvers.norms import norm

# The share of its terms under which a sum may be nothing but rounding.
_ROUNDING = 1e-13
# The cosine between the residual and every column under which the gradient counts as 0.
_ORTHOGONAL = 1e-10
# Steps that no longer lower f still refine x, but only the first few do.
_MOST_IDLE = 5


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
    """The set I: the equations, and the inequalities that are violated or tight."""
    satisfies: bool
    """Whether every row holds, up to rounding."""
    stationary: bool
    """Whether x is a least-squares solution, up to rounding."""


@dataclass(frozen=True, eq=False)
class Move:
    """One iteration."""

    origin: Point
    direction: Array
    line: PiecewiseQuadratic
    length: float
    point: Point

    @property
    def multipliers(self) -> Array:
        """The residual y of the least-squares step. M'y = 0, so y ≥ 0 makes it a proof."""
        return np.where(self.origin.active, self.origin.residual + self.line.rate, 0.0)

    @property
    def is_slight(self) -> bool:
        """Whether the full step is a refinement, too short for the line search to judge."""
        return norm(self.direction) <= 1e-8 * norm(self.origin.x)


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
        return self._point(x, self.M @ x - self.b if x.any() else -self.b, 0.0)

    def moves(self, point: Point) -> Iterator[Move]:
        """The iterations from a point, for as long as they achieve anything."""
        least, idle = point.violation, 0
        while idle < _MOST_IDLE and point.gradient.any():
            move = self.move(point)
            yield move
            point = move.point
            idle = 0 if point.violation < least * (1 - 1e-15) else idle + 1
            least = min(least, point.violation)

    def moves_to_solution(self, point: Point) -> Iterator[Move]:
        """The iterations up to the first least-squares solution."""
        if not point.stationary:
            for move in self.moves(point):
                yield move
                if move.point.stationary:
                    return

    def proof(self, point: Point) -> Array:
        """The residual at a solution, with what rounding left of M'y = 0 projected away."""
        if point.satisfies:
            return np.zeros(len(self.b))
        return self.move(point).multipliers

    def move(self, origin: Point) -> Move:
        direction = self.subsets.step(origin.active, origin.residual, origin.gradient)
        line = PiecewiseQuadratic(origin.excess, self.M @ direction, self.one_sided)
        length = line.smallest_minimiser()
        x, change = origin.x + length * direction, length * line.rate
        excess = origin.excess + change
        # Updating saves a pass over M, but keeps the rounding of the larger numbers before.
        if origin.stationary or norm(violations(excess, self.one_sided)) < origin.violation / 2:
            excess = self.M @ x - self.b
        # A row that the step made tight must stay in I, on whichever side rounding left it.
        margin = _ROUNDING * np.abs(change[origin.active]).max(initial=0.0)
        return Move(origin, direction, line, length, self._point(x, excess, margin))

    def _point(self, x: Array, excess: Array, margin: float) -> Point:
        residual = violations(excess, self.one_sided)
        violation, gradient = norm(residual), self.M.T @ residual
        active = excess >= -margin
        active[self.one_sided :] = True
        columns = self.subsets.column_norms
        noise = _ROUNDING * (columns @ np.abs(x) + norm(self.b[active]))
        satisfies = bool(violation <= noise)
        flat = (np.abs(gradient) <= columns * (_ORTHOGONAL * violation + noise / 100)).all()
        return Point(
            x, excess, residual, violation, gradient, active, satisfies, satisfies or bool(flat)
        )
