"""A basis B of Az = b, and the parts of its tableau, each computed when it is asked for.

    values = B⁻¹b,    column j = B⁻¹A_j,    y = B⁻ᵀc_B,    reduced costs = c − A'y.

Every solve is refined once against the original data, so errors do not build up from pivot to
pivot. An entry counts as 0 when it is within its own error bound, whatever the units.
"""

import numpy as np

from solvers.arrays import Array, Indices
from solvers.reductions.standard_form import without_rounding

_PIVOTS_BETWEEN_INVERSIONS = 25
# The inverse holds rounding where it should hold zeros, which no bound made from it can show.
# Refinement leaves about the square of that, far under this share of a solution's largest entry.
_SECOND_ORDER = 1e-20


class Basis:
    def __init__(self, A: Array, b: Array, columns: Indices, units: Array) -> None:
        self.A, self.b, self.columns = A, b, columns.copy()
        self.units = units
        """The size that the data suggests for each column's variable."""
        self._magnitude = np.abs(A)
        self._price_units = 1 / (self._magnitude @ units)
        self._pivots = 0
        self._matrix = A[:, columns]
        self._inverse: Array = np.linalg.inv(self._matrix)
        self.values = np.maximum(self.solve(b), 0.0)

    def solve(self, right: Array) -> Array:
        """B⁻¹ times a vector or a matrix."""
        return _refined(self._matrix, self._inverse, right, self.units[self.columns])

    def prices(self, cost: Array) -> tuple[Array, Array]:
        """The multipliers y and the reduced costs."""
        y = _refined(self._matrix.T, self._inverse.T, cost[self.columns], self._price_units)
        reduced = without_rounding(cost - y @ self.A, np.abs(cost) + np.abs(y) @ self._magnitude)
        reduced[self.columns] = 0.0
        return y, reduced

    def row(self, row: int) -> Array:
        """One row of B⁻¹A, but for the 1 of its own variable."""
        cost = np.zeros(self.A.shape[1])
        cost[self.columns[row]] = -1.0
        return self.prices(cost)[1]

    def spread(self, basic: Array) -> Array:
        """A vector over all the columns, from its entries on the basic ones."""
        full = np.zeros(self.A.shape[1])
        full[self.columns] = basic
        return full

    def pivot(self, row: int, entering: int) -> None:
        column = self.solve(self.A[:, entering])
        self.columns[row] = entering
        self._matrix[:, row] = self.A[:, entering]
        self._pivots += 1
        if self._pivots % _PIVOTS_BETWEEN_INVERSIONS:
            pivot_row = self._inverse[row] / column[row]
            self._inverse -= np.outer(column, pivot_row)
            self._inverse[row] = pivot_row
        else:
            self._inverse = np.linalg.inv(self._matrix)
        self.values = np.maximum(self.solve(self.b), 0.0)


def _refined(matrix: Array, inverse: Array, right: Array, units: Array) -> Array:
    solution = inverse @ right
    solution += inverse @ (right - matrix @ solution)
    terms = np.abs(inverse) @ (np.abs(matrix) @ np.abs(solution) + np.abs(right))
    shares = (np.abs(solution).T / units).T
    solution[shares < _SECOND_ORDER * shares.max(axis=0, initial=0.0)] = 0.0
    return without_rounding(solution, terms)
