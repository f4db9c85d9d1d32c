"""A basis B of Az = b, and the parts of its tableau, each computed when it is asked for.

    values = B⁻¹b,    column j = B⁻¹A_j,    y = B⁻ᵀc_B,    reduced costs = c − A'y.

Every solve is refined once against the original data, so errors do not build up from pivot to
pivot. An entry counts as 0 when it is within its own error bound, whatever the units.
"""

from dataclasses import dataclass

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
        self._system = _System.of(A[:, columns])
        self.values = np.maximum(self.solve(b), 0.0)

    def solve(self, right: Array) -> Array:
        """B⁻¹ times a vector or a matrix."""
        return self._system.solve(right, self.units[self.columns])

    def prices(self, cost: Array) -> tuple[Array, Array]:
        """The multipliers y and the reduced costs."""
        y = self._system.transposed().solve(cost[self.columns], self._price_units)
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
        self._pivots += 1
        if self._pivots % _PIVOTS_BETWEEN_INVERSIONS:
            self._system.exchange(row, self.A[:, entering], column)
        else:
            self._system = _System.of(self.A[:, self.columns])
        self.values = np.maximum(self.solve(self.b), 0.0)


@dataclass(frozen=True, eq=False)
class _System:
    """A matrix and its inverse, with the magnitudes of their entries for the error bounds."""

    matrix: Array
    inverse: Array
    matrix_sizes: Array
    inverse_sizes: Array

    @classmethod
    def of(cls, matrix: Array) -> "_System":
        inverse = np.asarray(np.linalg.inv(matrix), float)
        return cls(matrix, inverse, np.abs(matrix), np.abs(inverse))

    def transposed(self) -> "_System":
        return _System(self.matrix.T, self.inverse.T, self.matrix_sizes.T, self.inverse_sizes.T)

    def solve(self, right: Array, units: Array) -> Array:
        solution = self.inverse @ right
        solution += self.inverse @ (right - self.matrix @ solution)
        terms = self.inverse_sizes @ (self.matrix_sizes @ np.abs(solution) + np.abs(right))
        shares = (np.abs(solution).T / units).T
        solution[shares < _SECOND_ORDER * shares.max(axis=0, initial=0.0)] = 0.0
        return without_rounding(solution, terms)

    def exchange(self, place: int, column: Array, solved: Array) -> None:
        """Put a column in, given its solution under the matrix as it stands."""
        self.matrix[:, place], self.matrix_sizes[:, place] = column, np.abs(column)
        changed, pivot_row = np.flatnonzero(solved), self.inverse[place] / solved[place]
        self.inverse[changed] -= np.outer(solved[changed], pivot_row)
        self.inverse[place] = pivot_row
        self.inverse_sizes[changed] = np.abs(self.inverse[changed])
