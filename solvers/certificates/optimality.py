"""The certificate of optimality: feasibility, dual feasibility and a relative gap.

Take a linear minorant of the objective, f(z) ≥ level + slope'(z − x), and multipliers w of the
rows and v of the bounds. With d = slope + A'w + v, every feasible z has

    f(z) ≥ level + w'(Ax − b) + v'(x − bound) + d'(z − x).

When d is negligible (dual feasibility) the right side is a lower bound on the optimum.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solvers.arrays import EPS, Array
from solvers.certificates.feasibility import ROUNDING, Position, Rows
from solvers.certificates.multipliers import estimates
from solvers.certificates.objectives import objective_of
from solvers.constraints import Dual
from solvers.deadline import OutOfTimeError
from solvers.problems import Inequalities, Problem

# A loose tol asks for a rough objective, not for a point outside the constraints.
_LOOSEST_FEASIBILITY = 1e-6
# A bound this many times further off than the variable is large stands for infinity, as 1e20 does.
_OUT_OF_SIGHT = 1e8


@dataclass(frozen=True, eq=False)
class Optimality:
    """What is proved about a point. All errors are relative."""

    x: Array
    objective: float
    lower_bound: float
    """No feasible point has a better objective. For a maximum it lies above the objective."""
    gap: float
    """The distance from the objective to the bound; inf if x is not feasible."""
    infeasibility: float
    dual_infeasibility: float
    dual: Dual
    """The multipliers of the proof, scaled as rates of change of the objective."""
    feasible: bool
    holds: bool
    """Whether x is optimal to the tolerance."""


class Certifier:
    """Judges points of one problem."""

    def __init__(self, problem: Problem, tol: float) -> None:
        self.problem, self.tol = problem, tol
        self.feasibility_tol = min(tol, _LOOSEST_FEASIBILITY)
        self.sign = problem.sign
        self.rows = Rows(problem.constraints)
        self.objective = objective_of(problem, self.rows)

    def locate(self, x: Array) -> Position:
        return self.rows.locate(x, self.feasibility_tol)

    def certify(self, x: Array, dual: Dual | None = None, *, search: bool = False) -> Optimality:
        """Judge x by the given multipliers.

        Others are estimated when none are given, when the given ones would close the gap but
        are not quite dual feasible, and, with `search`, whenever the given ones fall short.
        """
        with np.errstate(all="ignore"):
            position = self.locate(x)
            best, promised = self._judge(position, dual or Dual())
            wanted = search or dual is None or promised <= self.tol
            if wanted and best.feasible and not best.holds:
                best = self._improved(position, best, given=dual is not None, last=search)
            if isinstance(self.problem, Inequalities) and self.problem.least_norm:
                best = self._with_least_norm(self.problem, best, dual, search)
        return best

    def relative_gap(self, objective: float, bound: float) -> float:
        return self._relative(
            abs(objective - bound), self.sign * objective - self.objective.constant
        )

    @cached_property
    def _floor(self) -> float:
        return self.objective.floor()

    def _size(self, value: float) -> float:
        """What errors are relative to: the objective with or without its constant, if smaller."""
        return max(min(abs(value), abs(value + self.objective.constant)), self._floor)

    def _relative(self, error: float, value: float) -> float:
        if error <= 0:
            return 0.0
        size = self._size(value)
        return error / size if size > 0 and math.isfinite(error + size) else math.inf

    def _improved(
        self, position: Position, best: Optimality, *, given: bool, last: bool
    ) -> Optimality:
        # An estimate that breaks down leaves the proof as it was.
        with suppress(np.linalg.LinAlgError, OutOfTimeError):
            for dual in estimates(
                self.objective, self.rows, position, best.dual, given=given, last=last
            ):
                other, _ = self._judge(position, dual)
                if other.gap < best.gap:
                    best = other
                if best.holds:
                    break
        return best

    def _judge(self, position: Position, dual: Dual) -> tuple[Optimality, float]:
        """The certificate, and the gap that it would have if `dual` were dual feasible."""
        rows, objective, x = self.rows, self.objective, position.x
        weights = rows.multipliers(dual)
        minorant = objective.minorant(x, dual, weights)
        weights *= minorant.factor
        sizes = np.abs(weights)
        terms = rows.magnitude_t @ sizes
        reduced = minorant.slope + rows.At @ weights
        pull, room = self._bound_multipliers(x, reduced, terms + np.abs(minorant.slope))
        left = reduced + pull
        dual_infeasibility = objective.dual_infeasibility(left, minorant, terms)

        value = minorant.value
        bound = minorant.level + weights @ position.excess + pull @ room - np.abs(left) @ np.abs(x)
        # What x gains by overstepping the rows must be as small as the gap.
        gain = float(sizes @ np.maximum(position.violation - 8 * EPS * position.terms, 0.0))
        noise = objective.noise(x)
        # The products with the multipliers round too, but huge multipliers must earn nothing.
        blur = 8 * EPS * float(sizes @ position.terms)
        forgiven = max(1e-7 * self._size(value), 30 * noise)
        noise += min(blur, forgiven)
        doubt = max(blur - forgiven, 0.0)
        promised = self._relative(max(abs(value - bound) + doubt, gain) - noise, value)

        dual_tol = max(min(self.tol, objective.dual_tolerance), ROUNDING)
        if dual_infeasibility <= dual_tol and bound - doubt > objective.least:
            bound, gap = bound - doubt, promised
        else:
            bound, gap = objective.least, self._relative(value - objective.least - noise, value)
            if gap <= self.tol:  # a norm is never negative, which needs no multipliers
                weights, pull, dual_infeasibility = 0 * weights, 0 * pull, 0.0
                minorant = replace(minorant, vector=0 * np.asarray(minorant.vector))
        feasible = position.infeasibility <= self.feasibility_tol
        is_norm = objective.least == 0
        proof = Dual(
            ub=weights[: rows.inequalities],
            eq=weights[rows.inequalities :],
            bounds=pull,
            residual=minorant.vector if is_norm else None,
            point=None if is_norm else dual.point,
        )
        bound = min(bound, value) if feasible else bound
        certificate = Optimality(
            x=x,
            objective=self.sign * (value + objective.constant) + 0.0,
            lower_bound=self.sign * float(bound + objective.constant) + 0.0,
            gap=float(gap) if feasible else math.inf,
            infeasibility=position.infeasibility,
            dual_infeasibility=dual_infeasibility,
            dual=proof,
            feasible=feasible,
            holds=bool(feasible and gap <= self.tol),
        )
        return certificate, promised

    def _bound_multipliers(self, x: Array, reduced: Array, terms: Array) -> tuple[Array, Array]:
        """The part of the reduced slope that the bounds take up, and x less those bounds."""
        c = self.rows.constraints
        if not len(c.with_lower) + len(c.with_upper):
            return np.zeros(c.n), np.zeros(c.n)
        room = x - np.where(reduced > 0, c.lower, c.upper)
        # Rounding times a distant bound is no gap: such a variable is as good as free.
        idle = (np.abs(reduced) <= ROUNDING * terms) & (np.abs(room) > np.abs(x))
        takes = ~idle & (np.abs(room) <= _OUT_OF_SIGHT * (np.abs(x) + self.rows.units))
        return np.where(takes, -reduced, 0.0), np.where(takes, room, 0.0)

    def _with_least_norm(
        self, problem: Inequalities, first: Optimality, dual: Dual | None, search: bool
    ) -> Optimality:
        """Add the second proof: that x is the shortest of the points that do as well."""
        if not first.holds:
            return first
        shortest = Certifier(problem.solution_set(first.x), self.tol)
        second = shortest.certify(first.x, dual.least_norm if dual else None, search=search)
        proof = replace(first.dual, least_norm=second.dual)
        return replace(first, gap=max(first.gap, second.gap), dual=proof, holds=second.holds)
