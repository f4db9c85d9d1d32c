"""Relations as a person would write them, in any notation: typed text, labels or LaTeX."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Array, Matrix
from solvers.formats.names import SHORT_NAME
from solvers.problems import Fit, Inequalities, LinearProgram, Problem, QuadraticProgram

Term = tuple[float, str]


class Row(NamedTuple):
    """The nonzero entries of one relation."""

    columns: list[int]
    values: list[float]
    sign: str
    right: float
    name: str = ""


@dataclass(frozen=True)
class Notation:
    number: Callable[[float], str]
    """Writes a number ≥ 0."""
    signs: Mapping[str, str]
    """What stands for -, <=, >=, *, ^2 and ..., where that is something else."""
    most_terms: int | None = None
    gap: str = " "
    """Between a coefficient and a name that should not touch it."""

    def sign(self, sign: str) -> str:
        return self.signs.get(sign, sign)

    def signed(self, value: float) -> str:
        return self.sign("-") * bool(value < 0) + self.number(abs(value))

    def sum(self, terms: Sequence[Term]) -> str:
        """The terms added up. One with an empty name is a constant."""
        parts = [(value < 0, self._term(abs(value), name)) for value, name in self._kept(terms)]
        if len(parts) < len(terms):
            parts.insert(-1, (False, self.sign("...")))
        (negative, first), *rest = parts or [(False, "0")]
        minus = self.sign("-")
        return minus * negative + first + "".join(f" {minus if n else '+'} {t}" for n, t in rest)

    def relation(self, row: Row, names: Sequence[str]) -> str:
        terms = [(value, names[j]) for j, value in zip(row.columns, row.values, strict=True)]
        return (
            f"{self.sum(terms or [(0.0, names[0])])} {self.sign(row.sign)} {self.signed(row.right)}"
        )

    def bounds(self, problem: Problem, names: Sequence[str]) -> list[str]:
        """One statement for each run of variables with the same bounds."""
        groups: dict[tuple[float, float], list[str]] = {}
        c = problem.constraints
        for name, low, high in zip(names, c.lower.tolist(), c.upper.tolist(), strict=True):
            groups.setdefault((low, high), []).append(name)
        at_most, at_least = self.sign("<="), self.sign(">=")
        lines = []
        for (low, high), group in groups.items():
            if math.isfinite(low) and math.isfinite(high):
                below, above = self.signed(low), self.signed(high)
                each = group if self.most_terms is None else [self.listed(group)]
                lines += [f"{below} {at_most} {name} {at_most} {above}" for name in each]
            elif math.isfinite(low):
                lines.append(f"{self.listed(group)} {at_least} {self.signed(low)}")
            elif math.isfinite(high):
                lines.append(f"{self.listed(group)} {at_most} {self.signed(high)}")
        return lines

    def listed(self, names: Sequence[str]) -> str:
        if self.most_terms is not None and len(names) > self.most_terms:
            names = [*names[: self.most_terms - 2], self.sign("..."), names[-1]]
        return ", ".join(names)

    def objective(self, problem: LinearProgram | QuadraticProgram, names: Sequence[str]) -> str:
        terms: list[Term] = []
        if isinstance(problem, QuadraticProgram):
            square = self.sign("^2")
            for i, row in enumerate(rows_of(problem.P, problem.q, "=")):
                terms += [
                    (value / 2, names[i] + square)
                    if i == j
                    else (value, names[i] + self.sign("*") + names[j])
                    for j, value in zip(row.columns, row.values, strict=True)
                    if j >= i
                ]
            terms = terms or [(0.0, names[0] + square)]
        linear = problem.c if isinstance(problem, LinearProgram) else problem.q
        terms += [(float(linear[j]), names[j]) for j in np.flatnonzero(linear).tolist()]
        return self.sum(terms + [(problem.constant, "")] * (problem.constant != 0))

    def _kept(self, terms: Sequence[Term]) -> Sequence[Term]:
        if self.most_terms is None or len(terms) <= self.most_terms:
            return terms
        return [*terms[: self.most_terms - 2], terms[-1]]

    def _term(self, size: float, name: str) -> str:
        number = self.number(size)
        if not name or number == "1":
            return name or number
        # 2x and 2x^2 touch; 2 wood, 1/3 x, 1e-9 x and 2 e1 (which is not 2e1) do not.
        touches = re.fullmatch("[0-9.]+", number) and re.match(rf"(?![eE]){SHORT_NAME}(?!\w)", name)
        return number + ("" if touches else self.gap) + name


def exact_number(value: float) -> str:
    """The shortest text that reads back as this number: 2, 0.25, 1/3, 1e-9."""
    text = _without_padding(repr(float(value)))
    if len(text) > 12 and 1e-3 < value < 1e4:
        fraction = Fraction(value).limit_denominator(999)
        if float(fraction) == value:
            return str(fraction)
    return text


def short_number(value: float, digits: int = 4) -> str:
    if value < 1e7 and value >= 10**digits:
        return f"{value:.0f}"
    return _without_padding(f"{value:.{digits}g}")


def _without_padding(number: str) -> str:
    return re.sub(r"e\+?(-?)0*", r"e\1", number.removesuffix(".0"))


def rows_of(
    matrix: Matrix, right: Array, sign: str, names: Sequence[str] | None = None
) -> Iterator[Row]:
    """The rows of a block, one at a time, each inequality turned the way that reads best."""
    for i, value in enumerate(right):
        if sp.issparse(matrix):
            span = slice(matrix.indptr[i], matrix.indptr[i + 1])
            order = np.argsort(matrix.indices[span])
            columns, values = matrix.indices[span][order], matrix.data[span][order]
        else:
            columns = np.flatnonzero(matrix[i])
            values = matrix[i, columns]
        row = Row(columns.tolist(), values.tolist(), sign, float(value), names[i] if names else "")
        yield _turned(row) if sign == "<=" else row


def _turned(row: Row) -> Row:
    """With the fewest minus signs on the left; on a tie, none on the right or at the front."""
    balance = sum(math.copysign(1, value) for value in row.values)
    if not row.values or (balance, row.right, row.values[0]) > (0, 0, 0):
        return row
    return row._replace(values=[-value for value in row.values], sign=">=", right=0.0 - row.right)


def residual_rows(problem: Problem) -> Iterator[Row]:
    """The rows that the objective measures, in the order of `problem.residual`."""
    if isinstance(problem, Fit):
        yield from rows_of(problem.A, problem.b, "=", problem.row_names)
    elif isinstance(problem, Inequalities):
        names = problem.row_names or ()
        yield from rows_of(problem.A, problem.b, "<=", names)
        yield from rows_of(problem.B, problem.c, "=", names[len(problem.b) :])


def constraint_rows(problem: Problem) -> Iterable[Row]:
    c = problem.constraints
    yield from rows_of(c.A_ub, c.b_ub, "<=", c.ub_names)
    yield from rows_of(c.A_eq, c.b_eq, "=", c.eq_names)
