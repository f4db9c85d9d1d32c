"""How a run ended."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from solvers.arrays import Array
from solvers.certificates import Optimality
from solvers.problems import Problem
from solvers.step import Farkas, Ray, Step


class Status(StrEnum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    STALLED = "stalled"

    @property
    def is_verdict(self) -> bool:
        """True for the three ends that come with a proof."""
        return self in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


@dataclass(frozen=True, eq=False)
class Result:
    status: Status
    x: Array
    """The optimum, the start of the ray, or else the best point met."""
    objective: float
    """Infinite for an infeasible or an unbounded problem."""
    gap: float
    """The proved relative gap of x: inf when x is infeasible or no bound is known, and nan for
    an infeasible or an unbounded problem."""
    iterations: int
    message: str
    method: str
    certificate: Optimality | Farkas | Ray = field(repr=False)
    steps: tuple[Step, ...] = field(repr=False)
    """Empty unless the run was recorded."""
    problem: Problem = field(repr=False)
    options: Mapping[str, Any] = field(repr=False)
    tol: float = field(repr=False)
    seconds: float = field(repr=False)
    interrupted: bool = field(default=False, repr=False)
    """Whether the callback ended the run. The status is then `stalled`."""
