"""Other solvers, each taking a problem's arrays to a point, model building included.

Each runs at its own default accuracy, which is no tighter than our gap of 1e-8.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import cvxpy as cp
import daqp
import highspy
import numpy as np
import piqp
import scipy.linalg
import scipy.optimize
import scipy.sparse as sp

from solvers import Fit, Inequalities, LinearProgram, MinNorm, QuadraticProgram
from solvers.arrays import Array, Matrix
from solvers.norms import norm


@dataclass(frozen=True)
class Terms:
    threads: int
    time_limit: float
    """A peer may give up after this long: a rival has been faster."""
    optimum: float
    """For a peer that cannot tell when it is done."""


@dataclass(frozen=True)
class Peer:
    name: str
    solve: Callable[[Any, Terms], Array | None]
    """Returns None when it gives up."""
    is_solver: bool = True
    """False for a yardstick, whose point is not an answer."""


def _clarabel(problem: Fit | MinNorm, terms: Terms) -> Array | None:
    x, c = cp.Variable(problem.n, nonneg=True), problem.constraints
    inside = problem.A @ x - problem.b if isinstance(problem, Fit) else x
    rules = [c.A_eq @ x == c.b_eq] if len(c.b_eq) else []
    model = cp.Problem(cp.Minimize(cp.pnorm(inside, problem.p)), rules)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            model.solve(solver="CLARABEL", max_threads=terms.threads, time_limit=terms.time_limit)
        except cp.SolverError:
            return None
    return x.value if model.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE) else None


def _lbfgsb(problem: Fit, terms: Terms) -> Array | None:
    """It has no proof to stop on, so it is told the optimum and stopped within 1e-8 of it."""
    A, b, p, goal = problem.A, problem.b, problem.p, terms.optimum * (1 + 1e-8)

    def value_and_gradient(x: Array) -> tuple[float, Array]:
        r = A @ x - b
        slopes = np.copysign(np.abs(r) ** (p - 1), r)
        value = float(slopes @ r) ** (1 / p)
        return value * value / 2, slopes @ A * value ** (2 - p)

    def watch(intermediate_result: scipy.optimize.OptimizeResult) -> None:
        if math.sqrt(2 * intermediate_result.fun) <= goal:
            raise StopIteration

    found = scipy.optimize.minimize(
        value_and_gradient,
        np.zeros(problem.n),
        jac=True,
        method="L-BFGS-B",
        bounds=scipy.optimize.Bounds(0, np.inf),
        callback=watch,
        options={"ftol": 0, "gtol": 0, "maxiter": 30_000, "maxfun": 30_000},
    )
    return found.x if norm(problem.residual(found.x), p) <= goal else None


def _highs_solution(
    solver: str,
    terms: Terms,
    cost: Array,
    A: Matrix,
    rows: tuple[Array, Array],
    columns: tuple[Array, Array],
) -> Any:
    A, highs = sp.csc_array(A), highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solver", solver)
    highs.setOptionValue("threads", terms.threads)
    highs.setOptionValue("time_limit", terms.time_limit)
    if solver == "ipm":  # we are not asked for a vertex either
        highs.setOptionValue("run_crossover", "off")
    (m, n), by_columns, minimise = A.shape, 1, 1
    sizes = (n, m, A.nnz, by_columns, minimise, 0.0)
    entries = (A.indptr.astype(np.int32), A.indices.astype(np.int32), A.data)
    highs.passModel(*sizes, cost, *columns, *rows, *entries, np.zeros(n, dtype=np.int32))
    highs.run()
    done = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getSolution() if done else None


def _highs(solver: str, problem: LinearProgram | Fit, terms: Terms) -> Array | None:
    program = problem if isinstance(problem, LinearProgram) else _as_program(problem)
    c = program.constraints
    A = sp.vstack([sp.csr_array(c.A_ub), sp.csr_array(c.A_eq)])
    rows = np.r_[np.full(len(c.b_ub), -np.inf), c.b_eq], np.r_[c.b_ub, c.b_eq]
    found = _highs_solution(solver, terms, program.cost, A, rows, (c.lower, c.upper))
    return found and np.array(found.col_value[: problem.n])


def _as_program(fit: Fit) -> LinearProgram:
    """The usual linear program of a fit with x ≥ 0 at p = 1 or inf."""
    (m, n), A, b = fit.A.shape, fit.A, fit.b
    if fit.p == 1:
        split = sp.hstack([sp.csr_array(A), sp.eye_array(m), -sp.eye_array(m)])
        return LinearProgram(np.r_[np.zeros(n), np.ones(2 * m)], A_eq=split, b_eq=b, nonneg=True)
    band = np.column_stack([np.vstack([A, -A]), -np.ones(2 * m)])
    return LinearProgram(np.r_[np.zeros(n), 1], A_ub=band, b_ub=np.r_[b, -b], nonneg=True)


def _highs_on_dual(solver: str, fit: Fit, terms: Terms) -> Array | None:
    """Maximise b'y with A'y ≤ 0 and ‖y‖_q ≤ 1. It has a row for each variable only."""
    (m, n), At = fit.A.shape, fit.A.T
    if fit.p == 1:
        cost, A, top, box = -fit.b, At, np.zeros(n), (-np.ones(m), np.ones(m))
    else:
        cost, A = np.r_[-fit.b, fit.b], np.vstack([np.hstack([At, -At]), np.ones(2 * m)])
        top, box = np.r_[np.zeros(n), 1], (np.zeros(2 * m), np.full(2 * m, np.inf))
    found = _highs_solution(solver, terms, cost, A, (np.full(len(top), -np.inf), top), box)
    return found and -np.array(found.row_dual[:n])


def _quadratic(problem: MinNorm | QuadraticProgram) -> tuple[Array, Array]:
    if isinstance(problem, MinNorm):
        return np.eye(problem.n), np.zeros(problem.n)
    return problem.P.copy(), problem.q.copy()


def _daqp(problem: MinNorm | QuadraticProgram, terms: Terms) -> Array | None:
    c = problem.constraints
    x, _, flag, _ = daqp.solve(*_quadratic(problem), c.A_ub.copy(), c.b_ub.copy())
    return x if flag == 1 else None


def _piqp(problem: MinNorm | QuadraticProgram, terms: Terms) -> Array | None:
    (P, q), c, solver = _quadratic(problem), problem.constraints, piqp.DenseSolver()
    solver.settings.num_threads = terms.threads
    solver.setup(P.T, q, G=np.asfortranarray(c.A_ub), h_u=c.b_ub)
    return solver.result.x.copy() if solver.solve() == piqp.PIQP_SOLVED else None


def _one_cholesky(problem: Inequalities, terms: Terms) -> Array:
    A = problem.A
    factor = scipy.linalg.cho_factor(A.T @ A, check_finite=False)
    return scipy.linalg.cho_solve(factor, problem.b @ A, check_finite=False)


CLARABEL = Peer("CVXPY + Clarabel", _clarabel)
LBFGSB = Peer("L-BFGS-B", _lbfgsb)
NNLS = Peer("scipy.optimize.nnls", lambda fit, terms: scipy.optimize.nnls(fit.A, fit.b)[0])
HIGHS = Peer("HiGHS", partial(_highs, "choose"))
HIGHS_METHODS = tuple(Peer(f"HiGHS {name}", partial(_highs, name)) for name in ("ipm", "simplex"))
HIGHS_ON_DUAL = tuple(
    Peer(f"HiGHS {name}, dual LP", partial(_highs_on_dual, name)) for name in ("ipm", "simplex")
)
QP_SOLVERS = (Peer("PIQP", _piqp), Peer("DAQP", _daqp))
CHOLESKY = Peer("one A'A and Cholesky", _one_cholesky, is_solver=False)
