"""The interior-point method as the app shows it."""

from dataclasses import dataclass

from solvers.arrays import Array
from solvers.method import Phase
from solvers.step import Step, shown


@dataclass(frozen=True, eq=False)
class Details:
    mu: float | None = shown("barrier μ", default=None)
    """The mean product of a slack and its multiplier, in the units of the objective."""
    sigma: float | None = shown("centring σ", default=None)
    length: float | None = shown("step length", default=None)
    primal: float | None = shown("primal residual", default=None)
    dual: float | None = shown("dual residual", default=None)
    aim: Array | None = None
    """Where the full step of this phase leads."""


def _predict(step: Step) -> str:
    length = step.details.length
    if not step.details.mu:
        return "There are no inequalities, so Newton's step leads straight to the optimum."
    if length >= 1:
        return "Newton's step aims at μ = 0, the optimum, and no boundary is in its way."
    return f"Newton's step aims at μ = 0, the optimum, but a slack would reach 0 at {length:.0%}."


def _correct(step: Step) -> str:
    if not step.details.mu:
        return "Without inequalities there is no boundary to keep away from."
    target = step.details.sigma * step.details.mu
    return (
        f"Bend the step toward the central path, to the point where μ has fallen to {target:.3g}."
    )


def _move(step: Step) -> str:
    length, mu = step.details.length, step.details.mu
    if length >= 1:
        return f"Take the whole step, since every slack stays positive; μ is now {mu:.3g}."
    return (
        f"Take {100 * length:.4g}% of the step, so that s and z stay positive; μ is now {mu:.3g}."
    )


def _land(step: Step) -> str:
    if step.iteration == 0:
        return "The point nearest to 0 within the bounds cannot be bettered, if it is feasible."
    return "The slacks that are vanishing show which constraints bind; one more step lands on them."


PHASES = (
    Phase(
        "start",
        "start with s > 0 and z > 0",
        "Give each inequality a positive slack s and multiplier z; μ is the mean of s·z.",
    ),
    Phase("predict", "predict: aim at s·z = 0", _predict),
    Phase("correct", "correct: aim at s·z = σμ instead", _correct),
    Phase("move", "move, keeping s, z > 0; repeat", _move),
    Phase(
        "land",
        "if μ is tiny, land on the boundary",
        _land,
    ),
    Phase(
        "relax",
        "if stuck, relax the constraints",
        "The path leads nowhere, so find how far the constraints must give way to admit a point.",
    ),
    Phase(
        "ray",
        "if they can hold, look for a ray",
        "Look for a direction that nothing blocks, in which the objective improves for ever.",
    ),
)
