"""Han's method: Newton steps with an exact line search on the squared violations.

S.-P. Han, "Least-Squares Solution of Linear Inequalities", 1980. The iteration itself is in
`solvers.linalg.least_violation`. Here it runs on the user's inequalities (section 3), or on the
primal-dual system of a linear program (section 5).
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.algorithms.han.listing import HanDetails, listing
from solvers.algorithms.han.primal_dual import PrimalDual
from solvers.arrays import Array, Mask, stack
from solvers.certificates import is_unique
from solvers.constraints import Dual
from solvers.linalg.least_violation import Move, Point, System
from solvers.method import Method, Settings, Steps
from solvers.norms import norm
from solvers.problems import Inequalities, LinearProgram, Problem
from solvers.step import Step

__all__ = ["METHOD", "HanDetails", "uniqueness_remark"]

# The primal-dual system is dense, with a column for each variable and for each constraint.
_LARGEST_PROGRAM = 1500
# Up to this many multiplications, the test of uniqueness takes a few milliseconds.
_MOST_WORK_FOR_REMARK = 3_000_000
_AT_REST = "The violation falls no further in double precision."


def _run(problem: Inequalities | LinearProgram, settings: Settings) -> Steps:
    if isinstance(problem, LinearProgram):
        return _linear_program(problem, settings)
    return _inequalities(problem, settings)


def _inequalities(problem: Inequalities, settings: Settings) -> Steps:
    system = System(stack([problem.A, problem.B]), np.r_[problem.b, problem.c], len(problem.b))

    def judged(step: Step, point: Point) -> Step:
        """Only a stationary point can be the answer, so no other pays for a certificate."""
        if not point.stationary:
            return step
        unique = is_unique(problem, point.x) if settings.detailed else None
        details = replace(step.details, solved=True, unique=unique)
        return replace(step, details=details, check=True, dual=Dual(residual=point.residual))

    start = system.at(np.zeros(problem.n) if settings.x0 is None else settings.x0)
    yield judged(_start(start), start)
    for iteration, move in enumerate(system.moves(start), 1):
        *before, last = _phases(iteration, system, move, settings)
        yield from before
        step = judged(last, move.point)
        if move.origin.stationary:
            # The residual proved too little: the step's own residual has less rounding in it.
            step = replace(step, dual=Dual(residual=move.multipliers))
        yield step
    return _AT_REST


def _linear_program(problem: LinearProgram, settings: Settings) -> Steps:
    pair = PrimalDual(problem)
    system = pair.system

    def judged(step: Step, point: Point) -> Iterator[Step]:
        details = replace(step.details, solved=point.satisfies)
        step = replace(step, x=pair.primal(point.x), details=details)
        yield replace(step, dual=pair.dual(point.x), check=True)
        if point.stationary and not point.satisfies:
            evidence = pair.evidence(point.x, system.move(point).multipliers)
            yield replace(step, phase="no optimum", evidence=evidence)

    start = system.at(pair.start(settings.x0))
    yield from judged(_start(start, pair), start)
    for iteration, move in enumerate(system.moves(start), 1):
        *before, last = _phases(iteration, system, move, settings, pair)
        yield from (replace(step, x=pair.primal(step.x)) for step in before)
        yield from judged(last, move.point)
    return _AT_REST


def _start(point: Point, pair: PrimalDual | None = None) -> Step:
    return Step(0, "start", point.x, _details(point.active, point, pair), check=False)


def _details(rows: Mask, point: Point, pair: PrimalDual | None) -> HanDetails:
    violation = None if pair is None else point.violation
    return HanDetails(rows, int(rows.sum()), norm(point.gradient), violation)


def _phases(
    iteration: int, system: System, move: Move, settings: Settings, pair: PrimalDual | None = None
) -> tuple[Step, Step, Step]:
    """One iteration's steps. Their x is in the system's variables."""
    origin = move.origin
    ends = origin.x, origin.x + move.direction
    start, full_step = ends if pair is None else map(pair.primal, ends)
    chosen = _details(move.rows, origin, pair)
    aimed = replace(chosen, origin=start, full_step=full_step, line=move.line)
    after = _details(move.rows, move.point, pair)
    moved = replace(aimed, gradient=after.gradient, violation=after.violation, length=move.length)
    condition = system.subsets.condition(move.rows) if settings.detailed else math.nan
    return (
        Step(iteration, "active rows", origin.x, chosen, check=False),
        Step(iteration, "direction", origin.x, aimed, check=False, condition=condition),
        Step(iteration, "line search", move.point.x, moved, check=False),
    )


def uniqueness_remark(problem: Problem, x: Array) -> str:
    """Whether x, a minimiser that lies exactly on its tight rows, is the only one."""
    if not isinstance(problem, Inequalities):
        return ""
    if (len(problem.b) + len(problem.c) + _size(problem)) * problem.n**2 > _MOST_WORK_FOR_REMARK:
        return ""
    try:
        with np.errstate(all="ignore"):
            unique = is_unique(problem, x)
    except np.linalg.LinAlgError:
        return ""
    if unique:
        return "The solution is unique."
    if problem.least_norm:
        return "Other points have the same violations, and this one is the shortest."
    return "The solution is not unique: other points have the same violations."


def _objection(problem: Inequalities | LinearProgram) -> str | None:
    if isinstance(problem, LinearProgram):
        if _size(problem) > _LARGEST_PROGRAM:
            return f"takes linear programs of up to {_LARGEST_PROGRAM} variables and constraints"
        return None
    if problem.least_norm:
        return "finds one of the solutions, not the shortest"
    return None if problem.constraints.is_free else "treats every row as soft, and some are hard"


def _size(problem: Inequalities | LinearProgram) -> int:
    c = problem.constraints
    bounds = np.count_nonzero(c.lower[c.with_lower]) + len(c.with_upper)
    return int(problem.n + len(c.b_ub) + len(c.b_eq) + bounds)


METHOD = Method(
    name="han",
    summary="Least squares on the violated rows, then an exact line search; ends in a few steps.",
    source="Han (1980)",
    kinds=("inequalities", "lp"),
    run=_run,
    phases=listing,
    objection=_objection,
    takes_start=True,
    remark=uniqueness_remark,
    max_iter=lambda problem: 500 + 10 * _size(problem),
    # A linear program's own x may get worse for long while the system's violation falls.
    patience=10_000,
)
