"""A problem as typed text that reads back exactly, with its rows in the same order."""

import math
from collections.abc import Sequence

from solvers.formats.names import distinct, family, natural_order, quoted, typed_names
from solvers.formats.rows import Notation, Row, constraint_rows, exact_number, residual_rows
from solvers.formats.tokens import is_plain_name
from solvers.problems import Fit, Inequalities, LinearProgram, MinNorm, Problem, QuadraticProgram

_TYPED = Notation(exact_number, {})


def to_text(problem: Problem) -> str:
    """The problem in the typed syntax: the objective, the rows, and then the bounds."""
    plain = distinct(problem.names)
    names = typed_names(plain)
    measured, constraints = list(residual_rows(problem)), list(constraint_rows(problem))
    lines = [_objective(problem, names)]
    if _needs_declaring(problem, plain, measured + constraints):
        lines.append(f"variables {', '.join(names)}")
    if isinstance(problem, Fit) and problem.response:
        lines.append(f"response {typed_names([problem.response])[0]}")
    lines += [_label(row) + _TYPED.relation(row, names) for row in measured]
    hard = [_constraint(row, names) for row in constraints] + _TYPED.bounds(problem, names)
    if hard and isinstance(problem, Inequalities):
        lines.append("subject to")
    return "\n".join(lines + hard)


def norm_phrase(kind: str, p: float) -> str:
    exponent = "inf" if p == math.inf else exact_number(p)
    return f"{exponent}-norm" + (" of residual" if kind == "fit" else "")


def _objective(problem: Problem, names: Sequence[str]) -> str:
    if isinstance(problem, Fit | MinNorm):
        return f"minimize {norm_phrase(problem.kind, problem.p)}"
    if isinstance(problem, Inequalities):
        return "minimize violation" + (", then norm" if problem.least_norm else "")
    assert isinstance(problem, LinearProgram | QuadraticProgram)
    return f"{'maximize' if problem.maximize else 'minimize'} {_TYPED.objective(problem, names)}"


def _needs_declaring(problem: Problem, names: list[str], rows: list[Row]) -> bool:
    """Whether the other lines leave a variable out, or do not give the variables' order."""
    used = {j for row in rows for j in row.columns}
    if isinstance(problem, LinearProgram):
        used.update(problem.c.nonzero()[0])
    elif isinstance(problem, QuadraticProgram):
        used.update(problem.q.nonzero()[0], problem.P.diagonal().nonzero()[0])
    used.update(problem.constraints.with_lower, problem.constraints.with_upper)
    if len(used) < problem.n or names != natural_order(names):
        return True
    return any(family(name, names) for name in names)


def _label(row: Row) -> str:
    if not row.name:
        return ""
    is_plain = is_plain_name(row.name) and row.name.lower() != "hard"
    return f"{row.name if is_plain else quoted(row.name)}: "


def _constraint(row: Row, names: Sequence[str]) -> str:
    """A bare x <= 3 would read back as a bound, so such a row is written x + 0y <= 3."""
    if row.name or row.sign == "=" or row.values != [1]:
        return _label(row) + _TYPED.relation(row, names)
    if len(names) == 1:
        return f"1*{_TYPED.relation(row, names)}"
    (j,) = row.columns
    padded = ([0, 1], [1.0, 0.0]) if j == 0 else ([0, j], [0.0, 1.0])
    return _TYPED.relation(Row(*padded, row.sign, row.right), names)
