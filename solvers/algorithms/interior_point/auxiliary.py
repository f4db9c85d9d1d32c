"""The two linear programs that tell an infeasible problem from an unbounded one."""

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Array, Matrix, stack
from solvers.certificates.feasibility import Rows
from solvers.problems import LinearProgram, QuadraticProgram


def least_relaxation(rows: Rows) -> LinearProgram:
    """Minimise the last variable, t ≥ 0, by which the rows give way.

    At t = 1 they admit a known point, so there is an optimum. If that is 0 its x is feasible, and
    otherwise its multipliers are a Farkas vector.
    """
    c = rows.constraints
    known = np.clip(0.0, c.lower, c.upper)
    spare = np.minimum(rows.units, (c.upper - c.lower) / 2)
    known = np.clip(known, c.lower + spare, c.upper - spare)
    miss, count = rows.A @ known - rows.b, rows.inequalities
    margin = (rows.magnitude @ rows.units)[:count]
    miss[:count] = np.maximum(miss[:count] + np.where(margin > 0, margin, 1.0), 0.0)
    return LinearProgram(
        np.append(np.zeros(c.n), 1.0),
        A_ub=_with_column(c.A_ub, -miss[:count]),
        b_ub=c.b_ub,
        A_eq=_with_column(c.A_eq, -miss[count:]),
        b_eq=c.b_eq,
        bounds=np.column_stack([np.append(c.lower, 0.0), np.append(c.upper, np.inf)]),
    )


def steepest_ray(problem: LinearProgram | QuadraticProgram, units: Array) -> LinearProgram:
    """Minimise the slope over the directions, within a box, that nothing blocks or bends."""
    c = problem.constraints
    level = stack([c.A_eq, problem.P]) if isinstance(problem, QuadraticProgram) else c.A_eq
    box = np.column_stack([-units * np.isinf(c.lower), units * np.isinf(c.upper)])
    return LinearProgram(
        problem.cost,
        A_ub=c.A_ub,
        b_ub=np.zeros(len(c.b_ub)),
        A_eq=level,
        b_eq=np.zeros(level.shape[0]),
        bounds=box,
    )


def _with_column(A: Matrix, column: Array) -> Matrix:
    if sp.issparse(A):
        return sp.hstack([A, sp.csr_array(column[:, None])], format="csr")
    return np.column_stack([A, column])
