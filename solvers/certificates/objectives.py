"""For each kind of objective, a linear function that lies below it everywhere.

    f(z) ≥ level + slope'(z − x)    for all z.

For a norm ‖r(z)‖_p it is ⟨y, r(z)⟩ with ‖y‖_q = 1 (Hölder's inequality); for a quadratic, a
tangent plane. Here f is what is minimised, so a maximum appears with its sign changed.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from solvers.arrays import EPS, Array, Matrix, column_squares, stack
from solvers.certificates.feasibility import (
    CAP,
    FLOOR,
    ROUNDING,
    Rows,
    relative_error,
    typical_size,
)
from solvers.constraints import Dual
from solvers.norms import conjugate, dual_vector, norm
from solvers.problems import Fit, Inequalities, LinearProgram, MinNorm, Problem, QuadraticProgram

# A residual norm under this share of ‖b‖ is judged against that share: a near-exact fit.
_EXACT_FIT = 1e-6
MOST_ENTRIES_TO_REPAIR = 40_000
"""Up to this size a dense solve mends multipliers that are not quite dual feasible."""


@dataclass(frozen=True, eq=False)
class Minorant:
    value: float
    """f(x)."""
    level: float
    slope: Array
    factor: float = 1.0
    """What the multipliers must be scaled by to match the slope."""
    vector: Array | None = None
    """The dual vector y of a norm."""


class Objective(ABC):
    least = -math.inf
    """A lower bound that needs no proof."""
    constant = 0.0
    """Left out of every sum, so that however large it is, it hides no error in x."""
    dual_tolerance = 1e-9
    """The most dual infeasibility under which a bound counts, however loose tol is."""

    @abstractmethod
    def minorant(self, x: Array, dual: Dual, weights: Array) -> Minorant: ...

    @abstractmethod
    def dual_infeasibility(self, left: Array, minorant: Minorant, terms: Array) -> float:
        """The size of what is `left` of the slope, when the multipliers' `terms` made the sum."""

    @abstractmethod
    def floor(self) -> float:
        """What a gap is relative to when the objective is smaller than this."""

    @abstractmethod
    def noise(self, x: Array) -> float:
        """The rounding error in f(x)."""


class Residual(Objective):
    """‖Ax − b‖_p, where the first `one_sided` rows count only when they are positive."""

    least = 0.0
    # An infeasibility d hides a gain of d × the condition number, and repair is one projection.
    dual_tolerance = 1e-13

    def __init__(self, problem: Fit | Inequalities, rows: Rows) -> None:
        self.p, self.rows = problem.p, rows
        self.A: Matrix = problem.A
        self.b, self.one_sided = problem.b, 0
        if isinstance(problem, Inequalities):
            self.A, self.b = stack([problem.A, problem.B]), np.concatenate([problem.b, problem.c])
            self.one_sided = len(problem.b)

    @cached_property
    def column_norms(self) -> Array:
        A = self.A
        squares = column_squares(A)
        norms = np.sqrt(squares)
        for j in np.flatnonzero((squares < 1e-280) | (squares > 1e280)):
            norms[j] = norm(A[:, [j]].data if sp.issparse(A) else A[:, j])
        return norms

    def clipped(self, v: Array) -> Array:
        v = v.copy()
        v[: self.one_sided] = np.maximum(v[: self.one_sided], 0.0)
        return v

    def minorant(self, x: Array, dual: Dual, weights: Array) -> Minorant:
        excess = self.A @ x - self.b
        r = self.clipped(excess)
        y = dual_vector(r, self.p) if dual.residual is None else self.clipped(dual.residual)
        length = norm(y, conjugate(self.p))
        factor = 1 / length if length > 0 else 0.0
        y = y * factor
        return Minorant(norm(r, self.p), float(y @ excess), self.A.T @ y, factor, y)

    def dual_infeasibility(self, left: Array, minorant: Minorant, terms: Array) -> float:
        assert minorant.vector is not None
        size = self.column_norms * norm(minorant.vector)
        # A variable that is in hard constraints only has no column to be measured against.
        borrowed = size @ self.rows.units / self.rows.units
        size = np.where(size > 0, size, borrowed / len(size)) + np.minimum(
            terms, CAP * (size + borrowed)
        )
        return float((np.abs(left[left != 0]) / size[left != 0]).max(initial=0.0))

    @cached_property
    def _size(self) -> float:
        # A loose inequality's right side says nothing about the size of the violations.
        right = np.abs(self.b)
        right[: self.one_sided] = np.minimum(right[: self.one_sided], CAP * typical_size(right))
        return norm(right, self.p) or float(self.column_norms @ self.rows.units)

    def floor(self) -> float:
        return _EXACT_FIT * self._size

    def noise(self, x: Array) -> float:
        terms = float(self.column_norms @ np.abs(x)) * len(self.b) ** max(1 / self.p - 0.5, 0)
        return 2 * EPS * (self._size + min(terms, 1e4 * self._size))


class Length(Objective):
    """‖x‖_p. Any multipliers prove a bound, because y is made to match them."""

    least = 0.0

    def __init__(self, problem: MinNorm, rows: Rows) -> None:
        self.p, self.rows = problem.p, rows

    def minorant(self, x: Array, dual: Dual, weights: Array) -> Minorant:
        c = self.rows.constraints
        y = -(self.rows.At @ weights)
        pull = np.zeros(len(x)) if dual.bounds is None else dual.bounds
        usable = np.isfinite(np.where(pull > 0, c.upper, c.lower))
        pull = np.where(usable, pull, 0.0)
        # A bound at 0 takes up its whole share of y at no cost.
        y = np.where(np.where(y > 0, c.upper, c.lower) == 0, 0.0, y - pull)
        length = norm(y, conjugate(self.p))
        # Where y is mostly cancellation its direction is rounding, and proves nothing.
        sound = length > 1e2 * ROUNDING * norm(self.rows.magnitude_t @ np.abs(weights), math.inf)
        factor = 1 / length if sound else 0.0
        y = y * factor
        return Minorant(norm(x, self.p), float(y @ x), y, factor, y)

    def dual_infeasibility(self, left: Array, minorant: Minorant, terms: Array) -> float:
        return norm(left, conjugate(self.p))

    def floor(self) -> float:
        c = self.rows.constraints
        origin = self.rows.locate(np.zeros(c.n), 0.0)
        # Only a feasible origin makes the optimum 0; any other optimum sets its own scale.
        return 0.0 if origin.infeasibility else _EXACT_FIT * min(self.rows.units.min(), 1.0)

    def noise(self, x: Array) -> float:
        return 0.0


class Polynomial(Objective):
    """½x'Px + q'x + constant, with P absent in a linear program."""

    def __init__(self, problem: QuadraticProgram | LinearProgram, rows: Rows) -> None:
        self.rows = rows
        self.P: Matrix = problem.curvature if isinstance(problem, QuadraticProgram) else None
        self.q = problem.cost
        self.constant = problem.sign * problem.constant
        self.magnitude: Matrix = None if self.P is None else abs(self.P)
        if problem.n * (problem.n + len(rows.b)) <= MOST_ENTRIES_TO_REPAIR:
            # Repaired multipliers leave only rounding, so anything more is a slope that is there.
            self.dual_tolerance = 1e-12

    def curvature_terms(self, x: Array) -> Array:
        return np.zeros(len(x)) if self.P is None else self.magnitude @ np.abs(x)

    @cached_property
    def _size(self) -> float:
        """The size that the data suggests for one variable's share of the objective."""
        units = self.rows.units
        linear = typical_size(self.q * units)
        return linear or typical_size(self.curvature_terms(units) * units) or 1.0

    def minorant(self, x: Array, dual: Dual, weights: Array) -> Minorant:
        if self.P is None:
            value = float(self.q @ x)
            return Minorant(value, value, self.q)
        Px = self.P @ x
        value = float(x @ (0.5 * Px + self.q))
        if dual.point is None:
            return Minorant(value, value, Px + self.q, vector=x)
        away = dual.point - x
        bend = self.P @ away
        level = value - 0.5 * abs(float(away @ bend))
        return Minorant(value, level, Px + bend + self.q, vector=dual.point)

    def dual_infeasibility(self, left: Array, minorant: Minorant, terms: Array) -> float:
        if minorant.vector is not None:
            terms = terms + self.curvature_terms(minorant.vector)
        own = np.abs(self.q)
        typical = self._size / self.rows.units + own
        return relative_error(np.abs(left), own, terms, typical, np.ones(len(own)))

    def floor(self) -> float:
        return min(FLOOR * self._size, 1.0)

    def noise(self, x: Array) -> float:
        terms = float(np.abs(x) @ (np.abs(self.q) + self.curvature_terms(x)))
        return 8 * EPS * min(terms, 1e8 * self._size)


def objective_of(problem: Problem, rows: Rows) -> Objective:
    if isinstance(problem, Fit | Inequalities):
        return Residual(problem, rows)
    if isinstance(problem, MinNorm):
        return Length(problem, rows)
    assert isinstance(problem, QuadraticProgram | LinearProgram)
    return Polynomial(problem, rows)
