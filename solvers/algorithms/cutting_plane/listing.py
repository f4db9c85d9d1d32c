"""The listing of the cutting plane method, and its sentences."""

from solvers.algorithms.cutting_plane.stages import Stage, Start
from solvers.method import Phase
from solvers.problems import MinNorm
from solvers.step import Step

_RULES = {
    "normal": "y is on one constraint. Its inward normal e, projected on the cut,",
    "axis": "y is on {active} constraints. A coordinate axis e, projected on the cut,",
    "ho-kashyap": "y is on {active} constraints and no axis will do. Ho and Kashyap's iteration",
}


def listing(problem: MinNorm) -> tuple[Phase, ...]:
    normal = "y_{k}" if problem.p == 2 else "y_{k}^{*}"
    return (
        Phase("start", "y_{0} ← an interior point", _started),
        Phase("ray", "y_{k} ← ρ·y_{0}, the last feasible point", _arrived),
        Phase("cut", f"cut ⟨{normal}, y − y_{{k}}⟩ ≤ 0;  drop old cuts", _cut),
        Phase("direction", "d ← along the cut, into the set", _headed),
        Phase("step", "y_{0} ← z = y_{k} + δλd", _stepped),
        Phase("centre", "if centred: y_{0} ← centre of set ∩ ball", _centred),
    )


def _started(step: Step) -> str:
    start: Start = step.details
    cause = f"The set has no interior: {start.implicit} inequalities can only hold as equations."
    if start.outcome == "conflict":
        return "There is no point to start from: the constraints add up to 0 ≤ −1."
    if start.outcome == "no-interior":
        return f"{cause} Look for room within them."
    if start.implicit:
        moved = "The given start is moved to" if start.outcome == "moved" else "Start at"
        return f"{cause} {moved} a point inside what they leave."
    if start.outcome == "moved":
        return "The given start is not strictly inside the feasible set, so it is moved inside."
    if start.outcome == "given":
        return "Start at the given point, which is strictly inside the feasible set."
    return "No start was given, so one is found that is well inside all the inequalities."


def _arrived(step: Step) -> str:
    stage: Stage = step.details
    goal = "the least norm point of the equations" if stage.target.any() else "the origin"
    if stage.rho == 0:
        return f"Nothing stops the ray before {goal}, so that is the answer."
    return (
        f"Head straight for {goal}. The boundary stops the ray at ρ = {stage.rho:.4g}, "
        f"where the norm is {step.objective:.6g}."
    )


def _cut(step: Step) -> str:
    stage: Stage = step.details
    said = "Cut along the ball's tangent: everything beyond it is farther from the origin."
    numbers = [str(cut.number) for cut in stage.dropped]
    if len(numbers) == 1:
        return f"{said} Cut {numbers[0]} is dropped, as its own point is cut off."
    if numbers:
        return f"{said} {len(numbers)} older cuts are dropped, as their points are cut off."
    return said


def _headed(step: Step) -> str:
    stage: Stage = step.details
    if stage.direction is None:
        return "No direction along the cut was found that leads into the feasible set."
    return f"{_RULES[stage.rule].format(active=stage.active)} gives a direction d into the set."


def _stepped(step: Step) -> str:
    stage: Stage = step.details
    way = "part of the way to the far side" if stage.blocked else "with nothing near in the way"
    return f"Slide {stage.stride:.3g} along the cut, {way}. The point z is interior again."


def _centred(step: Step) -> str:
    count = step.details.newton_steps
    steps = "One Newton step leads" if count == 1 else f"{count} Newton steps lead"
    return f"{steps} to the centre of what is feasible and inside the ball, away from the corners."
