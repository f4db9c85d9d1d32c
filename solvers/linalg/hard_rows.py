"""Least violation under hard constraints, as a short series of Han's problems.

First the hard rows Gx ≤ h are solved on their own. If a residual z remains, then z ≥ 0, G'z = 0
and h'z = −‖z‖² < 0, which is Farkas's proof that they conflict. Otherwise the method of
multipliers minimises

    ½‖(Ax − b)₊‖² + ½‖(w(Gx − h) + λ/w)₊‖²,    then sets    λ ← (λ + w²(Gx − h))₊.

The shift λ/w, and not an ever larger weight w, is what brings x onto the constraints.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.arrays import Array, dense
from solvers.constraints import Dual
from solvers.linalg.least_squares import least_squares
from solvers.linalg.least_violation import Move, System
from solvers.linalg.unit_rows import UnitRows
from solvers.problems import Inequalities

# The hard rows' weight in each round, against the largest soft row.
_WEIGHTS = (1e2, 1e3, *[1e4] * 8, *[1e5] * 5, *[1e6] * 5)


class HardRows(UnitRows):
    """A problem's hard constraints and bounds, as a system for Han's iteration."""

    def __init__(self, problem: Inequalities) -> None:
        super().__init__(problem.constraints)
        self.problem = problem
        self.system = System(self.B, self.c, int((~self.equal).sum()))


class Compromise:
    """The method of multipliers. Once `moves` is spent, `x` is a minimiser."""

    def __init__(self, hard: HardRows, x: Array) -> None:
        problem, rows = hard.problem, hard.system
        self.hard, self.x = hard, x
        A, B = dense(problem.A), dense(problem.B)
        self._size = max(np.linalg.norm(np.vstack([A, B]), axis=1).max(), 0.0) or 1.0
        # The hard rows go between A and B, which keeps the inequalities before the equations.
        self._system = System(
            np.vstack([A, rows.M, B]), np.r_[problem.b, rows.b, problem.c], len(A) + rows.one_sided
        )
        self._is_hard = np.zeros(len(self._system.b), dtype=bool)
        self._is_hard[len(A) : len(A) + len(rows.b)] = True
        self._multipliers = np.zeros(len(rows.b))

    def moves(self) -> Iterator[Move]:
        rows, least = self.hard.system, np.inf
        for weight in _WEIGHTS:
            system = self._weighted(weight * self._size)
            for move in system.moves(system.at(self.x)):
                self.x = move.point.x
                if move.is_refinement:
                    break
                yield move
            self._multipliers = weight * self._size * move.multipliers[self._is_hard]
            # Each row must hold, and be tight if it has a multiplier.
            excess = rows.M @ self.x - rows.b
            error = np.abs(excess[(excess > 0) | (self._multipliers != 0)]).max(initial=0.0)
            size = np.abs(self.x).max()
            if error <= 1e-15 * size or least / 2 < error <= 1e-12 * size or not len(excess):
                return
            least = error

    def dual(self) -> Dual:
        """The residual and the multipliers, balanced without the weights that blur them."""
        system = self._system
        y = system.at(self.x).residual
        y[self._is_hard] = self._multipliers
        counted = y > 0
        counted[system.one_sided :] = True
        rows = system.M[counted] * np.where(self._is_hard, self._size, 1.0)[counted, None]
        units = np.where(self._is_hard, self._size, 1.0)[counted]
        y[counted] -= units * (rows @ least_squares(rows, y[counted] / units))
        return replace(self.hard.dual(y[self._is_hard]), residual=y[~self._is_hard])

    def _weighted(self, weight: float) -> System:
        weights = np.where(self._is_hard, weight, 1.0)
        b = weights * self._system.b
        b[self._is_hard] -= self._multipliers / weight
        return replace(self._system, M=weights[:, None] * self._system.M, b=b)
