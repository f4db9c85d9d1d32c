"""Bahi's method for min ‖x‖_p with Ax = b, and x ≥ 0 in any of the variables.

This is the iteration of `dual_ascent` on the feasible set itself: the trial point a = βy′ lies on
the ball of the lower bound, and its Euclidean projection onto the set is the next x. The thesis
writes g for y and u for r.

Bahi, "Least Distance Algorithms for Linear Systems", 1993, Algorithms 2.1 and 2.2.
"""

import numpy as np

from solvers.algorithms.bahi import shared
from solvers.algorithms.bahi.shared import Ascent
from solvers.arrays import Array
from solvers.linalg.dual_ascent import Projection, ascend
from solvers.linalg.nearest_point import UNPROVED_CONFLICT, HalfSpaces, nearest_point
from solvers.method import Method, Phase, Settings, Steps
from solvers.problems import MinNorm
from solvers.step import Step


def _run(problem: MinNorm, settings: Settings, damping: float) -> Steps:
    rows = HalfSpaces(problem.constraints)
    latest = nearest_point(rows)
    if settled := shared.settled_by_least_squares(rows, latest):
        yield settled
        return UNPROVED_CONFLICT

    def project(contact: Array) -> Projection[Array] | None:
        nonlocal latest
        latest = nearest_point(rows, contact, latest.weights)
        if latest.empty:
            return None
        return Projection(latest.offset, contact + latest.offset, latest.weights)

    first = Projection(latest.offset, latest.offset, latest.weights)
    for stage in ascend(first, project, problem.p, damping):
        solved = settings.detailed and stage.phase in ("start", "project")
        yield Step(
            stage.iteration,
            stage.phase,
            stage.found,
            Ascent.at(stage),
            rows.dual(np.asarray(stage.plane.weights)),
            check=stage.phase in ("start", "project"),
            condition=rows.condition(latest.weights > 0) if solved else np.nan,
            lower_bound=stage.plane.level,
        )
    return shared.ROUNDING_REACHED


def _objection(problem: MinNorm) -> str | None:
    c = problem.constraints
    if len(c.b_ub) or not len(c.b_eq) or len(c.with_upper) or c.lower[c.with_lower].any():
        return "needs equations, and nothing else but x ≥ 0"
    return shared.objection(problem.p, HalfSpaces.count(c) * problem.n)


def _describe_start(step: Step) -> str:
    if step.evidence is not None:
        return "Least squares finds no point that satisfies all the constraints, and proves it."
    if step.details is None:
        return "The origin is feasible, and nothing is shorter."
    return (
        "Start from the nearest point in the 2-norm. The plane through it proves that no "
        f"feasible point has a p-norm under {step.lower_bound:.6g}."
    )


_PHASES = (
    Phase("start", "x ← least 2-norm point;  y ← x / ‖x‖_{q}", _describe_start),
    Phase(
        "touch",
        "trial point a = βy′, on the ball",
        lambda step: (
            f"The ball of radius β = {step.lower_bound:.6g} touches the separating plane at a. "
            "If a were feasible it would be the optimum."
        ),
    ),
    Phase(
        "project",
        "x ← feasible point nearest a;  r = x − a",
        lambda step: (
            f"The feasible point nearest to a is {step.details.miss:.3g} away from it, and has "
            f"norm {step.objective:.6g}."
        ),
    ),
    Phase(
        "jump",
        "if r alone proves more:  y ← r / ‖r‖_{q}",
        lambda step: (
            "The plane through x at right angles to r is better by itself, and proves "
            f"{step.lower_bound:.6g}."
        ),
    ),
    Phase("root", "else solve ‖y + αr‖_{q} = 1 + αμ", shared.describe_root),
    Phase(
        "update",
        "y ← y + λαr;  β ← β + λα⟨r, x⟩;  rescale",
        lambda step: (
            f"Tilting the plane toward r lets the ball grow to radius {step.lower_bound:.8g}."
        ),
    ),
)

METHOD = Method(
    name="bahi-equalities",
    summary="Grows a p-ball from inside, projecting a point of it onto the feasible set.",
    source=shared.SOURCE,
    kinds=("min_norm",),
    run=_run,
    phases=_PHASES,
    objection=_objection,
    options=(shared.DAMPING,),
    max_iter=shared.MAX_ITER,
    patience=shared.PATIENCE,
)
