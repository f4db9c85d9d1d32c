"""Typed text to a problem: which kind it is, and what each relation is for."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Matrix
from solvers.definite import is_semidefinite
from solvers.errors import ProblemError
from solvers.formats import limits
from solvers.formats.names import family, natural_order
from solvers.formats.objectives import Objective
from solvers.formats.reading import Reading, summary
from solvers.formats.statements import Relation, Statements, read_statements
from solvers.formats.tokens import LINE_BREAK
from solvers.formats.writing import norm_phrase
from solvers.norms import as_p
from solvers.problems import Fit, Inequalities, LinearProgram, MinNorm, Problem, QuadraticProgram

# A matrix with more entries than this is kept sparse if nine in ten of them are zero.
_ALWAYS_DENSE = 100_000

# The column of each variable.
_Columns = dict[str, int]


def parse(text: str) -> Problem:
    """The problem that a text states."""
    return read_text(text).problem


def read_text(text: str) -> Reading:
    """The problem that a text states, with a sentence and notes on how it was read."""
    found = read_statements(text)
    _spread_over_families(found)
    columns = _columns(found)
    objective, form = found.objective, _form(found)
    p = objective.p if objective else 2.0
    problem: Problem
    if form == "fit":
        problem = _fit(found, columns, p)
    elif form == "min_norm":
        problem = MinNorm(p, **_constraints(found.relations, columns))
    elif form == "inequalities":
        problem = _inequalities(found, columns)
    else:
        assert objective is not None
        problem = _program(objective, found, columns)
    if found.response and form != "fit":
        found.notes.append(f"Line {found.response.line}: only a fit has a response.")
    sentence = summary(problem)
    if objective is None:
        sentence = f"There is no objective line, so this is {sentence[0].lower()}{sentence[1:]}"
        if problem.kind == "min_norm" and all(map(_suits_a_fit, found.relations)):
            found.notes.append("To fit the equations instead, add 'minimize 2-norm of residual'.")
    return Reading(problem, f"{sentence}.", tuple(dict.fromkeys(found.notes)))


def with_p(text: str, p: float | str) -> str:
    """The text under another norm. Only the objective changes, or is added."""
    found = read_statements(text)
    objective, form = found.objective, _form(found)
    if form not in ("fit", "min_norm"):
        raise ProblemError("p applies only to a fit or a least norm problem.")
    phrase = norm_phrase(form, as_p(p))
    # Lines are at the even places, and their endings between them.
    parts = LINE_BREAK.split(text)
    if objective is None:
        first = 2 * (found.relations[0].place.line - 1)
        parts.insert(first, f"minimize {phrase}" + (parts[1] if len(parts) > 1 else "\n"))
    else:
        index = 2 * (objective.first.line - 1)
        before, after = parts[index][: objective.first.column - 1], parts[index]
        gap = " " if before[-1:].isalpha() else ""
        parts[index] = before + gap + phrase + after[objective.last.end - 1 :]
    return "".join(parts)


def _form(found: Statements) -> str:
    if found.objective:
        return found.objective.form
    if not found.relations:
        raise ProblemError(
            "Line 1, column 1: the system is empty; expected a relation such as x + 2y >= 4.", 1, 1
        )
    return "fit" if all(row.sign == "=" for row in found.relations) else "min_norm"


def _spread_over_families(found: Statements) -> None:
    """Read x >= 0 as a bound on each of x1, x2, ... when x itself is used in nothing else."""
    used = dict.fromkeys(found.declared + found.free + _objective_names(found))
    for row in found.relations:
        if not row.lone or row.sign == "=":
            used.update(dict.fromkeys(row.coefficients))
    words = {name for row in found.relations for name in row.coefficients} - used.keys()
    families = {word: family(word, used) for word in words}
    sizes = (len(families.get(name, ())) for row in found.relations for name in row.coefficients)
    limits.check("bounds in the text", sum(sizes), limits.EXPANDED_TERMS)
    relations = []
    for row in found.relations:
        word = next(iter(row.coefficients))
        if members := natural_order(families.get(word, ())):
            relations += [replace(row, coefficients={name: 1.0}, listed=True) for name in members]
            span = members[0] if len(members) == 1 else f"each of {members[0]} to {members[-1]}"
            found.notes.append(f"Line {row.place.line}: {word} is read as {span}.")
        else:
            relations.append(row)
    found.relations = relations


def _objective_names(found: Statements) -> list[str]:
    return [name for term in found.objective.terms for name in term] if found.objective else []


def _columns(found: Statements) -> _Columns:
    names = {name for row in found.relations for name in row.coefficients}
    names.update(found.free, _objective_names(found))
    objective = found.objective
    if objective and objective.name in names:
        raise objective.keyword.error(
            f"{objective.name} names the objective, so it cannot also be a variable."
        )
    ordered = dict.fromkeys(found.declared + natural_order(names))
    if objective and not ordered:
        raise objective.last.error("the system is empty; expected a relation such as x + 2y >= 4.")
    return {name: j for j, name in enumerate(ordered)}


def _matrix(entries: Iterable[tuple[int, int, float]], shape: tuple[int, int]) -> Matrix:
    rows, columns, values = np.array(list(entries)).reshape(-1, 3).T
    matrix = sp.coo_array((values, (rows.astype(int), columns.astype(int))), shape=shape)
    is_sparse = math.prod(shape) > max(_ALWAYS_DENSE, 10 * len(values))
    return matrix.tocsr() if is_sparse else matrix.toarray()


def _block(rows: Sequence[Relation], columns: _Columns) -> tuple[Matrix, list[float]]:
    """The matrix and the right side, with each ≥ turned into ≤."""
    signs = [-1.0 if row.sign == ">=" else 1.0 for row in rows]
    entries = (
        (i, columns[name], signs[i] * value)
        for i, row in enumerate(rows)
        for name, value in row.coefficients.items()
    )
    right = [sign * row.right + 0.0 for sign, row in zip(signs, rows, strict=True)]
    return _matrix(entries, (len(rows), len(columns))), right


def _labels(rows: Sequence[Relation]) -> list[str] | None:
    return [row.label for row in rows] if any(row.label for row in rows) else None


def _constraints(relations: Sequence[Relation], columns: _Columns) -> dict[str, Any]:
    """The fields of the hard constraints. A different bound on the same side stays as a row."""
    bounds = np.tile([-np.inf, np.inf], (len(columns), 1))
    ub: list[Relation] = []
    eq: list[Relation] = []
    for row in relations:
        place = columns[next(iter(row.coefficients))], int(row.sign == "<=")
        if row.sign == "=":
            eq.append(row)
        elif row.lone and not row.label and bounds[place] in (row.right, -np.inf, np.inf):
            bounds[place] = row.right
        else:
            ub.append(row)
    fields = {"bounds": bounds, "names": list(columns)}
    for suffix, rows in (("ub", ub), ("eq", eq)):
        fields[f"A_{suffix}"], fields[f"b_{suffix}"] = _block(rows, columns)
        fields[f"{suffix}_names"] = _labels(rows)
    return fields


def _suits_a_fit(row: Relation) -> bool:
    """True for an equation, and for x >= 0 however it is written."""
    if row.sign == "=":
        return not row.hard
    value, *others = row.coefficients.values()
    return not others and row.right == 0 and (value > 0 if row.sign == ">=" else value < 0)


def _fit(found: Statements, columns: _Columns, p: float) -> Fit:
    for row in found.relations:
        if not _suits_a_fit(row):
            raise row.place.error(
                "expected an equation to fit, or a sign such as x >= 0. For least squares under "
                "other constraints, use 'minimize violation' and begin each of them with 'hard:'."
            )
    rows = [row for row in found.relations if row.sign == "="]
    if not rows:
        assert found.objective is not None
        raise found.objective.first.error("expected at least one equation to fit.")
    signed = {name for row in found.relations if row.sign != "=" for name in row.coefficients}
    nonneg = [name in signed for name in columns]
    response = found.response.value if found.response else None
    names: dict[str, Any] = {
        "names": list(columns),
        "row_names": _labels(rows),
        "response": response,
    }
    return Fit(*_block(rows, columns), p, nonneg, **names)


def _inequalities(found: Statements, columns: _Columns) -> Inequalities:
    assert found.objective is not None
    hard, soft = _hard_and_soft(found)
    if not soft:
        raise found.objective.first.error("expected at least one relation that may be violated.")
    ub = [row for row in soft if row.sign != "="]
    eq = [row for row in soft if row.sign == "="]
    return Inequalities(
        *_block(ub, columns),
        *_block(eq, columns),
        least_norm=found.objective.least_norm,
        row_names=_labels(ub + eq),
        **_constraints(hard, columns),
    )


def _hard_and_soft(found: Statements) -> tuple[list[Relation], list[Relation]]:
    """Hard are: what is marked so, a list of bounds, and what "subject to" sets apart."""
    unmarked = [row for row in found.relations if not (row.hard or _is_domain(row))]
    divides = any(not row.after_subject_to for row in unmarked)
    hard, soft = [], []
    for row in found.relations:
        if row.hard or (divides and row.after_subject_to):
            hard.append(row)
        elif unmarked and _is_domain(row):
            hard.append(row)
            found.notes.append(f"Line {row.place.line}: bounds on a list of variables are hard.")
        else:
            soft.append(row)
    if any(row.after_subject_to for row in soft):
        found.notes.append(
            "No relation stands before 'subject to', so those after it may be violated. "
            "Begin a line with 'hard:' if it must hold."
        )
    return hard, soft


def _is_domain(row: Relation) -> bool:
    return row.listed and row.lone and row.sign != "="


def _program(objective: Objective, found: Statements, columns: _Columns) -> Problem:
    n, maximize = len(columns), objective.keyword.kind == "max"
    linear, square = np.zeros(n), []
    for term, value in objective.terms.items():
        if len(term) == 1:
            linear[columns[term[0]]] = value
        elif term:
            i, j = columns[term[0]], columns[term[1]]
            square += [(i, j, float(value)), (j, i, float(value))]
    fields = _constraints(found.relations, columns)
    fields["constant"] = float(objective.terms.get((), 0))
    if not square:
        return LinearProgram(linear, maximize=maximize, **fields)
    with np.errstate(all="ignore"):
        P = _matrix(square, (n, n))
        if not np.isfinite(abs(P).max()):
            raise objective.first.error("a coefficient of the objective is too large.")
        has_right_curvature = is_semidefinite(-P if maximize else P)
    if not has_right_curvature:
        fault = "upward, so the problem" if maximize else "downward, so it"
        raise objective.first.error(
            f"non-convex objective: along some direction it curves {fault} is not convex."
        )
    return QuadraticProgram(P, linear, maximize=maximize, **fields)
