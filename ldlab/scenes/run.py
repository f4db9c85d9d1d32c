"""A recorded run, as the scenes see it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal

import numpy as np

from solvers import Result, Step, solve
from solvers.algorithms.table import method_named, method_names
from solvers.arrays import Array
from solvers.certificates import Optimality
from solvers.problems import Problem
from solvers.step import Ray

# A picture can do without the optimum, but not wait for it.
_SECONDS_FOR_OPTIMUM = 2.0


@dataclass(frozen=True)
class Plane:
    """How to look at more than three variables."""

    kind: Literal["slice", "projection"] = "slice"
    """A slice passes through the iterate, and moves with it."""
    variables: tuple[int, int] | None = None
    """The two variables on the axes, or None for the principal plane of the path."""


DEFAULT_PLANE = Plane()


@dataclass(frozen=True, eq=False)
class Run:
    """A result, and the user's choices of how to draw it."""

    result: Result
    plane: Plane = DEFAULT_PLANE
    p_path: bool = False
    """Whether to show the path of the optimum as p goes from 1 to inf."""

    @property
    def problem(self) -> Any:
        """The problem. Each scene knows of which kind."""
        return self.result.problem

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The recorded steps; for a run without any, one that holds its last point."""
        x = self.result.x
        return self.result.steps or (Step(0, "", x, objective=self.problem.objective(x)),)

    @cached_property
    def points(self) -> Array:
        """The point of each step, one in a row."""
        return np.array([step.x for step in self.steps])

    @cached_property
    def proof(self) -> Optimality | None:
        """The certificate of an optimum, found by another method if need be."""
        if self.result.status.is_verdict:
            return _optimality(self.result)
        return certified(self.problem)

    @property
    def optimum(self) -> Array | None:
        return self.proof.x if self.proof else None

    @cached_property
    def goal(self) -> Array:
        """What to look at: the optimum, the start of the ray, or else the run's final point."""
        if isinstance(ray := self.result.certificate, Ray):
            return _start_of(ray, self.problem)
        return self.result.x if self.optimum is None else self.optimum

    @property
    def takes_start(self) -> bool:
        name = self.result.method
        return name in method_names() and method_named(name).takes_start


@lru_cache(maxsize=4)
def certified(problem: Problem) -> Optimality | None:
    return _optimality(solve(problem, time_limit=_SECONDS_FOR_OPTIMUM))


def _start_of(ray: Ray, problem: Problem) -> Array:
    """A run may go far out before it has its proof. The same ray starts nearer the origin."""
    c, x, d = problem.constraints, ray.point, ray.direction
    rates = np.r_[c.A_ub @ d, -d, d]
    slacks = np.r_[c.b_ub - c.A_ub @ x, x - c.lower, c.upper - x]
    back = (slacks[rates < 0] / -rates[rates < 0]).min(initial=x @ d)
    return x - max(back, 0.0) * d


def _optimality(result: Result) -> Optimality | None:
    proof = result.certificate
    return proof if isinstance(proof, Optimality) and proof.holds else None
