"""What a finished solve has to show: its proof in words, and its constraints by name."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ldlab.wording import number_text
from solvers import Inequalities, Result, Status
from solvers.arrays import Array, Matrix
from solvers.certificates import Optimality, is_unique
from solvers.formats import row_text
from solvers.problems import Problem
from solvers.step import Farkas, Ray

# A slack below this share of its row's size counts as 0, as it does in a certificate.
_TIGHT = 1e-6
_NEAR = 1e-2
_ROUNDING = 1e-14
# Deciding uniqueness takes a dense factorisation, at every rerun of the page.
_MOST_FOR_UNIQUENESS = 100


class Constraint(NamedTuple):
    name: str
    kind: str
    slack: float
    multiplier: float


def proof_in_words(result: Result) -> list[str]:
    proof = result.certificate
    if isinstance(proof, Farkas):
        return [
            "Multiply each constraint below by its weight and add them up: every variable cancels, "
            "and what is left reads 0 ≤ −1. So no point satisfies them all.",
            "The sum was checked against the data as you gave it.",
        ]
    if isinstance(proof, Ray):
        return [
            "The point below satisfies every constraint. Along the direction beside it no "
            "constraint ever tightens, and the objective improves at a steady rate.",
            "Both were checked against the data as you gave it.",
        ]
    return [*_optimality_in_words(proof, result), *_uniqueness_in_words(result)]


def _uniqueness_in_words(result: Result) -> list[str]:
    problem = result.problem
    # The test needs a point that lies exactly on its tight rows, as Han's does.
    if not (
        isinstance(problem, Inequalities) and result.method == "han" and result.status.is_verdict
    ):
        return []
    unique = is_unique(problem, result.x) if problem.n <= _MOST_FOR_UNIQUENESS else None
    if unique is None:
        return []
    return ["No other point is as good." if unique else "Other points have the same violations."]


def _optimality_in_words(proof: Optimality, result: Result) -> Iterator[str]:
    miss = number_text(proof.infeasibility, 2)
    if not proof.feasible:
        yield f"The point is not feasible: it misses a constraint by {miss} of that row's size."
    elif proof.infeasibility > 0:
        yield f"The point is feasible: no constraint is missed by more than {miss} of its size."
    elif not result.problem.constraints.is_free:
        yield "The point is feasible: it meets every constraint."
    if math.isfinite(proof.lower_bound):
        side = "above" if result.problem.maximize else "below"
        yield (
            f"Multipliers, checked against the data as you gave it, prove that no feasible point "
            f"has an objective {side} {number_text(proof.lower_bound, 10)}."
        )
    else:
        yield "The run found no multipliers that bound the optimum."
    if math.isfinite(proof.gap):
        judged = "within" if proof.holds else "not within"
        yield (
            f"The relative gap to that bound is {number_text(proof.gap, 2)}, "
            f"{judged} the tolerance of {number_text(result.tol, 2)}."
        )


def binding(result: Result, most: int | None = None) -> tuple[list[Constraint], int]:
    """The constraints that are tight or broken, or that conflict, and how many there are.

    The largest multipliers come first, and only the `most` that are returned are named.
    """
    problem, x, proof = result.problem, result.x, result.certificate
    c = problem.constraints
    weights: Any = proof.dual if isinstance(proof, Optimality) else proof
    ub, eq, bounds = (
        np.zeros(size) if (part := getattr(weights, name, None)) is None else part
        for name, size in (("ub", len(c.b_ub)), ("eq", len(c.b_eq)), ("bounds", c.n))
    )
    # Without a floor, a row such as x ≥ 0 would have no size at its own boundary.
    scale = np.abs(x) + 1e-2 * np.abs(x).max()
    blocks = [
        ("inequality", _slack(c.A_ub, c.b_ub, x), ub, abs(c.A_ub) @ scale + np.abs(c.b_ub)),
        ("equation", _slack(c.A_eq, c.b_eq, x), eq, np.full(len(eq), np.inf)),
        ("lower bound", x - c.lower, np.maximum(-bounds, 0), scale),
        ("upper bound", c.upper - x, np.maximum(bounds, 0), scale),
    ]
    found = [
        (kind, int(i), float(slack[i]), float(weight[i]))
        for kind, slack, weight, size in blocks
        for i in np.flatnonzero(
            weight if isinstance(proof, Farkas) else _binds(slack, weight, size, result)
        )
    ]
    found.sort(key=lambda entry: -abs(entry[3]))
    named = [Constraint(_name(problem, kind, i), kind, *rest) for kind, i, *rest in found[:most]]
    return named, len(found)


def _slack(A: Matrix, b: Array, x: Array) -> Array:
    """Without the rounding, which a plot would magnify into a violation."""
    slack = b - A @ x
    return np.where(np.abs(slack) <= _ROUNDING * (abs(A) @ np.abs(x) + np.abs(b)), 0.0, slack)


def _binds(slack: Array, weight: Array, size: Array, result: Result) -> Array:
    """A method may stop just short of a constraint. Its multiplier then shows that it binds."""
    with np.errstate(all="ignore"):
        room = np.where(slack > 0, slack / size, 0.0)
        matters = np.abs(weight) * size / abs(result.objective)
    near = (result.status == Status.OPTIMAL) & (room <= _NEAR) & (matters > room)
    return np.asarray((room <= _TIGHT) | near)


def residuals(result: Result) -> tuple[str, Array] | None:
    """What each row is left with at the result's point, and what that is called."""
    problem: Any = result.problem
    c = problem.constraints
    if problem.kind in ("fit", "inequalities"):
        name = "violation" if isinstance(problem, Inequalities) else "residual"
        return name, problem.residual(result.x)
    if not c.has_rows:
        return None
    return "slack", np.r_[_slack(c.A_ub, c.b_ub, result.x), _slack(c.A_eq, c.b_eq, result.x)]


def residual_row_names(problem: Any, count: int) -> list[str]:
    """The user's names for the rows of `residuals`, or else their numbers."""
    c = problem.constraints
    if problem.kind in ("fit", "inequalities"):
        given = problem.row_names or [""] * count
    else:
        given = [*(c.ub_names or [""] * len(c.b_ub)), *(c.eq_names or [""] * len(c.b_eq))]
    return [name or f"row {i + 1}" for i, name in enumerate(given)]


def _name(problem: Problem, kind: str, i: int) -> str:
    c = problem.constraints
    if kind.endswith("bound"):
        sign, end = ("≥", c.lower[i]) if kind == "lower bound" else ("≤", c.upper[i])
        return f"{problem.names[i]} {sign} {number_text(end)}"
    matrix: Matrix
    matrix, right, names, sign = (
        (c.A_ub, c.b_ub, c.ub_names, "<=")
        if kind == "inequality"
        else (c.A_eq, c.b_eq, c.eq_names, "=")
    )
    if names and names[i]:
        return names[i]
    row = matrix[[i]] if sp.issparse(matrix) else matrix[i]
    return f"{kind} {i + 1}: {row_text(row, sign, right[i], problem.names)}"
