"""Constraints as rows of length 1, with one multiplier for each inequality and each equation."""

import numpy as np

from solvers.arrays import Array, Mask
from solvers.constraints import Constraints, Dual
from solvers.linalg.nearest_point import HalfSpaces
from solvers.step import Farkas


class UnitRows:
    """By ≤ c, with = where `equal` is true: `Constraints.inequalities()`, then the equations."""

    def __init__(self, constraints: Constraints) -> None:
        self._pairs = HalfSpaces(constraints)
        self._equations = len(constraints.b_eq)
        count = self.count(constraints)
        self.B: Array = self._pairs.G[:count]
        self.c: Array = self._pairs.h[:count]
        self.equal: Mask = np.arange(count) >= count - self._equations

    @staticmethod
    def count(constraints: Constraints) -> int:
        return HalfSpaces.count(constraints) - len(constraints.b_eq)

    def positive_part(self, values: Array) -> Array:
        """One value for each row, with the negative ones of the inequalities set to 0."""
        return np.where(self.equal, values, np.maximum(values, 0.0))

    def dual(self, weights: Array) -> Dual:
        return self._pairs.dual(np.append(weights, np.zeros(self._equations)))

    def farkas(self, weights: Array) -> Farkas:
        return self._pairs.farkas(np.append(weights, np.zeros(self._equations)))

    def absurdity(self) -> Farkas | None:
        """The proof of infeasibility, if a row without coefficients cannot hold."""
        weights = np.where(self.B.any(axis=1), 0.0, self.positive_part(-self.c))
        return self.farkas(weights) if weights.any() else None
