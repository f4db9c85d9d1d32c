"""What a step of Ketabchi and Moosaei's method holds, and what is said about it."""

from dataclasses import dataclass

from solvers.arrays import Array
from solvers.method import Phase
from solvers.problems import Problem
from solvers.step import Step, shown


@dataclass(frozen=True, eq=False)
class PenaltyDetails:
    length: float = shown("‖x‖")
    bound: float | None = shown("‖x‖ at least", default=None)
    """No minimiser is shorter."""
    mu: float | None = shown("penalty μ", default=None)
    step_length: float | None = shown("Armijo α", default=None)
    unique: bool | None = shown("one minimiser only", default=None)
    """Known at the end of each stage, in a recorded run."""
    trial: Array | None = None
    """Formula (12) at a Newton iterate. The step's own x moves once Newton has converged."""


def _feasible(step: Step) -> str:
    if step.evidence is not None:
        return "The hard constraints cannot all hold. Their violations, as weights, prove it."
    return "Han's step on the hard constraints alone looks for a point that satisfies them."


def _free_step(step: Step) -> str:
    return f"Han's step lowers the violation to {step.objective:.4g}."


def _weighted_step(step: Step) -> str:
    return (
        f"Han's step, with the hard rows weighted heavily: the violation is {step.objective:.4g}."
    )


def _solution_set(step: Step) -> str:
    if step.details.unique:
        return f"The least violation is {step.objective:.4g}, and only this point reaches it."
    return (
        f"The least violation is {step.objective:.4g}. All minimisers share this residual p*, "
        "so they form a polyhedron."
    )


def _newton(step: Step) -> str:
    details = step.details
    return (
        f"A Newton step of length α = {details.step_length:.3g} on the alternative system, "
        f"at penalty μ = {details.mu:.3g}."
    )


def _penalty(step: Step) -> str:
    details = step.details
    return (
        f"At μ = {details.mu:.3g} the point is a minimiser of length {details.length:.5g}. "
        "A higher penalty brings it nearer the shortest."
    )


def _finish(step: Step) -> str:
    if step.details.unique:
        return "The minimiser is unique, so it is also the shortest."
    if not step.x.any():
        return "The origin is itself a minimiser, and nothing is shorter."
    return (
        "The penalty has shown which rows are tight. Solving them gives the shortest of all the "
        f"minimisers, of length {step.details.length:.6g}."
    )


_START = Phase("start", "start from any x", "Stage 1 looks for any one point of least violation.")
_FREE = (Phase("least violation", "minimise ‖(Qx − d)_{+}‖", _free_step),)
_HARD = (
    Phase("feasible", "meet the hard constraints", _feasible),
    Phase("least violation", "minimise ‖(Qx − d)_{+}‖ under them", _weighted_step),
)
_STAGE_TWO = (
    Phase("solution set", "X* ← {x : (Qx − d)_{+} = p*}", _solution_set),
    Phase("newton", "Newton, Armijo on g̃(u, v) at penalty μ", _newton),
    Phase("penalty", "x ← (By)_{+} / (ρ − β·y); raise μ", _penalty),
    Phase("finish", "solve the tight rows exactly", _finish),
)


def listing(problem: Problem) -> tuple[Phase, ...]:
    return (_START, *(_FREE if problem.constraints.is_free else _HARD), *_STAGE_TWO)
