"""Newton's method for 1 < p < inf: on a fit itself, and on the dual of a least norm problem.

With multipliers z of the rows Ax ≤ b (or = b) and v = −A'z, that dual is

    minimise ‖v‖_q^q / q + b'z,    1/p + 1/q = 1,

where v_j counts only on the side that the sign of x_j allows. Its dual vector is x.
"""

import math
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from solvers.algorithms.newton.iteration import Iteration, Powers, iterations
from solvers.algorithms.newton.listing import Stride, phases
from solvers.arrays import Array, Mask, Matrix, stack
from solvers.constraints import Constraints, Dual
from solvers.linalg.nearest_point import UNPROVED_CONFLICT
from solvers.linalg.signed_squares import Columns, gram_objection
from solvers.method import Method, Settings, Steps
from solvers.norms import conjugate, norm
from solvers.problems import Fit, MinNorm, Problem
from solvers.step import Farkas, Step

# Multipliers whose rows cancel to this share may be a proof that the constraints conflict.
_CANCELLED = 1e-7
# Least squares takes one iteration. Any others only try again at its rounding.
_MOST_REPEATS = 3
_STUCK = "Newton's steps no longer close in on the optimum."


def _run(problem: Problem, settings: Settings) -> Steps:
    if isinstance(problem, Fit):
        return _fit(problem, settings)
    assert isinstance(problem, MinNorm)
    return _least_norm(problem, settings)


def _is_premature(made: Iteration, tol: float) -> bool:
    """Whether to go on for one more iteration without asking for a verdict.

    The gap is now about the decrement squared. A gap of tol pins x down to √tol only, and one more
    iteration squares that error.
    """
    return made.settled and made.exponent != 2 and 100 * tol < made.decrement < 10 * math.sqrt(tol)


def _fit(problem: Fit, settings: Settings) -> Steps:
    columns = Columns(problem.A, problem.signed)
    x, start = np.zeros(problem.n), None
    if settings.x0 is not None:
        x = np.maximum(settings.x0, problem.constraints.lower)
        start = x * columns.units
    yield Step(0, "start", x, dual=Dual(residual=0 * problem.b))
    source = iterations(Powers(columns, problem.p, offset=problem.b), settings.detailed, start)
    for iteration, made in enumerate(source, 1):
        stride = Stride(made.exponent, made.decrement, full_step=made.full_step / columns.units)
        if settings.detailed:
            model = replace(stride, weights=made.weights)
            yield Step(iteration, "model", x, model, check=False, condition=made.condition)
        x, stride = made.z / columns.units, replace(stride, length=made.length)
        step = Step(iteration, "search", x, stride, Dual(residual=made.y))
        if _is_premature(made, settings.tol):
            bound = -float(made.y @ problem.b) / (norm(made.y, conjugate(problem.p)) or 1.0)
            step = replace(step, check=False, lower_bound=bound)
        yield step
        if problem.p == 2 and iteration == _MOST_REPEATS:
            break
    return _STUCK


class _DualRows:
    """The constraints that have multipliers: the rows, and the bounds other than 0."""

    def __init__(self, c: Constraints) -> None:
        self.constraints = c
        self.low, self.up = c.with_lower[c.lower[c.with_lower] != 0], c.with_upper
        self.up = self.up[c.upper[self.up] != 0]
        self.b = np.concatenate([c.b_ub, -c.lower[self.low], c.upper[self.up], c.b_eq])
        self.signed: Mask = np.arange(len(self.b)) < len(self.b) - len(c.b_eq)

    def transposed(self) -> Matrix:
        c = self.constraints
        unit = sp.eye_array(c.n, format="csr")
        box = sp.vstack([-unit[self.low], unit[self.up]], format="csr")
        small = box.shape[0] * c.n <= 1e6 + 2 * (c.A_ub.size + c.A_eq.size)
        A = stack([c.A_ub, box.toarray() if small and not c.is_sparse else box, c.A_eq])
        return sp.csr_array(A.T) if sp.issparse(A) else A.T

    def dual(self, z: Array) -> Dual:
        ends = np.cumsum([len(self.constraints.b_ub), len(self.low), len(self.up)])
        ub, low, up, eq = np.split(z, ends)
        bounds = np.zeros(self.constraints.n)
        bounds[self.low] -= low
        bounds[self.up] += up
        return Dual(ub, eq, bounds)


def _least_norm(problem: MinNorm, settings: Settings) -> Steps:
    c, x0 = problem.constraints, settings.x0
    yield Step(0, "start", np.zeros(problem.n) if x0 is None else x0, dual=Dual())
    rows = _DualRows(c)
    columns = Columns(rows.transposed(), rows.signed)
    linear = rows.b / columns.units
    lengths = np.where(columns.lengths > 0, columns.lengths, 1.0)
    reach = linear / lengths
    size = norm(np.where(rows.signed, np.minimum(reach, 0.0), reach), math.inf)
    if size == 0:
        yield Step(0, "start", np.zeros(problem.n), dual=Dual())
        return "The origin is feasible."
    # The rows of the iteration are A'z = −v, so the sides are mirrored.
    sides = np.where(c.upper == 0, 0.0, -np.inf), np.where(c.lower == 0, 0.0, np.inf)
    one_sided = (c.upper == 0).any() or (c.lower == 0).any()
    powers = Powers(
        columns, conjugate(problem.p), linear=linear / size, sides=sides if one_sided else None
    )

    def conflict(made: Iteration) -> Farkas | None:
        for z, v in made.rays:
            if linear @ z < 0 and norm(powers.counted(v)) <= _CANCELLED * (lengths @ np.abs(z)):
                weights = rows.dual(z / columns.units)
                return Farkas(weights.ub, weights.eq)
        return None

    source = iterations(powers, settings.detailed, weights=_first_weights(x0, problem.p))
    for iteration, made in enumerate(source, 1):
        p = problem.p if made.exponent == powers.exponent else conjugate(made.exponent)
        x, stride = -size * made.y, Stride(p, made.decrement)
        if settings.detailed:
            yield Step(iteration, "model", x, stride, check=False, condition=made.condition)
        stride, dual = replace(stride, length=made.length), rows.dual(made.z / columns.units)
        step = Step(iteration, "search", x, stride, dual, conflict(made))
        if _is_premature(made, settings.tol) and step.evidence is None:
            z, v = made.rays[0]
            bound = -float(linear @ z) / norm(powers.counted(v), powers.exponent)
            step = replace(step, check=False, lower_bound=bound)
        yield step
    return UNPROVED_CONFLICT if conflict(made) else _STUCK


def _first_weights(x0: Array | None, p: float) -> Array | None:
    """A start has no multipliers, but it does say how the norm curves there."""
    if x0 is None or not x0.any():
        return None
    return np.clip((np.abs(x0) / norm(x0, math.inf)) ** (2 - p), 1e-2, 1e2)


def _objection(problem: Fit | MinNorm) -> str | None:
    if not 1 < problem.p < math.inf:
        return "needs 1 < p < inf"
    if isinstance(problem, Fit):
        # Many free variables in few rows are solved for without a Gram matrix.
        return gram_objection(problem.A, np.full(problem.n, True))
    rows = _DualRows(problem.constraints)
    return gram_objection(rows.transposed(), rows.signed)


METHOD = Method(
    name="newton",
    summary="Replaces the norm by a quadratic, steps to its minimum, and repeats.",
    source="Textbook",
    kinds=("fit", "min_norm"),
    run=_run,
    phases=phases,
    objection=_objection,
    takes_start=True,
    max_iter=500,
    patience=20,
)
