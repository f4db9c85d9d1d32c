"""Bahi's method for min ‖b − Ax‖_p, with x ≥ 0 in any of the variables.

The residuals b − Ax form a convex set, and the optimum is its p-distance from 0. The method
climbs the dual problem

    maximise ⟨b, y⟩ with ‖y‖_q = 1 and A'y ≤ 0 (= 0 for a free variable)

by the iteration of `dual_ascent`. Each projection is a least squares fit to b − βy′, and its x is
the primal iterate.

Bahi, "Least Distance Algorithms for Linear Systems", 1993, Algorithms 1.1 and 1.2.
"""

from collections.abc import Iterator

from solvers.algorithms.bahi import shared
from solvers.algorithms.bahi.shared import Ascent
from solvers.arrays import Array, Mask, dense
from solvers.constraints import Dual
from solvers.linalg.active_set import ActiveSet
from solvers.linalg.dual_ascent import Projection, Stage, ascend
from solvers.method import Method, Phase, Settings, Steps
from solvers.problems import Fit
from solvers.step import Step


class ConeAscent:
    """The iteration on a fit. What each stage has `found` is x."""

    def __init__(self, A: Array, b: Array, signed: Mask) -> None:
        self.b, self.least_squares = b, ActiveSet(A, signed)
        self.first = self.least_squares.solve(b)

    def stages(self, p: float, damping: float) -> Iterator[Stage[Array]]:
        return ascend(Projection(self.first.residual, self.first.x), self._project, p, damping)

    def _project(self, contact: Array) -> Projection[Array]:
        move = self.least_squares.solve(self.b - contact)
        return Projection(move.residual, move.x)


def _run(problem: Fit, settings: Settings, damping: float) -> Steps:
    ascent = ConeAscent(dense(problem.A), problem.b, problem.signed)
    if ascent.first.exact:
        yield Step(0, "start", ascent.first.x, dual=Dual())
        return "The fit is exact up to rounding."
    for stage in ascent.stages(problem.p, damping):
        solved = settings.detailed and stage.phase in ("start", "project")
        yield Step(
            stage.iteration,
            stage.phase,
            stage.found,
            Ascent.at(stage),
            Dual(residual=-stage.plane.normal),
            check=stage.phase in ("start", "project"),
            condition=ascent.least_squares.condition() if solved else float("nan"),
            lower_bound=stage.plane.level,
        )
    return shared.ROUNDING_REACHED


def _describe_start(step: Step) -> str:
    if step.details is None:
        return "Least squares fits every equation exactly, which is the best fit in any norm."
    return (
        "Start from the least squares fit. Its residual gives a dual vector y, which proves that "
        f"no fit beats {step.lower_bound:.6g}."
    )


_PHASES = (
    Phase("start", "x ← least squares;  y ← r / ‖r‖_{q}", _describe_start),
    Phase(
        "touch",
        "β = ⟨b, y⟩;  aim at a = b − βy′",
        lambda step: (
            f"If the bound β = {step.lower_bound:.6g} were the optimum, Ax would be at a, where "
            "the ball of that radius about b touches y's plane."
        ),
    ),
    Phase(
        "project",
        "x ← least squares to a;  r = a − Ax",
        lambda step: (
            f"Least squares comes within {step.details.miss:.3g} of the aim a. The new x leaves a "
            f"residual of norm {step.objective:.6g}."
        ),
    ),
    Phase(
        "jump",
        "if r alone proves more:  y ← r / ‖r‖_{q}",
        lambda step: (
            f"The miss r is a better dual vector by itself, and proves {step.lower_bound:.6g}."
        ),
    ),
    Phase("root", "else solve ‖y + αr‖_{q} = 1 + αμ", shared.describe_root),
    Phase(
        "update",
        "y ← y + λαr, scaled to ‖y‖_{q} = 1",
        lambda step: (
            f"Tilting y toward the miss r raises the lower bound to {step.lower_bound:.8g}."
        ),
    ),
)

METHOD = Method(
    name="bahi",
    summary="Raises a lower bound on the p-norm, with one least squares fit an iteration.",
    source=shared.SOURCE,
    kinds=("fit",),
    run=_run,
    phases=_PHASES,
    objection=lambda problem: shared.objection(problem.p, len(problem.b) * problem.n),
    options=(shared.DAMPING,),
    max_iter=shared.MAX_ITER,
    patience=shared.PATIENCE,
)
