"""Bahi's method for min ‖x‖_p with Gx ≤ h. Bounds and equations become rows of G.

With E = −[G'; h'] and c = (0, ..., 0, 1), it solves the fit

    minimise ‖c − Eu‖_q with u ≥ 0.

If the fit is exact, u proves that the inequalities conflict. Otherwise the fit's dual vector y
has E'y ≤ 0, which says that

    x = −(y₁, ..., y_n) / y_{n+1}

is feasible; and its bound β = y_{n+1} = (1 + ‖x‖_p^p)^(−1/p) rises as ‖x‖_p falls. So the roles
are exchanged: y gives the iterate, and the weights u prove the lower bound −h'u / ‖G'u‖_q.

The thesis takes x from the dual vector of the last residual. That equals y at the optimum, but is
not feasible before. It also leaves h unscaled, which loses a distant x to rounding.

Bahi, "Least Distance Algorithms for Linear Systems", 1993, Algorithm 3.1.
"""

import numpy as np

from solvers.algorithms.bahi import shared
from solvers.algorithms.bahi.fit import ConeAscent
from solvers.algorithms.bahi.shared import Ascent
from solvers.linalg.nearest_point import UNPROVED_CONFLICT, HalfSpaces, lifted, nearest_point
from solvers.method import Method, Phase, Settings, Steps
from solvers.norms import conjugate, norm
from solvers.problems import MinNorm
from solvers.step import Step


def _run(problem: MinNorm, settings: Settings, damping: float) -> Steps:
    rows = HalfSpaces(problem.constraints)
    nearest = nearest_point(rows)
    if settled := shared.settled_by_least_squares(rows, nearest):
        yield settled
        return UNPROVED_CONFLICT
    scale = norm(nearest.offset, problem.p)
    ascent = ConeAscent(*lifted(rows.G, rows.h / scale), np.full(len(rows.h), True))
    for stage in ascent.stages(conjugate(problem.p), damping):
        y = stage.plane.normal
        solved = settings.detailed and stage.phase in ("start", "project")
        yield Step(
            stage.iteration,
            stage.phase,
            -scale * y[:-1] / y[-1],
            Ascent.at(stage),
            rows.dual(stage.found),
            check=stage.phase in ("start", "project"),
            condition=ascent.least_squares.condition() if solved else np.nan,
        )
    return "The point cannot be shortened any further in double precision."


def _describe_start(step: Step) -> str:
    if step.evidence is not None:
        return "The fit is exact: with its weights u the constraints add up to 0 ≤ −1."
    if step.details is None:
        return "The origin is feasible, and nothing is shorter."
    return "The fit is not exact, so a feasible point exists. It gives the nearest in the 2-norm."


_PHASES = (
    Phase("start", "fit Eu ≈ c, u ≥ 0;  if exact: infeasible", _describe_start),
    Phase(
        "touch",
        "aim at a = c − ⟨c, y⟩y′",
        "Ask for weights u that add the constraints up to the tangent of the ball at x.",
    ),
    Phase(
        "project",
        "u ← least squares to a;  r = a − Eu",
        lambda step: (
            "The best such weights add the constraints up to one, which no point of norm under "
            f"{step.lower_bound:.6g} satisfies."
        ),
    ),
    Phase(
        "jump",
        "if r alone does better:  y ← r",
        lambda step: (
            f"The miss r is by itself a shorter feasible point, of norm {step.objective:.6g}."
        ),
    ),
    Phase("root", "else solve ‖y + αr‖_{p} = 1 + αμ", shared.describe_root),
    Phase(
        "update",
        "y ← y + λαr;  x = −(y_{1}, …, y_{n}) / y_{n+1}",
        lambda step: (
            f"Tilting y toward r keeps x feasible and shortens it to {step.objective:.8g}."
        ),
    ),
)

METHOD = Method(
    name="bahi-inequalities",
    summary="Turns the least p-norm point into a non-negative fit in the dual norm.",
    source=shared.SOURCE,
    kinds=("min_norm",),
    run=_run,
    phases=_PHASES,
    objection=lambda problem: shared.objection(
        problem.p, HalfSpaces.count(problem.constraints) * problem.n
    ),
    options=(shared.DAMPING,),
    max_iter=shared.MAX_ITER,
    patience=shared.PATIENCE,
)
