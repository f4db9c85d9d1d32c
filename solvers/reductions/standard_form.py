"""A linear program as  min c'z + constant,  Az = b,  z ≥ 0,  and the way back.

Write all the inequalities, bounds included, as Gx ≤ h. The standard variables are their slacks,
z = h − Gx, and x is eliminated from

    Gx + z = h,    Ex = e

by Gauss-Jordan steps: a variable with a bound nearby through that bound, any other through a
row. No variable is split in two, so the feasible set keeps its dimension and its corners. The
rows that are left over are Az = b. Each is a known sum of the user's constraints, which carries
multipliers and Farkas vectors back as *weights*: one for each row of G, then of E.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import Array, Indices, Mask, dense
from solvers.certificates.feasibility import Rows
from solvers.constraints import Dual
from solvers.deadline import check_deadline
from solvers.problems import LinearProgram
from solvers.step import Farkas

CANCELLED = 1e-11
"""A sum that keeps less than this share of its terms is 0."""
# Measuring x from a constraint this many times further off than the rest would lose its digits.
_FAR = 1e3


def without_rounding(total: Array, terms: Array) -> Array:
    """The sums, with those that are only the rounding of their terms set to 0."""
    return np.where(np.abs(total) <= CANCELLED * terms, 0.0, total)


def too_large(problem: LinearProgram, most: int) -> str | None:
    """The objection of a method that holds the standard form as a dense matrix."""
    c = problem.constraints
    if problem.n + len(c.b_ub) + len(c.b_eq) > most:
        return f"works on dense matrices, so needs at most {most} variables and rows in all"
    return None


class StandardForm:
    """The standard form, with A of full row rank.

    The inequalities marked `tight` are held as equations and those marked `ignored` are left
    out; neither has a column. Both masks follow the order of `Constraints.inequalities`.
    """

    def __init__(
        self, problem: LinearProgram, tight: Mask | None = None, ignored: Mask | None = None
    ) -> None:
        self.problem = problem
        c, n = problem.constraints, problem.n
        self.G, self.h = c.inequalities()
        ub, lower, upper = np.split(
            np.arange(len(self.h)), [len(c.b_ub), len(c.b_ub) + len(c.with_lower)]
        )
        self.tight = np.zeros(len(self.h), bool) if tight is None else tight.copy()
        self.ignored = np.zeros(len(self.h), bool) if ignored is None else ignored.copy()
        fixed = c.lower == c.upper
        self.tight[lower[fixed[c.with_lower]]] = True
        self.ignored[upper[fixed[c.with_upper]]] = True
        order = np.concatenate([lower, ub, upper])
        self.rows: Indices = order[~(self.tight | self.ignored)[order]]
        """The row of G whose slack each column is."""

        x_units = Rows(c).units
        sizes = np.abs(self.G) @ x_units
        far = np.abs(self.h) > _FAR * sizes
        self.units: Array = np.where(far, np.abs(self.h), sizes)[self.rows]
        """The size that the data suggests for each z."""
        self.units[self.units == 0] = 1.0

        system = _System.of(problem, self.G, self.h)
        is_equation = np.concatenate([self.tight, np.ones(len(c.b_eq), bool)])
        left = np.concatenate([~self.ignored, np.ones(len(c.b_eq), bool)])
        bounds = zip(np.r_[lower, upper], np.r_[c.with_lower, c.with_upper], strict=True)
        solved_by = np.full(n, -1)
        for row, variable in bounds:
            if left[row] and not far[row] and solved_by[variable] < 0:
                system.pivot(row, variable)
                solved_by[variable], left[row] = row, False
        is_near = np.concatenate([~far, np.ones(len(c.b_eq), bool)])
        for allowed in (is_equation, is_near, ~is_near):
            for row, variable in system.eliminate(left & allowed, np.arange(n), x_units):
                solved_by[variable], left[row] = row, False

        redundant, conflict = system.dependent(left & is_equation, n + self.rows, self.units)
        self.conflict: Array | None = None if conflict is None else conflict[n:-1]
        """Weights that add the equations up to 0 = a negative number, if they disagree."""
        kept, objective = system.table[:-1][left & ~redundant], system.table[-1]
        self._sums, self._objective_sum = kept[:, n:-1], objective[n:-1]
        self.A: Array = self._sums[:, self.rows]
        self.b: Array = kept[:, -1]
        self.c: Array = self._objective_sum[self.rows]
        self.constant = problem.sign * problem.constant - float(objective[-1])

        # A variable that no row solves for runs along a line that lies in the feasible set.
        solution = system.table[solved_by] * (solved_by >= 0)[:, None]
        self._origin, self._slopes = solution[:, -1], -solution[:, n + self.rows]
        self._slope_sizes = np.abs(self._slopes)
        self._lines = np.eye(n) - solution[:, :n]
        self.falling_line: Array | None = None
        """A direction that changes no slack and improves the objective, if there is one."""
        if objective[:n].any():
            self.falling_line = self._lines @ -(objective[:n] * x_units**2)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """A short name for each column: x for x ≥ 0, x−2 or 5−x for a bound, s1 for a row.

        A row that the user has named lends that name to its slack.
        """
        c, names = self.problem.constraints, self.problem.names
        slacks = fresh_names("s", len(c.b_ub), (*names, *(c.ub_names or ())))
        for row, name in enumerate(c.ub_names or ()):
            if name and name not in names:
                slacks[row] = name
        lower = [
            names[j] + (f"{-c.lower[j]:+g}".replace("-", "−") if c.lower[j] else "")
            for j in c.with_lower
        ]
        upper = [
            (f"{c.upper[j]:g}" if c.upper[j] else "").replace("-", "−") + f"−{names[j]}"
            for j in c.with_upper
        ]
        every = [*slacks, *lower, *upper]
        return tuple(every[row] for row in self.rows)

    def slacks(self, x: Array) -> Array:
        """z at the user's point x."""
        return (self.h - self.G @ x)[self.rows]

    def point(self, z: Array, anchor: Array | None = None) -> Array:
        """The user's x. Along lines in the feasible set, z is silent and `anchor` decides."""
        terms = np.abs(self._origin) + self._slope_sizes @ np.abs(z)
        x = self._origin + self._slopes @ z
        x[np.abs(x) <= 1e-3 * CANCELLED * terms] = 0.0
        return x if anchor is None else x + self._lines @ anchor

    def direction(self, dz: Array) -> Array:
        """How x moves when z moves by dz."""
        return without_rounding(self._slopes @ dz, self._slope_sizes @ np.abs(dz))

    def stated(self, value: float) -> float:
        """The objective as the user stated it, where c'z = value."""
        return self.problem.sign * (value + self.constant) + 0.0

    def unstated(self, objective: float) -> float:
        """c'z, where the objective as the user stated it has this value."""
        return self.problem.sign * objective - self.constant

    def weights(self, y: Array) -> Array:
        """The weights under which the user's constraints add up to y'(Az − b)."""
        return without_rounding(y @ self._sums, np.abs(y) @ np.abs(self._sums))

    def multipliers(self, y: Array) -> Array:
        """The weights that prove c'z ≥ b'y, given that A'y ≤ c."""
        return self._objective_sum - y @ self._sums

    def dual(self, weights: Array) -> Dual:
        return self.problem.constraints.dual(*np.split(weights, [len(self.h)]))

    def farkas(self, weights: Array) -> Farkas:
        dual = self.dual(weights)
        return Farkas(dual.ub, dual.eq)


def fresh_names(letter: str, count: int, taken: tuple[str, ...]) -> list[str]:
    """s1, s2, ..., with primes if the user's variables already have such names."""
    names = [f"{letter}{number + 1}" for number in range(count)]
    while not set(names).isdisjoint(taken):
        names = [name + "′" for name in names]
    return names


@dataclass(frozen=True, eq=False)
class _System:
    """The constraints and, last, the objective, as rows [x | weights | right side]."""

    table: Array
    terms: Array
    """The largest term that has gone into each entry."""

    @classmethod
    def of(cls, problem: LinearProgram, G: Array, h: Array) -> "_System":
        c = problem.constraints
        count = len(h) + len(c.b_eq)
        coefficients = np.vstack([G, dense(c.A_eq), problem.cost])
        table = np.column_stack([coefficients, np.eye(count + 1, count), np.r_[h, c.b_eq, 0.0]])
        return cls(table, np.abs(table))

    def pivot(self, row: int, column: int) -> None:
        check_deadline()
        table, terms = self.table, self.terms
        terms[row] /= abs(table[row, column])
        table[row] /= table[row, column]
        others = np.flatnonzero(table[:, column])
        others, used = others[others != row], np.flatnonzero(table[row])
        block = np.ix_(others, used)
        change = np.outer(table[others, column], table[row, used])
        terms[block] = np.maximum(terms[block], np.abs(change))
        table[block] = without_rounding(table[block] - change, terms[block])

    def eliminate(self, allowed: Mask, columns: Indices, units: Array) -> list[tuple[int, int]]:
        """Pivot on the largest entry until the allowed rows that are left are 0 in the columns."""
        rows, pivots = np.flatnonzero(allowed), []
        sizes = (self.terms[np.ix_(rows, columns)] * units).max(axis=1, initial=0.0)
        rows, sizes = rows[sizes > 0], sizes[sizes > 0]
        while (block := np.abs(self.table[np.ix_(rows, columns)]) * units).any():
            i, j = np.unravel_index(np.argmax(block / sizes[:, None]), block.shape)
            pivots.append((int(rows[i]), int(columns[j])))
            self.pivot(*pivots[-1])
            rows, sizes = np.delete(rows, i), np.delete(sizes, i)
        return pivots

    def dependent(self, among: Mask, columns: Indices, units: Array) -> tuple[Mask, Array | None]:
        """The rows that are sums of the others, and a sum that reads 0 = −1 if there is one."""
        rows = np.flatnonzero(among)
        trial = _System(self.table[rows], self.terms[rows])
        spare = np.ones(len(rows), bool)
        for row, _ in trial.eliminate(spare, columns, units):
            spare[row] = False
        redundant = np.zeros(len(among), bool)
        redundant[rows[spare]] = True
        wrong = np.flatnonzero(spare & (trial.table[:, -1] != 0))
        if not len(wrong):
            return redundant, None
        worst = wrong[np.argmax(np.abs(trial.table[wrong, -1]) / trial.terms[wrong, -1])]
        return redundant, trial.table[worst] / -trial.table[worst, -1]
