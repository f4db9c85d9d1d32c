"""Matrix Market files.

SciPy's reader stops at the first character that it does not know, so that 1,5 becomes 1. Here
NumPy reads the entries, and refuses such a line.
"""

import re

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Array, Matrix
from solvers.errors import ProblemError
from solvers.formats import limits

_BANNER = re.compile(
    r"\s*%%?MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern|complex)"
    r"\s+(general|symmetric|skew-symmetric|hermitian)\s*",
    re.IGNORECASE,
)


def read_market(text: str) -> Matrix:
    """Sparse for the coordinate form, and dense for the array form."""
    limits.check("lines in the file", text.count("\n"), limits.LINES)
    lines = text.split("\n")
    banner = _BANNER.fullmatch(next((line for line in lines if line.strip()), ""))
    if not banner:
        raise _error(0, "expected a banner such as '%%MatrixMarket matrix coordinate real general'")
    form, field, symmetry = (word.lower() for word in banner.groups())
    if field == "complex":
        raise _error(0, "the matrix is complex; only real numbers are allowed")
    filled = [k for k, line in enumerate(lines) if line.lstrip()[:1] not in ("", "%")]
    is_sparse = form == "coordinate"
    if not filled:
        raise _error(len(lines) - 1, "expected the size of the matrix")
    m, n, count = _size(lines[filled[0]], filled[0], is_sparse, symmetry)
    if len(filled) - 1 != count:
        raise _error(filled[0], f"this declares {count:,} entries, but {len(filled) - 1:,} follow")
    entries = _entries(lines, filled[1:], 2 * is_sparse + (field != "pattern" or not is_sparse))
    sign = -1 if symmetry == "skew-symmetric" else 1
    if not is_sparse:
        if symmetry == "general":
            return entries.reshape(n, m).T
        matrix = np.zeros((n, n))
        matrix[np.triu_indices(n, int(sign < 0))] = entries[:, 0]
        return matrix.T + sign * np.triu(matrix, 1)
    places = entries[:, :2]
    for k in np.flatnonzero(((places < 1) | (places > (m, n)) | (places % 1 != 0)).any(axis=1))[:1]:
        raise _error(filled[k + 1], f"expected a row from 1 to {m} and a column from 1 to {n}")
    values = np.ones(count) if field == "pattern" else entries[:, 2]
    stored = sp.csr_array((values, tuple(places.T.astype(np.intp) - 1)), shape=(m, n))
    if symmetry == "general":
        return stored
    if sp.tril(stored, -1).nnz and sp.triu(stored, 1).nnz:
        raise _error(0, "a symmetric matrix lists one triangle, but this has entries in both")
    return stored + sign * (stored.T - sp.diags_array(stored.diagonal()))


def _size(line: str, index: int, is_sparse: bool, symmetry: str) -> tuple[int, int, int]:
    """The rows, the columns and the entries that are listed."""
    words = line.split()
    if len(words) != 2 + is_sparse or not all(re.fullmatch("[0-9]{1,30}", w) for w in words):
        raise _error(index, "expected the numbers of rows and columns" + " and entries" * is_sparse)
    m, n, *declared = map(int, words)
    limits.check_shape("the matrix", (m, n), declared[0] if is_sparse else m * n)
    if symmetry == "general":
        return m, n, declared[0] if is_sparse else m * n
    if m != n:
        raise _error(index, "a symmetric matrix must be square")
    return m, n, declared[0] if is_sparse else n * (n + (-1 if "skew" in symmetry else 1)) // 2


def _entries(lines: list[str], indices: list[int], width: int) -> Array:
    if not indices:
        return np.zeros((0, width))
    try:
        entries = np.loadtxt([lines[k] for k in indices], comments=None, ndmin=2)
        if entries.shape[1] == width and np.isfinite(entries).all():
            return entries
    except ValueError:
        pass
    if len(indices) == 1:
        expected = ("a value", "a row and a column", "a row, a column and a value")[width - 1]
        raise _error(indices[0], f"expected {expected}, but found {lines[indices[0]][:60]!r}")
    # Halving finds the first bad line.
    halves = indices[: len(indices) // 2], indices[len(indices) // 2 :]
    return np.vstack([_entries(lines, half, width) for half in halves])


def _error(index: int, cause: str) -> ProblemError:
    return ProblemError(f"Line {index + 1}: {cause}.", index + 1)
