"""A table of someone's iterates, matched to a problem's variables."""

import numpy as np

from ldlab.experiment import row_count
from solvers import ProblemError
from solvers.arrays import Array, dense
from solvers.formats import Table, read_table
from solvers.formats.reading import counted
from solvers.problems import Problem

_MOST_ITERATES = 10_000
# Judging a point takes a few products with the problem's matrix.
_MOST_WORK = 2e9
_COUNTERS = ("iteration", "iter", "k", "step")


def read_iterates(data: bytes, name: str, problem: Problem) -> tuple[Array, tuple[str, ...]]:
    """One point in a row, and notes on whatever was left out."""
    table = read_table(data, name)
    columns = _columns(table, problem)
    points, notes = dense(table.numbers(columns)), list(table.notes)
    unused = [column for column in table.numeric if column not in columns]
    if unused:
        notes.append(
            f"Not taken for variables: {', '.join(unused[:8])}{', …' * (len(unused) > 8)}."
        )
    for counter in [column for column in unused if column.casefold() in _COUNTERS][:1]:
        ends = np.diff(dense(table.numbers([counter])).ravel(), append=np.inf) != 0
        if not ends.all():
            points = points[ends]
            notes.append(f"Of the rows with the same {counter}, the last is taken.")
    most = int(min(_MOST_ITERATES, max(_MOST_WORK / (problem.n * (row_count(problem) + 1)), 100)))
    if len(points) > most:
        raise ProblemError(
            f"The table has {len(points):,} iterates, and the page takes up to {most:,} for this "
            "problem. solvers.replay takes any number."
        )
    return points, tuple(notes)


def _columns(table: Table, problem: Problem) -> list[str]:
    """By the variables' names, or else in order, after a column that counts the iterations."""
    if set(problem.names) <= set(table.names):
        return list(problem.names)
    numeric = list(table.numeric)
    if numeric and numeric[0].casefold() in _COUNTERS and numeric[0] not in problem.names:
        del numeric[0]
    elif len(numeric) == problem.n + 1:
        first = dense(table.numbers(numeric[:1])).ravel()
        if first[0] in (0, 1) and (np.diff(first) == 1).all():
            del numeric[0]
    if len(numeric) != problem.n:
        names = ", ".join(problem.names[:6]) + ", …" * (problem.n > 6)
        raise ProblemError(
            f"The table has {counted(len(numeric), 'column')} of coordinates, but the problem has "
            f"{counted(problem.n, 'variable')}. Give one column for each, or head them {names}."
        )
    return numeric
