"""How far a point is from satisfying the constraints, whatever their units.

A row's violation is measured against the row's own terms, |b_i| + |a_i|'|x|. Two corrections
keep that honest. The terms are capped at a multiple of the size that the data suggests, or a
point far enough out would satisfy anything. And they have a small floor, or a row whose terms
all tend to 0 could never be satisfied.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import Array, Matrix, stack
from solvers.constraints import Constraints, Dual

ROUNDING = 1e-14
"""What double precision may lose in a sum, relative to its terms."""
FLOOR = 1e-3
"""The share of its typical size below which a sum's terms count as that share."""
CAP = 1e2
"""The multiple of its typical size above which a sum's terms earn no more tolerance."""
_MOST_FORGIVEN = 1e-6


def relative_error(error: Array, own: Array, terms: Array, typical: Array, floor: Array) -> float:
    """The largest error of some sums, each against its `own` constant and its other `terms`."""
    if not error.any():
        return 0.0
    # A linear solve spreads the rounding of the largest sum over all of them.
    spread = typical * (terms / np.where(typical > 0, typical, np.inf)).max()
    noise = np.minimum(ROUNDING * spread, _MOST_FORGIVEN * typical)
    floor = np.minimum(FLOOR * typical, floor)
    # A constant that is more than rounding must be met, however small it is beside the others.
    floor = np.where(own > 10 * ROUNDING * typical, np.minimum(floor, own / FLOOR), floor)
    size = own + np.minimum(terms, CAP * typical) + floor
    excess = error - noise
    wrong = ~(excess <= 0)
    worst = float((excess[wrong] / size[wrong]).max(initial=0.0))
    return math.inf if math.isnan(worst) else worst


def typical_size(values: Array) -> float:
    """The lower median of the magnitudes that are neither 0 nor infinite; 0 if there are none."""
    sizes = np.abs(values)
    sizes = np.sort(sizes[(sizes > 0) & np.isfinite(sizes)])
    return float(sizes[(len(sizes) - 1) // 2]) if len(sizes) else 0.0


@dataclass(frozen=True, eq=False)
class Position:
    """Where a point stands against the rows."""

    x: Array
    excess: Array
    """Ax − b, for the inequalities and then the equations."""
    violation: Array
    terms: Array
    infeasibility: float


class Rows:
    """A problem's inequalities and equations as one matrix, with their sizes."""

    def __init__(self, constraints: Constraints) -> None:
        self.constraints = constraints
        self.A: Matrix = stack([constraints.A_ub, constraints.A_eq])
        self.b = np.concatenate([constraints.b_ub, constraints.b_eq])
        self.inequalities = len(constraints.b_ub)
        self.magnitude: Matrix = abs(self.A)
        # Transposing a sparse matrix costs as much as a product with a small one.
        self.At: Matrix = self.A.T
        self.magnitude_t: Matrix = self.magnitude.T

    @cached_property
    def units(self) -> Array:
        """The size that the data suggests for each variable."""
        c = self.constraints
        units = np.ones(c.n)
        entries = (self.magnitude_t > 0) @ np.ones(len(self.b))
        used = entries > 0
        # Balance the matrix, so that each variable has a like share in the rows that it is in.
        for _ in range(3):
            sums = self.magnitude @ units
            shares = self.magnitude_t @ (1 / np.where(sums > 0, sums, 1.0))
            units[used] = entries[used] / shares[used]
            units[used] /= typical_size(units[used])
        sums = self.magnitude @ units
        reach = self.b[sums > 0] / sums[sums > 0]
        box = np.concatenate([c.lower / units, c.upper / units])
        return units * (typical_size(reach) or typical_size(box) or 1.0)

    @cached_property
    def typical(self) -> Array:
        """The size that the data suggests for each row's terms."""
        return self.magnitude @ self.units + np.abs(self.b)

    @cached_property
    def lengths(self) -> Array:
        return self.magnitude @ np.ones(self.constraints.n)

    def multipliers(self, dual: Dual) -> Array:
        """One weight for each row, with those of the inequalities made ≥ 0."""
        weights = np.zeros(len(self.b))
        if dual.ub is not None:
            weights[: self.inequalities] = np.maximum(dual.ub, 0.0)
        if dual.eq is not None:
            weights[self.inequalities :] = dual.eq
        return weights

    def locate(self, x: Array, tol: float) -> Position:
        """Measure x, after moving it onto its bounds if it misses them by no more than tol."""
        inside = np.clip(x, self.constraints.lower, self.constraints.upper)
        outside = 0.0
        if (inside != x).any():
            miss, size = np.abs(x - inside), np.abs(inside)
            outside = relative_error(miss, size, size, self.units + size, np.ones(len(x)))
        if outside <= tol:
            x, outside = inside, 0.0
        if not len(self.b):
            return Position(x, self.b, self.b, self.b, outside)
        excess = self.A @ x - self.b
        violation = np.abs(excess)
        violation[: self.inequalities] = np.maximum(excess[: self.inequalities], 0.0)
        terms = self.magnitude @ np.abs(x)
        wrong = relative_error(violation, np.abs(self.b), terms, self.typical, self.lengths)
        return Position(x, excess, violation, terms, max(outside, wrong))
