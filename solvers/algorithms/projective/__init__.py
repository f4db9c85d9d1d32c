"""Karmarkar's projective method in Padberg's form.

Jillo, "Some Remarks on Projective Algorithm in Linear Optimization" (2003), section 3.2, with
the lower bounds of Todd and Burrell (1986) in place of a known optimum.
"""

from solvers.algorithms.projective.details import Details
from solvers.algorithms.projective.iteration import run
from solvers.method import Method, Option, Phase
from solvers.reductions.standard_form import too_large
from solvers.step import Farkas, Ray, Step

__all__ = ["METHOD", "Details"]


def _start(step: Step) -> str:
    if step.details.loosening is None:
        return "The start is strictly inside the region: every slack is positive."
    return (
        "The start is not strictly inside, so a first phase loosens the constraints by λ = 1 "
        "and then drives λ to 0."
    )


def _centre(step: Step) -> str:
    return (
        f"The region is warped into a simplex with {len(step.details.z) + 1} corners so that the "
        "point is at its centre, with room to move in every direction."
    )


def _bound(step: Step) -> str:
    return (
        f"The projection proves that no feasible point does better than {step.details.level:.6g},"
        " so that is the new level to aim at."
    )


def _project(step: Step) -> str:
    details = step.details
    if details.aim == "inside":
        return "Projected on the image of the loosened region, −q is the way that λ falls fastest."
    level = {"given": "the given optimum", "guess": "a guess", "bound": "the bound"}[details.aim]
    return (
        f"Projected on the image of the region, −q is the steepest way toward {level}, "
        f"{details.level:.6g}."
    )


def _step(step: Step) -> str:
    details = step.details
    how = "The line search goes" if details.searched else "The step is"
    move = f"{how} {details.length:.3g} times the ball's radius"
    if details.aim == "inside":
        if details.z[-1] == 0:
            return f"{move} and reaches λ = 0: the point is strictly inside the true region."
        return f"{move}, and the loosening λ falls to {details.z[-1]:.3g}."
    if details.potential is None:
        return f"{move} and passes the level {details.level:.6g}, so that was not the optimum."
    return f"{move}; mapped back, the objective is {step.objective:.6g}."


def _reduce(step: Step) -> str:
    details = step.details
    names = details.tightened or details.set_aside
    slacks = ", ".join(names) if len(names) <= 4 else f"{len(names)} slacks"
    if details.tightened:
        return f"The region is flat: {slacks} can only be 0, so the method works within that."
    return f"{slacks} can grow for ever at no cost, so cannot decide the optimum: set aside."


def _finish(step: Step) -> str:
    if isinstance(step.evidence, Farkas):
        return "The multipliers add the constraints up to a contradiction: nothing is feasible."
    if isinstance(step.evidence, Ray):
        return "No constraint ends this direction, and the objective improves all along it."
    if step.details.z.all():
        return "The objective is the same all over what is left, so this point is optimal."
    return "The slacks that were vanishing are set to 0, which lands on the optimal face."


METHOD = Method(
    name="projective",
    summary="Warp the region so that the point is at the centre of a simplex, step, warp back.",
    source="Karmarkar (1984), Jillo (2003)",
    kinds=("lp",),
    run=run,
    phases=(
        Phase("start", "start inside, or loosen by λ", _start),
        Phase("centre", "warp: T takes x to the centre y_{0}", _centre),
        Phase("bound", "tighten the bound, if proved", _bound),
        Phase("project", "q = projection of (Dc, −level)", _project),
        Phase("step", "x ← T^{−1}(y_{0} − ρ q / ‖q‖), and repeat", _step),
        Phase("reduce", "drop slacks that are 0 or idle", _reduce),
        Phase("finish", "end on a face, a ray or a conflict", _finish),
    ),
    objection=lambda problem: too_large(problem, 1000),
    options=(
        Option(
            "alpha",
            None,
            "The step as a share of the inscribed ball's radius; a fall of the potential is "
            "guaranteed below 0.7968. Without it: 0.5 if optimum and a start are given, else a "
            "line search.",
            low=0,
            high=1,
        ),
        Option("optimum", None, "The optimal objective, if known. Without it a bound closes in."),
    ),
    takes_start=True,
    max_iter=5000,
    guarantee=("potential", "guaranteed"),
)
