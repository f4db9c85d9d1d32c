"""Shariq's generalised dual, solved by Ben-Israel's Newton iteration.

When B has full row rank, w = By turns the least distance problem into

    minimise w'Hw subject to w ≤ c,    with H = (B†)'B†,    and then y = B†w.

Its optimality conditions are the equation Hw + (w − Hw − c)₊ = 0, and the iteration is

    w ← w − (H + I)⁻¹ (Hw + (w − Hw − c)₊).

That is Douglas-Rachford splitting, so it converges from any start, but only linearly. Its rate
depends on the rows' lengths, which are made 1. w may pass c on the way, so the point that is
reported is B†·min(w, c), which is always feasible.

Shariq, "Quadratic Minimization and Least Distance Programming", 1974, sections 4.3 and 4.4.1.
"""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Array
from solvers.constraints import Dual
from solvers.linalg.active_set import size_objection
from solvers.linalg.unit_rows import UnitRows
from solvers.method import Method, Phase, Settings, Steps
from solvers.norms import norm
from solvers.problems import MinNorm
from solvers.reductions.least_distance import with_quadratic_programs
from solvers.step import Step, shown

# The rank test is a singular value decomposition, and every listing of the methods pays for it.
_MOST_ENTRIES = 250_000
# Unit rows with a singular value under this are dependent, as far as H can tell.
_DEPENDENT = 1e-7


@dataclass(frozen=True, eq=False)
class DualPoint:
    """Each vector has one entry for each of the `UnitRows`."""

    w: Array = shown("w")
    trial: Array | None = None
    """w − Hw."""
    clipped: Array | None = None
    """The nearest point within the bounds: to `trial` if there is one, or else to w."""
    residual: float | None = shown("‖F(w)‖", default=None)


def _run(problem: MinNorm, settings: Settings) -> Steps:
    rows = UnitRows(problem.constraints)
    U, strengths, Vt = np.linalg.svd(rows.B, full_matrices=False)
    squares = strengths**2
    y = np.zeros(problem.n) if settings.x0 is None else settings.x0
    w = rows.B @ y
    yield Step(0, "start", y, DualPoint(w), Dual())
    condition = float(np.max(1 + 1 / squares, initial=1) / np.min(1 + 1 / squares, initial=np.inf))
    iteration = 0
    while True:
        iteration += 1
        slope = U @ (w @ U / squares)
        trial = w - slope
        excess = rows.positive_part(trial - rows.c)
        F = slope + excess
        if settings.detailed:
            details = DualPoint(w, trial, trial - excess, norm(F))
            yield Step(iteration, "test", y, details, check=False)
        w = w - U @ (F @ U * squares / (1 + squares))
        if settings.detailed:
            yield Step(iteration, "newton", y, DualPoint(w), check=False, condition=condition)
        clipped = np.where(rows.equal, rows.c, np.minimum(w, rows.c))
        y = (clipped @ U / strengths) @ Vt
        yield Step(iteration, "recover", y, DualPoint(w, clipped=clipped), rows.dual(excess))


def _objection(problem: MinNorm) -> str | None:
    if problem.p != 2:
        return "needs p = 2"
    count = UnitRows.count(problem.constraints)
    if count > problem.n:
        return "needs full row rank, and there are more constraints than variables"
    if reason := size_objection(count * problem.n, _MOST_ENTRIES):
        return reason
    strengths = np.linalg.svd(UnitRows(problem.constraints).B, compute_uv=False)
    return "needs full row rank" if (strengths < _DEPENDENT).any() else None


def _recovered(step: Step) -> str:
    point: DualPoint = step.details
    moved = "w keeps to its bounds" if (point.w == point.clipped).all() else "Clip w to its bounds"
    return f"{moved}, and B† carries it back to a feasible point, of norm {step.objective:.6g}."


METHOD = with_quadratic_programs(
    Method(
        name="generalized-dual",
        summary="Takes the constraints' values as variables, so that only upper bounds remain.",
        source="Shariq (1974)",
        kinds=("min_norm",),
        run=_run,
        phases=(
            Phase(
                "start",
                "w ← By,  H ← (B†)′B†",
                "Each constraint's left side becomes a variable w_{i}. "
                "The constraints are then plain bounds, and the ball is an ellipse.",
            ),
            Phase(
                "test",
                "F(w) ← Hw + (w − Hw − c)_{+}",
                lambda step: (
                    "Step downhill from w and clip to the bounds. At the optimum that leads back "
                    f"to w; here it misses by ‖F‖ = {step.details.residual:.3g}."
                ),
            ),
            Phase(
                "newton",
                "w ← w − (H + I)^{−1} F(w)",
                "Ben-Israel's step removes part of the miss. Its matrix never changes, "
                "so the convergence is only linear.",
            ),
            Phase("recover", "y ← B† min(w, c)", _recovered),
        ),
        objection=_objection,
        takes_start=True,
        max_iter=2000,
        # The iterates spiral in, and may set no record for a whole turn.
        patience=500,
    )
)
