"""Array types, and the checks that turn a caller's data into read-only copies."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from solvers.errors import ProblemError

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
# A dense 2-D array or a scipy.sparse.csr_array. SciPy has no type that covers both.
Matrix: TypeAlias = Any

EPS = float(np.finfo(float).eps)


def dense(matrix: Matrix) -> Array:
    return matrix.toarray() if sp.issparse(matrix) else matrix


def stack(blocks: Sequence[Matrix]) -> Matrix:
    """The blocks' rows under one another: sparse if any block with rows is sparse."""
    filled = [block for block in blocks if block.shape[0]] or [blocks[0]]
    if len(filled) == 1:
        return filled[0]
    if any(sp.issparse(block) for block in filled):
        return sp.vstack([sp.csr_array(block) for block in filled], format="csr")
    return np.vstack(filled)


def column_squares(M: Matrix) -> Array:
    """The squared length of each column."""
    if sp.issparse(M):
        M = M.tocsr()
        return np.bincount(M.indices, M.data**2, M.shape[1]).astype(float)
    return np.einsum("ij,ij->j", M, M)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def as_floats(name: str, value: Any) -> Array:
    """A fresh float array of any shape."""
    try:
        array = np.asarray(dense(value))
        if array.dtype.kind == "c":
            raise ProblemError(f"{name} holds complex numbers; only real numbers are allowed.")
        return np.array(array, dtype=float, order="C")
    except ProblemError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        cause = "its rows differ in length" if "inhomogeneous" in str(error) else str(error)
        raise ProblemError(f"{name} is not an array of numbers: {cause}.") from None


def typed_number(text: str) -> float:
    """A decimal or a fraction such as 1/3; NaN if it is neither."""
    above, slash, below = text.replace("−", "-").partition("/")
    try:
        return float(above) / float(below) if slash else float(above)
    except (ValueError, ZeroDivisionError):
        return np.nan


def as_number(name: str, value: Any) -> float:
    array = as_floats(name, typed_number(value) if isinstance(value, str) else value)
    if array.size != 1 or not np.isfinite(array).all():
        raise ProblemError(f"{name} must be one finite number, not {value!r}.")
    return array.item()


def as_flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | int | np.bool_ | np.integer) or value not in (0, 1):
        raise ProblemError(f"{name} must be true or false, not {value!r}.")
    return bool(value)


def as_vector(name: str, value: Any, size: int | None = None, against: str = "") -> Array:
    """A finite vector. `against` says where `size` comes from, as in "A has 3 rows"."""
    if value is None:
        raise ProblemError(f"{name} is missing.")
    array = as_floats(name, value)
    if sum(extent != 1 for extent in array.shape) > 1:
        raise ProblemError(f"{name} must be a vector, but its shape is {array.shape}.")
    array = array.reshape(-1)
    if size is not None and array.size != size:
        raise ProblemError(f"{name} has {array.size} entries but {against}.")
    for index in np.flatnonzero(~np.isfinite(array))[:1]:
        raise _not_finite(name, array[index], f"entry {index + 1}")
    return frozen(array)


def as_matrix(name: str, value: Any) -> Matrix:
    """A finite matrix, dense or CSR as it came."""
    if value is None:
        raise ProblemError(f"{name} is missing.")
    array = value if sp.issparse(value) else as_floats(name, value)
    if array.shape == (0,):
        return frozen(np.zeros((0, 0)))
    if array.ndim != 2:
        raise ProblemError(
            f"{name} must be a matrix (a list of rows), but its shape is {array.shape}."
        )
    if sp.issparse(array):
        return _as_sparse(name, array)
    if not np.isfinite(array).all():
        row, column = np.argwhere(~np.isfinite(array))[0]
        raise _not_finite(name, array[row, column], f"row {row + 1}, column {column + 1}")
    return frozen(array)


def as_rows(names: tuple[str, str], matrix: Any, right: Any, n: int) -> tuple[Matrix, Array]:
    """An optional block of rows over n variables, with its right side."""
    left_name, right_name = names
    if matrix is None and right is None:
        return frozen(np.zeros((0, n))), frozen(np.zeros(0))
    if matrix is None:
        raise ProblemError(f"{right_name} is given but {left_name} is missing.")
    matrix = as_matrix(left_name, matrix)
    rows, columns = matrix.shape
    if rows and columns != n:
        raise ProblemError(f"{left_name} has {columns} columns but there are {n} variables.")
    right = as_vector(right_name, right, rows, f"{left_name} has {rows} rows")
    return (matrix if rows else frozen(np.zeros((0, n)))), right


def as_names(name: str, value: Any, size: int) -> tuple[str, ...] | None:
    if value is None:
        return None
    if isinstance(value, str) or not hasattr(value, "__iter__"):
        raise ProblemError(f"{name} must be a list of names.")
    names = tuple(str(item) for item in value)
    if len(names) != size:
        raise ProblemError(f"{name} has {len(names)} entries but {size} are needed.")
    return names


def _as_sparse(name: str, value: Matrix) -> Matrix:
    if value.dtype.kind == "c":
        raise ProblemError(f"{name} holds complex numbers; only real numbers are allowed.")
    matrix = sp.csr_array(value, dtype=float, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    for index in np.flatnonzero(~np.isfinite(matrix.data))[:1]:
        row = np.searchsorted(matrix.indptr, index, side="right")
        place = f"row {row}, column {matrix.indices[index] + 1}"
        raise _not_finite(name, matrix.data[index], place)
    return matrix


def _not_finite(name: str, value: float, place: str) -> ProblemError:
    word = "NaN" if np.isnan(value) else "an infinite value"
    return ProblemError(f"{name} has {word} at {place}; every entry must be a finite number.")
