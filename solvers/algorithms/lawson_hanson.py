"""Lawson and Hanson's active set method, for three problems in the 2-norm.

On a fit with x ≥ 0 it releases and holds the variables (`active_set`). On a least norm problem it
does the same to the multipliers of the constraints (`nearest_point`), so there a release binds a
constraint and a retreat drops one: x stays outside the feasible set, and moves away from the
origin until it arrives. A quadratic program is first made a least norm problem.

After Lawson and Hanson (1974).
"""

import math
from dataclasses import dataclass

from solvers.arrays import Array, dense
from solvers.constraints import Dual
from solvers.linalg.active_set import ActiveSet, Move, most_releases, size_objection
from solvers.linalg.nearest_point import UNPROVED_CONFLICT, HalfSpaces, approaches
from solvers.method import Method, Phase, Settings, Steps
from solvers.problems import Fit, MinNorm, Problem
from solvers.reductions.least_distance import with_quadratic_programs
from solvers.step import Step, shown

_MOST_ENTRIES = 10_000_000
# Before the end a fit's residual is not dual feasible, and a bound costs a dense solve.
_MOST_ENTRIES_FOR_BOUNDS = 5_000


@dataclass(frozen=True, eq=False)
class Exchange:
    move: Move
    """For a least norm problem its variables are the multipliers of the rows of `HalfSpaces`."""
    released: int | None = shown("released", default=None)
    binding: int | None = shown("binding", default=None)
    multipliers: Array | None = None


def _run(problem: Problem, settings: Settings) -> Steps:
    if isinstance(problem, Fit):
        return _fit(problem, settings)
    assert isinstance(problem, MinNorm)
    return _least_norm(problem)


def _fit(problem: Fit, settings: Settings) -> Steps:
    A = dense(problem.A)
    least_squares = ActiveSet(A, problem.signed)
    iteration = 0
    for move in least_squares.moves(problem.b):
        iteration += move.kind == "release"
        if iteration or move.kind == "accept":
            solved = settings.detailed and move.kind == "solve"
            yield Step(
                iteration,
                move.kind if iteration else "start",
                move.x,
                Exchange(move, released=int(move.released.sum())),
                Dual(residual=-move.residual),
                check=move.final or (move.kind == "accept" and A.size <= _MOST_ENTRIES_FOR_BOUNDS),
                condition=least_squares.condition() if solved else math.nan,
            )
    return "No held variable improves the fit by more than rounding."


def _least_norm(problem: MinNorm) -> Steps:
    rows = HalfSpaces(problem.constraints)
    iteration = 0
    for approach in approaches(rows):
        move = approach.move
        iteration += move.kind == "release"
        if iteration or move.kind == "accept":
            yield Step(
                iteration,
                move.kind if iteration else "start",
                approach.offset,
                Exchange(move, binding=int(move.released.sum()), multipliers=approach.weights),
                Dual() if approach.empty else rows.dual(approach.weights),
                evidence=rows.farkas(approach.weights) if approach.empty else None,
                check=move.kind == "accept",
            )
        if approach.empty:
            return UNPROVED_CONFLICT
    return "No constraint is broken by more than rounding."


def _columns(problem: Problem) -> int:
    return problem.n if isinstance(problem, Fit) else HalfSpaces.count(problem.constraints)


def _objection(problem: Fit | MinNorm) -> str | None:
    if problem.p != 2:
        return "needs p = 2"
    if isinstance(problem, Fit) and not problem.signed.any():
        return "needs x ≥ 0"
    height = len(problem.b) if isinstance(problem, Fit) else problem.n
    return size_objection(height * _columns(problem), _MOST_ENTRIES)


def _fit_phases(problem: Fit) -> tuple[Phase, ...]:
    def name(step: Step) -> str:
        return problem.names[step.details.move.column]

    def solved(step: Step) -> str:
        wrong = int((step.details.move.trial[problem.signed] < 0).sum())
        verdict = f"{wrong} of them would be negative" if wrong else "none is negative"
        return f"Least squares in the released variables gives z, where {verdict}."

    return (
        Phase(
            "start",
            "hold every signed variable at 0",
            "Every variable that must not be negative starts held at 0.",
        ),
        Phase(
            "release",
            "release the largest w_{j} > 0, w = A′(b − Ax)",
            lambda step: f"Raising {name(step)} lowers the residual fastest, so it is released.",
        ),
        Phase("solve", "z ← least squares in the released", solved),
        Phase(
            "retreat",
            "if some z_{j} < 0: stop at 0, hold, solve again",
            lambda step: f"On the way to z, {name(step)} reaches 0 first. It is held there.",
        ),
        Phase(
            "accept",
            "x ← z",
            lambda step: (
                f"x moves to z, and the residual falls to {step.objective:.6g}. "
                + ("No held variable can lower it." if step.details.move.final else "")
            ).strip(),
        ),
    )


def _least_norm_phases() -> tuple[Phase, ...]:
    def solved(step: Step) -> str:
        if (step.details.move.trial < 0).any():
            return "To stay on all the binding constraints, one would need a negative multiplier."
        return "Solve for the multipliers of the binding constraints. None of them is negative."

    def accepted(step: Step) -> str:
        if step.evidence is not None:
            return "The binding constraints add up to 0 ≤ −1, so no point satisfies them all."
        rest = "It breaks no other." if step.details.move.final else "It still breaks another."
        return f"The point moves to the nearest one on the binding constraints. {rest}"

    return (
        Phase(
            "start",
            "start where nothing binds",
            "Start from the best point when there are no constraints; all multipliers are 0.",
        ),
        Phase(
            "release",
            "bind the constraint that is farthest away",
            "Of the broken constraints, the one that is farthest away is made binding.",
        ),
        Phase("solve", "z ← multipliers of the binding constraints", solved),
        Phase(
            "retreat",
            "if some z_{i} < 0: stop at 0, drop, solve again",
            "On the way to z one multiplier reaches 0 first, so its constraint is dropped.",
        ),
        Phase("accept", "u ← z;  move to the nearest point on them", accepted),
    )


_ON_NORMS = Method(
    name="lawson-hanson",
    summary="Changes the set of binding constraints one at a time, and ends exactly.",
    source="Lawson and Hanson (1974)",
    kinds=("fit", "min_norm"),
    run=_run,
    phases=lambda problem: (
        _fit_phases(problem) if isinstance(problem, Fit) else _least_norm_phases()
    ),
    objection=_objection,
    max_iter=lambda problem: most_releases(_columns(problem)),
)
METHOD = with_quadratic_programs(_ON_NORMS)
