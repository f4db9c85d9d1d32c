"""A recorded run as arrays, with one entry for each iteration."""

import math
from collections.abc import Iterable
from functools import cached_property
from numbers import Real

import numpy as np

from solvers.arrays import Array, Mask
from solvers.certificates import Certifier, Optimality
from solvers.diagnosis.reference import Reference, reference_for
from solvers.errors import ProblemError
from solvers.norms import norm
from solvers.problems import Inequalities
from solvers.result import Result
from solvers.step import shown_values

# A slack below this share of its row's size counts as 0.
_TIGHT = 1e-6


class History:
    """Each iteration is taken at its last step. What is not known is NaN."""

    def __init__(self, result: Result) -> None:
        if not isinstance(result, Result):
            raise ProblemError(f"Expected the result of solve, not {type(result).__name__}.")
        if not result.steps:
            raise ProblemError("This result has no steps to read; solve with record=True.")
        self.result = result
        every = np.array([step.iteration for step in result.steps])
        self.indices = np.flatnonzero(np.diff(every, append=math.inf))
        """Where each iteration ends in `result.steps`."""
        self.iterations = every[self.indices]
        """Their numbers, which skip some if the run was thinned."""
        self._ends = [result.steps[index] for index in self.indices]
        self.seconds = np.array([step.seconds for step in self._ends])
        self.objective = np.array([step.objective for step in self._ends])
        self.gap = np.array([step.gap for step in self._ends])
        self.infeasibility = np.array([step.infeasibility for step in self._ends])
        self.outside: Mask = self.infeasibility > min(result.tol, _TIGHT)
        # The gap of a point outside the constraints may be 0 and still mean nothing.
        self.gap[self.outside & (self.gap < self.infeasibility)] = math.nan

    def __len__(self) -> int:
        return len(self.iterations)

    @cached_property
    def x(self) -> Array:
        return np.array([step.x for step in self._ends])

    @cached_property
    def step_length(self) -> Array:
        """‖x_k − x_{k−1}‖, where the iteration before was kept."""
        lengths = _lengths(np.diff(self.x, axis=0))
        return np.r_[math.nan, np.where(np.diff(self.iterations) == 1, lengths, math.nan)]

    @cached_property
    def distance(self) -> Array:
        """‖x_k − x*‖, for the certified optimum x*."""
        if self.optimum is None:
            return np.full(len(self), math.nan)
        return _lengths(self.x - self.optimum.x)

    @cached_property
    def excess(self) -> Array:
        """How far the objective is from the certified optimum's, relative to that."""
        if self.optimum is None:
            return np.full(len(self), math.nan)
        best, gap = self.optimum.objective, self._certifier.relative_gap
        return np.array([gap(best, value) for value in self.objective])

    @cached_property
    def condition(self) -> Array:
        """The largest condition number of the iteration's linear systems."""
        every = np.array([step.condition for step in self.result.steps])
        return np.fmax.reduceat(every, np.r_[0, self.indices[:-1] + 1])

    @cached_property
    def quantities(self) -> dict[str, Array]:
        """The method's own numbers, by their labels."""
        found: dict[str, Array] = {}
        places = np.searchsorted(self.indices, np.arange(len(self.result.steps)))
        for place, step in zip(places, self.result.steps, strict=True):
            for label, value in shown_values(step.details).items():
                if isinstance(value, Real) and not isinstance(value, bool):
                    if label not in found:
                        found[label] = np.full(len(self), math.nan)
                    found[label][place] = value
        return found

    def standing(self, x: Array) -> tuple[Mask, Mask]:
        """Which inequalities are active at x, and which are violated.

        They are in the order: rows of A_ub, finite lower bounds, finite upper bounds, and then
        the rows of A of an `Inequalities` problem.
        """
        problem, rows = self.result.problem, self._certifier.rows
        c, m = problem.constraints, rows.inequalities
        low, up, scale = c.with_lower, c.with_upper, np.abs(x) + rows.units
        slacks = [c.b_ub - c.A_ub @ x, x[low] - c.lower[low], c.upper[up] - x[up]]
        sizes = [(rows.magnitude @ scale)[:m] + np.abs(c.b_ub), scale[low], scale[up]]
        if isinstance(problem, Inequalities):
            image = problem.A @ x
            slacks.append(problem.b - image)
            sizes.append(np.abs(image) + np.abs(problem.b))
        slack, margin = np.concatenate(slacks), _TIGHT * np.concatenate(sizes)
        return np.abs(slack) <= margin, slack < -margin

    @cached_property
    def reference(self) -> Reference:
        """How method="auto" ends on the same problem."""
        return reference_for(self.result)

    @cached_property
    def optimum(self) -> Optimality | None:
        """The certified optimum: the one that all runs of the problem share, or this run's."""
        own = self.result.certificate
        if not isinstance(own, Optimality):
            return None
        return self.reference.optimum or (own if own.holds else None)

    @cached_property
    def _certifier(self) -> Certifier:
        return Certifier(self.result.problem, self.result.tol)


def _lengths(rows: Iterable[Array]) -> Array:
    return np.array([norm(row) for row in rows], dtype=float)
