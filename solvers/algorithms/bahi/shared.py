"""What Bahi's three methods have in common beyond the iteration: option, limits and details."""

import math
from dataclasses import dataclass
from typing import Any

from solvers.constraints import Dual
from solvers.linalg.active_set import size_objection
from solvers.linalg.dual_ascent import Stage
from solvers.linalg.nearest_point import Approach, HalfSpaces
from solvers.method import Option
from solvers.norms import norm
from solvers.step import Step, shown

SOURCE = "Bahi (1993)"
MAX_ITER = 3000
# β rises in every iteration, but can take long to pass a lucky bound that the certificate met.
PATIENCE = 500
ROUNDING_REACHED = "The lower bound cannot be raised any further in double precision."
DAMPING = Option(
    "damping",
    0.5,
    "λ, the share of the step α that is taken. The proof of convergence asks for more than 1/4.",
    low=0,
    high=1,
)


@dataclass(frozen=True, eq=False)
class Ascent:
    stage: Stage[Any]
    miss: float | None = shown("miss ‖r‖₂")
    alpha: float | None = shown("root α")
    trials: int | None = shown("root trials")

    @classmethod
    def at(cls, stage: Stage[Any]) -> "Ascent":
        miss = None if stage.offset is None else norm(stage.offset)
        if stage.search is None:
            return cls(stage, miss, None, None)
        return cls(stage, miss, stage.search.root, len(stage.search.trials))


def objection(p: float, entries: int) -> str | None:
    """Why a problem whose projections work on a matrix of this many entries is out of reach."""
    return size_objection(entries) if 1 < p < math.inf else "needs 1 < p < inf"


def settled_by_least_squares(rows: HalfSpaces, nearest: Approach) -> Step | None:
    """The only step, if the 2-norm shows that the set is empty or that it holds the origin."""
    if nearest.empty:
        return Step(0, "start", nearest.offset, dual=Dual(), evidence=rows.farkas(nearest.weights))
    return None if nearest.offset.any() else Step(0, "start", nearest.offset, dual=Dual())


def describe_root(step: Step) -> str:
    ascent: Ascent = step.details
    trials = "1 trial" if ascent.trials == 1 else f"{ascent.trials} trials"
    return (
        f"Any step along r shorter than α = {ascent.alpha:.4g} is sure to make progress. "
        f"Finding this root of F took {trials}."
    )
