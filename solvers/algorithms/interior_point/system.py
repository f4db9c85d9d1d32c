"""The linear system of a Newton step, once the slacks and their multipliers are eliminated.

Its unknowns are dw, dy and, for p > 2, dt. It is factored with a little added to both diagonals,
which keeps dependent rows and free variables harmless, and that factorisation preconditions a few
minimal-residual steps on the exact system.
"""

import math
from dataclasses import dataclass

import numpy as np

from solvers.algorithms.interior_point.model import Model
from solvers.arrays import Array
from solvers.linalg.saddle_point import Factor

_MOST_REFINEMENTS = 8


def length(v: Array) -> float:
    return math.sqrt(v @ v)


@dataclass(frozen=True)
class Errors:
    """How a solve went. Each is a multiple of the error that was allowed."""

    final: float = 0.0
    of_top: float = 0.0
    """What the regularisation of x caused, before refinement."""
    of_bottom: float = 0.0
    of_rounding: float = 0.0
    refinements: int = 0


class System:
    """Right sides and solutions are vectors (w, y, t)."""

    def __init__(
        self,
        model: Model,
        factor: Factor,
        diagonal: Array,
        lifts: tuple[float, float],
        border: tuple[Array, float] | None,
    ) -> None:
        """`border` is the column of dt over the normed entries, and its diagonal entry."""
        self.model, self.factor, self.lifts = model, factor, lifts
        n = model.n
        self.top = diagonal[:n]
        self.give = model.moves / np.maximum(diagonal[n:], 1e-300)
        factor.factor(self.top + lifts[0], self.give + model.softness + lifts[1])
        self.border: Array | None = None
        if border is not None:
            column = np.zeros(n + 2 * model.m + 1)
            column[model.normed], self.corner = border
            self.response, self.border = self.solve(column), column
            self.pivot = max(self.corner - float(column @ self.response), 1e-15 * self.corner)
            self.response[-1] = -1.0

    def solve(self, right: Array) -> Array:
        n, m = self.model.n, self.model.m
        of_r = right[n : n + m]
        dx, dy = self.factor.solve(right[:n], right[n + m : -1] + self.give * of_r)
        step = np.concatenate([dx, self.give * (of_r + dy), dy, [0.0]])
        if self.border is not None:
            step -= (right[-1] - self.border @ step) / self.pivot * self.response
        return step

    def _left_over(self, right: Array, step: Array) -> Array:
        """The residual. The rows of r have none, because `solve` satisfies them by substitution."""
        model, n, m = self.model, self.model.n, self.model.m
        dx, dy = step[:n], step[n + m : -1]
        left = np.zeros(len(step))
        left[:n] = right[:n] - self.top * dx - model.At @ dy
        left[n + m : -1] = right[n + m : -1] - model.A @ dx + step[n : n + m]
        if model.P is not None:
            left[:n] -= model.P @ dx
        if model.is_soft:
            left[n + m : -1] += model.softness * dy
        if self.border is not None:
            left[:n] -= self.border[:n] * step[-1]
            left[-1] = right[-1] - self.border @ step - self.corner * step[-1]
        return left

    def refined(self, right: Array, dual_aim: float, primal_aim: float) -> tuple[Array, Errors]:
        """A solution whose residuals in the rows of x and of y are within the aims, if possible."""
        n, m = self.model.n, self.model.m
        step = self.solve(right)
        left = self._left_over(right, step)
        error = math.hypot(length(left[:n]) / dual_aim, length(left[n + m : -1]) / primal_aim)
        if error <= 1:
            return step, Errors(error)
        weights = np.repeat([1 / dual_aim, 1 / primal_aim, 0.0], [n, 2 * m, 1])
        top = self.lifts[0] * step[:n] / dual_aim
        bottom = self.lifts[1] * step[n + m : -1] / primal_aim
        rounding = length(weights * left - np.concatenate([top, np.zeros(m), -bottom, [0.0]]))

        # The generalised conjugate residual method: each correction is made to act at right
        # angles to the earlier ones.
        earlier: list[tuple[Array, Array, Array]] = []
        zero, slow = np.zeros(len(step)), 0
        while error > 1 and slow < 2 and len(earlier) < _MOST_REFINEMENTS:
            more = self.solve(left)
            effect = self._left_over(zero, more)
            for old, old_effect, reader in earlier:
                share = reader @ effect
                more, effect = more - share * old, effect - share * old_effect
            weighted = weights * effect
            reader = weights * weighted / (weighted @ weighted)
            share = reader @ left
            if not math.isfinite(share):
                break
            earlier.append((more, effect, reader))
            step, left = step - share * more, left - share * effect
            before, error = error, length(weights * left)
            slow += error > 0.5 * before
        return step, Errors(error, length(top), length(bottom), rounding, len(earlier))
