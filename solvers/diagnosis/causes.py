"""What in the problem itself can make a run hard: its units, its conditioning, its corners."""

import math

import numpy as np
import scipy.sparse as sp

from solvers.arrays import EPS, Array, Matrix, dense, stack
from solvers.diagnosis.finding import Finding
from solvers.diagnosis.history import History
from solvers.problems import Fit, Inequalities, Problem, QuadraticProgram
from solvers.result import Status

_WIDE_SPREAD = 1e5
# Least squares squares it, and then half of the digits are gone.
_ILL_DATA = 1e4
_ILL_SYSTEM = 1e10
# The singular values of an m × n matrix cost about m·n·min(m, n).
_MOST_WORK = 2e8


def bad_scaling(history: History) -> Finding | None:
    problem = history.result.problem
    c = problem.constraints
    hard = stack([c.A_ub, c.A_eq])
    columns = np.maximum(_largest(hard, 0), _largest(_objective_matrix(problem), 0))
    if isinstance(problem, QuadraticProgram):
        columns = np.maximum(_largest(hard, 0), np.sqrt(np.abs(problem.P.diagonal())))
    # The rows of a fit are left out: their sizes are weights, and part of what was asked.
    spreads = {"columns": _spread(columns), "rows": _spread(_largest(hard, 1))}
    worst = max(spreads, key=lambda side: spreads[side])
    if spreads[worst] < _WIDE_SPREAD:
        return None
    if worst == "rows":
        message = f"One constraint's coefficients are {spreads[worst]:.1g} times another's."
    else:
        large, small = np.argmax(columns), np.argmin(np.where(columns > 0, columns, math.inf))
        message = (
            f"The coefficients of {problem.names[large]} are {spreads[worst]:.1g} times "
            f"those of {problem.names[small]}."
        )
    return Finding("bad_scaling", message, spreads, (0, history.result.iterations))


def ill_conditioned(history: History, troubled: bool) -> Finding | None:
    """Many methods' systems grow ill conditioned by design, so those count only in trouble."""
    problem = history.result.problem
    what, condition = _data_condition(problem)
    if condition >= _ILL_DATA ** (2 if isinstance(problem, QuadraticProgram) else 1):
        message = (
            f"{what} are nearly dependent: the condition number is {condition:.1g} even after "
            "scaling."
        )
        span = (0, history.result.iterations)
        return Finding("ill_conditioned", message, {"condition": condition}, span)
    bad = np.flatnonzero(history.condition >= _ILL_SYSTEM)
    if not (troubled and len(bad)):
        return None
    worst = float(np.nanmax(history.condition))
    message = f"The method's linear systems reach a condition number of {worst:.1g}."
    span = (int(history.iterations[bad[0]]), int(history.iterations[bad[-1]]))
    return Finding("ill_conditioned", message, {"condition": worst}, span)


def degenerate(history: History) -> Finding | None:
    """More constraints meet in a corner than it takes to fix it."""
    result, problem = history.result, history.result.problem
    c = problem.constraints
    if not c.has_rows or result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return None
    size = np.abs(history.x).max(axis=1)
    idle = np.flatnonzero(history.step_length <= 1e3 * EPS * size)
    if result.method == "simplex" and len(idle):
        message = (
            f"{len(idle):,} of {result.iterations:,} pivots change the basis and leave the point "
            "where it is: more constraints meet there than are needed."
        )
        span = (int(history.iterations[idle[0]]), int(history.iterations[idle[-1]]))
        return Finding("degenerate", message, {"idle pivots": float(len(idle))}, span)
    hard = len(c.b_ub) + len(c.with_lower) + len(c.with_upper)
    active = history.standing(result.x)[0][:hard].sum() - np.sum(c.lower == c.upper)
    count = int(active) + len(c.b_eq)
    if count <= problem.n or not active:
        return None
    where = "the optimum" if result.status == Status.OPTIMAL else "the best point"
    message = f"{count:,} constraints meet at {where}, where {problem.n:,} would fix it."
    evidence = {"active": float(count), "variables": float(problem.n)}
    return Finding("degenerate", message, evidence, (result.iterations, result.iterations))


def _objective_matrix(problem: Problem) -> Matrix:
    if isinstance(problem, Inequalities):
        return stack([problem.A, problem.B])
    return problem.A if isinstance(problem, Fit) else np.zeros((0, problem.n))


def _data_condition(problem: Problem) -> tuple[str, float]:
    """Exact dependence is left out: the methods drop such columns, and lose nothing by it."""
    if isinstance(problem, QuadraticProgram):
        what, matrix = "The columns of P", problem.P
    elif isinstance(problem, Fit | Inequalities):
        what, matrix = "The columns of A", _objective_matrix(problem)
    else:
        what, matrix = "The equations", problem.constraints.A_eq.T
    if not 0 < math.prod(matrix.shape) * min(matrix.shape) <= _MOST_WORK:
        return what, 1.0
    matrix, sizes = dense(matrix), _largest(matrix, 0)
    if isinstance(problem, QuadraticProgram):
        sizes = np.sqrt(np.abs(matrix.diagonal()))
        matrix = matrix / np.where(sizes > 0, sizes, 1.0)[:, None]
    values = np.linalg.svd(matrix / np.where(sizes > 0, sizes, 1.0), compute_uv=False)
    return what, _spread(values[values > 10 * max(matrix.shape) * EPS * values[0]])


def _largest(matrix: Matrix, axis: int) -> Array:
    """The largest magnitude in each column (axis 0) or row (axis 1)."""
    if not matrix.shape[0]:
        return np.zeros(matrix.shape[1 - axis])
    if sp.issparse(matrix):
        return abs(matrix).max(axis=axis).toarray().ravel()
    return np.maximum(matrix.max(axis=axis), -matrix.min(axis=axis))


def _spread(sizes: Array) -> float:
    sizes = sizes[sizes > 0]
    return float(sizes.max() / sizes.min()) if len(sizes) else 1.0
