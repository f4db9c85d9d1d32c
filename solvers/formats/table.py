"""A table of named columns, and the fit that a choice of its columns makes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Matrix, as_flag
from solvers.errors import ProblemError
from solvers.formats.cells import quote, text_of
from solvers.formats.names import distinct
from solvers.formats.reading import Reading, summary
from solvers.problems import Fit


@dataclass(frozen=True, eq=False)
class Table:
    """A column is chosen by its name, or by its index from 0."""

    names: tuple[str, ...]
    """Of all the columns, each different from the others."""
    numeric: tuple[str, ...]
    """The names of the columns that hold numbers. They may still have a bad cell."""
    values: Matrix = field(repr=False)
    """One column for each name, with NaN where a cell is not a number. See `numbers`."""
    faults: Mapping[int, ProblemError] = field(default_factory=dict, repr=False)
    """The first cell that is not a number, for each column that has one."""
    row_names: Sequence[str] | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    """All the sheets of a workbook; `sheet` is the one that was read."""

    def numbers(self, columns: Sequence[str | int] | None = None) -> Matrix:
        """These columns, by default the numeric ones. A bad cell in them raises ProblemError."""
        return self._numbers(self._indices(self.numeric if columns is None else columns))

    def fit(
        self,
        p: float | str = 2,
        nonneg: Any = False,
        intercept: bool = False,
        response: str | int | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> Reading:
        """The response, by default the last numeric column, fitted by the other columns."""
        numeric = self._indices(self.numeric)
        chosen = numeric if columns is None else self._indices(columns)
        if response is None and not numeric:
            raise ProblemError("The table has no column of numbers.")
        (target,) = numeric[-1:] if response is None else self._indices([response])
        if columns is not None and response is None and target in chosen[:-1]:
            raise ProblemError(
                f"{quote(self.names[target])} is among the columns, but as the last column of "
                "the table it is the response. Name the response."
            )
        chosen = [j for j in chosen if j != target]
        values = self._numbers([*chosen, target])
        A, names = values[:, :-1], [self.names[j] for j in chosen]
        if as_flag("intercept", intercept):
            A, names = with_intercept(A, names)
        if not names:
            raise ProblemError(
                f"There is no column to fit {quote(self.names[target])} by: a fit needs two "
                "columns of numbers, or one and an intercept."
                + "".join(f" {fault}" for fault in list(self.faults.values())[-1:])
            )
        name = self.names[target]
        b = values[:, [-1]]
        problem = Fit(A, b, p, nonneg, names=names, row_names=self.row_names, response=name)
        return Reading(problem, f"{summary(problem)}; the response is {name}.", self.notes)

    def _numbers(self, indices: list[int]) -> Matrix:
        if faults := [self.faults[j] for j in indices if j in self.faults]:
            first = min(faults, key=lambda fault: (fault.line or 0, fault.column or 0))
            raise ProblemError(str(first), first.line, first.column)
        return self.values[:, indices]

    def _indices(self, columns: Any) -> list[int]:
        if isinstance(columns, str) or not hasattr(columns, "__iter__"):
            columns = [columns]
        known = {name: j for j, name in enumerate(self.names)}
        indices = [
            known[column] if isinstance(column, str) and column in known else self._index(column)
            for column in columns
        ]
        if len(set(indices)) < len(indices):
            raise ProblemError("A column is chosen twice.")
        return indices

    def _index(self, column: Any) -> int:
        count = len(self.names)
        if isinstance(column, str):
            wanted = text_of(column).casefold()
            alike = [j for j, name in enumerate(self.names) if name.casefold() == wanted]
            if len(alike) == 1:
                return alike[0]
        elif isinstance(column, int | np.integer) and -count <= column < count:
            return int(column) % count
        listed = ", ".join(map(quote, self.names[:30])) + ", …" * (count > 30)
        raise ProblemError(f"The table has no column {column!r}. Its columns are {listed}.")


def with_intercept(A: Matrix, names: Sequence[str]) -> tuple[Matrix, list[str]]:
    """A column of ones in front, under a name that no other column has."""
    ones = np.ones((A.shape[0], 1))
    wider = sp.hstack([sp.csr_array(ones), A]) if sp.issparse(A) else np.hstack([ones, A])
    return wider, [distinct([*names, "intercept"])[-1], *names]


def table_of_matrix(matrix: Matrix, notes: Sequence[str] = ()) -> Table:
    """A matrix of finite numbers as a table whose columns are x1, x2, ..."""
    names = tuple(f"x{j + 1}" for j in range(matrix.shape[1]))
    return Table(names, names, matrix, notes=tuple(notes))
