"""Block principal pivoting, for three problems in the 2-norm.

On a fit with x ≥ 0 it pivots on the variables. The least 2-norm under Gx ≤ h has the dual

    minimise ½‖G'u‖² + h'u with u ≥ 0,    x = −G'u,

so there it pivots on the multipliers, and a free variable is a binding constraint. A quadratic
program is first made a least norm problem. Where the Gram matrix cannot resolve the answer,
Lawson and Hanson's method finishes on an orthogonal factorisation.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import Array, Mask
from solvers.constraints import Dual
from solvers.linalg.active_set import most_releases, size_objection
from solvers.linalg.nearest_point import UNPROVED_CONFLICT, HalfSpaces, approaches
from solvers.linalg.pivoting import Pivot
from solvers.linalg.signed_squares import Columns, SignedSquares, Solution, gram_objection
from solvers.method import Method, Phase, Settings, Steps
from solvers.norms import norm
from solvers.problems import Fit, MinNorm, Problem
from solvers.reductions.least_distance import with_quadratic_programs
from solvers.step import Step, shown

_MOST_ENTRIES = 50_000_000
# Before the end a fit's residual is not dual feasible, and a bound costs a dense solve.
_MOST_ENTRIES_FOR_BOUNDS = 5_000


@dataclass(frozen=True, eq=False)
class Block:
    """For a least norm problem the variables are the multipliers of the rows of `HalfSpaces`."""

    members: Mask
    """The variables that are free."""
    free: int = shown("free")
    held: int | None = shown("newly held", default=None)
    released: int | None = shown("released", default=None)
    by_qr: bool = False


def _block(free: Mask, was_free: Mask | None = None) -> Block:
    if was_free is None:
        return Block(free, int(free.sum()))
    return Block(
        free, int(free.sum()), int((was_free & ~free).sum()), int((free & ~was_free).sum())
    )


def _run(problem: Problem, settings: Settings) -> Steps:
    if isinstance(problem, Fit):
        return _fit(problem, settings)
    assert isinstance(problem, MinNorm)
    return _least_norm(problem, settings)


def _solve_step(
    iteration: int, pivot: Pivot, squares: SignedSquares, place: Callable[[Array], Array]
) -> Step:
    block, condition = _block(pivot.was_free), squares.gram.condition(pivot.was_free)
    return Step(iteration, "solve", place(pivot.trial), block, check=False, condition=condition)


def _fit(problem: Fit, settings: Settings) -> Steps:
    columns, size = Columns(problem.A, problem.signed), norm(problem.b, math.inf) or 1.0
    squares = SignedSquares(columns, np.zeros(problem.n), -problem.b / size)
    small = len(problem.b) * problem.n <= _MOST_ENTRIES_FOR_BOUNDS

    def place(z: Array) -> Array:
        return z * size / columns.units

    def answer(iteration: int, found: Solution, by_qr: bool = False) -> Step:
        block = replace(_block(~problem.signed | (found.x > 0)), by_qr=by_qr)
        return Step(iteration, "refine", place(found.x), block, Dual(residual=found.y))

    nothing = None if small else Dual(residual=0 * problem.b)
    yield Step(0, "start", np.zeros(problem.n), _block(~problem.signed), nothing)
    iteration = 0
    for event in squares.events():
        if isinstance(event, Solution):
            yield answer(iteration, event)
            continue
        iteration += 1
        if settings.detailed:
            yield _solve_step(iteration, event, squares, place)
        block = _block(event.free, event.was_free)
        check = small and bool(block.held or block.released)
        yield Step(iteration, event.kind, place(event.point), block, check=check)
    if columns.is_factorable:
        assert isinstance(event, Solution)
        yield answer(iteration + 1, squares.by_orthogonal_factors(event.x), by_qr=True)
    return "No held variable improves the fit by more than rounding."


def _least_norm(problem: MinNorm, settings: Settings) -> Steps:
    rows, equations = HalfSpaces(problem.constraints), len(problem.constraints.b_eq)
    # An equation has one multiplier of either sign, in place of its two rows.
    count = len(rows.h) - equations
    signed = np.arange(count) < count - equations
    yield Step(0, "start", np.zeros(problem.n), _block(~signed), Dual())
    if not count:
        return "Nothing constrains the point, so the start is the answer but for rounding."
    G, size = rows.G[:count], float(-rows.h.min(initial=0.0)) or 1.0
    columns = Columns(G.T, signed)
    squares = SignedSquares(
        columns, np.zeros(count), np.zeros(problem.n), linear=rows.h[:count] / size / columns.units
    )

    def place(u: Array) -> Array:
        return -size * (columns.M @ u)

    def weights(u: Array) -> Array:
        u = size * u / columns.units
        return np.concatenate([np.maximum(u, 0.0), np.maximum(-u[~signed], 0.0)])

    iteration = 0
    for event in squares.events():
        if isinstance(event, Solution):
            u, block = weights(event.x), _block(~signed | (event.x > 0))
            conflict = None if event.settled else rows.farkas(u)
            yield Step(iteration, "refine", -size * event.y, block, rows.dual(u), conflict)
            continue
        iteration += 1
        if settings.detailed:
            yield _solve_step(iteration, event, squares, place)
        # Finding x costs more than a retreat does.
        if settings.detailed or event.kind != "retreat":
            block, dual = _block(event.free, event.was_free), rows.dual(weights(event.point))
            check = G.size <= _MOST_ENTRIES_FOR_BOUNDS and bool(block.held or block.released)
            x = place(event.point if event.kind == "retreat" else event.trial)
            yield Step(iteration, event.kind, x, block, dual, check=check)
    return (yield from _finish(rows, u, iteration))


def _finish(rows: HalfSpaces, guess: Array, iteration: int) -> Steps:
    for approach in approaches(rows, guess=guess):
        if approach.move.kind == "accept":
            iteration += 1
            yield Step(
                iteration,
                "refine",
                approach.offset,
                replace(_block(approach.move.released), by_qr=True),
                Dual() if approach.empty else rows.dual(approach.weights),
                rows.farkas(approach.weights) if approach.empty else None,
            )
        if approach.empty:
            return UNPROVED_CONFLICT
    return "No constraint is broken by more than rounding."


def _variables(problem: Problem) -> int:
    return problem.n if isinstance(problem, Fit) else HalfSpaces.count(problem.constraints)


def _objection(problem: Fit | MinNorm) -> str | None:
    if problem.p != 2:
        return "needs p = 2"
    if isinstance(problem, MinNorm):
        return size_objection(problem.n * _variables(problem), _MOST_ENTRIES)
    return gram_objection(problem.A, problem.signed) if problem.signed.any() else "needs x ≥ 0"


def _phases(problem: Problem) -> tuple[Phase, ...]:
    is_fit = isinstance(problem, Fit)
    noun, v = ("variable", "x") if is_fit else ("multiplier", "u")

    def some(count: int) -> str:
        return f"{count} {noun}{'' if count == 1 else 's'}"

    def solved(step: Step) -> str:
        if is_fit:
            return "Solve least squares in the free variables, whatever signs come out."
        return "A free multiplier means a binding constraint. Go to the nearest point on all those."

    def exchanged(step: Step) -> str:
        held, released = step.details.held, step.details.released
        if not held + released:
            return f"No free {noun} is negative and no held one should rise: nothing to exchange."
        why = "that would improve the fit" if is_fit else "to mend what is broken"
        moves = [f"hold {some(held)} that went negative"] * bool(held)
        moves += [f"free {some(released)} {why}"] * bool(released)
        return f"Correct every wrong guess at once: {', and '.join(moves)}."

    def released(step: Step) -> str:
        count = step.details.released
        rest = f"Release {some(count)} that should rise." if count else "No held one should rise."
        return f"No {noun} is negative, so the solution is accepted. {rest}"

    def refined(step: Step) -> str:
        if step.details.by_qr:
            return "The Gram matrix is too coarse here, so Lawson and Hanson's method takes over."
        if step.evidence is not None:
            return "The multipliers do not settle. Test whether they prove a conflict."
        return "The Gram matrix loses digits, so the answer is corrected against the data itself."

    return (
        Phase(
            "start",
            f"{v} ← 0;  free each {v}_{{j}} that should rise",
            f"Start with every {noun} at 0. All those that should rise will be freed together.",
        ),
        Phase("solve", f"z ← the best {v} with the held ones at 0", solved),
        Phase("exchange", "hold all z_{j} < 0;  free all that should rise", exchanged),
        Phase(
            "retreat",
            f"on a cycle: move toward z, keep {v} ≥ 0",
            lambda step: (
                f"Exchanging everything is not safe here. Move toward z only while that helps, "
                f"and hold {some(step.details.held)} at 0."
            ),
        ),
        Phase("release", f"or, if z ≥ 0: {v} ← z and free a block", released),
        Phase("refine", "correct the rounding;  by QR if that fails", refined),
    )


_ON_NORMS = Method(
    name="block-pivoting",
    summary="Guesses which bounds bind, solves, and corrects all the wrong guesses at once.",
    source="Júdice and Pires (1994)",
    kinds=("fit", "min_norm"),
    run=_run,
    phases=_phases,
    objection=_objection,
    max_iter=lambda problem: 2 * most_releases(_variables(problem)),
)
METHOD = with_quadratic_programs(_ON_NORMS)
