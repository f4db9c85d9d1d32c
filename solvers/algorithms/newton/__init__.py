"""Newton's method for 1 < p < inf: on a fit itself, and on the dual of a least norm problem.

With multipliers z of the rows Ax ≤ b (or = b) and v = −A'z, that dual is

    minimise ‖v‖_q^q / q + b'z,    1/p + 1/q = 1,

where v_j counts only on the side that the sign of x_j allows. Its dual vector is x.
"""

import math
from itertools import count

import numpy as np
import scipy.sparse as sp

from solvers.algorithms.newton.iteration import Iteration, Powers, iterations
from solvers.algorithms.newton.listing import Stride, phases
from solvers.arrays import Array, Mask, Matrix, stack
from solvers.constraints import Constraints, Dual
from solvers.linalg.signed_squares import Columns, gram_objection
from solvers.method import Method, Settings, Steps
from solvers.norms import conjugate, norm
from solvers.problems import Fit, MinNorm, Problem
from solvers.step import Farkas, Step

# A gap of tol pins x down to about √tol only. So the newest multipliers, which would close the
# gap an iteration sooner, are kept back until the decrement is under this multiple of tol.
_NEARLY_THERE = 100
# Multipliers whose rows cancel to this share may be a proof that the constraints conflict.
_CANCELLED = 1e-7


def _run(problem: Problem, settings: Settings) -> Steps:
    if isinstance(problem, Fit):
        return _fit(problem, settings)
    assert isinstance(problem, MinNorm)
    return _least_norm(problem, settings)


def _is_ripe(made: Iteration, exponent: float, tol: float) -> bool:
    return made.decrement <= _NEARLY_THERE * tol or exponent == 2


def _fit(problem: Fit, settings: Settings) -> Steps:
    columns = Columns(problem.A, problem.signed)
    x, start = np.zeros(problem.n), None
    if settings.x0 is not None:
        x = np.maximum(settings.x0, problem.constraints.lower)
        start = x * columns.units
    dual = Dual(residual=0 * problem.b)
    yield Step(0, "start", x, dual=dual)
    source = iterations(Powers(columns, problem.p, offset=problem.b), start, settings.detailed)
    for iteration, made in zip(count(1), source):
        stride = Stride(made.exponent, made.decrement, made.length, made.full_step / columns.units)
        if settings.detailed:
            yield Step(iteration, "model", x, stride, check=False, condition=made.condition)
        x, newest = made.z / columns.units, Dual(residual=made.y)
        offered = newest if _is_ripe(made, problem.p, settings.tol) else dual
        yield Step(iteration, "search", x, stride, offered)
        dual = newest
    return "The residual is 0."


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
    c, x = problem.constraints, np.zeros(problem.n)
    yield Step(0, "start", x, dual=Dual())
    rows = _DualRows(c)
    columns = Columns(rows.transposed(), rows.signed)
    linear = rows.b / columns.units
    reach = linear / np.where(columns.lengths > 0, columns.lengths, 1.0)
    size = norm(np.where(rows.signed, np.minimum(reach, 0.0), reach), math.inf)
    # The rows of the iteration are A'z = −v, so the sides are mirrored.
    sides = np.where(c.upper == 0, 0.0, -np.inf), np.where(c.lower == 0, 0.0, np.inf)
    one_sided = (c.upper == 0).any() or (c.lower == 0).any()
    powers = Powers(
        columns, conjugate(problem.p), linear=linear / size, sides=sides if one_sided else None
    )

    def conflict(made: Iteration) -> Farkas | None:
        for z in made.z, np.where(rows.signed, np.maximum(made.direction, 0.0), made.direction):
            terms = columns.lengths @ np.abs(z)
            if linear @ z < 0 and norm(powers.counted(powers.rows(z))) <= _CANCELLED * terms:
                weights = rows.dual(z / columns.units)
                return Farkas(weights.ub, weights.eq)
        return None

    for iteration, made in zip(count(1), iterations(powers, None, settings.detailed)):
        stride = Stride(conjugate(made.exponent), made.decrement, made.length)
        x = -size * made.y
        if settings.detailed:
            yield Step(iteration, "model", x, stride, check=False, condition=made.condition)
        yield Step(
            iteration, "search", x, stride, rows.dual(made.z / columns.units), conflict(made)
        )
    return "The constraints seem to conflict, but by too little to prove it."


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
    patience=15,
)
