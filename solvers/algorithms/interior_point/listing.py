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
    if length >= 1:
        return "Newton's step aims straight at the optimum, and no boundary is in its way."
    return f"Newton's step aims straight at the optimum, but a boundary stops it at {length:.0%}."


def _correct(step: Step) -> str:
    target = step.details.sigma * step.details.mu
    return f"So aim at the central path instead, at the point where μ has fallen to {target:.3g}."


def _move(step: Step) -> str:
    length, mu = step.details.length, step.details.mu
    if length >= 1:
        return f"Take the whole step, since every slack stays positive; μ is now {mu:.3g}."
    return f"Take {length:.0%} of the step, stopping just short of a boundary; μ is now {mu:.3g}."


PHASES = (
    Phase(
        "start",
        "start with slacks s > 0 and multipliers z > 0",
        "Give every inequality a positive slack and a positive multiplier; μ is their mean product.",
    ),
    Phase("predict", "predict: Newton's step toward s·z = 0", _predict),
    Phase("correct", "correct: aim at the central path, s·z = σμ", _correct),
    Phase("move", "move, keeping s > 0 and z > 0; repeat", _move),
    Phase(
        "land",
        "when μ is tiny, land on the active constraints",
        "The slacks that are vanishing show which constraints bind; one more step lands on them.",
    ),
    Phase(
        "relax",
        "if stuck: relax the rows as little as possible",
        "The path leads nowhere, so find how far the constraints must give way to admit a point.",
    ),
    Phase(
        "ray",
        "if they need no relaxing: look for a ray",
        "A feasible point exists, so look for a direction in which the objective improves for ever.",
    ),
)
