"""Independent answers, from HiGHS and CVXPY, and the comparison with ours."""

import math
import warnings
from contextlib import suppress

import cvxpy as cp
import numpy as np
from scipy.optimize import linprog

from solvers.arrays import dense

_TIGHT = {"tol_gap_abs": 1e-10, "tol_gap_rel": 1e-10, "tol_feas": 1e-10}
# Tried in turn until one is sure of its answer.
_ATTEMPTS = (
    {"solver": "CLARABEL", **_TIGHT},
    {"solver": "CLARABEL", **_TIGHT, "equilibrate_enable": False, "max_step_fraction": 0.8},
    {"solver": "SCS", "eps": 1e-10, "max_iters": 20_000},
)


def _unit_rows(A, b):
    A = dense(A)
    size = np.abs(A).max(axis=1, initial=0)
    size[size == 0] = 1
    return A / size[:, None], b / size


def _highs(c, cost):
    """Status 0, 2 or 3. Where one of its methods gives up, another is asked."""
    bounds = np.column_stack([c.lower, c.upper])
    rows = (*_unit_rows(c.A_ub, c.b_ub), *_unit_rows(c.A_eq, c.b_eq))
    # At its default tolerance HiGHS stops a pivot short on some badly scaled programs.
    options = {"dual_feasibility_tolerance": 1e-10}
    for method, presolve in (("highs", False), ("highs-ipm", False), ("highs", True)):
        found = linprog(cost, *rows, bounds, method, options=options | {"presolve": presolve})
        if found.status in (0, 2, 3):
            return found
    raise AssertionError(f"HiGHS has no answer: {found.message}")


def _expression(problem, x):
    if problem.kind == "qp":
        return 0.5 * cp.quad_form(x, cp.psd_wrap(dense(problem.curvature))) + problem.cost @ x
    if problem.kind == "inequalities":
        parts = [cp.pos(problem.A @ x - problem.b)] if len(problem.b) else []
        parts += [cp.abs(problem.B @ x - problem.c)] if len(problem.c) else []
        return cp.norm(cp.hstack(parts))
    inside = problem.A @ x - problem.b if problem.kind == "fit" else x
    if problem.p in (1, 2, math.inf):
        return cp.norm(inside, problem.p)
    return cp.pnorm(inside, problem.p, approx=False)


def reference(problem):
    """(status, objective, x); the last two are None unless the status is optimal."""
    c = problem.constraints
    if c.has_rows and _highs(c, np.zeros(problem.n)).status == 2:
        return "infeasible", None, None
    if problem.kind == "lp":
        found = _highs(c, problem.cost / (np.abs(problem.cost).max() or 1))
        if found.status != 0:
            return "unbounded", None, None
        return "optimal", problem.objective(found.x), found.x
    x = cp.Variable(problem.n)
    (G, h), (E, e) = _unit_rows(*c.inequalities()), _unit_rows(c.A_eq, c.b_eq)
    rules = ([G @ x <= h] if len(h) else []) + ([E @ x == e] if len(e) else [])
    model = cp.Problem(cp.Minimize(_expression(problem, x)), rules)
    points = []
    for settings in _ATTEMPTS:
        with warnings.catch_warnings(), suppress(cp.SolverError):
            warnings.simplefilter("ignore")
            model.solve(**settings)
            if model.status.startswith("unbounded") and problem.kind == "qp":
                return "unbounded", None, None
            if x.value is not None:
                points.append(np.clip(x.value, c.lower, c.upper))
            if model.status == "optimal":
                points = points[-1:] if c.has_rows else points
                break
    assert points, "CVXPY has no answer"
    best = min(points, key=lambda point: problem.sign * problem.objective(point))
    return "optimal", problem.objective(best), best


def assert_honest(result, must_finish=False):
    """A verdict agrees with the reference, and any other end has a gap that is true."""
    problem = result.problem
    status, objective, _ = reference(problem)
    assert result.status.is_verdict or not must_finish, result.message
    if result.status.is_verdict:
        assert result.status == status, result.message
    if status != "optimal":
        assert not math.isfinite(result.gap), result.message
    elif math.isfinite(result.gap):
        G, h = problem.constraints.inequalities()
        assert (G @ result.x - h <= 1e-5 * (np.abs(G) @ (np.abs(result.x) + 1) + np.abs(h))).all()
        excess = (result.objective - objective) * problem.sign
        size = max(abs(result.objective), 1)
        assert excess <= (result.gap + 1e-7) * size, result.message
        # Only constraints can be overstepped; without them a lower value is the reference's miss.
        assert not problem.constraints.has_rows or excess >= -1e-5 * size, result.message
