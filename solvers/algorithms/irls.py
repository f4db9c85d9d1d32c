"""Iteratively reweighted least squares, as the textbooks give it.

Since |r|^p = |r|^(p−2) · r², freeze the weights w = |r|^(p−2) at the current x and solve

    z = argmin Σ w_i (Az − b)_i²,    x ← x + λ(z − x).

For p ≤ 2 the weighted sum lies above the true one, so every step descends. For p > 2 the step
z − x is p − 1 times Newton's: undamped, it multiplies the error near the optimum by 2 − p, and
so cannot settle once p reaches 3. Damping λ = 1/(p − 1) gives Newton's method back.

The weighted residual w(Az − b) satisfies the normal equations, so it is a dual vector.
"""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from solvers.arrays import Array, dense
from solvers.constraints import Dual
from solvers.linalg.active_set import ActiveSet, size_objection
from solvers.method import Method, Option, Phase, Settings, Steps
from solvers.norms import norm
from solvers.problems import Fit
from solvers.step import Step, shown

# A residual counts as at least this share of the largest, or for p < 2 its weight would be 1/0.
_SMALLEST_RESIDUAL = 1e-12


@dataclass(frozen=True, eq=False)
class Reweighting:
    weights: Array
    """Scaled so that the largest is 1."""
    effective_rows: float = shown("rows that count")
    """(Σw)² / Σw², which is the number of rows when all weigh the same."""
    full_step: Array | None = None
    """z."""


def _run(problem: Fit, settings: Settings, damping: float) -> Steps:
    A, b, signed = dense(problem.A), problem.b, problem.signed
    if settings.x0 is None:
        first = ActiveSet(A, signed).solve(b)
        x = first.x
        yield Step(0, "start", x, dual=Dual(residual=-first.residual))
    else:
        x = np.maximum(settings.x0, problem.constraints.lower)
        yield Step(0, "start", x)
    for iteration in count(1):
        weights = _weights(A @ x - b, problem.p)
        effective_rows = float(weights.sum() ** 2 / (weights @ weights))
        yield Step(iteration, "weigh", x, Reweighting(weights, effective_rows), check=False)
        root = np.sqrt(weights)
        least_squares = ActiveSet(A * root[:, None], signed, start=x)
        fit = least_squares.solve(b * root)
        x = (1 - damping) * x + damping * fit.x
        yield Step(
            iteration,
            "refit",
            x,
            Reweighting(weights, effective_rows, fit.x),
            Dual(residual=-root * fit.residual),
            condition=least_squares.condition() if settings.detailed else math.nan,
        )
    return None


def _weights(r: Array, p: float) -> Array:
    size = np.maximum(np.abs(r) / (norm(r, math.inf) or 1.0), _SMALLEST_RESIDUAL)
    return (size / (size.max() if p > 2 else size.min())) ** (p - 2)


def _objection(problem: Fit) -> str | None:
    if problem.p == math.inf:
        return "needs a finite p"
    return size_objection(len(problem.b) * problem.n)


_PHASES = (
    Phase(
        "start",
        "x ← least squares, or the given start",
        lambda step: f"The first fit leaves a residual of norm {step.objective:.6g}.",
    ),
    Phase(
        "weigh",
        "w_{i} = |r_{i}|^{p−2}",
        lambda step: (
            "Each row is weighed by its residual. The weight is spread over about "
            f"{step.details.effective_rows:.0f} of the {len(step.details.weights)} rows."
        ),
    ),
    Phase(
        "refit",
        "z ← weighted least squares;  x ← x + λ(z − x)",
        lambda step: (
            "Least squares favours the heavy rows and lets the others go. The residual has norm "
            f"{step.objective:.6g}."
        ),
    ),
)

METHOD = Method(
    name="irls",
    summary="Weighs each row by its residual and refits. Undamped, it oscillates for p ≥ 3.",
    source="Textbook",
    kinds=("fit",),
    run=_run,
    phases=_PHASES,
    objection=_objection,
    options=(
        Option(
            "damping",
            1.0,
            "λ, the share of the step that is taken. For p > 2, 1/(p − 1) gives Newton's method.",
            low=0,
            high=1,
            ends="(]",
        ),
    ),
    takes_start=True,
    max_iter=1000,
    patience=100,
)
