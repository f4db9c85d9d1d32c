"""Short plain-text names of constraints, for plots and tables. They are not escaped for HTML."""

from collections.abc import Iterable, Sequence

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Matrix
from solvers.formats.rows import Notation, Row, residual_rows, rows_of, short_number
from solvers.problems import Problem

_LABEL = Notation(short_number, {"-": "−", "<=": "≤", ">=": "≥", "...": "…"}, most_terms=4)


def row_text(coefficients: Matrix, sign: str, right: float, names: Sequence[str]) -> str:
    """One row, as in "x + 2y ≥ 4". `sign` is "<=", ">=" or "="; −x ≤ −1 comes out as x ≥ 1."""
    row = coefficients.toarray() if sp.issparse(coefficients) else np.asarray(coefficients, float)
    if sign == ">=":
        row, sign, right = -row, "<=", -right
    return _LABEL.relation(next(rows_of(row.reshape(1, -1), np.array([right]), sign)), names)


def inequality_names(problem: Problem) -> list[str]:
    """In the order of `constraints.inequalities()`: rows of A_ub, lower bounds, upper bounds."""
    c, names = problem.constraints, problem.names
    rows = list(rows_of(c.A_ub, c.b_ub, "<=", c.ub_names))
    rows += [Row([j], [1.0], ">=", c.lower[j]) for j in c.with_lower.tolist()]
    rows += [Row([j], [1.0], "<=", c.upper[j]) for j in c.with_upper.tolist()]
    return _named(rows, names)


def equation_names(problem: Problem) -> list[str]:
    """One for each row of A_eq."""
    c = problem.constraints
    return _named(rows_of(c.A_eq, c.b_eq, "=", c.eq_names), problem.names)


def residual_names(problem: Problem) -> list[str]:
    """One for each equation of a fit, or each row of `Inequalities` that may be violated."""
    return _named(residual_rows(problem), problem.names)


def _named(rows: Iterable[Row], names: Sequence[str]) -> list[str]:
    """The user's name for each row, or else the row itself."""
    return [row.name or _LABEL.relation(row, names) for row in rows]
