"""The exact line search for a sum of squared violations.

Along a line each row's excess is r_i + λ·s_i, so

    θ(λ) = ½ Σ (r_i + λ·s_i)₊²

is convex, and one parabola between any two breakpoints −r_i/s_i. Bisection over the sorted
breakpoints finds the piece on which θ' changes sign, in O(m log m), and that parabola's vertex
is the answer. Running sums of the pieces' coefficients would be as quick, but they cancel when
the rows differ in size.
"""

import bisect
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Array


def violations(excess: Array, one_sided: int) -> Array:
    """The positive part of the first `one_sided` entries, and the others as they are."""
    return np.concatenate([np.maximum(excess[:one_sided], 0.0), excess[one_sided:]])


@dataclass(frozen=True, eq=False)
class PiecewiseQuadratic:
    """θ(λ) for λ ≥ 0. Rows after the first `one_sided` are equations, and count on both sides."""

    excess: Array
    rate: Array
    one_sided: int

    def residual(self, length: float) -> Array:
        return violations(self.excess + length * self.rate, self.one_sided)

    def value(self, length: float) -> float:
        residual = self.residual(length)
        return 0.5 * float(residual @ residual)

    def slope(self, length: float) -> float:
        return float(self.rate @ self.residual(length))

    def breakpoints(self) -> Array:
        """The λ > 0 at which a row starts or stops being violated, in rising order."""
        excess, rate = self.excess[: self.one_sided], self.rate[: self.one_sided]
        crossing = np.sign(excess) * np.sign(rate) < 0
        return np.sort(-excess[crossing] / rate[crossing])

    def smallest_minimiser(self) -> float:
        # In units of the largest violation no square overflows or underflows.
        unit = np.abs(self.residual(0.0)).max(initial=0.0) or 1.0
        line = PiecewiseQuadratic(self.excess / unit, self.rate / unit, self.one_sided)
        if not line.slope(0.0) < 0:
            return 0.0
        knots = np.concatenate([[0.0], line.breakpoints(), [np.inf]])
        piece = bisect.bisect_left(knots, 0.0, 1, len(knots) - 1, key=line.slope)
        return line._vertex(knots[piece - 1], knots[piece])

    def _vertex(self, low: float, high: float) -> float:
        """The smallest minimiser between two neighbouring breakpoints."""
        inside = min((low + high) / 2, 2 * low + 1)
        counted = self.excess + inside * self.rate > 0
        counted[self.one_sided :] = True
        excess, rate = self.excess[counted], self.rate[counted]
        curvature = rate @ rate
        return float(np.clip(-(rate @ excess) / curvature, low, high) if curvature > 0 else low)
