"""What method="auto" tries, in order.

The interior-point method solves everything. Others go first where they are faster, or end exactly
on the active constraints, and follow it where they fail in other ways than it does.
"""

import scipy.sparse as sp

from solvers.problems import Fit, Inequalities, MinNorm, Problem, QuadraticProgram

_INTERIOR = "interior-point"
# Outside this range of p the curvature of the norm varies too much for Newton's method.
_SMOOTH = (1.25, 10.0)
# Up to this many entries in the constraints, counted as dense, any method is fast.
_FEW_ENTRIES = 10_000
_FEW_VARIABLES = 12


def preferences(problem: Problem) -> tuple[str, ...]:
    """Methods that do not apply are passed over, and a later one runs only if an earlier stalls."""
    if isinstance(problem, Inequalities):
        if problem.least_norm and problem.n <= _FEW_VARIABLES:
            return "ketabchi-moosaei", _INTERIOR
        return "han", _INTERIOR, "ketabchi-moosaei"
    if not isinstance(problem, Fit | MinNorm | QuadraticProgram):
        return _INTERIOR, "simplex"
    is_sparse_fit = isinstance(problem, Fit) and problem.p == 2 and sp.issparse(problem.A)
    if is_sparse_fit and len(problem.constraints.with_lower):
        # Newton's method pivots too, so it would stall where block pivoting has.
        return "block-pivoting", _INTERIOR, "newton", "lawson-hanson"
    if _is_sparse(problem):
        return _INTERIOR, "newton"
    if isinstance(problem, MinNorm) and _entries(problem) > _FEW_ENTRIES:
        # The other methods have an unknown for each inequality, and bounds are many of those.
        if not len(problem.constraints.b_ub) and _SMOOTH[0] <= problem.p <= _SMOOTH[1]:
            return "newton", _INTERIOR
        if problem.p != 2:
            return _INTERIOR, "newton"
    if isinstance(problem, QuadraticProgram) or problem.p == 2:
        return "block-pivoting", "newton", _INTERIOR, "lawson-hanson"
    if _SMOOTH[0] <= problem.p <= _SMOOTH[1]:
        return "newton", _INTERIOR
    return _INTERIOR, "newton"


def _entries(problem: Problem) -> int:
    return (len(problem.constraints.b_ub) + len(problem.constraints.b_eq)) * problem.n


def _is_sparse(problem: Problem) -> bool:
    """Whether the constraints, or the objective of a QP, are sparse and large."""
    entries = _entries(problem) if problem.constraints.is_sparse else 0
    if isinstance(problem, QuadraticProgram) and sp.issparse(problem.P):
        entries += problem.n**2
    return entries > _FEW_ENTRIES
