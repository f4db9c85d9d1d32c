"""MPS and LP files, read by HiGHS. HiGHS only reads: it is never asked to solve."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Matrix
from solvers.errors import ProblemError
from solvers.problems import LinearProgram, Problem, QuadraticProgram

SMALLEST = 1e-12
"""HiGHS drops matrix entries of this size and below, and cannot be set to keep them."""

# Row, column and value.
_Entries = Sequence[tuple[int, int, float]]


def read_model(text: str, suffix: str) -> Any:
    """HiGHS's model of a file's text."""
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", SMALLEST)
    highs.setOptionValue("large_matrix_value", np.inf)
    highs.setOptionValue("infinite_cost", np.inf)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{suffix}")
        path.write_text(text, encoding="utf-8", errors="replace")
        if highs.readModel(str(path)) == highspy.HighsStatus.kError:
            raise ProblemError(f"This is not a valid {suffix.upper()} file.")
    return highs.getModel()


def to_problem(
    model: Any,
    names: Sequence[str],
    row_names: Sequence[str],
    dropped: _Entries,
    dropped_squares: _Entries = (),
) -> Problem:
    """A row with two finite sides becomes two rows of A_ub, or one of A_eq if they are equal.

    The entries that HiGHS dropped from the matrix and from the Hessian's lower triangle are put
    back, or data in tiny units would turn into another problem.
    """
    lp = model.lp_
    A = _matrix(lp.a_matrix_, dropped, (lp.num_row_, lp.num_col_))
    low, high = np.array(lp.row_lower_), np.array(lp.row_upper_)
    equal = np.flatnonzero(low == high)
    rows, is_upper = np.nonzero(np.isfinite(np.column_stack([low, high])) & (low != high)[:, None])
    signs = np.where(is_upper, 1.0, -1.0)
    fields = {
        "A_ub": sp.diags_array(signs) @ A[rows] if len(rows) else A[rows],
        "b_ub": np.where(is_upper, high[rows], 0.0 - low[rows]),
        "ub_names": [row_names[i] for i in rows.tolist()] if any(row_names) else None,
        "A_eq": A[equal],
        "b_eq": high[equal],
        "eq_names": [row_names[i] for i in equal.tolist()] if any(row_names) else None,
        "bounds": np.column_stack([lp.col_lower_, lp.col_upper_]),
        "names": names,
        "constant": lp.offset_ + 0.0,
    }
    maximize = lp.sense_.name == "kMaximize"
    triangle = _matrix(model.hessian_, dropped_squares, (lp.num_col_, lp.num_col_))
    if not triangle.count_nonzero():
        return LinearProgram(lp.col_cost_, maximize=maximize, **fields)
    P = triangle + sp.tril(triangle, -1).T
    return QuadraticProgram(P, lp.col_cost_, maximize=maximize, **fields)


def _matrix(stored: Any, dropped: _Entries, shape: tuple[int, int]) -> Matrix:
    rows, columns, values = np.array(dropped).reshape(-1, 3).T
    matrix = sp.csr_array((values, (rows.astype(int), columns.astype(int))), shape=shape)
    if not len(stored.value_):
        return matrix
    parts = np.array(stored.value_), np.array(stored.index_), np.array(stored.start_)
    return matrix + sp.csc_array(parts, shape=shape)
