"""A problem as a grid of numbers to edit, and back."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from solvers import Fit, Inequalities, LinearProgram, ProblemError, QuadraticProgram
from solvers.arrays import Array, dense
from solvers.formats import from_dict, to_dict
from solvers.formats.rows import Row, constraint_rows, residual_rows
from solvers.problems import Problem

SIGNS = ("≤", "≥", "=")
_SIGN_OF = dict(zip(("<=", ">=", "="), SIGNS, strict=True))
_SPELLINGS = _SIGN_OF | {"<": "≤", "=<": "≤", ">": "≥", "=>": "≥", "==": "="}
# The fields that the grid has no cell for.
_KEPT = ("kind", "p", "least_norm", "maximize", "constant", "response")


class Relation(NamedTuple):
    coefficients: Sequence[float]
    sign: str
    right: float
    hard: bool = False
    """Whether it must hold, in a problem of least violation."""
    name: str = ""


@dataclass(frozen=True, eq=False)
class Grid:
    """An empty cell is NaN."""

    problem: Problem
    names: Sequence[str]
    relations: Sequence[Relation]
    lines: dict[str, Sequence[float]]
    """Rows with one number for each variable: the objective's, then "lower" and "upper"."""

    @classmethod
    def of(cls, problem: Problem) -> Self:
        c = problem.constraints
        relations = [_relation(row, problem.n, False) for row in residual_rows(problem)]
        relations += [_relation(row, problem.n, True) for row in constraint_rows(problem)]
        lines: dict[str, Array] = {}
        if isinstance(problem, LinearProgram):
            lines = {"c": problem.c}
        elif isinstance(problem, QuadraticProgram):
            lines = dict(_rows_of_p(dense(problem.P)), q=problem.q)
        lines["lower"] = np.where(np.isfinite(c.lower), c.lower, math.nan)
        if not isinstance(problem, Fit):
            lines["upper"] = np.where(np.isfinite(c.upper), c.upper, math.nan)
        return cls(problem, problem.names, relations, {k: v.tolist() for k, v in lines.items()})

    @property
    def signs(self) -> tuple[str, ...]:
        return ("=",) if isinstance(self.problem, Fit) else SIGNS

    @property
    def targets(self) -> list[str]:
        """What a pasted matrix can be taken for."""
        return ["A and b", "A", "b", *{"lp": ["c"], "qp": ["P", "q"]}.get(self.problem.kind, [])]

    def to_problem(self) -> Problem:
        self._check_cells()
        fields = {k: v for k, v in to_dict(self.problem).items() if k in _KEPT}
        fields |= {key: self.lines[key] for key in ("c", "q") if key in self.lines}
        if "q" in self.lines:
            fields["P"] = [line for key, line in self.lines.items() if key.startswith("P")]
        fields["names"] = list(self.names)
        if isinstance(self.problem, Fit):
            return from_dict(fields | self._fit())
        hard = list(self.relations)
        if isinstance(self.problem, Inequalities):
            hard = [row for row in self.relations if row.hard]
            above, below = _split([row for row in self.relations if not row.hard])
            fields |= _block(above, "A", "b") | _block(below, "B", "c")
            fields |= _names(above + below, "row_names")
        for suffix, rows in zip(("ub", "eq"), _split(hard), strict=True):
            fields |= _block(rows, f"A_{suffix}", f"b_{suffix}") | _names(rows, f"{suffix}_names")
        ends = zip(self.lines["lower"], self.lines["upper"], strict=True)
        fields["bounds"] = [[None if math.isnan(end) else end for end in pair] for pair in ends]
        return from_dict(fields)

    def resized(self, n: int) -> Self:
        """With n variables. New ones are 0 in every row, and bounded as the last one is."""
        old = len(self.names)

        def fitted(line: Sequence[float], filler: float = 0.0) -> list[float]:
            return [*line[:n], *[filler] * (n - old)]

        lines: dict[str, Sequence[float]] = {}
        if "q" in self.lines:
            P = np.eye(n)
            kept = min(n, old)
            P[:kept, :kept] = [self.lines[f"P{i + 1}"][:kept] for i in range(kept)]
            lines |= _rows_of_p(P.tolist())
        for key, line in self.lines.items():
            if not key.startswith("P"):
                lines[key] = fitted(line, line[-1] if key in ("lower", "upper") else 0.0)
        rows = [row._replace(coefficients=fitted(row.coefficients)) for row in self.relations]
        return replace(self, names=_named(self.names, n), relations=rows, lines=lines)

    def pasted(self, matrix: Array, target: str, sign: str) -> Self:
        """With a matrix in the place of `target`. Rows that it adds get `sign`."""
        rows, columns = matrix.shape
        if target == "A and b":
            if columns < 2:
                raise ProblemError("A and b need two columns or more; the last one is b.")
            relations = [Relation(row[:-1], sign, row[-1]) for row in matrix.tolist()]
            return replace(self.resized(columns - 1), relations=relations)
        if target == "A":
            kept = [*self.relations, *[Relation((), sign, 0.0)] * rows]
            relations = [old._replace(coefficients=a) for old, a in zip(kept, matrix, strict=False)]
            return replace(self.resized(columns), relations=relations)
        n = len(self.names)
        if target == "P":
            if matrix.shape != (n, n):
                raise ProblemError(f"P must be {n} × {n}, but this is {rows} × {columns}.")
            return replace(self, lines=self.lines | dict(_rows_of_p(matrix.tolist())))
        size = len(self.relations) if target == "b" else n
        if min(rows, columns) > 1 or matrix.size != size:
            raise ProblemError(f"{target} must be {size} numbers, but this is {rows} × {columns}.")
        values = matrix.ravel().tolist()
        if target == "b":
            pairs = zip(self.relations, values, strict=True)
            return replace(self, relations=[row._replace(right=value) for row, value in pairs])
        return replace(self, lines=self.lines | {target: values})

    def _check_cells(self) -> None:
        filled: list[tuple[str, Sequence[float]]] = [
            (f"Row {i + 1}", (*row.coefficients, row.right)) for i, row in enumerate(self.relations)
        ]
        filled += [(f"Row {k}", v) for k, v in self.lines.items() if k not in ("lower", "upper")]
        for place, values in filled:
            for name, value in zip((*self.names, "b"), values, strict=False):
                if not math.isfinite(value):
                    raise ProblemError(f"{place}, column {name}: the cell needs a number.")
        for i, row in enumerate(self.relations):
            if row.sign not in self.signs:
                raise ProblemError(f"Row {i + 1}: the sign must be {' or '.join(self.signs)}.")

    def _fit(self) -> dict[str, Any]:
        for name, low in zip(self.names, self.lines["lower"], strict=True):
            if low != 0 and not math.isnan(low):
                raise ProblemError(f"Row lower, column {name}: in a fit it is 0, or empty.")
        if not self.relations:
            raise ProblemError("The system is empty: a fit needs at least one equation.")
        signs = {"nonneg": [low == 0 for low in self.lines["lower"]]}
        return _block(self.relations, "A", "b") | _names(self.relations, "row_names") | signs


def read_sign(typed: str) -> str:
    return _SPELLINGS.get(typed.strip(), typed.strip())


def _relation(row: Row, n: int, hard: bool) -> Relation:
    coefficients = np.zeros(n)
    coefficients[row.columns] = row.values
    return Relation(coefficients.tolist(), _SIGN_OF[row.sign], row.right, hard, row.name)


def _rows_of_p(P: Any) -> Iterator[tuple[str, Any]]:
    return ((f"P{i + 1}", row) for i, row in enumerate(P))


def _split(rows: Sequence[Relation]) -> tuple[list[Relation], list[Relation]]:
    """The inequalities, and the equations."""
    return [row for row in rows if row.sign != "="], [row for row in rows if row.sign == "="]


def _block(rows: Sequence[Relation], left: str, right: str) -> dict[str, Any]:
    if not rows:
        return {}
    signs = np.array([-1.0 if row.sign == "≥" else 1.0 for row in rows])
    matrix = signs[:, None] * [row.coefficients for row in rows]
    return {left: matrix + 0.0, right: signs * [row.right for row in rows] + 0.0}


def _names(rows: Sequence[Relation], field: str) -> dict[str, Any]:
    return {field: [row.name for row in rows]} if any(row.name for row in rows) else {}


def _named(names: Sequence[str], n: int) -> list[str]:
    """The first n names, and as many new ones as that takes."""
    letters = ["x", "y", "z"] if set(names) <= {"x", "y", "z"} and n <= 3 else []
    spare = (*letters, *(f"x{j + 1}" for j in range(len(names), n + len(names))))
    return [*names, *(name for name in spare if name not in names)][:n]
